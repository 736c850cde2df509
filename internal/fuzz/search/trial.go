package search

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// A trialKind is a way to panic.
type trialKind struct {
	pos   token.Pos
	fault interp.Fault
	again bool // the run has got past the operation before
}

// A trial is the questions about one input that panics.
type trial struct {
	*explorer
	*input
	trialKind
	steps int // for each run

	panic   *interp.Panic // of the traced run
	took    int
	hints   []interp.Hint
	passing *input // the same calls with other data
	through bool   // which gets past the operation
}

func (t *trial) outcome(root *node) interp.Outcome {
	return t.run(root, interp.Options{Steps: t.steps})
}

// isSame reports whether a run has ended as the input's did.
func (t *trial) isSame(o interp.Outcome) bool {
	return o.Status == interp.Panicked && o.Panic.Fault == t.fault && t.placeOf(o.Panic) == t.pos
}

func (t *trial) after(e edit) interp.Outcome {
	e.swap()
	defer e.swap()
	return t.outcome(t.root)
}

// isRepeatable reports whether the panic comes whatever Go chooses where it is free to.
func (t *trial) isRepeatable() bool {
	for variant := interp.Variants - 1; variant >= 0; variant-- {
		o := t.run(t.root, interp.Options{Steps: t.steps, Variant: variant})
		if t.panic = o.Panic; !t.isSame(o) {
			return false
		}
	}
	return true
}

// Limits on the trials for one operation.
const (
	trialsPerEntry = 2
	maxTrials      = 10
)

// consider makes a finding of an input that has panicked, if it deserves that.
func (x *explorer) consider(root *node, outcome interp.Outcome) {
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
	guilty, byContent := x.Aim != OpenPanics, false
	if !guilty {
		guilty, byContent = t.judge()
	}
	byNumber := x.lead && t.panic != nil && t.restsOnParameter()
	if !guilty && !x.lead {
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
	if x.lead {
		x.result.UnderConstrained[pos] = failure
	} else {
		x.result.Findings[pos] = failure
	}
}

// noteDoubt takes a slice beyond the length for a lead, though the capacity may save it.
func (s *searcher) noteDoubt(p *interp.Panic) {
	if pos := s.placeOf(p); s.wantsLead(pos) {
		s.result.UnderConstrained[pos] = &Failure{Panic: p, ByNumber: true}
	}
}
