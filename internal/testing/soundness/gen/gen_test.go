package gen

import (
	"maps"
	"slices"
	"testing"

	"golang.org/x/tools/go/packages"
)

func TestSeedDecidesTheProgram(t *testing.T) {
	program := func(seed uint64) map[string]string {
		files := make(map[string]string)
		if err := addProgram(files, seed); err != nil {
			t.Fatal(err)
		}
		return files
	}
	first := program(1)
	if !maps.Equal(first, program(1)) {
		t.Error("one seed gave two programs")
	}
	if first["seed1/lib/lib.go"] == program(2)["seed2/lib/lib.go"] {
		t.Error("two seeds gave one program")
	}
}

func TestCalleeValue(t *testing.T) {
	var got []string
	for _, c := range []callee{{"app", "F", exported}, {"lib", "F", generic}, {"lib", "F", pointerMethod}} {
		got = append(got, c.value("app", "q"))
	}
	if want := []string{"F", "lib.F", "(&lib.F{T: q}).Do"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestProgramsCompile(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds programs")
	}
	dir := t.TempDir()
	if err := Programs(dir, 2, 1); err != nil {
		t.Fatal(err)
	}
	if err := Operators(dir, 2, 1); err != nil {
		t.Fatal(err)
	}
	pkgs, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.LoadSyntax}, "./...")
	if err != nil || len(pkgs) == 0 || packages.PrintErrors(pkgs) > 0 {
		t.Errorf("loaded %d packages, which should have no errors: %v", len(pkgs), err)
	}
}
