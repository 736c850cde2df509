package interproc_test

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
	"github.com/zonecheck/zonecheck/internal/testing/testmod/lowered"
)

var update = flag.Bool("update", false, "rewrite the golden files")

// TestLayers compares each layer's output for the function f of a golden file. The first to fail is the one that broke.
func TestLayers(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.txtar")
	if len(files) == 0 {
		t.Fatal("no golden files")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			golden, err := txtar.ParseFile(file)
			if err != nil {
				t.Fatal(err)
			}
			program := lowered.Func(t, string(golden.Comment))
			results, _, _ := lowered.Analyze(t, string(golden.Comment))
			got := []txtar.File{
				{Name: "lower", Data: []byte(program.String())},
				{Name: "fixpoint", Data: []byte(fixpoint.Solve(program.Func, ir.Cond{}, fixpoint.Ordinary).String())},
				{Name: "interproc", Data: []byte(results["f"].Summary.String() + "\n")},
			}
			if *update {
				if golden.Files = got; os.WriteFile(file, txtar.Format(golden), 0o666) != nil {
					t.Fatal("cannot write", file)
				}
			}
			for i, want := range golden.Files {
				if diff := cmp.Diff(string(want.Data), string(got[i].Data)); diff != "" {
					t.Fatalf("package %s (-want +got):\n%s", want.Name, diff)
				}
			}
		})
	}
}

func TestEverySampleLowersToAWellFormedProgram(t *testing.T) {
	for _, name := range []string{"proved/proved.go", "traps/traps.go", "traps/compiler.go", "types/types.go"} {
		results, _, pkg := lowered.Analyze(t, testmod.Read(t, "../../../testdata/src", name))
		for _, fn := range pkg.Code().Functions {
			if err := errors.Join(pkg.Lower(fn, nil, lowered.Ignorance{}, lower.Converting).Check(),
				results[fn.Name()].Summary.Check()); err != nil {
				t.Errorf("%s: %v: %v", name, fn, err)
			}
		}
	}
}
