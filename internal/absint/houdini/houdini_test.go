package houdini_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/testing/testmod/lowered"
)

func TestCandidatesAreKeptWeakenedOrDropped(t *testing.T) {
	const source = `package p
type T struct{ at int }
var four [4]int
func (t *T) Get() int { return four[t.at] }
func (t *T) Set(n int) { %s }`
	for store, want := range map[string]string{
		"t.at = n & 3":                          "0 <= at && at <= 3",
		"t.at++; t.at %= 4":                     "0 <= at && at <= 3",
		"t.at = n & 7":                          "0 <= at && at <= 7",
		"t.at = max(n, 0)":                      "0 <= at",
		"t.at = n":                              "",
		"t.at = n; println(); t.at = 0":         "",
		"p := &t.at; defer func() { *p = n }()": "",
	} {
		_, inferred, pkg := lowered.Analyze(t, fmt.Sprintf(source, store))
		var got []string
		if invariant := inferred.Struct(encap.Key(pkg.Code().Type("T").Type())); invariant != nil {
			for _, claim := range invariant.Requires {
				got = append(got, claim.Cond.Format(func(ir.Var) string { return "at" }))
			}
		}
		if slices.Sort(got); strings.Join(got, " && ") != want {
			t.Errorf("with %s: got %q, want %q", store, got, want)
		}
	}
}

func TestATableHasTheRangeOfWhatIsStored(t *testing.T) {
	_, inferred, pkg := lowered.Analyze(t, `package p
var table = []int{2, 5}
func Add(n int) { table = append(table, n&7+1) }
func Get(s []int) int { return s[table[0]] }`)
	if got, ok := inferred.Range(pkg.Code().Var("table").Object()); !ok || got != ir.Between(1, 8) {
		t.Errorf("got %v, want [1, 8]", got)
	}
}
