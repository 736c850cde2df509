// Package lowered builds the SSA form of a few lines of source, for the tests of the layers above the frontend:
//
//	program := lowered.Func(t, "package p; func f(s []int) int { return s[0] }")
package lowered

import (
	"go/types"
	"testing"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/absint/houdini"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

// Package returns the SSA form of a package of one file. Its variables are named, for printing.
func Package(t testing.TB, source string) *lower.Package {
	t.Helper()
	c := testmod.TypeCheck(t, source)
	pkg := lower.Build(lower.Source{
		Fset: c.Fset, Files: c.Files, Pkg: c.Pkg, Info: c.Info, Sizes: c.Sizes,
		Foreign: func(string) bool { return false }, LeftOut: func(types.Object) bool { return false },
	})
	pkg.NamesVariables = true
	return pkg
}

// Func returns the integer program of the function f, with nothing known of any other. It must be well formed.
func Func(t testing.TB, source string) *lower.Function {
	t.Helper()
	pkg := Package(t, source)
	fn := pkg.Lower(pkg.Code().Func("f"), nil, Ignorance{}, lower.Full)
	if err := fn.Check(); err != nil {
		t.Errorf("%v in\n%v", err, fn)
	}
	return fn
}

// Ignorance is the lower.Knowledge of nothing.
type Ignorance struct{}

func (Ignorance) Summary(*ssa.Function) *ir.Summary       { return nil }
func (Ignorance) Invariant(*types.Var) *ir.Summary        { return nil }
func (Ignorance) Values(types.Object) (ir.Interval, bool) { return ir.Interval{}, false }
func (Ignorance) TableAt(ssa.Instruction) *types.Var      { return nil }
func (Ignorance) Inputs(*ssa.Function) []ir.Port          { return nil }

// Analyze returns the results for a package of one file by the names of its functions, and what is inferred.
func Analyze(t testing.TB, source string) (map[string]*interproc.Result, *houdini.Invariants, *lower.Package) {
	t.Helper()
	pkg, inferred := Package(t, source), new(houdini.Invariants)
	results := make(map[string]*interproc.Result)
	for _, r := range interproc.Analyze(t.Context(), pkg, interproc.Config{
		Depth: interproc.Findings, Inferred: inferred,
		Outside: func(*types.Func) *ir.Summary { return nil }, Declared: func(*types.Var) *ir.Summary { return nil },
	}) {
		results[r.Func.Name()] = r
	}
	return results, inferred, pkg
}
