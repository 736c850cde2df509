package check_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/options"
)

const draftSource = `package p

type Cursor struct {
	text string
	at   int
}

func (c *Cursor) Rest() string { return c.text[c.at:] }

func (c *Cursor) Skip() {
	if c.at < len(c.text) {
		c.at++
	}
}

var table = []int{1, 2}

func size(b []byte) int { return len(b) }

func Cut(b []byte) []byte { return b[:size(b)] }

func second(b []byte) byte { return b[1] }

func Pair(b []byte) int {
	if len(b) < 2 {
		return table[1]
	}
	return int(second(b))
}

func Third(b []byte, n int) byte {
	if len(b) < 2 || n < 2 && n > 9 {
		return 0
	}
	return b[2]
}
`

func TestADraftSaysWhatTheWholeAnalysisDoes(t *testing.T) {
	opts := options.Options{Strict: true, Search: "off"}
	first, pass := newRun(t, draftSource)
	first.Package = check.Recall(t.Context(), pass, opts, nil)
	for _, c := range []struct {
		old, new      string
		isIncremental bool
	}{
		{"return len(b)", "\n\nreturn len(b)", true}, // the lines below move
		{"return len(b)", "return cap(b) + 1", true}, // a caller is affected
		{"return b[1]", "return b[0] + b[1]", true},  // what the caller guarantees still counts
		{"c.text[c.at:]", "c.text[:c.at]", true},     // and so does the type's invariant
		{"table[1]", "table[0]", true},
		{"len(b) < 2 ||", "len(b) < 3 ||", true},
		{"c.at < len", "c.at <= len", false},
		{"{1, 2}", "{1}", false},
	} {
		source := strings.Replace(draftSource, c.old, c.new, 1)
		again, pass := newRun(t, source)
		if again.Package = check.Reanalyze(t.Context(), pass, first.Basis(),
			nil); (again.Package != nil) != c.isIncremental {
			t.Errorf("with %q, incremental: %t, want %t", c.new, !c.isIncremental, c.isIncremental)
		} else if diff := cmp.Diff(analyze(t, source, opts).messages(""), again.messages("")); c.isIncremental &&
			diff != "" {
			t.Errorf("with %q (-whole +incremental):\n%s", c.new, diff)
		}
	}
}
