// Package search looks for inputs that make an unproved operation panic. It is a coverage-guided, structure-aware
// fuzzer in the manner of AFL, which runs its inputs in package interp. Given
//
//	func Value(s string) string { return strings.Split(s, "=")[1] }
//
// it finds the input Value(""). It works in these stages:
//
//   - An entry point is a function that a client can call, or through which outside data comes in. Its shape is the
//     grammar of such calls, and of that data.
//   - A fuzzer for each entry point keeps a corpus of inputs that reach new coverage.
//   - Comparison feedback, and then random mutation, make new inputs from the corpus.
//   - Directed fuzzing concentrates on an operation that some run has passed.
//   - Triage minimizes a crash, and decides whether the code or its caller is at fault.
//
// Last, it runs functions on arbitrary arguments, which gives under-constrained counterexamples: their callers may
// never pass those. Work is counted in steps and randomness is seeded from names, so the result is deterministic.
package search

import (
	"context"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
	"github.com/zonecheck/zonecheck/tflp"
)

// A Config says what to search.
type Config struct {
	Code     *ssautil.Package
	Compiler *bytecode.Compiler
	// Import returns the code of another package, or nil.
	Import   func(path string) *bytecode.Unit
	WordBits int

	// Unproved holds the positions of the unproved operations and calls, which are to be made to fail.
	Unproved map[token.Pos]bool
	// Underguarded are those that are also tried from their own function, with arbitrary arguments.
	Underguarded map[token.Pos]bool
	// HasRequires reports whether a function declares a precondition.
	HasRequires func(*types.Func) bool
	// Effort multiplies the budgets. A value of 1 is cheap enough for every run of a linter.
	Effort int
	Aim    Aim

	// For an Observation, Distance is that of interp.Program, and Direct is a further entry point or nil.
	Distance func(args []tflp.Num) tflp.Num
	Direct   *types.Func
}

// An Aim says which operations to make fail. Only UnprovedPanics assigns blame; otherwise every failure is a finding.
type Aim int

// The aims.
const (
	UnprovedPanics      Aim = iota // those of Unproved that can panic
	UnprovedConversions            // the integer conversions of Unproved
	Proved                         // those that can panic and are not in Unproved
	Observation                    // the call of println in Unproved, which "fails" if its arguments have no distance
)

// A Failure is an operation that has been seen to panic.
type Failure struct {
	Panic *interp.Panic
	Input *repro.Input
	// Calls lead from the input's call to the operation.
	Calls []token.Pos
	// ByNumber says that an under-constrained counterexample depends on an integer, which callers may restrict.
	ByNumber bool
	// Duplicate says that an earlier finding of the function is about the same mistake.
	Duplicate bool

	instr     ssa.Instruction
	byContent bool // other data of the same lengths passes
}

// A Result is what a search has found.
type Result struct {
	// Findings are the failures that a client can cause, and that are not its fault.
	Findings map[token.Pos]*Failure
	// UnderConstrained are the underguarded operations that fail when their function gets arbitrary arguments.
	UnderConstrained map[token.Pos]*Failure
	// Passed holds the unproved operations that some run got past.
	Passed map[token.Pos]bool
	// Untried counts the entry points for which no budget was left.
	Untried int
	// Broken lists the internal errors of the interpreter.
	Broken []string

	entries map[token.Pos][]string // the names of the first entry points that may reach each operation
}

// NewResult returns the result of no search.
func NewResult() *Result {
	return &Result{Findings: make(map[token.Pos]*Failure), UnderConstrained: make(map[token.Pos]*Failure),
		Passed: make(map[token.Pos]bool), entries: make(map[token.Pos][]string)}
}

type searcher struct {
	Config
	pkg      *types.Package
	machine  *interp.Machine
	index    *codeIndex
	members  map[*types.Package][]types.Object
	products map[*types.Package]map[*types.Named][]*types.Func
	writers  map[types.Type]map[*types.Var][]writingMethod
	pointers map[types.Type]types.Type
	imports  map[string]string // import paths by name, shared by all rendered inputs

	result     *Result
	left       int // steps
	everSeen   [interp.Slots]bool
	trace      interp.Trace
	spare      []interp.Feedback
	triages    map[token.Pos]int
	approaches map[token.Pos]*approach
	targets    []token.Pos // the keys of approaches, in a deterministic order
	tests      []testFile
}

// Run searches a package. If ctx ends first, the result is partial.
func Run(ctx context.Context, config Config) *Result {
	s := &searcher{
		Config: config, pkg: config.Code.Pkg, members: make(map[*types.Package][]types.Object),
		products: make(map[*types.Package]map[*types.Named][]*types.Func),
		writers:  make(map[types.Type]map[*types.Var][]writingMethod),
		pointers: make(map[types.Type]types.Type),
		imports:  make(map[string]string), triages: make(map[token.Pos]int), approaches: make(map[token.Pos]*approach),
		result: NewResult(),
	}
	if config.Aim == UnprovedPanics && s.supportsTests() {
		return s.result
	} else if config.Aim == Proved {
		s.Unproved, s.Underguarded = s.otherOperations(), nil
	}
	s.machine = interp.New(interp.Program{
		Own: config.Compiler.Unit, Import: config.Import, WordBits: config.WordBits, Distance: config.Distance,
		Watched:    func(p interp.InstrID) bool { return s.Unproved[s.posOf(p)] },
		IsFed:      func(p interp.InstrID) bool { return s.index.feeds[s.Compiler.Source(p.Func, p.Instr)] != nil },
		IsAssigned: func(name string) bool { return s.index.assigned[name] },
	})
	s.index, s.tests = s.newCodeIndex(), s.readTests()
	entryPoints := s.findEntryPoints()
	for _, e := range entryPoints {
		for _, pos := range e.unproved {
			if names := s.result.entries[pos]; len(names) < nearby {
				s.result.entries[pos] = append(names, e.shortName())
			}
		}
	}
	s.result.Untried = s.schedule(ctx, entryPoints, min(packageSteps+stepsPerUnproved*len(s.result.entries), maxSteps))
	markDuplicates(s.result.Findings)
	inner := s.findUnderConstrained()
	s.targets = nil
	clear(s.everSeen[:])
	s.schedule(ctx, inner, min(underConstrainedSteps*len(inner), maxSteps/4))
	return s.result
}

// schedule gives the fuzzers turns while they have energy, and may run a directed campaign after each iteration. It
// returns how many had no turn.
func (s *searcher) schedule(ctx context.Context, entryPoints []*entryPoint, budget int) (untried int) {
	s.left = budget * s.Effort
	var fuzzers []*fuzzer
	for _, e := range entryPoints {
		fuzzers = append(fuzzers, s.newFuzzer(e))
	}
	goesOn := func() bool { return s.left > 0 && ctx.Err() == nil }
	for active := true; active && goesOn(); {
		active = false
		for _, x := range fuzzers {
			if !x.isDone() && goesOn() {
				x.work(turnSteps)
				active = true
			}
		}
		// Campaigns start once half the budget is gone, so that undirected fuzzing cannot use it all.
		if target := s.nextTarget(); target.IsValid() && goesOn() && (!active || s.left < budget*s.Effort/2) {
			s.fuzzToward(target)
			active = true
		}
	}
	return len(slices.DeleteFunc(fuzzers, func(x *fuzzer) bool { return x.spent > 0 || x.isDone() }))
}

func (x *fuzzer) isDone() bool {
	return x.spent > 0 && x.energy <= 0 && !x.hasSeeds() || !slices.ContainsFunc(x.unproved, x.isWanted)
}

func (x *fuzzer) isWanted(pos token.Pos) bool {
	if x.underConstrained {
		return x.wantsCounterexample(pos)
	}
	return x.result.Findings[pos] == nil
}

func (s *searcher) wantsCounterexample(pos token.Pos) bool {
	return s.Underguarded[pos] && s.result.Findings[pos] == nil && s.result.UnderConstrained[pos] == nil
}

func (s *searcher) typeOf(t types.Type) *interp.Type { return s.machine.Type(s.Compiler.Type(t)) }

func (s *searcher) inTest(pos token.Pos) bool {
	return pos.IsValid() && strings.HasSuffix(s.Code.Prog.Fset.File(pos).Name(), "_test.go")
}

// posOf returns the position of an instruction that may fail, or none.
func (s *searcher) posOf(p interp.InstrID) token.Pos {
	if instr := s.Compiler.Source(p.Func, p.Instr); instr != nil && s.mayFail(instr) {
		return ssautil.Pos(instr)
	}
	return token.NoPos
}

// siteOf returns the position of the unproved operation or call that caused a panic, or none.
func (s *searcher) siteOf(p *interp.Panic) token.Pos {
	// A library call may also reject its arguments with an explicit panic, as strings.Repeat does.
	isRefusal := p.Fault == interp.Explicit && p.Within != s.pkg.Path() && ssautil.IsStandard(p.Within)
	isOwn := p.Fault >= interp.ZeroDivisor && p.Within == s.pkg.Path()
	if len(p.Stack) > 0 && (p.Fault.IsRange() || isRefusal || isOwn) && s.Unproved[s.posOf(p.Stack[0])] {
		return s.posOf(p.Stack[0])
	}
	return token.NoPos
}

// otherOperations returns the operations that are not in Unproved.
func (s *searcher) otherOperations() map[token.Pos]bool {
	others := make(map[token.Pos]bool)
	for _, fn := range s.Code.Functions {
		for instr := range ssautil.Instructions(fn.Blocks) {
			_, isCall := instr.(*ssa.Call)
			if pos := ssautil.Pos(instr); !isCall && s.mayFail(instr) && pos.IsValid() && !s.Unproved[pos] {
				others[pos] = true
			}
		}
	}
	return others
}
