package condition_test

import (
	"go/types"
	"testing"

	"github.com/zonecheck/zonecheck/internal/check/condition"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/testing/testmod/lowered"
)

func TestLooksMistaken(t *testing.T) {
	for body, want := range map[string]string{
		"if n < 2 && n > 100 { g() }":      "n <= 1 here",
		"if u < 0 || u > 9 { g() }":        "",
		`if len(s) < 0 { panic("never") }`: "",
	} {
		results, _, pkg := lowered.Analyze(t, "package p; func g(); func f(n int, u uint, s []int) { "+body+" }")
		code := pkg.Code()
		checker := condition.Checker{
			Index: &syntax.Index{Fset: code.Prog.Fset, Files: code.Files, Info: code.Info}, Pkg: code.Pkg, Lowered: pkg,
			Sizes: types.SizesFor("gc", "amd64"), Summary: func(types.Object) *ir.Summary { return nil },
		}
		constant, got := results["f"].Constants[0], ""
		if checker.LooksMistaken(constant) {
			_, got = checker.Explain(constant)
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", body, got, want)
		}
	}
}
