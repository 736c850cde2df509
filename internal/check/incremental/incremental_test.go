package incremental

import (
	"go/ast"
	"strings"
	"testing"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

func passOf(t *testing.T, source string) *analysis.Pass {
	c := testmod.TypeCheck(t, source)
	return &analysis.Pass{Fset: c.Fset, Files: c.Files, Pkg: c.Pkg, ReadFile: func(string) ([]byte, error) {
		return []byte(source), nil
	}}
}

func TestOnlyChangedBodiesAreAffected(t *testing.T) {
	const source = "package p\nfunc f() int { return 1 }\nfunc g() int { return 2 }\n"
	basis := Keep(passOf(t, source), Basis{})
	later := passOf(t, strings.Replace(source, "return 1", "return 100", 1))
	plan, decls := basis.PlanFor(later), later.Files[0].Decls
	if plan == nil || !plan.Affects(decls[0].(*ast.FuncDecl)) || plan.Affects(decls[1].(*ast.FuncDecl)) {
		t.Fatalf("got %+v, want f alone", plan)
	}
	if got := plan.pos(basis.outline.decls[1].pos); got != decls[1].Pos() {
		t.Errorf("g has moved to %d, and not to %d", decls[1].Pos(), got)
	}
	if basis.PlanFor(passOf(t, source+"var v int\n")) != nil {
		t.Error("there is a plan for a new declaration")
	}
}
