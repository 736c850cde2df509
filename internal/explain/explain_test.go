package explain_test

import (
	"go/token"
	"go/types"
	"strings"
	"testing"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/options"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

func analyze(t *testing.T, source string) *check.Package {
	t.Helper()
	c := testmod.TypeCheck(t, source)
	return check.Run(t.Context(), &analysis.Pass{
		Fset: c.Fset, Files: c.Files, Pkg: c.Pkg, TypesInfo: c.Info, TypesSizes: c.Sizes,
		Report:            func(analysis.Diagnostic) {},
		ImportObjectFact:  func(types.Object, analysis.Fact) bool { return false },
		ImportPackageFact: func(*types.Package, analysis.Fact) bool { return false },
		ExportPackageFact: func(analysis.Fact) {},
		ExportObjectFact:  func(types.Object, analysis.Fact) {},
	}, options.Options{})
}

func TestHintsSayWhatAReaderWants(t *testing.T) {
	for function, want := range map[string]string{
		"(s []int) { for i := 0; i < len(s); i++ { s[i]++ } }":                                                        "0 <= i < len(s)",
		"(a, b []int) { for i := 0; i < min(len(a), len(b)); i++ { a[i] = b[i] } }":                                   "0 <= i < len(a), i < len(b)",
		"(n int) { for i := 10; i > 0; i-- { n++ } }":                                                                 "1 <= i <= 10",
		"(s string) { for _, r := range s { println(r, s) } }":                                                        "",
		"(a, b int) int { m := a; if b > m { m = b }; return m }":                                                     "result == max(a, b); m == max(a, b)",
		"(n int) int { if n < 2 { return n }; panic(0) }":                                                             "result == n",
		"(n int) int { switch n { case 3: return n }; panic(0) }":                                                     "result == 3",
		"(b []byte) error { if len(b) < 2 { panic(0) }; return nil }":                                                 "",
		"(b []byte) byte { if len(b) < 3 { panic(0) }; return b[2] }":                                                 "len(b) >= 3",
		"(k uint8) (n, m int) { if k > 1 { panic(0) }; return table[k], 7 }":                                          "m == 7; k <= 1",
		"(b []byte) (n int) { n = len(b) - 1; return }":                                                               "n == len(b) - 1; n == len(b) - 1",
		"(aRatherLongName, anEvenLongerName int) int { return min(aRatherLongName, anEvenLongerName) }":               "= min(aRatherLongName,anEvenLongerName)",
		"(theFirstOfTwoLongNames, theSecondOfThem2 int) int { return min(theFirstOfTwoLongNames, theSecondOfThem2) }": "result == min(…)",
	} {
		p := analyze(t, "package p\nvar table = []int{1, 2}\nfunc F"+function)
		var labels []string
		for _, hint := range p.Hints(p.Files[0].Decls[1]) {
			labels = append(labels, hint.Label())
		}
		if got := strings.Join(labels, "; "); got != want {
			t.Errorf("func%s:\n got %s\nwant %s", function, got, want)
		}
	}
}

const hoverSource = `package p

var ErrShort error

func check(b []byte) error {
	if len(b) < 8 {
		return ErrShort
	}
	return nil
}

func least(a, b int) int {
	if a < b {
		return a
	}
	return b
}

func Fill(dst, src []byte, k int) int {
	n := 0
	for n < len(dst) && n < len(src) {
		dst[n] = src[k]
		n++
	}
	return n
}

func Sum(x, d int, s string) int {
	if x < 30 || x > 70 || len(s) > 4 && s[4] == 0 {
		return 0
	}
	y := x + 5
	return x + y/d + int(uint8(y)) + int(int8(d)) + len(make([]int, x))
}

func First(s string) byte { return s[0] }
`

func TestHover(t *testing.T) {
	p := analyze(t, hoverSource)
	findings := func(pos token.Pos) (string, bool) { return p.Inputs()[pos].Quote(), p.Inputs()[pos] != nil }
	for at, want := range map[string]string{
		"n\n}":       "Before this statement: n >= 0, n == min(len(dst), len(src))",
		"n := 0":     "After this statement: n == 0",
		"k int":      "On entry, nothing is known of k beyond its type. ",
		"x + y":      "Before this statement: x >= 30, x <= 70, x == y - 5",
		"y/d":        "Before this statement: y >= 35, y <= 75, y == x + 5",
		"[n] =":      "Proved safe. Known here: n >= 0, n < len(dst)",
		"4] ==":      "Proved safe. Known here: len(s) > 4",
		"make":       "Proved safe. Known here: x >= 30, x <= 70",
		"[k]":        "Not proved safe. It needs: k >= 0, k < len(src)",
		"/d":         "Not proved safe. It needs: d != 0",
		"[0]":        `Panics in First(""). It needs: 0 < len(s)`,
		"uint8":      "Keeps its value. Known here: y >= 35, y <= 75",
		"int8(d)":    "Not proved to keep its value: only its type is known, int. It needs: d >= -128, d <= 127",
		"least":      "Summary of least: ensures result == min(a, b)",
		"check":      "Summary of check: ensures result == nil || old(ErrShort) != nil && result != nil && len(b) <= 7",
		"+ y":        "Its value: x + y/d >= -11, x + y/d <= 145",
		"< len(src)": "n < len(src) may be true or false, as far as is known. ",
		"for":        " ",
	} {
		h, _ := p.Hover(p.Files[0].FileStart+token.Pos(strings.LastIndex(hoverSource, at)), findings)
		if got := h.Title + " " + strings.Join(h.Formulas, ", "); got != want {
			t.Errorf("at %q:\n got %s\nwant %s", at, got, want)
		}
	}
}

func TestHoverIsAboutTheValueThatIsPointedAt(t *testing.T) {
	for body, want := range map[string]string{
		"switch x := 7; ^x {}":                                   "Its value: x == 7",
		"if x := ^x + 2; x > 0 {}":                               "Its value: x == 1",
		"L: ^x++; if x < 3 { goto L }":                           "Before this statement: x >= 1, x <= 2",
		"L: switch ^x { case 1: x++; goto L; default: break L }": "Its value: x >= 1, x <= 2",
		"_ = uint8(x) ^- 1":                                      "Its value: uint8(x) - 1 == 0",
	} {
		source := "package p\nfunc F() { x := 1; _ = x; " + body + " }"
		p := analyze(t, strings.Replace(source, "^", "", 1))
		h, _ := p.Hover(p.Files[0].FileStart+token.Pos(strings.Index(source, "^")), nil)
		if got := h.Title + " " + strings.Join(h.Formulas, ", "); got != want {
			t.Errorf("%s:\n got %s\nwant %s", body, got, want)
		}
	}
}
