package condition_test

import (
	"go/token"
	"go/types"
	"testing"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/check/condition"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/testing/testmod/lowered"
)

func TestMistakes(t *testing.T) {
	config := interproc.Config{
		Depth:   interproc.Findings,
		Outside: func(*types.Func) *ir.Summary { return nil }, Declared: func(*types.Var) *ir.Summary { return nil },
	}
	for body, want := range map[string]string{
		"if n < 2 && n > 100 { g() }":        "n <= 1 here",
		"if u < 0 { g() }":                   "u >= 0 for any uint",
		"if u < 0 || u > 9 { g() }":          "",
		"if n < 2 && n > 100 { n = 2 }":      "",
		"if n > 0 { if u&3 > 3 { g() } }":    "",
		`if len(s) < 0 { panic("never") }`:   "",
		"if n > 9 { g(); if n < 0 { g() } }": "n >= 10 here",
	} {
		results, _, pkg := lowered.Analyze(t, "package p; func g(); func f(n int, u uint, s []int) { "+body+" }")
		code := pkg.Code()
		checker := condition.Checker{
			Index: &syntax.Index{Fset: code.Prog.Fset, Files: code.Files, Info: code.Info}, Pkg: code.Pkg, Lowered: pkg,
			Summary: func(types.Object) *ir.Summary { return nil },
		}
		solve := func(mode lower.Mode, without []token.Pos) []fixpoint.ConstantComparison {
			return interproc.Constants(pkg, code.Func("f"), config, mode, without)
		}
		got := ""
		for _, mistake := range checker.Mistakes(results["f"].Constants, solve) {
			_, got = checker.Explain(mistake)
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", body, got, want)
		}
	}
}
