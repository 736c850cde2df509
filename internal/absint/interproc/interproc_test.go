package interproc_test

import (
	"testing"

	"github.com/zonecheck/zonecheck/internal/testing/testmod/lowered"
)

func TestWhatCrossesACall(t *testing.T) {
	const at = "func at(s []int, i int) int { return s[i] }\n"
	for source, proved := range map[string]bool{
		// From the callers' contexts:
		at + "func F(s []int) int { if len(s) > 2 { return at(s, 2) }; return 0 }":             true,
		at + "func F(s []int) int { if len(s) > 2 { return at(s, 2) }; return at(s, 0) }":      false,
		at + "func F(s []int) int { if len(s) > 2 { return at(s, 2) }; return 0 }\nvar G = at": false,
		// From a callee's summary:
		"func low(n int) int { return n & 3 }\nfunc at(s *[4]int, i int) int { return s[low(i)] }": true,
		"func low(n int) int { return n % 4 }\nfunc at(s *[4]int, i int) int { return s[low(i)] }": false,
		// Functions that call each other know only each other's declared contracts.
		"func low(n int) int { at(nil, n); return 0 }\nfunc at(s *[4]int, i int) int { return s[low(i)] }": false,
	} {
		results, _, _ := lowered.Analyze(t, "package p\n"+source)
		if got := len(results["at"].Unproved) == 0; got != proved {
			t.Errorf("proved is %t in\n%s", got, source)
		}
	}
}
