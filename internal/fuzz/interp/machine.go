// Package interp is a sandboxed interpreter for the code of package bytecode, in the manner of go/ssa/interp:
//
//	m := New(program)
//	outcome := m.Run(Options{Steps: 1000}, func() { m.Call(m.Function("p", "F", nil), nil, nil) })
//
// The code may be hostile. It cannot reach a file, a process or the network, because nothing here can: the standard
// library is either interpreted too, or replaced by pure functions and models. Steps and memory are counted. Whatever
// is not modelled exactly gives an unknown value, or ends a run with no verdict.
//
// The package knows nothing of proofs. For the fuzzer that drives it, a run records its coverage and, if traced,
// comparison feedback from dynamic taint tracking, which says how the input must change to take another branch.
package interp

import (
	"fmt"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
	"github.com/zonecheck/zonecheck/tflp"
)

// A Program is the code that a machine runs.
type Program struct {
	Own *bytecode.Unit
	// Import returns the code of another package, or nil.
	Import   func(path string) *bytecode.Unit
	WordBits int
	// Watched reports whether to measure how near an instruction of Own comes to being out of range. For a call, that
	// is measured within the library.
	Watched func(InstrID) bool
	// IsFed, if it is set, reports whether data comes in from outside through an instruction of Own. See Options.Feed.
	IsFed func(InstrID) bool
	// IsAssigned, if it is set, reports whether a function other than an initializer may set a variable of Own.
	IsAssigned func(name string) bool
	// Distance, if it is set, says how far the arguments of a watched println are from those that are looked for.
	Distance func(args []tflp.Num) tflp.Num
}

// An InstrID identifies an instruction of the program's own unit.
type InstrID struct{ Func, Instr int32 }

// A Machine runs a program. Each run starts from the state in which the
// packages' initializers left it. A machine is not safe for concurrent use.
type Machine struct {
	program Program
	own     *unit
	units   map[string]*unit
	typeTable
	functions []*function // by id
	named     map[functionKey]*function
	globals   map[[2]string]*global
	patterns  map[string]*pattern
	points    uint32 // how many have been given out

	imports       []string // whose initializers are put off
	hasRegistered bool     // they no longer are

	heap
	coverage
	top     *frame
	depth   int
	fuel    int // steps left
	variant int
	trace   *Trace // nil unless one is wanted
	scratch []byte

	hasUnknowns bool                 // some cell has been made unknown, in this run or before
	unsettled   map[functionKey]bool // the functions whose variables are lost
	habits      map[string]*habit
	guesswork

	persistent     bool // it is making something that outlasts the run
	persistentFuel int
	withheld       struct{ fuel, room int } // from the initializer that is running
	patternRoom    int
}

// guesswork is what a run does about what it cannot know.
type guesswork struct {
	prelude                        int // or 0, once it is over
	doubts                         bool
	feed                           func(InstrID, []Value) bool
	stream                         Value
	guesses                        int
	assumed                        []string
	hasRead, hasVaried, hasSkipped bool
}

// New returns a machine for a program.
func New(program Program) *Machine {
	m := &Machine{
		program: program, units: make(map[string]*unit), functions: []*function{nil},
		typeTable: typeTable{byID: []*Type{nil}, byKey: make(map[string]*Type)},
		named:     make(map[functionKey]*function), globals: make(map[[2]string]*global),
		patterns: make(map[string]*pattern), unsettled: make(map[functionKey]bool), habits: make(map[string]*habit),
		heap: heap{persistentRoom: maxPersistentBytes, codeRoom: maxCodeBytes}, persistentFuel: maxPersistentSteps,
		patternRoom: maxPatternRoom,
	}
	m.own = &unit{Unit: program.Own}
	m.units[program.Own.Path] = m.own
	return m
}

// Options say how to do one run.
type Options struct {
	Steps int
	// Variant, from 0 up to Variants, picks among what is not certain: map order, spare capacity, random numbers, the
	// time, and the way that a branch on an unknown value takes.
	Variant int
	// Prelude, if it is not 0, is 1 more than the variant for the branches before the first outside data. Those only
	// decide whether the run gets to that data.
	Prelude int
	// Doubts says that the error of an unknown call is unknown too. Otherwise most such calls are assumed to succeed.
	Doubts bool
	// IsLate says that the program has been running, so that the variables which its functions set are unknown.
	IsLate bool
	// Feed, if it is set, may give the unknown cells that a fed instruction has made a value, and reports whether it has.
	Feed func(at InstrID, cells []Value) bool
	// Trace, if not nil, is filled in. That is several times slower.
	Trace *Trace
}

// Variants is the number of variants of a run.
const Variants = 12

// vary returns the variant, for a choice that depends on it.
func (m *Machine) vary() int {
	m.hasVaried = true
	return m.variant
}

// A Status says how a run ended.
type Status uint8

// The statuses.
const (
	Returned Status = iota
	Panicked
	Exhausted // it ran out of steps or memory
	Unknown   // it met something that is not modelled
	Broken    // the machine itself failed
)

// An Outcome is the end of a run.
type Outcome struct {
	Status Status
	Steps  int
	Panic  *Panic // if it panicked
	Reason string // if it is unknown or broken
	// PossiblePanic is how an Unknown run would panic if a slice had no more capacity than Go promises.
	PossiblePanic *Panic

	Assumed    []string // such as "os.Stat succeeds"
	HasRead    bool     // from a connection or standard input
	HasVaried  bool     // another variant may end differently
	HasSkipped bool     // an operation on unknown values, which in a real run may panic
}

// A halt unwinds the machine's own stack when a run ends with no verdict.
type halt struct {
	status  Status
	reason  string
	panic   *Panic
	isFinal bool // it ends the run, and not just a call that can be abandoned
}

// Stop abandons the call that has left the program's own code, or else ends the run with no verdict.
func (m *Machine) Stop(reason string) { panic(halt{status: Unknown, reason: reason}) }

// end ends the run with no verdict, because the real program would not go on.
func (m *Machine) end(reason string) { panic(halt{status: Unknown, reason: reason, isFinal: true}) }

func (m *Machine) spend(steps int) {
	if m.fuel -= steps; m.fuel < 0 {
		panic(halt{status: Exhausted})
	}
}

// descend counts a level of the interpreter's own stack. The caller decrements m.depth afterwards.
func (m *Machine) descend() {
	if m.depth++; m.depth > maxDepth {
		panic(halt{status: Exhausted})
	}
}

// Run calls body, which makes values and calls functions with them. The values
// are good until the next run.
func (m *Machine) Run(options Options, body func()) Outcome {
	if m.rollBack(); m.stale > maxStaleBytes {
		m.scrubFrames()
	}
	m.initialize(m.own)
	m.clearCoverage(0)
	m.passed = m.passed[:0]
	m.begin()
	m.fuel, m.variant, m.trace = options.Steps, options.Variant, options.Trace
	m.guesswork = guesswork{prelude: options.Prelude, doubts: options.Doubts, feed: options.Feed}
	if options.IsLate {
		m.own.unsettledIn = m.run
	}
	if m.trace != nil {
		m.trace.reset()
	}
	outcome := m.attempt(body)
	if outcome.Status != Panicked && outcome.Status != Broken { // A panic has paid; broken frames hold garbage.
		m.fuel -= m.owed()
	}
	outcome.Steps = options.Steps - max(m.fuel, 0)
	outcome.Assumed, outcome.HasRead, outcome.HasVaried, outcome.HasSkipped = m.assumed, m.hasRead, m.hasVaried, m.hasSkipped
	m.unwind(nil)
	return outcome
}

// attempt calls body. If that fails, the frames are left as they were then.
func (m *Machine) attempt(body func()) (outcome Outcome) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *Panic:
			outcome = Outcome{Status: Panicked, Panic: cause}
		case halt:
			outcome = Outcome{Status: cause.status, Reason: cause.reason, PossiblePanic: cause.panic}
			if cause.status == Panicked {
				outcome = Outcome{Status: Panicked, Panic: cause.panic}
			}
		default:
			outcome = Outcome{Status: Broken, Reason: fmt.Sprint(cause)}
		}
	}()
	body()
	return outcome
}
