package traps

import (
	"fmt"
	"sort"
	"unsafe"
)

var places [4]int

// Reflection and generic code can make values that no constructor has made.

type boxed struct{ items []int }

func boxedFirst(b *boxed) int { return b.items[0] } // want `unproved`

var _ = boxedFirst

func register(keep func(any)) { keep(&boxed{make([]int, 1)}) }

type listed struct{ items []int }

func listedFirst(l *listed) int { return l.items[0] } // want `unproved`

var _, _ = listedFirst, &listed{make([]int, 1)}

func decodeAs[T any](into func(any)) (v T) { into(&v); return v }

func decodeList(into func(any)) []*listed { return decodeAs[[]*listed](into) }

// A template calls a method with any number.
type (
	level uint8
	view  struct{}
)

func (view) Name(l level) int { return places[l] } // want Name:"summary" `unproved`

func render(execute func(any)) { execute(view{}) }

// Printing is harmless, and each other escape is reported.
//
//zonecheck:invariant len(stops) > 0
type Route struct{ stops []string } // want stops:"summary"

type Plan struct{ Routes map[string]*Route }

func handOver(into func(any), r *Route, p *Plan) {
	fmt.Println(r, p)
	into(p)                      // want `Route has the invariant len\(stops\) > 0, which is not proved here: reflection or generic code can make a zero`
	into(p)                      // want `Route has the invariant`
	_ = decodeAs[[]*Route](into) // want `Route has the invariant`
}

//zonecheck:invariant gear >= 0
type Lever struct{ gear int } // want gear:"summary"

func force[P ~*Lever](p P) {
	(*struct{ gear int })(p).gear = -1 // want `Lever has the invariant gear >= 0, which is not proved here: this makes one`
}

// An assertion is no point at which the invariant is checked.
type signal struct{ phase int }

func (s *signal) light() int { return places[s.phase] }

var _, _ = new(signal), (*signal).light

func (s *signal) next(other bool) {
	s.phase++
	//zonecheck:assert s.phase <= 3 // want `not proved`
	s.phase %= 4
	var copied signal
	copied.phase = 9
	//zonecheck:assert copied.phase <= 3 // want `not proved`
	either := s
	if other {
		either = &copied
	}
	_ = either
	//zonecheck:assert either.phase <= 3 // want `not proved`
}

// The compiler assigns the first target before it evaluates the second value.
type tally struct {
	count uint8
	mean  int
}

var _, _ = &tally{count: 1}, (*tally).last

func (t *tally) set(sum int, count uint8) { t.count, t.mean = count, sum/int(count) }
func (t *tally) last() int                { return [255]int{}[int(t.count)-1] } // want `unproved`

var lastTurn [1]int

func turn(n int) (slot int) {
	lastTurn[0], slot = n, places[n] // want `unproved`
	return slot
}

func lastSlot() int { return places[lastTurn[0]] } // want `unproved`

// A setter that wipes its struct may panic before it has filled it.
type frames struct{ all []int }

func (f *frames) reset(room int) {
	*f = frames{}
	f.all = make([]int, 1, room) // want `unproved`
}

func (f *frames) bottom() int { return f.all[0] } // want `unproved`

var _, _ = (*frames).bottom, func(room int) { f := &frames{make([]int, 1)}; fmt.Println(); f.reset(room) }

//zonecheck:invariant probes >= 0
type stats struct{ probes int } // want probes:"summary"

func probe(n int) int {
	var s stats
	return sort.Search(n, func(int) bool {
		s.probes = (s.probes + 1) & 7
		return places[s.probes] > 0 // want `unproved`
	})
}

// A table that is also kept elsewhere is none.
var (
	hand        []int
	dealt       [][]int
	start, now  [2]int
	firstOfPlan [1]int
)

func deal(n int, plan *[1]int) int {
	hand = append(hand, 1)
	dealt = append(dealt, hand)
	both := [2]int{n, n}
	start = both
	now = both
	firstOfPlan[0] = plan[0]
	return places[firstOfPlan[0]] // want `unproved`
}

func show() (n int) {
	for _, card := range hand {
		n += places[card] // want `unproved`
	}
	n += places[start[0]]     // want `unproved`
	return n + places[now[0]] // want `unproved`
}

// Neither of these constraints may end the analysis.
func depth[T ~struct{ Next T }, A ~[1]B, B ~struct{ a A }](x T, b B) (T, B) { return T{x}, b }

func counted[T ~struct{ counts []int }](n int) T { return T{counts: make([]int, n)} } // want `unproved`

// A variable that only an assertion reads or captures has not been checked.
type tone uint8

func tones(loud bool) int {
	t := tone(1)
	n := places[t]
	if loud {
		t = 9
	}
	//zonecheck:assert t < 4 // want `not proved`
	return n
}

func captured() {
	var s signal
	s.phase = 9
	func() {
		//zonecheck:assert s.phase < 4 // want `not proved`
	}()
}

type odometer struct{ n int }

var _, _ = new(odometer), (*odometer).get

func (c *odometer) get() int { return places[c.n] } // want `unproved`

func (c *odometer) fill(three func() (int, int, int), all *[4]int, by int) {
	c.n, all[(1/by)&3], _ = three()
	c.n = 0
}

type cast struct{ n int }

var _, _, _ = new(cast), (*cast).get, reinterpret[cast]

func (c *cast) get() int { return places[c.n] } // want `unproved`

func reinterpret[T any](raw *[8]byte) T { return *(*T)(unsafe.Pointer(raw)) }
