package lower_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/testing/testmod/lowered"
)

// programOf returns the integer program of a function with that body.
func programOf(t *testing.T, body string) *ir.Func {
	t.Helper()
	return lowered.Func(t, `package p
import "strings"
var _ = strings.Repeat
type T struct{ n, m int; b []byte }
func g() int
func f(p, q *T, b []byte, a [256]int, aa [][2]int, i int, u uint64, c byte) {`+body+"}").Func
}

func TestSites(t *testing.T) {
	kinds := map[ir.SiteKind]string{
		ir.Index: "index", ir.Slice: "slice", ir.Make: "make", ir.Convert: "convert", ir.Call: "call",
	}
	// Each site is its kind, its number of obligations, and ? if they cannot be assumed after it.
	for body, want := range map[string]string{
		`_ = b[i]`:                          "index2",
		`_ = b[c]`:                          "index1",
		`_ = a[c]`:                          "",
		`for k := range b { _ = b[k] }`:     "",
		`_ = b[i:]`:                         "slice2",
		`_ = [4]byte(b)`:                    "convert1",
		`_ = make([]int, c)`:                "",
		`_ = make([]int, i)`:                "make1",
		`_ = make([]int, u)`:                "make1",
		`_ = make(chan int, u)`:             "make1",
		`_ = int(b[i]) + g()`:               "index2?",
		`for range aa[i] {}`:                "",
		`for k, _ := range aa[i] { _ = k }`: "index2?",
		`strings.Repeat("", i)`:             "call1",
		`defer strings.Repeat("", i)`:       "call1?",
	} {
		var got []string
		for _, site := range programOf(t, body).Sites {
			if kind, ok := kinds[site.Kind]; ok {
				got = append(got, fmt.Sprint(kind, len(site.Obligations), map[bool]string{true: "?"}[site.Unordered]))
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %q", body, got, want)
		}
	}
}

func TestTheSameValueIsOneVariable(t *testing.T) {
	for body, want := range map[string]bool{
		`x, y = len(b), len(b)`:                   true,
		`x, y = i*i, i*i`:                         true,
		`x, y = len(b), len(string(b))`:           true,
		`x = p.n; q.m = 1; y = p.n`:               true,
		`x = p.n; q.n = 1; y = p.n`:               false,
		`x = p.n; g(); y = p.n`:                   false,
		`p.n = i; x, y = i, p.n`:                  true,
		`x = p.n; for range i { q.m++ }; y = p.n`: true,
		`x = p.n; for range i { q.n++ }; y = p.n`: false,
		`x = int(int8(i)); y = i`:                 false,
		`x = int(c); y = int(uint16(c))`:          true,
	} {
		sites := programOf(t, "var x, y int; "+body+"; if x == y { _ = b[x+y] }").Sites
		last := slices.IndexFunc(sites, func(s *ir.CheckSite) bool { return s.Kind == ir.Compare })
		if got := last >= 0 && sites[last].Obligations[0].Cond.IsTrue(); got != want {
			t.Errorf("%s: got %t", body, got)
		}
	}
}
