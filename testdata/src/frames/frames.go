// Package frames rests on what a call cannot change. All of this file is proved. // want package:"code"
//
//zonecheck:strict
package frames

import (
	"container/heap"
	"fmt"
	"sort"
	"strconv"
)

var table [8]int

// A Doc is exported, so that no invariant and no final field can help.
type Doc struct {
	Lines []string
	Count int
}

// Calls of the library.

func labelled(d *Doc) string {
	if len(d.Lines) == 0 {
		return ""
	}
	label := fmt.Sprintf("%d %q", d.Count, strconv.Itoa(d.Count))
	return label + d.Lines[0]
}

func scanned(d *Doc, text string) string {
	if len(d.Lines) == 0 {
		return ""
	}
	fmt.Sscan(text, &d.Count)
	return d.Lines[0]
}

// Final fields.

type route struct{ stops []string }

func (r *route) first(visit func()) string {
	if len(r.stops) == 0 {
		return ""
	}
	visit()
	return r.stops[0]
}

func travel(stops []string, visit func()) func() string {
	r := &route{stops}
	return func() string { return r.first(visit) }
}

// Slice fields that own their arrays.

type Pile[T any] struct{ items []T }

func (p *Pile[T]) add(v T) { p.items = append(p.items, v) }

func (p *Pile[T]) take() (v T) {
	if n := len(p.items); n > 0 {
		v, p.items[n-1] = p.items[n-1], v
		p.items = p.items[:len(p.items)-1]
	}
	return v
}

// Fresh memory, and callees that borrow it.

func count(d *Doc) { d.Count++ }

func borrowed(unknown func()) string {
	d := new(Doc)
	count(d)
	d.Lines = []string{""}
	unknown()
	return d.Lines[0]
}

// Captured variables.

func captured(unknown func(), i int) int {
	reset := func() { i = -1 }
	if i < 0 || i >= len(table) {
		reset()
		return i
	}
	unknown()
	return table[i]
}

// Unexported methods.

type Slot interface{ slot() int }

type (
	Low  struct{}
	High struct{ N int }
)

func (Low) slot() int    { return 0 }
func (h High) slot() int { return h.N & 7 }

func dispatched(d *Doc, s Slot) (int, string) {
	if len(d.Lines) == 0 {
		return 0, ""
	}
	n := table[s.slot()]
	return n, d.Lines[0]
}

// Sorters.

type byLength []string

func (s byLength) Len() int           { return len(s) }                // want Len:"summary"
func (s byLength) Less(i, j int) bool { return len(s[i]) < len(s[j]) } // want Less:"summary"
func (s byLength) Swap(i, j int)      { s[i], s[j] = s[j], s[i] }      // want Swap:"summary"

func sorted(lines []string) { sort.Sort(sort.Reverse(byLength(lines))) }

type queue struct{ costs []int }

func (q *queue) Len() int           { return len(q.costs) }                             // want Len:"summary"
func (q *queue) Less(i, j int) bool { return q.costs[i] < q.costs[j] }                  // want Less:"summary"
func (q *queue) Swap(i, j int)      { q.costs[i], q.costs[j] = q.costs[j], q.costs[i] } // want Swap:"summary"
func (q *queue) Push(x any)         { q.costs = append(q.costs, x.(int)) }              // want Push:"summary"
func (q *queue) Pop() any           { return nil }                                      // want Pop:"summary"

func queued(costs []int) { heap.Push(&queue{costs}, 1) }

// The calling contexts of go and defer.

func mark(i int) { table[i]++ }

func later(i int) {
	defer mark(i & 7)
	go mark(i & 3)
}

// Directives.

//zonecheck:noreentry the hook does not know of the cursor
type Cursor struct {
	rest  []int
	Shown []int
	hook  func(*int)
	calls int
}

func (c *Cursor) set(rest []int, hook func(*int)) { c.rest, c.hook = rest, hook }

func (c *Cursor) peek() int {
	if len(c.rest) == 0 {
		return 0
	}
	c.hook(&c.calls)
	return c.rest[0]
}

func assumed(random func() int) int {
	n := random()
	//zonecheck:assume n >= 0 && n < len(table) // it throws a die
	return table[n]
}
