package search

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// A crashKind is a way to panic.
type crashKind struct {
	pos   token.Pos
	fault interp.Fault
	again bool // the run has got past the operation before
}

// A triage is the questions about one input that panics.
type triage struct {
	*fuzzer
	*input
	crashKind
	steps int // for each run

	panic           *interp.Panic // of the traced run
	took            int
	feedback        []interp.Feedback
	passing         *input // the same calls with other data
	passesOperation bool   // which gets past the operation
}

func (t *triage) outcome(root *node) interp.Outcome {
	return t.run(root, interp.Options{Steps: t.steps})
}

// isSame reports whether a run has ended as the input's did.
func (t *triage) isSame(o interp.Outcome) bool {
	return o.Status == interp.Panicked && o.Panic.Fault == t.fault && t.siteOf(o.Panic) == t.pos
}

func (t *triage) after(e edit) interp.Outcome {
	e.swap()
	defer e.swap()
	return t.outcome(t.root)
}

// isRepeatable reports whether the panic comes whatever Go chooses where it is free to.
func (t *triage) isRepeatable() bool {
	for variant := interp.Variants - 1; variant >= 0; variant-- {
		o := t.run(t.root, interp.Options{Steps: t.steps, Variant: variant})
		if t.panic = o.Panic; !t.isSame(o) {
			return false
		}
	}
	return true
}

// triageCrash makes a finding of an input that has panicked, if it deserves that.
func (x *fuzzer) triageCrash(root *node, outcome interp.Outcome) {
	pos := x.siteOf(outcome.Panic)
	if pos == token.NoPos || !x.isWanted(pos) {
		return
	}
	kind := crashKind{pos, outcome.Panic.Fault, x.hasPassed(pos)}
	if x.triaged[kind] == triagesPerEntryPoint || !x.underConstrained && x.triages[pos] == maxTriages {
		return
	}
	x.triaged[kind]++
	x.triages[pos]++
	t := &triage{fuzzer: x, input: newInput(root.clone()), crashKind: kind, steps: 2*outcome.Steps + leastRunSteps}
	t.minimize()
	isFault, byContent := x.Aim != OpenPanics, false
	if !isFault {
		isFault, byContent = t.assignBlame()
	}
	byNumber := x.underConstrained && t.panic != nil && t.restsOnParameter()
	if !isFault && !x.underConstrained {
		return
	}
	if t.simplify(); !t.isRepeatable() {
		return
	}
	failure := &Failure{Panic: t.panic, Input: x.render(t.root), byContent: byContent, ByNumber: byNumber}
	failure.instr = x.Compiler.Source(t.panic.Stack[0].Func, t.panic.Stack[0].Instr)
	for _, place := range slices.Backward(t.panic.Stack[1:]) {
		if call := x.posOf(place); call.IsValid() {
			failure.Calls = append(failure.Calls, call)
		}
	}
	if x.underConstrained {
		x.result.UnderConstrained[pos] = failure
	} else {
		x.result.Findings[pos] = failure
	}
}

// notePossiblePanic takes a slice beyond the length for a lead, though the capacity may save it.
func (s *searcher) notePossiblePanic(p *interp.Panic) {
	if pos := s.siteOf(p); s.wantsCounterexample(pos) {
		s.result.UnderConstrained[pos] = &Failure{Panic: p, ByNumber: true}
	}
}
