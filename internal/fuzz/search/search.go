// Package search looks for inputs that make an open operation panic.
//
// It starts from what a client can call, makes inputs of the types that those
// calls take, and runs them in package replay. Each run's coverage and hints lead
// to the next. What panics is shrunk, and then judged: is that the fault of the
// code or of its caller? All work is counted in steps and all chance is seeded
// from names, so the same package gives the same result.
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
)

// A Config says what to search.
type Config struct {
	Code     *ssautil.Package
	Compiler *bytecode.Compiler
	// Import returns the code of another package, or nil.
	Import   func(path string) *bytecode.Unit
	WordBits int

	// Open holds the operations and calls to break, by position.
	Open map[token.Pos]bool
	// Underguarded are those of them to try from their own function too, with any arguments.
	Underguarded map[token.Pos]bool
	// HasRequires reports whether a function states what its callers owe it.
	HasRequires func(*types.Func) bool
	// Effort multiplies the work; 1 is for every run of a linter.
	Effort int
	Aim    Aim
}

// An Aim says which operations to break. With any but the first, every input that breaks one is a finding, whoever's fault that is.
type Aim int

// The aims.
const (
	OpenPanics      Aim = iota // those of Open that can panic
	OpenConversions            // the integer conversions of Open
	Proved                     // those that can panic and are not open
)

// A Failure is an operation that has been seen to panic.
type Failure struct {
	Panic *interp.Panic
	Input *repro.Input
	// Calls lead from the input's call to the operation.
	Calls []token.Pos
	// ByNumber says of a lead that it needs an integer, of which the callers may know more.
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
	// UnderConstrained are the suspects that fail when their function is called with some arguments.
	UnderConstrained map[token.Pos]*Failure
	// Passed holds the open operations that some run has got past.
	Passed map[token.Pos]bool
	// Broken lists the ways in which the machine itself has failed.
	Broken []string
}

// NewResult returns the result of no search.
func NewResult() *Result {
	return &Result{Findings: make(map[token.Pos]*Failure), UnderConstrained: make(map[token.Pos]*Failure), Passed: make(map[token.Pos]bool)}
}

type searcher struct {
	Config
	pkg      *types.Package
	machine  *interp.Machine
	index    *codeIndex
	members  map[*types.Package][]types.Object
	pointers map[types.Type]types.Type
	imports  map[string]string // of all inputs: the path by its name

	result     *Result
	left       int // steps
	everSeen   [interp.Slots]bool
	trace      interp.Trace
	spare      []interp.Feedback
	triages    map[token.Pos]int
	approaches map[token.Pos]*approach
	targets    []token.Pos // the keys of ways, in order
	tests      []testFile
}

// Run searches a package. If ctx ends first, the result is partial.
func Run(ctx context.Context, config Config) *Result {
	s := &searcher{
		Config: config, pkg: config.Code.Pkg, members: make(map[*types.Package][]types.Object), pointers: make(map[types.Type]types.Type),
		imports: make(map[string]string), triages: make(map[token.Pos]int), approaches: make(map[token.Pos]*approach),
		result: NewResult(),
	}
	if config.Aim == Proved {
		s.Open, s.Underguarded = s.otherOperations(), nil
	}
	s.machine = interp.New(interp.Program{
		Own: config.Compiler.Unit, Import: config.Import, WordBits: config.WordBits,
		Watched: func(p interp.InstrID) bool { return s.Open[s.posOf(p)] },
	})
	s.index, s.tests = s.newCodeIndex(), s.readTests()
	entries := s.findEntryPoints()
	reachable := make(map[token.Pos]bool)
	for _, e := range entries {
		for _, pos := range e.unproved {
			reachable[pos] = true
		}
	}
	s.schedule(ctx, entries, min(packageSteps+stepsPerUnproved*len(reachable), maxSteps))
	markDuplicates(s.result.Findings)
	inner := s.findUnderConstrained()
	s.targets = nil
	clear(s.everSeen[:])
	s.schedule(ctx, inner, min(underConstrainedSteps*len(inner), maxSteps/4))
	return s.result
}

// schedule gives the entries turns while they have credit, and makes an attack after each round.
func (s *searcher) schedule(ctx context.Context, entries []*entryPoint, budget int) {
	s.left = budget * s.Effort
	var fuzzers []*fuzzer
	for _, e := range entries {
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
		// Where the budget is short, exploring must leave some of it.
		if target := s.nextTarget(); target.IsValid() && goesOn() && (!active || s.left < budget*s.Effort/2) {
			s.fuzzToward(target)
			active = true
		}
	}
}

func (x *fuzzer) isDone() bool {
	return len(x.corpus) > 0 && x.energy <= 0 && !x.hasSeeds() || !slices.ContainsFunc(x.unproved, x.isWanted)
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

// siteOf returns the open operation or call that a panic is put down to, or none.
func (s *searcher) siteOf(p *interp.Panic) token.Pos {
	// An open call may also be refused in so many words, as by strings.Repeat.
	isRefusal := p.Fault == interp.Explicit && p.Within != s.pkg.Path() && ssautil.IsStandard(p.Within)
	isOwn := (p.Fault == interp.ZeroDivisor || p.Fault == interp.LostValue) && p.Within == s.pkg.Path()
	if len(p.Stack) > 0 && (p.Fault.IsRange() || isRefusal || isOwn) && s.Open[s.posOf(p.Stack[0])] {
		return s.posOf(p.Stack[0])
	}
	return token.NoPos
}

// otherOperations returns the operations that are not open.
func (s *searcher) otherOperations() map[token.Pos]bool {
	others := make(map[token.Pos]bool)
	for _, fn := range s.Code.Functions {
		for instr := range ssautil.Instructions(fn.Blocks) {
			_, isCall := instr.(*ssa.Call)
			if pos := ssautil.Pos(instr); !isCall && s.mayFail(instr) && pos.IsValid() && !s.Open[pos] {
				others[pos] = true
			}
		}
	}
	return others
}
