package check_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/check/options"
	"github.com/zonecheck/zonecheck/internal/explain"
)

const cursor = `package p
type Cursor struct { text string; at int }
func (c *Cursor) Step() { if c.at < len(c.text) { c.at++ } }
func (c *Cursor) Rest() string { return c.text[c.at:] }
`

func TestInferredInvariantIsShown(t *testing.T) {
	r := analyze(t, cursor, options.Options{Strict: true, Invariants: true})
	if got, want := r.messages("")[0], "2: invariant: at >= 0 && len(text) - at >= 0"; got != want ||
		r.messages("unproved") != nil {
		t.Errorf("got %q, want %q first and nothing unproved", r.messages(""), want)
	}
	hover, _ := r.Hover(r.pos("Cursor)"), nil)
	if diff := cmp.Diff([]string{"at >= 0", "at <= len(text)"}, hover.Formulas); diff != "" {
		t.Errorf("hover (-want +got):\n%s", diff)
	}
}

func TestFilesThatAreLeftOutCount(t *testing.T) {
	for other, proved := range map[string]bool{
		"package p\nfunc (c *Cursor) Back() { c.at-- }":                      false,
		"package p\nfunc New() Cursor { return Cursor{\"\", 1} }":            false,
		"package p\nfunc (c *Cursor) Back( {":                                false,
		"package p\nfunc (c *Cursor) Done() bool { return c.at == 9 }":       true,
		"//go:build ignore\n\npackage main\nfunc f(c *Cursor) { c.at = -1 }": true,
	} {
		r := analyze(t, cursor, options.Options{Strict: true}, func(pass *analysis.Pass) {
			pass.IgnoredFiles, pass.ReadFile = []string{"other.go"}, func(string) ([]byte, error) {
				return []byte(other), nil
			}
		})
		if got := r.messages("unproved") == nil; got != proved {
			t.Errorf("beside %q: proved is %t, want %t", other, got, proved)
		}
	}
}

func TestDeclaredInvariant(t *testing.T) {
	const source = `package p
//zonecheck:invariant 1 <= N && N <= len(Items)
type T struct { Items []int; N int }
func (t *T) Last() int { return t.Items[t.N-1] }
func New(first int) *T { return &T{[]int{first}, 1} }
func (t *T) Drop() { if t.N > 1 { t.N-- } }
`
	for added, want := range map[string]string{
		"":                                 "",
		"func (t *T) Clear() { t.N = 0 }":  "T has the invariant 1 <= N, which is not proved here",
		"func Zero() *T { return new(T) }": "T has the invariant 1 <= N, which is not proved here",
		"func Some() []T { return make([]T, 2) }":              "this can give a zero value",
		"func (t *T) At() *int { return &t.N }":                "can be set through its address",
		"//zonecheck:invariant m > 0\ntype U struct{ n int }":  "m is not in scope here",
		"//zonecheck:invariant t.N > 0\ntype U struct{ t *T }": "only constants and the type's own fields",
		"//zonecheck:invariant n > 0\ntype U int":              "misplaced invariant",
	} {
		got := analyze(t, source+added, options.Options{Strict: true, Search: "off"}).messages("")
		if want == "" && got != nil || want != "" && (len(got) != 1 || !strings.Contains(got[0], want)) {
			t.Errorf("with %q: got %q, want %q", added, got, want)
		}
	}
}

func TestAFailedInvariantCheckIsMarkedAsFailing(t *testing.T) {
	r := analyze(t, `package p
//zonecheck:invariant N >= 0
type T struct { N int }
func (t *T) Lower() { t.N-- }
func (t *T) At() *int { return &t.N } //zonecheck:ignore nothing is stored there
`, options.Options{Marks: explain.Verdicts})
	got := make(map[int]explain.Verdict)
	for _, mark := range r.Marks() {
		got[r.fset.Position(mark.Pos).Line] = mark.Verdict
	}
	if diff := cmp.Diff(map[int]explain.Verdict{4: explain.Failing, 5: explain.Open}, got); diff != "" {
		t.Errorf("verdicts by line (-want +got):\n%s", diff)
	}
}

func TestCSetsTheResultsOfItsWrappers(t *testing.T) {
	r := analyze(t, `package p
type _Ctype_ulong uint64
//go:cgo_unsafe_args
func _Cfunc_strlen(p0 *int8) (r1 _Ctype_ulong) { return }
func Underline(name *int8) string { return "--------"[:_Cfunc_strlen(name)] }
`, options.Options{Strict: true})
	if got := r.messages("unproved"); len(got) != 1 {
		t.Errorf("got %q, want the slice to be unproved", got)
	}
}
