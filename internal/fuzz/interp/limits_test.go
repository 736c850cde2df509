package interp_test

import (
	"runtime"
	"testing"

	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp/interptest"
)

const (
	someSteps = 200_000
	// manySteps are too many to be what ends a run that is short of memory or stack.
	manySteps = 1 << 30
)

const greedySource = `package p

import ("bytes"; "errors"; "fmt"; "regexp"; "slices"; "sort"; "strconv"; "strings")

type ring struct{ error }
func (r *ring) Unwrap() error { return r }
type echo struct{}
func (e echo) String() string { return fmt.Sprint(e) }
type nest[T any] struct{ next any }

func Loop() { for {} }
func Goto() { again: goto again }
func LoopInDefer() { defer Loop(); panic(1) }
func LoopThatRecovers() { for { func() { defer func() { recover() }(); Loop() }() } }
func LoopOfPanics() { for { func() { defer func() { recover() }(); panic(1) }() } }
func LoopInCallback() { sort.Slice([]int{2, 1}, func(i, j int) bool { for {} }) }
func LoopOfErrors() { errors.Is(&ring{}, errors.New("")) }

func Recursion() { Recursion() }
func RecursionInDefer() { defer RecursionInDefer(); panic(1) }
func RecursionThatRecovers() { defer func() { recover() }(); RecursionThatRecovers() }
func RecursionInFormat() { _ = echo{}.String() }
func RecursionOfEmbedding() { r := &ring{}; r.error = r; _ = r.Error() }
func RecursionOfEquality() { var v any; for range 1000 { v = nest[int]{v} }; _ = v == v }

func Make() { n := 1 << 40; _ = make([]byte, n) }
func MakeWords() { n := 1 << 24; _ = make([]int, n) }
func Array() { a := new([1 << 32]int); a[1] = 1 }
func Append() { for s := []int{1}; ; { s = append(s, s...) } }
func Double() { for s := "x"; ; { s += s } }
func Entries() { for m, i := map[int]int{}, 0; ; i++ { m[i] = i } }
func Defers() { for { defer func() {}() } }
func Repeat() { _ = strings.Repeat("x", 1<<40) }
func RepeatBytes() { _ = bytes.Repeat([]byte("xy"), 1<<25) }
func Grow() { _ = slices.Grow([]int{}, 1<<32) }
func Digits() { _ = strconv.FormatFloat(1, 'f', 1<<30, 64) }
func Pattern() { regexp.MustCompile(strings.Repeat("a{1000}", 100)) }

func Modest() int { return len(strings.Repeat("xy", 21)) }
`

func TestGreedyRunsAreExhausted(t *testing.T) {
	s := load(interptest.Compile(t, greedySource))
	for steps, names := range map[int][]string{
		someSteps: {"Loop", "Goto", "LoopInDefer", "LoopThatRecovers", "LoopOfPanics", "LoopInCallback", "LoopOfErrors"},
		manySteps: {
			"Recursion", "RecursionInDefer", "RecursionThatRecovers", "RecursionInFormat", "RecursionOfEmbedding", "RecursionOfEquality",
			"Make", "MakeWords", "Array", "Append", "Double", "Entries", "Defers", "Repeat", "RepeatBytes", "Grow", "Digits", "Pattern",
		},
	} {
		for _, name := range names {
			t.Run(name, func(t *testing.T) {
				s.call(steps, name) // so that compiling the library is not counted
				var outcome interp.Outcome
				bytes := allocatedBy(func() { _, outcome = s.call(steps, name) })
				if outcome.Status != interp.Exhausted {
					t.Errorf("got %+v, want it exhausted", outcome)
				}
				if steps == manySteps && outcome.Steps > manySteps/100 || bytes > 64<<20 {
					t.Errorf("it took %d steps and %d bytes", outcome.Steps, bytes)
				}
				if got, outcome := s.call(someSteps, "Modest"); got != 42 {
					t.Errorf("the next run gave %d, %+v", got, outcome)
				}
			})
		}
	}
}

func allocatedBy(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}
