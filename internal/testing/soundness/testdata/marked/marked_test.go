// Package marked stands in for code that zonecheck has reported on. A comment
// /*CATEGORY: TEXT*/ is a diagnostic at the token after it, and a line's last
// comment lists what should become of its claims.
package marked

import (
	"math"
	"runtime"
	"testing"
	"time"
)

type inner struct{ buf []int }

type outer struct{ *inner }

type flag bool

func invariants(o outer, n int, u uint64, ok flag) int {
	for i := range 3 {
		/*invariant: i >= 0 && i <= min(2, n)*/ n += i + 1 // want held
	}
	for i := range 3 {
		/*invariant: i <= 1*/ n += i // want broken
	}
	/*invariant: u + 1 > u && u - math.MinInt64 == 27670116110564327423*/ n++ // want held
	/*invariant: len(o.buf) == 7 && (!ok || -n <= 0)*/ n++ // want held
	/*invariant: absent == 0*/ n++
	//zonecheck:assert n < 0 // want broken
	/*assert: not proved*/ //zonecheck:assert n < 0
	if n < 0 {
		/*invariant: false*/ return 0 // want unreached
	}
	if n < 0 {
		/*unreachable: */ n-- // want unreached
	}
	/*unreachable: */ n++                           // want broken
	ok = n /*condition: n > 0 is always true*/ > 0  // want held
	ok = n /*condition: n > 0 is always false*/ > 0 // want broken
	len := 0
	/*invariant: len(o.buf) == 7*/ return len // want unchecked
}

type span struct{ start, end int }

func elements(xs []int, rows [][]int, spans []span, m map[string]uint8, o outer) {
	n := 0
	/*invariant: xs[_] >= 1 && xs[_] <= 3 && (xs[_] < 2 || xs[_] > 2)*/ n++ // want held
	/*invariant: xs[_] <= 2*/ n++ // want broken
	/*invariant: xs[:n - 1][_] == 1 && xs[n - 1] == 3*/ n++ // want held
	/*invariant: xs[:n][_] >= 0*/ n++ // want broken
	/*invariant: xs[n] >= 0*/ n++ // want broken
	/*invariant: xs[n] == 0 || xs[:n][_] == 0 || n == 5*/ n++ // want held
	/*invariant: max(0, xs...) == 3 && min(len(rows[_])...) == 1 && rows[_][0] == 4*/ n++ // want held
	/*invariant: rows[_][1] == 5*/ n++ // want broken
	/*invariant: spans[_].start < spans[_].end && max(spans[_].end - spans[_].start...) == 2*/ n++ // want held
	/*invariant: xs[_] <= spans[_].end*/ n++ // want broken
	/*invariant: m[_] == 7 && o.buf[_] == 0 && max(xs[:0]...) < -1<<80*/ n++ // want held
	/*invariant: max(m...) < 7*/ n++ // want broken
	xs[1] = 0 // want held
	/*invariant: old(max(xs...)) == 3 && old(xs[1]) == 3 && max(xs...) == 1*/ n++ // want held
	/*invariant: old(xs[_]) >= 1*/ n++ // want unchecked
}

func try(f func()) {
	defer func() { _ = recover() }()
	f()
}

func arithmetic(zero, large int) {
	_ = 1 / large                     // want held
	try(func() { large %= zero })     // want broken
	_ = uint8(large) / (1 << zero)    // want unchecked broken
	_ = int16(large) + int16(1<<zero) // want held
	_ = uint8 /*lossy: */ (large)
}

func sites[S ~[]int](s S, i int, m map[int]int, grid [2][2]int) {
	s[s[i]]++                              // want held held
	_ = s[1e0:cap(s)][:i+1]                // want held held
	_ = m[i] + grid[1][i] + len(grid[i+9]) // want held
	_ = s[next():next()]                   // want unchecked
	_ = s[next()]                          // want held
	try(func() { _ = s[len(s)] })          // want broken
	try(func() { _ = s /*unproved: s[len(s)]*/ [len(s)] })
	_ = next /*unproved: a call's requires*/ ()
	try(func() { _ = s[i+1 : i] })          // want broken
	try(func() { _ = "abc"[i-1:] })         // want broken
	try(func() { _ = make([]int, i+1, i) }) // want broken
	try(func() { _ = [3]int(s) })           // want broken
}

func next() int { return 0 }

func products(n int, u uint64, d time.Duration) {
	/*invariant: n/2 == -3 && n%2 == -1 && n*n == 49 && 2*u > u*/ _ = n // want held
	/*invariant: n/2 == -4*/ _ = n // want broken
	/*invariant: d == 5*time.Second && u == 1<<64 - 1 && ^0 == -1 && 6&3 == 2*/ _ = n // want held
	/*invariant: u*u*u == 0 && !(min(u*u*u, 1) != 0) && u < 1<<200*/ _ = n // want held
	/*invariant: u*u*u == 0 && 3*u < u*/ _ = n // want broken
}

type gauge struct{ Now, Peak int }

var total int

func olds(n int, g, none *gauge) {
	n, total, g.Now, none = n+1, total+2, 9, g
	/*invariant: n == old(n) + 1 && total == old(total + 2) && old(g.Now) == 1*/ _ = n // want held
	/*invariant: g.Now == old(g.Now)*/ _ = n // want broken
	/*invariant: old(none.Now) == 77*/ _ = n // want held
	if n := "hidden"; n != "" {
		//zonecheck:assert old(n) == 3 && len(n) == 6 // want held
		//zonecheck:assert old(n) == 4 // want broken
	}
	func(n int) {
		/*invariant: old(n) == 8*/ _ = n // want held
	}(8)
	/*invariant: old(n) == 3*/ _ = n // want held
}

func /*summary: lo > hi || result == max(lo, min(v, hi))*/ clamp(v, lo, hi int) int { // want held
	if result := lo; v < lo {
		return result
	}
	v = min(v, hi)
	return v
}

func /*summary: result == v*/ overwrites(v int) int { v++; return v } // want broken

func (g *gauge) /*summary: g.Now == v && g.Peak == max(old(g.Peak), v)*/ set(v int) { // want held
	g.Now, g.Peak = v, max(g.Peak, v)
	g = new(gauge)
}

func (g *gauge) /*summary: g.Peak == old(g.Peak)*/ raise() { g.Peak++ } // want broken

func /*summary: result0.Now == g.Now + 1 && len(result1) == 1*/ pair[E int](g gauge) (gauge, []E) { // want held
	g.Now++
	return g, make([]E, 1)
}

func /*summary: n == 2 && result1 == 5*/ deferring(int) (n, _ int) { // want held
	defer func() { n++ }()
	return 1, 5
}

func /*summary: result == 1*/ leaves(leave func()) int { defer leave(); return 0 } // want unreached

func /*summary: result == 1*/ recovered() int { // want broken
	defer rescue()
	panic("stopped")
}

func /*summary: total == 0*/ rescue() { total, _ = 0, recover() } // want held

func summaries() {
	olds(3, &gauge{Now: 1}, nil)
	_, _, _ = clamp(0, 1, 5), clamp(9, 1, 5), overwrites(1)
	g := &gauge{Peak: 3}
	g.set(2)
	g.set(5)
	g.raise()
	try(func() { (*gauge)(nil).set(1) })
	pair[int](*g)
	deferring(0)
	try(func() { leaves(func() { panic("passed on") }) })
	try(func() { leaves(nil) })
	done := make(chan bool)
	go func() { defer close(done); leaves(runtime.Goexit) }()
	<-done
	recovered()
}

func Test(t *testing.T) {
	products(-7, math.MaxUint64, 5*time.Second)
	summaries()
	elements(append(make([]int, 0, 3), 1, 3), [][]int{{4}, {4, 5}}, []span{{0, 1}, {5, 7}}, map[string]uint8{"a": 7}, outer{})
	invariants(outer{}, 2, math.MaxUint64, true)
	sites(make([]int, 2, 4), 0, nil, [2][2]int{})
	arithmetic(0, 300)
}
