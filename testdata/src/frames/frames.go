// Package frames rests on what a call cannot change. What has no want is proved. // want package:"code"
//
//zonecheck:strict
package frames

import (
	"container/heap"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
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

// Each operation that is reported here can panic, and each assertion can be false.

// Calls of the library.

type eraser struct{ d *Doc }

func (e eraser) String() string { e.d.Lines = nil; return "" } // want String:"summary"

func printed(d *Doc) string {
	if len(d.Lines) == 0 {
		return ""
	}
	label := fmt.Sprint(struct{ E []eraser }{[]eraser{{d}}})
	return label + d.Lines[0] // want `unproved|bounds`
}

func decoded(d *Doc, text []byte) string {
	if len(d.Lines) == 0 {
		return ""
	}
	json.Unmarshal(text, d)
	return d.Lines[0] // want `unproved|bounds`
}

// Final fields.

type detour struct{ turns []string }

func (d *detour) first(visit func()) string {
	if len(d.turns) == 0 {
		return ""
	}
	visit()
	return d.turns[0] // want `unproved|bounds`
}

func overwritten(turns []string) string {
	d := &detour{turns}
	return d.first(func() { *d = detour{} })
}

// A client can overwrite a Path as a whole.
type Path struct{ steps []string }

func newPath(steps []string) *Path { return &Path{steps} }

func (p *Path) first(visit func()) string {
	if len(p.steps) == 0 {
		return ""
	}
	visit()
	return p.steps[0] // want `unproved|bounds`
}

// No code takes the address of a grade in a slice.
type grade struct{ points int }

func passed(grades []grade, regrade func()) {
	//zonecheck:assume grades[_].points >= 1 // cleared makes them so
	regrade()
	//zonecheck:assert grades[_].points >= 1 // want `assert`
}

func cleared() {
	grades := slices.Collect(maps.Values(map[int]grade{0: {1}}))
	passed(grades, func() { clear(grades) })
}

// Slice fields that own their arrays.

type View[T any] struct{ shown []T }

func viewOf[T any](s []T) *View[T] { return &View[T]{s} }

func (v *View[T]) reset() { clear(v.shown) }

func viewed(v *View[Doc], d *Doc) string {
	if len(d.Lines) == 0 {
		return ""
	}
	v.reset()
	return d.Lines[0] // want `unproved|bounds`
}

// A Window gets its array under the name of another type, whose field is no slice.
type (
	Window[T any] struct{ panes []T }
	frame[S any]  struct{ panes S }
)

func frameOf[S any](s S) frame[S]     { return frame[S]{s} }
func windowOf[T any](s []T) Window[T] { return Window[T](frameOf(s)) }

func (w *Window[T]) reset() { clear(w.panes) }

func converted(w *Window[Doc], d *Doc) string {
	if len(d.Lines) == 0 {
		return ""
	}
	w.reset()
	return d.Lines[0] // want `unproved|bounds`
}

// Fresh memory, and callees that borrow it.

var Last *Doc

func remember(d *Doc) { Last = d }

func kept(unknown func()) string {
	d := new(Doc)
	remember(d)
	d.Lines = []string{""}
	unknown()
	return d.Lines[0] // want `unproved|bounds`
}

func erase(d *Doc) { d.Lines = nil }

func lent() string {
	d := &Doc{Lines: []string{""}}
	erase(d)
	return d.Lines[0] // want `unproved|bounds`
}

// Captured variables.

func leaked(unknown func(func()), i int) int {
	reset := func() { i = -1 }
	again := func() { reset() }
	if i < 0 || i >= len(table) {
		return 0
	}
	unknown(again)
	return table[i] // want `unproved|bounds`
}

// Unexported methods.

type Step interface{ step() int }

type (
	Stay struct{}
	Hook func() int
)

func (Stay) step() int   { return 0 }
func (h Hook) step() int { return h() }

func hooked(d *Doc, s Step) string {
	if len(d.Lines) == 0 {
		return ""
	}
	table[s.step()]++ // want `unproved|bounds`
	return d.Lines[0] // want `unproved|bounds`
}

// Sorters.

type shrinking struct{ keys []int }

func (s *shrinking) Len() int           { return len(s.keys) }   // want Len:"summary"
func (s *shrinking) Less(i, _ int) bool { return s.keys[i] < 0 } // want `unproved|bounds` Less:"summary"
func (s *shrinking) Swap(_, _ int)      { s.keys = nil }         // want Swap:"summary"

func shrunk(keys []int) { sort.Sort(&shrinking{keys}) }

type popped []int

func (p popped) Len() int           { return len(p) }      // want Len:"summary"
func (p popped) Less(i, j int) bool { return p[i] < p[j] } // want Less:"summary"
func (p popped) Swap(i, _ int)      { p[i]++ }             // want `unproved|bounds` Swap:"summary"
func (p popped) Push(any)           {}                     // want Push:"summary"
func (p popped) Pop() any           { return nil }         // want Pop:"summary"

func popOnce(keys []int) { heap.Pop(popped(keys)) }

// With a Len of -1, heap.Push calls Less(-2, -1).
type headed []int

func (h headed) Len() int           { return len(h) - 1 }                     // want Len:"summary"
func (h headed) Less(i, _ int) bool { return i < len(table) && table[i] < 0 } // want `unproved|bounds` Less:"summary"
func (h headed) Swap(_, _ int)      {}                                        // want Swap:"summary"
func (h headed) Push(any)           {}                                        // want Push:"summary"
func (h headed) Pop() any           { return nil }                            // want Pop:"summary"

func pushed(keys []int) { heap.Push(headed(keys), 1) }

// The calling contexts of go and defer.

func markCount(d *Doc) { table[d.Count]++ } // want `unproved|bounds`

func tooLate() {
	d := new(Doc)
	defer markCount(d)
	d.Count = len(table)
}

// The directive noreentry says nothing of exported fields, or of calls that are handed the value.

func (c *Cursor) drop() { c.rest = nil }

func (c *Cursor) peekShown() int {
	if len(c.Shown) == 0 {
		return 0
	}
	c.hook(nil)
	return c.Shown[0] // want `unproved|bounds`
}

func (c *Cursor) inClosure(run func(func())) int {
	if len(c.rest) == 0 {
		return 0
	}
	run(func() { c.drop() })
	return c.rest[0] // want `unproved|bounds`
}

func (c *Cursor) merge(other *Cursor) int {
	if len(c.rest) == 0 {
		return 0
	}
	other.drop()
	return c.rest[0] // want `unproved|bounds`
}

func (c *Cursor) inMap(visit func(map[int]*Cursor)) int {
	if len(c.rest) == 0 {
		return 0
	}
	visit(map[int]*Cursor{0: c})
	return c.rest[0] // want `unproved|bounds`
}

type Event struct{ Source any }

func (c *Cursor) inEvent(e *Event, send func(*Event)) int {
	if e.Source = c; len(c.rest) == 0 {
		return 0
	}
	send(e)
	return c.rest[0] // want `unproved|bounds`
}

func (c *Cursor) inList(others []interface{ drop() }) int {
	if len(c.rest) == 0 {
		return 0
	}
	for _, each := range append(others, c) {
		each.drop()
	}
	return c.rest[0] // want `unproved|bounds`
}

//zonecheck:noreentry it calls nothing
type Digits struct {
	all  [2]int
	used []int
}

func (d *Digits) copied(from []int) int {
	d.used, d.all[0] = d.all[:], 0
	copy(d.used, from)
	return table[d.all[0]] // want `unproved|bounds`
}

// An assumption holds only from where it stands, and an input that breaks it is reported.

func assumedLate(random func() int) int {
	n := random()
	//zonecheck:assert n >= 0 // want `assert: n >= 0 is not proved`
	//zonecheck:assume n >= 0 // it throws a die
	//zonecheck:assert n >= 0
	return n
}

func AssumedWrongly(n int) int { // want AssumedWrongly:"summary"
	//zonecheck:assume n >= 0 && n < 8 // it is a weekday // want `assert: .* is assumed, but is false in AssumedWrongly\(`
	return table[n]
}
