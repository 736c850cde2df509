package testfile

import (
	"go/ast"
	"go/token"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

func load(t *testing.T, source string) *packages.Package {
	t.Helper()
	c := testmod.TypeCheck(t, source)
	return &packages.Package{
		Name: "p", PkgPath: "example.com/p", Module: &packages.Module{Path: "example.com/p"}, GoFiles: []string{"p.go"},
		Fset: c.Fset, Syntax: c.Files, Types: c.Pkg, TypesInfo: c.Info,
	}
}

func TestNameTags(t *testing.T) {
	for name, want := range map[string]string{
		"a.go": "", "linux.go": "", "a_helper.go": "", "a_linux.go": "linux", "a_arm_test.go": "arm",
		"a_linux_arm.go": "arm linux",
	} {
		if got := strings.Join(nameTags(name), " "); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestOnlyUsedFilesConstrainTheBuild(t *testing.T) {
	binary := []*packages.Package{load(t, "//go:build a || b\n\npackage p")}
	if got := buildConstraint(binary, []token.Pos{binary[0].Syntax[0].Package}); got != "//go:build a || b" {
		t.Errorf("with the file used, got %q", got)
	}
	if got := buildConstraint(binary, nil); got != "" {
		t.Errorf("with the file unused, got %q", got)
	}
}

func TestCallsAreHiddenFromVet(t *testing.T) {
	for body, want := range map[string][]string{
		`sum(1)`:                    {`sum(1)`},
		`logf("%d")`:                {`call := logf`, `call("%d")`},
		`call := 1; logf("", call)`: {`call := 1`, `call_ := logf`, `call_("", call)`},
	} {
		pkg := load(t, "package p; func f() { {"+body+"} }; func logf(string, ...any) {}; func sum(...int) {}")
		block := pkg.Syntax[0].Decls[0].(*ast.FuncDecl).Body.List[0].(*ast.BlockStmt)
		if got := statementsForVet(pkg, block); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", body, got, want)
		}
	}
}

func TestIsOwn(t *testing.T) {
	if !IsOwn([]byte(header+"\n\npackage p\n")) || IsOwn([]byte("package p\n"+header+"\n")) {
		t.Error("a file must be taken for generated only if it starts with the header")
	}
}
