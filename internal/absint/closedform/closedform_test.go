package closedform_test

import (
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/testing/testmod/lowered"
)

// A guess ignores wrap-around, which is why a sum and a negation have one.
func TestGuesses(t *testing.T) {
	for _, c := range []struct{ body, want string }{
		{"if b < a { a = b }; return a", "min(a, b)"},
		{"if a > b { return a }; if b > c { return b }; return c", "max(b, c) if a <= b"},
		{"if a < b { return b }; if a > c { return c }; return a", "max(b, min(c, a)) if b <= c"},
		{"if a += b; a > c { a = c }; return a", "min(a + b, c)"},
		{"if a /= 2; a < 7 { a = 7 }; return a", "max(quo(a, 2), 7)"},
		{"if b > 0 && a > b { return b }; return a", "min(b, a) if 1 <= b"},
		{"if a < 0 { return -a }; return a", "max(-a, a)"},
		{"if a > 100 { return 50 }; return a", "nothing"},
		{"if c > 0 { return a }; return b", "nothing"},
		{"if a == 0 { return 0 }; return 1", "nothing"},
		{"return a + b", "nothing"},
	} {
		fn := lowered.Func(t, "package p; func f(a, b, c int) int { "+c.body+" }").Func
		table := new(ir.Summary)
		table.Forms = fixpoint.Solve(fn, ir.Cond{}, fixpoint.Ordinary).GuessForms(table)
		table.Forms = table.Forms[:min(1, len(table.Forms))]
		names := strings.NewReplacer("param0", "a", "param1", "b", "param2", "c", "result0 == ", "")
		if got := names.Replace(table.String()); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.body, got, c.want)
		}
	}
}
