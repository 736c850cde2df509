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
	"fmt"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/bytecode"
	"github.com/zonecheck/zonecheck/internal/replay"
	"github.com/zonecheck/zonecheck/internal/repro"
	"github.com/zonecheck/zonecheck/internal/ssax"
)

// A Config says what to search.
type Config struct {
	Code     *ssax.Package
	Compiler *bytecode.Compiler
	// Import returns the code of another package, or nil.
	Import   func(path string) *bytecode.Unit
	WordBits int

	// Open holds the operations and calls to break, by position.
	Open map[token.Pos]bool
	// Suspects are those of them to try from their own function too, with any arguments.
	Suspects map[token.Pos]bool
	// HasRequires reports whether a function states what its callers owe it.
	HasRequires func(*types.Func) bool
	// Effort multiplies the work; 1 is for every run of a linter.
	Effort int
}

// A Failure is an operation that has been seen to panic.
type Failure struct {
	Panic *replay.Panic
	Input *repro.Input
	// Calls lead from the input's call to the operation.
	Calls []token.Pos
	// ByNumber says of a lead that it needs an integer, of which the callers may know more.
	ByNumber bool
	// Sequel says that an earlier finding of the function is about the same mistake.
	Sequel bool

	instr     ssa.Instruction
	byContent bool // other data of the same lengths passes
}

// A Result is what a search has found.
type Result struct {
	// Findings are the failures that a client can cause, and that are not its fault.
	Findings map[token.Pos]*Failure
	// Leads are the suspects that fail when their function is called with some arguments.
	Leads map[token.Pos]*Failure
	// Passed holds the open operations that some run has got past.
	Passed map[token.Pos]bool
	// Unexpected are failures of operations that are not open.
	Unexpected map[token.Pos]*Failure
	// Stops counts the runs that had no verdict, by reason, and Broken those on which the machine failed.
	Stops, Broken map[string]int
	Steps, Runs   int
	Log           []string
}

// NewResult returns the result of no search.
func NewResult() *Result {
	return &Result{
		Findings: make(map[token.Pos]*Failure), Leads: make(map[token.Pos]*Failure), Unexpected: make(map[token.Pos]*Failure),
		Passed: make(map[token.Pos]bool), Stops: make(map[string]int), Broken: make(map[string]int),
	}
}

func (r *Result) note(o replay.Outcome) {
	switch r.Runs++; o.Status {
	case replay.Unknown:
		r.Stops[o.Reason]++
	case replay.Panicked:
		r.Stops[fmt.Sprint("PANIC ", o.Panic.Fault, o.Panic.Within, o.Panic.Stack)]++
	case replay.Exhausted:
		r.Stops["exhausted"]++
	case replay.Broken:
		r.Broken[o.Reason]++
	}
}

type searcher struct {
	Config
	pkg      *types.Package
	machine  *replay.Machine
	survey   *survey
	members  map[*types.Package][]types.Object
	pointers map[types.Type]types.Type
	imports  map[string]string // of all inputs: the path by its name

	result   *Result
	left     int // steps
	everSeen [replay.Slots]bool
	trace    replay.Trace
	spare    []replay.Hint
	trials   map[token.Pos]int
	ways     map[token.Pos]*way
	targets  []token.Pos // the keys of ways, in order
	tests    []testFile
}

// Budgets for an effort of 1, in steps.
const (
	packageSteps = 1_000_000
	stepsPerOpen = 400_000 // for each open operation that an entry may reach
	maxSteps     = 100_000_000
	turnSteps    = 20_000
	leadSteps    = 60_000
)

// Run searches a package. If ctx ends first, the result is partial.
func Run(ctx context.Context, config Config) *Result {
	s := &searcher{
		Config: config, pkg: config.Code.Pkg, members: make(map[*types.Package][]types.Object), pointers: make(map[types.Type]types.Type),
		imports: make(map[string]string), trials: make(map[token.Pos]int), ways: make(map[token.Pos]*way),
		result: NewResult(),
	}
	s.machine = replay.New(replay.Program{
		Own: config.Compiler.Unit, Import: config.Import, WordBits: config.WordBits,
		Watched: func(p replay.Place) bool { return s.Open[s.posOf(p)] },
	})
	s.survey, s.tests = s.newSurvey(), s.readTests()
	entries := s.findEntries()
	reachable := make(map[token.Pos]bool)
	for _, e := range entries {
		for _, pos := range e.open {
			reachable[pos] = true
		}
	}
	s.explore(ctx, entries, min(packageSteps+stepsPerOpen*len(reachable), maxSteps))
	markSequels(s.result.Findings)
	leads := s.findLeads()
	s.targets = nil
	clear(s.everSeen[:])
	s.explore(ctx, leads, min(leadSteps*len(leads), maxSteps/4))
	return s.result
}

// explore gives the entries turns while they have credit, and makes an attack after each round.
func (s *searcher) explore(ctx context.Context, entries []*entry, budget int) {
	s.left = budget * s.Effort
	defer func() { s.result.Steps += budget*s.Effort - s.left }()
	var explorers []*explorer
	for _, e := range entries {
		explorers = append(explorers, s.newExplorer(e))
	}
	defer func() {
		for _, x := range explorers {
			if x.fn.Name() == os.Getenv("ZCKEPT") {
				for _, it := range x.kept {
					s.result.Log = append(s.result.Log, fmt.Sprint("KEPT ", it.novelty, it.steps, s.render(it.root).Statements))
				}
			}
			s.result.Log = append(s.result.Log, fmt.Sprint("ENTRY ", x.fn.FullName(), " spent ", x.spent, " kept ", len(x.kept), " open ", len(x.open), " lead=", x.lead))
		}
	}()
	goesOn := func() bool { return s.left > 0 && ctx.Err() == nil }
	for active := true; active && goesOn(); {
		active = false
		for _, x := range explorers {
			if !x.isDone() && goesOn() {
				x.work(turnSteps)
				active = true
			}
		}
		// Where the budget is short, exploring must leave some of it.
		if target := s.nextTarget(); target.IsValid() && goesOn() && (!active || s.left < budget*s.Effort/2) {
			s.attack(target)
			active = true
		}
	}
}

func (x *explorer) isDone() bool {
	return len(x.kept) > 0 && x.credit <= 0 && !x.hasSeeds() || !slices.ContainsFunc(x.open, x.isWanted)
}

func (x *explorer) isWanted(pos token.Pos) bool {
	if x.lead {
		return x.wantsLead(pos)
	}
	return x.result.Findings[pos] == nil
}

func (s *searcher) wantsLead(pos token.Pos) bool {
	return s.Suspects[pos] && s.result.Findings[pos] == nil && s.result.Leads[pos] == nil
}

func (s *searcher) typeOf(t types.Type) *replay.Type { return s.machine.Type(s.Compiler.Type(t)) }

func (s *searcher) inTest(pos token.Pos) bool {
	return pos.IsValid() && strings.HasSuffix(s.Code.Prog.Fset.File(pos).Name(), "_test.go")
}

// posOf returns the position of an instruction that may fail, or none.
func (s *searcher) posOf(p replay.Place) token.Pos {
	if instr := s.Compiler.Source(p.Func, p.Instr); instr != nil && mayFail(instr) {
		return ssax.Pos(instr)
	}
	return token.NoPos
}

// placeOf returns the operation or call that a panic is put down to, or none.
func (s *searcher) placeOf(p *replay.Panic) token.Pos {
	if len(p.Stack) == 0 {
		return token.NoPos
	}
	// An open call may also be refused in so many words, as by strings.Repeat.
	pos, inside := s.posOf(p.Stack[0]), p.Within == s.pkg.Path()
	if p.Fault.IsRange() && (inside || s.Open[pos]) || p.Fault == replay.Explicit && s.Open[pos] && !inside && ssax.IsStandard(p.Within) {
		return pos
	}
	return token.NoPos
}

// Limits on the trials for one operation.
const (
	trialsPerEntry = 2
	maxTrials      = 10
)

// consider makes a finding of an input that has panicked, if it deserves that.
func (x *explorer) consider(root *node, outcome replay.Outcome) {
	pos := x.placeOf(outcome.Panic)
	if pos == token.NoPos || !x.isWanted(pos) {
		return
	}
	kind := trialKind{pos, outcome.Panic.Fault, x.hasPassed(pos)}
	if x.judged[kind] == trialsPerEntry || !x.lead && x.trials[pos] == maxTrials {
		return
	}
	x.judged[kind]++
	x.trials[pos]++
	t := &trial{explorer: x, input: newInput(root.clone()), trialKind: kind, steps: 2*outcome.Steps + leastRunSteps}
	t.shrink()
	guilty, byContent := t.judge()
	byNumber := x.lead && t.panic != nil && t.restsOnParameter()
	x.result.Log = append(x.result.Log, fmt.Sprint("TRIAL ", x.Code.Prog.Fset.Position(pos), " ", guilty, " lead=", x.lead, " ", x.render(t.root).Statements))
	if !guilty && !x.lead && x.Open[pos] {
		return
	}
	if t.polish(); !t.isRepeatable() {
		return
	}
	failure := &Failure{Panic: t.panic, Input: x.render(t.root), byContent: byContent, ByNumber: byNumber}
	failure.instr = x.Compiler.Source(t.panic.Stack[0].Func, t.panic.Stack[0].Instr)
	for _, place := range slices.Backward(t.panic.Stack[1:]) {
		if call := x.posOf(place); call.IsValid() {
			failure.Calls = append(failure.Calls, call)
		}
	}
	switch {
	case !x.Open[pos]:
		x.result.Unexpected[pos], x.trials[pos] = failure, maxTrials
	case x.lead:
		x.result.Leads[pos] = failure
	default:
		x.result.Findings[pos] = failure
	}
}

// noteDoubt takes a slice beyond the length for a lead, though the capacity may save it.
func (s *searcher) noteDoubt(p *replay.Panic) {
	if pos := s.placeOf(p); s.wantsLead(pos) {
		s.result.Leads[pos] = &Failure{Panic: p, ByNumber: true}
	}
}
