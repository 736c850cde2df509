package lsp

import (
	"go/format"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/zonecheck/zonecheck/internal/app/lsp/lsptest"
)

const (
	lesser = `func Lesser(
	a, b int,
) int {
	n := a
	if b < n {
		n = b
	} // made
	println(n)
	return n
}
`
	lesserEnsures = "//zonecheck:ensures result == min(a, b)\n"
)

func TestHintsOfClosedForms(t *testing.T) {
	t.Parallel()
	e := editing(t, header+lesser)
	labels := make(map[lsptest.Position]string)
	for _, hint := range e.Hints("a.go") {
		labels[hint.Position] = hint.Label
	}
	for after, want := range map[string]string{") int {": "result == min(a, b)", "n = b\n\t}": "n == min(a, b)"} {
		if labels[e.Find("a.go", after).End] != hintMark+want {
			t.Errorf("hints %v, want %q after %q", labels, want, after)
		}
	}
}

func TestHintsOfOneLineFitTogether(t *testing.T) {
	t.Parallel()
	e := editing(t, header+
		"func F(first, second int) int { if second < first { first = second }; return first }\n"+
		"func G(a, b int) int { n := a; if b < n { n = b }; return n }\n")
	lines := make(map[int]string)
	for _, hint := range e.Hints("a.go") {
		lines[hint.Position.Line] += hint.Label
	}
	if lines[1] != "▸ result == min(first, second)" || strings.Count(lines[2], hintMark) != 2 ||
		utf8.RuneCountInString(lines[2]) > maxHintsWide {
		t.Errorf("hints by line: %v", lines)
	}
}

// pin applies the one action at some text, with each kind of line ending. The result must be as wanted, formatted and
// proved, and the action must then be gone. An empty want means that no action is offered.
func pin(t *testing.T, source, at, want string) {
	t.Helper()
	for _, ending := range []string{"\n", "\r\n"} {
		inFile := func(text string) string { return strings.ReplaceAll(header+"\n"+text, "\n", ending) }
		e := editing(t, inFile(source))
		actions := e.Actions("a.go", at, "refactor")
		if want != "" {
			if len(actions) != 1 {
				t.Fatalf("actions %+v, want one", actions)
			}
			e.Apply("a.go", actions[0])
			if got := e.Text("a.go"); got != inFile(want) {
				t.Errorf("got\n%s\nwant\n%s", got, inFile(want))
			}
			if formatted, _ := format.Source([]byte(inFile(want))); string(formatted) != header+"\n"+want {
				t.Errorf("gofmt makes it\n%s", formatted)
			}
			e.Diagnostics("a.go", 0)
			actions = e.Actions("a.go", at, "refactor")
		}
		if len(actions) != 0 || e.Hints("a.go") == nil {
			t.Errorf("want hints and no action, got %+v in\n%s", actions, e.Text("a.go"))
		}
	}
}

func TestPinningASummary(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct{ doc, added string }{
		"no comment":    {"", lesserEnsures},
		"prose":         {"// Lesser picks one.\n", "//\n" + lesserEnsures},
		"block comment": {"/* Lesser picks one. */\n", "//\n" + lesserEnsures},
		"directive":     {"// Lesser picks one.\n//\n//go:noinline\n", lesserEnsures},
		"other ensures": {"//zonecheck:ensures result <= a\n", lesserEnsures},
		"there already": {"//zonecheck:ensures result <= a && result==min(a,b) // why\n//go:noinline\n", ""},
		"shared line":   {"var _ int; ", ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want := ""
			if test.added != "" {
				want = test.doc + test.added + lesser
			}
			pin(t, test.doc+lesser, "func Lesser", want)
		})
	}
}

func TestPinningAClosedForm(t *testing.T) {
	t.Parallel()
	const made = "\t\tif b < n {\n\t\t\tn = b\n\t\t} // made\n"
	for name, test := range map[string]struct{ before, after string }{
		"before a statement": {"\tif a > 0 {\n" + made, "\t\tprintln(n)\n\t}\n"},
		"end of a block":     {"\tif a > 0 {\n" + made, "\t}\n"},
		"end of a case":      {"\tswitch {\n\tcase a > 0:\n" + made, "\tdefault:\n\t}\n"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			before, after := "func F(a, b int) {\n\tn := a\n"+test.before, test.after+"\tprintln(n)\n}\n"
			pin(t, before+after, "// made", before+"\t\t//zonecheck:assert n == min(a, b)\n"+after)
		})
	}
	pin(t, "func F(a, b int) {\n\tn := a\n\tif b < n { n = b } } // made\n", "// made", "")
}
