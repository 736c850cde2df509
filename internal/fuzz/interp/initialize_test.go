package interp_test

import (
	"testing"

	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp/interptest"
)

func TestUnfinishedInitializerLosesOnlyItsVariables(t *testing.T) {
	const readers = `
		var after = len([]int{1, 2})
		func Lost() int { return lost }
		func Kept() int { return before + after }`
	for name, declarations := range map[string]string{
		"endless":           `var lost = spin(); func spin() int { for {} }`,
		"endless init":      `var lost int; func init() { for { lost++ } }`,
		"recursive":         `var lost = dive(); func dive() int { return dive() + 1 }`,
		"huge":              `var lost = size(); func size() int { return len(make([]byte, before<<34)) }`,
		"panicking":         `var lost int; func init() { lost = []int{1}[before] }`,
		"concurrent":        `var lost int; func init() { go func() { lost = 1 }() }`,
		"concurrent call":   `var lost int; func init() { go set(&lost) }; func set(p *int) { *p = 1 }`,
		"deferred built-in": `var m = map[int]int{1: 1}; func init() { defer clear(m) }; var lost = 0; func init() { lost = len(m) }`,
		"by a method":       `type cell struct{ n *int }; var lost int; var c = &cell{&lost}; func init() { if <-make(chan bool) { c.set() } }; func (c *cell) set() { *c.n = 1 }`,
		"set later":         `var lost int; func init() { if <-make(chan bool) { return }; set() }; func set() { lost = 1 }`,
	} {
		t.Run(name, func(t *testing.T) {
			s := load(interptest.Compile(t, "package p; var before = 40; "+declarations+readers))
			if got, outcome := s.call(someSteps, "Lost"); outcome.Status != interp.Unknown {
				t.Errorf("Lost() = %d, %+v; want no verdict", got, outcome)
			}
			if got, outcome := s.call(someSteps, "Kept"); got != 42 {
				t.Errorf("Kept() = %d, %+v; want 42", got, outcome)
			}
		})
	}
}

// Each function changes some state, and returns 1 if it found that as the initializers left it.
const statefulSource = `package p

import ("bytes"; "io"; "sync"; "sync/atomic"; "example.com/dep")

var (
	number  int
	array   [2]byte
	slice   = make([]int, 1, 4)
	table   = map[string]int{"gone": 1}
	pointer = &struct{ n int }{}
	counter = func() func() int { n := 0; return func() int { n++; return n } }()
	buffer  = bytes.NewBufferString("")
	lock    sync.Mutex
	once    sync.Once
	lazy    = sync.OnceValue(Number)
	shared  atomic.Int32
)

func Number() int { number++; return number }
func Array() int { array[1]++; return int(array[1]) }
func Spare() int { n := slice[:2][1]; return append(slice, n+1)[1] }
func Entry() int { table["new"]++; return table["new"] }
func Deleted() int { n := table["gone"]; delete(table, "gone"); return n }
func Cleared() int { n := len(table); clear(table); return n }
func Pointer() int { pointer.n++; return pointer.n }
func Captured() int { return counter() }
func Buffer() int { buffer.WriteByte(1); return buffer.Len() }
func Lock() int { lock.Lock(); return 1 }
func Once() (n int) { once.Do(func() { n = 1 }); return n }
func Lazy() int { lazy(); return number }
func Atomic() int { return int(shared.Add(1)) }
func Imported() int { dep.N++; return dep.N - 7 }
func Library() (n int) { if io.EOF != nil { n = 1 }; io.EOF = nil; return n }

func Panics() { Number(); Entry(); Lock(); panic(1) }
func Spins() { Number(); Entry(); Lock(); for {} }
func Stops() { Number(); Entry(); Lock(); Lock() }
`

func TestEachRunStartsAfresh(t *testing.T) {
	s := load(interptest.CompileAll(t,
		interptest.Source{Path: "example.com/dep", Files: []string{"package dep; var N int; func init() { N = 7 }"}},
		interptest.Source{Path: "example.com/p", Files: []string{statefulSource}}))
	for spoiler, want := range map[string]interp.Status{"Panics": interp.Panicked, "Spins": interp.Exhausted, "Stops": interp.Unknown} {
		for _, name := range []string{
			"Number", "Array", "Spare", "Entry", "Deleted", "Cleared", "Pointer", "Captured", "Buffer", "Lock", "Once", "Lazy", "Atomic", "Imported", "Library",
		} {
			if _, outcome := s.call(someSteps, spoiler); outcome.Status != want {
				t.Fatalf("%s: got %+v, want status %d", spoiler, outcome, want)
			}
			got, first := s.call(someSteps, name)
			again, second := s.call(someSteps, name)
			if got != 1 || again != 1 || first.Steps != second.Steps {
				t.Errorf("after %s, %s() = %d, %+v and then %d, %+v; want 1 in the same steps", spoiler, name, got, first, again, second)
			}
		}
	}
}
