package convert_test

import (
	"testing"

	"github.com/zonecheck/zonecheck/internal/check/convert"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/testing/testmod/lowered"
)

func TestPurpose(t *testing.T) {
	for body, want := range map[string]string{
		"b[0] = byte(n)":                    "",
		"b[0], b[1] = byte(n>>8), byte(n)":  "it takes a word apart",
		"if uint(n) < uint(len(b)) { n++ }": "it makes one test of both ends of a range",
		"n = int(h)":                        "it passes on a handle, with all its bits",
		"b[0] = byte(h)":                    "",
	} {
		pkg := lowered.Package(t, "package p; func f(b *[2]byte, n int, h uintptr) { "+body+" }")
		code := pkg.Code()
		sites := pkg.Lower(code.Func("f"), nil, lowered.Ignorance{}, lower.Converting).Sites
		o, _ := explain.OperationAt(&syntax.Index{Fset: code.Prog.Fset, Files: code.Files, Info: code.Info}, sites[0])
		if got := convert.Purpose(pkg, o, ir.Everything()); got != want {
			t.Errorf("%s: got %q, want %q", body, got, want)
		}
	}
}
