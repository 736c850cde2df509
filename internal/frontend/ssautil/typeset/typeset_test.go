package typeset_test

import (
	"go/types"
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

func TestAYesHoldsForEveryTypeArgument(t *testing.T) {
	questions := []struct {
		name string
		ask  func(types.Type) bool
	}{
		{"IsInteger", typeset.IsInteger}, {"HasInteger", typeset.HasInteger}, {"IsString", typeset.IsString},
		{"IsSlice", typeset.IsSlice}, {"IsSequence", typeset.IsSequence}, {"IsStruct", typeset.IsStruct},
		{"IsNilable", typeset.IsNilable}, {"IsInterface", typeset.IsInterface}, {"MayBeArray", typeset.MayBeArray},
	}
	for constraint, want := range map[string]string{
		`any`:                                "MayBeArray",
		`~int | ~uint8`:                      "IsInteger HasInteger",
		`int | float64`:                      "HasInteger",
		`interface{ int | string; ~string }`: "IsString IsSequence",
		`~string | ~[]byte`:                  "IsSequence",
		`[]int | []byte`:                     "IsSlice IsSequence IsNilable",
		`[2]int | []int`:                     "MayBeArray",
		`int | any`:                          "MayBeArray",
		`~struct{ n int }`:                   "IsStruct",
		`struct{ n int } | struct{ m int }`:  "",
		`~struct{ next T }`:                  "MayBeArray", // It contains itself, so nothing is known of it.
	} {
		f := testmod.TypeCheck(t, "package p; func f[T "+constraint+"]() {}").Pkg.Scope().Lookup("f").(*types.Func)
		var yes []string
		for _, q := range questions {
			if q.ask(f.Signature().TypeParams().At(0)) {
				yes = append(yes, q.name)
			}
		}
		if got := strings.Join(yes, " "); got != want {
			t.Errorf("%s: got %q, want %q", constraint, got, want)
		}
	}
}
