// Package world holds the types that generated programs work on, and runs them.
package world

import (
	"io"
	"math"
	"math/rand/v2"
)

type Inner struct {
	N   int
	Buf []int
}

// A pointer to an Inner converts to a pointer to a Twin.
type Twin Inner

type (
	Count int
	List  []int
)

type T struct {
	Inner
	Pos   int
	Small int8
	Wide  uint64
	Str   string
	In    Inner
	Arr   [3]Inner
	Nums  [4]int
	Ptr   *Inner
	Next  *T
	IP    *int
	SP    *[]int
	Rows  []Inner
	Map   map[int]int
	Hook  func()
	Step  Stepper
	Any   any
}

type Func = func(a, b int, u uint8, s []int, str string, p, q *T) (int, bool)

type Doer interface {
	Do(a, b int, u uint8, s []int, str string, p, q *T) (int, bool)
}

type Stepper interface{ Step() }

func (in *Inner) Step()     { in.N++ }
func (in *Inner) Drop()     { in.Buf = in.Buf[:len(in.Buf)/2] }
func (in *Inner) Take() int { in.Step(); in.Drop(); return 1 }
func (in Inner) Has() bool  { return 0 <= in.N && in.N < len(in.Buf) }
func (t *Twin) Step()       { *t = Twin{N: t.N - 1} }
func (c *Count) Step()      { *c += 2 }
func (l *List) Step()       { *l = nil }

// Each of these leaves a trace in Pos, which shows the order of the calls.
func (t *T) Text() string    { t.Pos = len(t.Str); return t.Str }
func (t *T) Load() int       { t.Str, t.Pos = "four", -1; return 0 }
func (t *T) Numbers() [4]int { t.Pos = 3; return t.Nums }
func (t *T) Rewind() int     { t.Pos, t.Nums[0] = 0, 7; return 0 }

// A rescuer's methods stop a panic if they are deferred.
type rescuer struct{}

func (rescuer) Step()                     { _ = recover() }
func (rescuer) Write([]byte) (int, error) { _ = recover(); return 0, nil }

var (
	Log io.Writer = rescuer{}
	Net Stepper   = rescuer{}
)

// Start is for an initializer to call.
func Start(s Stepper) bool { s.Step(); return true }

func Set[V any](to *V, value V) { *to = value }
func Call(f func())             { f() }

// Upto yields the numbers below n.
func Upto(n int) func(func(int) bool) {
	return func(yield func(int) bool) {
		for i := 0; i < n && yield(i); i++ {
		}
	}
}

var (
	Global Inner
	fuel   int
)

// Tick ends a run that goes on too long.
func Tick() {
	if fuel--; fuel < 0 {
		panic("out of fuel")
	}
}

// Adapt makes a Func of an instance of a generic function.
func Adapt[N ~int8 | ~uint64, S ~[]int](f func(int, int, N, S, string, *T, *T) (int, bool)) Func {
	return func(a, b int, u uint8, s []int, str string, p, q *T) (int, bool) {
		return f(a, b, N(int8(u)), s, str, p, q)
	}
}

var rng = rand.New(rand.NewPCG(1, 1))

func pick[V any](choices ...V) V { return choices[rng.IntN(len(choices))] }

func number() int {
	if rng.IntN(8) > 0 {
		return rng.IntN(8) - 1
	}
	return pick(math.MaxInt, math.MinInt, math.MaxInt/2, math.MaxInt32, 127, 255, -128, -3) + rng.IntN(3) - 1
}

func text() string { return pick("", "a", "a:b", ":", "é:\xff", "abc:de:f", "😀x") }

func slice() []int {
	s := make([]int, rng.IntN(9))
	for i := range s {
		s[i] = number()
	}
	return s[:len(s)-rng.IntN(2)*rng.IntN(len(s)+1)]
}

func inner() Inner { return Inner{number(), slice()} }

// build returns two objects, which may be one, that point into themselves and each other.
func build(globals []*int) (p, q *T, s []int) {
	Global = inner()
	for _, global := range globals {
		*global = number()
	}
	objects := [2]*T{}
	for i := range objects {
		objects[i] = &T{
			Inner: inner(), Pos: number(), Small: int8(number()), Wide: uint64(number()), Str: text(), In: inner(),
			Arr: [3]Inner{inner(), inner(), inner()}, Nums: [4]int{number(), number()}, Map: map[int]int{0: number(), 1: number()},
		}
	}
	p, q = objects[0], pick(objects[:]...)
	s = pick(slice(), slice(), p.Buf, p.In.Buf, p.Nums[:])
	for _, t := range objects {
		in := func() *Inner { return pick(&p.Inner, &p.Inner, &p.In, &q.In, &p.Arr[rng.IntN(2)], &Global) }
		t.Ptr, t.Next, t.SP, t.Rows = in(), pick(p, objects[1]), &in().Buf, pick(p, q).Arr[:]
		t.IP = pick(&in().N, &in().N, &p.Pos, &p.Nums[0], pick(globals...))
		t.Step = pick[Stepper](in(), (*Twin)(in()), (*Count)(t.IP), (*List)(t.SP))
		t.Hook = pick(t.Step.Step, in().Drop, func() { *p = *objects[1] })
		t.Any = pick[any](t.IP, t.Ptr, number())
	}
	return p, q, s
}

// Run calls each function with many inputs.
func Run(globals []*int, functions func(receiver *T) []Func) {
	const runs = 400
	for i := range functions(nil) {
		for range runs {
			p, q, s := build(globals)
			fuel = 60
			func() {
				defer func() { _ = recover() }()
				functions(pick(p, q))[i](number(), number(), uint8(number()), s, text(), p, q)
			}()
		}
	}
}

type Span struct{ Lo, Hi int }

// A Box leads to the same memory as the other arguments of a Holder, in some runs.
type Box struct {
	Xs    []int
	Array [4]int
	Int   *int
	Span  *Span
	Map   map[int]int
	Hook  func()
}

// Keep lets a slice escape.
func (p *Box) Keep(xs []int) int { p.Xs = xs; return 0 }

// A Holder is a function about what its arguments hold.
type Holder = func(a, b int, xs, ys []int, rows [][]int, spans []Span, m map[int]int, p *Box) ([]int, int)

// Hold calls each function with containers that overlap, and whose elements mostly lie between 0 and 7.
func Hold(functions ...Holder) {
	small := func() int { return pick(rng.IntN(8), rng.IntN(8), rng.IntN(8), rng.IntN(8), number()) }
	for _, f := range functions {
		for range 600 {
			p, shared := &Box{Int: new(int), Span: new(Span)}, make([]int, 6)
			for i := range shared {
				shared[i], p.Array[i%4] = small(), small()
			}
			window := func() []int {
				whole := pick(shared, shared, shared, p.Array[:], slice())
				whole = whole[rng.IntN(2)*rng.IntN(len(whole)+1):]
				return whole[:rng.IntN(len(whole)+1)]
			}
			xs, ys, m := window(), window(), map[int]int{small(): small(), small(): small()}
			rows := [][]int{pick(xs, window()), window(), pick(ys, window())}[:rng.IntN(4)]
			spans := []Span{{0, small()}, {small(), 7}, {small(), small()}}[:rng.IntN(4)]
			p.Xs, p.Map = pick(xs, window()), pick(m, map[int]int{})
			p.Int, p.Span = pick(&shared[0], &shared[1], &spans[:1][0].Hi, &p.Array[0]), pick(p.Span, &spans[:1][0])
			p.Hook = pick(func() {}, func() { *p.Int = 9 }, func() { p.Map[0] = -1 }, func() {
				for i := range p.Xs {
					p.Xs[i] = 8
				}
			})
			fuel = 60
			func() {
				defer func() { _ = recover() }()
				f(small(), small(), xs, ys, rows, spans, m, p)
			}()
		}
	}
}

// Sweep calls f many times, with a source of numbers that are small, extreme, or next to one of the constants.
func Sweep[N ~int | ~int8 | ~int32 | ~int64 | ~uint8 | ~uint64](constants []N, f func(func() N, []int, bool)) {
	top := N(1)
	for top<<1|1 > top {
		top = top<<1 | 1
	}
	n := func() N {
		return pick(0, 1, 3, pick(constants...), pick(constants...), pick(top, ^top, top/2, top/3)) + N(rng.IntN(3)) - 1
	}
	for range 2000 {
		func() {
			defer func() { _ = recover() }()
			f(n, slice(), rng.IntN(3) == 0)
		}()
	}
}
