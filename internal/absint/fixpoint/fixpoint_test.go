package fixpoint_test

import (
	"fmt"
	"testing"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/testing/testmod/lowered"
)

func TestWhatIsProved(t *testing.T) {
	for body, want := range map[string]string{
		// Widening keeps the lower bound, and the guard gives the upper.
		"for i := 0; i < len(s); i++ { s[i] = 0 }": "",
		// Narrowing brings back the bound at the exit.
		"i := 0; for ; i < 8; i += 2 {}; _ = [9]int{}[i]": "",
		// The join loses this, and the backward proof follows each path.
		"i := 0; if n > 0 { i = 9 }; if n <= 0 { _ = [1]int{}[i] }": "",
		"for i := 0; i <= len(s); i++ { s[i] = 0 }":                 "short by 1",
		"if len(s) < 2 { return }; s[4] = 0":                        "short by 3",
		"if len(s) == 0 { s[0] = 0 }":                               "always",
		"s[0] = n":                                                  "unproved",
	} {
		a := fixpoint.Solve(lowered.Func(t, "package p; func f(s []int, n int) { "+body+" }").Func, ir.Cond{},
			fixpoint.Ordinary)
		all, got := a.Unproved(func(fixpoint.Unproved) bool { return true }), ""
		switch a.AddEvidence(all); {
		case len(all) == 0:
		case all[0].Always:
			got = "always"
		case all[0].Guard != nil:
			got = fmt.Sprint("short by ", all[0].Guard.Excess)
		default:
			got = "unproved"
		}
		if got != want {
			t.Errorf("%s: got %q, want %q, in\n%v", body, got, want, a)
		}
	}
}
