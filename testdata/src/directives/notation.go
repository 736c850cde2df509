package directives

import (
	"math"
	"time"
)

const pageSize = 1 << 12

type cursor struct {
	at    int
	limit struct{ low, high int }
}

//zonecheck:requires c.at <= 1<<20
//zonecheck:ensures c.at == old(c.at) + 1 && result == old(c.at)
func (c *cursor) advance() int {
	c.at++
	return c.at - 1
}

//zonecheck:ensures c.at == old(c.at)
func (c *cursor) reset() { // want `^assert: reset ensures c.at == old\(c.at\)`
	c.at = 0
}

//zonecheck:ensures c.at == n && c.limit.high == math.MaxInt16
func newCursor(n int) (c cursor) {
	c.at, c.limit.high = n, math.MaxInt16
	return c
}

func entryValues(n int16, s []int) {
	n /= 2
	s = s[:0]
	//zonecheck:assert n == old(n)/2 && len(s) <= old(len(s))
	//zonecheck:assert n == old(n) // want `^assert: n == old\(n\) is not proved`
	println(n, s)
}

func throughContracts() {
	c := newCursor(3)
	//zonecheck:assert c.at == 3 && c.limit.high == 1<<15 - 1
	println(c.at, c.limit.high)
}

func products(w, h uint8, d time.Duration) {
	area, pages := int(w)*int(h), int(w)*pageSize
	//zonecheck:assert area == w*h && pages == pageSize*w && w%8 < 8
	//zonecheck:assert area == w*w // want `^assert: area == w\*w is not proved`
	println(area, pages)
	if d < time.Minute {
		//zonecheck:assert d < 60*time.Second
		//zonecheck:assert d < 59*time.Second // want `^assert: d < 59\*time.Second is not proved`
		println(d)
	}
}

func malformed(a, b int) {
	c := a
	//zonecheck:assert old(c) == a // want `^directive: c is no parameter of this function, and has no value at its entry`
	//zonecheck:assert a/b == 1 // want `^directive: the divisor in "a/b" must be a constant other than 0`
	//zonecheck:assert a/0 == 1 // want `^directive: the divisor in "a/0" must be a constant other than 0`
	//zonecheck:assert a<<b == 1 // want `^directive: << works only on constants, so "a<<b" is no term`
	//zonecheck:assert 1<<100000 == a // want `^directive: the constant "1<<100000" is out of range`
	println(c)
}
