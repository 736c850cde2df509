// Package marked stands in for code that zonecheck has reported on. A comment
// /*CATEGORY: TEXT*/ is a diagnostic at the token after it, and a line's last
// comment lists what should become of its claims.
package marked

import (
	"math"
	"testing"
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

func Test(t *testing.T) {
	invariants(outer{}, 2, math.MaxUint64, true)
	sites(make([]int, 2, 4), 0, nil, [2][2]int{})
	arithmetic(0, 300)
}
