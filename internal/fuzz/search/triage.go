package search

import (
	"cmp"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// A crashKind groups the crashes that triage treats as alike.
type crashKind struct {
	pos   token.Pos
	fault interp.Fault
	again bool // the run got past the operation before
}

// A triage examines one input that panics: it minimizes it, assigns blame, and checks that the panic repeats.
type triage struct {
	*fuzzer
	*input
	crashKind
	steps int // for each run

	panic           *interp.Panic // of the traced run
	took            int
	feedback        []interp.Feedback
	passing         *input // the same calls with other data
	passesOperation bool   // the passing input gets past the operation, and does not just avoid it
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

// repeat runs the input in every variant of what is not certain, such as map order. If it always panics, it returns the
// first outcome, with what any variant has assumed.
func (t *triage) repeat(doubts bool) (first interp.Outcome, ok bool) {
	for variant := 0; variant < interp.Variants && (variant == 0 || first.HasVaried); variant++ {
		o := t.run(t.root, interp.Options{Steps: t.steps, Variant: variant, Doubts: doubts})
		if !t.isSame(o) {
			return first, false
		} else if variant == 0 {
			first = o
		}
		first.Assumed = append(first.Assumed, o.Assumed...)
	}
	slices.Sort(first.Assumed)
	first.Assumed = slices.Compact(first.Assumed)
	return first, true
}

// triageCrash records an input that panicked as a finding or a counterexample, if it survives triage.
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
	isFault, byContent := x.Aim != UnprovedPanics, false
	if !isFault {
		isFault, byContent = t.assignBlame()
	}
	byNumber := x.underConstrained && t.panic != nil && t.restsOnParameter()
	if !isFault && !x.underConstrained {
		return
	}
	t.simplify()
	last, ok := t.repeat(false)
	if ok && len(last.Assumed) > 0 { // The panic may come however the unknown calls turn out.
		if doubting, ok := t.repeat(true); ok {
			last = doubting
		}
	}
	if !ok || x.Aim != UnprovedPanics && len(last.Assumed) > 0 {
		return
	}
	t.panic = last.Panic
	t.outcome(t.root) // That tells which feeds it needs.
	failure := &Failure{Panic: t.panic, Input: x.render(t.root, last), byContent: byContent, ByNumber: byNumber}
	failure.instr = x.Compiler.Source(t.panic.Stack[0].Func, t.panic.Stack[0].Instr)
	for _, id := range slices.Backward(t.panic.Stack[1:]) {
		if call := x.posOf(id); call.IsValid() {
			failure.Calls = append(failure.Calls, call)
		}
	}
	if x.underConstrained {
		x.result.UnderConstrained[pos] = failure
	} else {
		x.result.Findings[pos] = failure
	}
}

// notePossiblePanic records a slice beyond the length as under-constrained, since spare capacity may save it.
func (s *searcher) notePossiblePanic(p *interp.Panic) {
	if pos := s.siteOf(p); s.wantsCounterexample(pos) {
		s.result.UnderConstrained[pos] = &Failure{Panic: p, ByNumber: true}
	}
}

// markDuplicates leaves one finding for each mistake. For example, a header that is read with no length check fails at
// each of its fields, and one check mends them all.
func markDuplicates(findings map[token.Pos]*Failure) {
	byFunction := make(map[*ssa.Function][]*Failure)
	for _, f := range findings {
		byFunction[f.instr.Parent()] = append(byFunction[f.instr.Parent()], f)
	}
	for _, all := range byFunction {
		slices.SortFunc(all, func(a, b *Failure) int { return cmp.Compare(ssautil.Pos(a.instr), ssautil.Pos(b.instr)) })
		for i, f := range all {
			alike := 0
			for _, earlier := range all[:i] {
				if !earlier.Duplicate && f.resembles(earlier) {
					alike++
				}
			}
			f.Duplicate = alike >= maxAlike || slices.ContainsFunc(all, f.follows)
		}
	}
}

// resembles reports whether two findings run off the same end of one sequence, for the same kind of reason.
func (f *Failure) resembles(other *Failure) bool {
	return f != other && f.byContent == other.byContent && f.Panic.IsNegative() == other.Panic.IsNegative() &&
		ssautil.LooksSame(sequenceOf(f.instr), sequenceOf(other.instr))
}

// follows reports whether f resembles a finding that dominates it, with no test of the length in between.
func (f *Failure) follows(first *Failure) bool {
	return f.resembles(first) && lastTest(f.instr, first.instr) == first.instr
}

// lastTest returns the nearest instruction that dominates an operation and is either other or the length of its sequence
// for a comparison. It returns nil if there is none.
func lastTest(operation, other ssa.Instruction) ssa.Instruction {
	sequence := sequenceOf(operation)
	measures := func(instr ssa.Instruction) bool {
		call, ok := instr.(*ssa.Call)
		return ok && ssautil.Builtin(&call.Call) == "len" && ssautil.LooksSame(sequence, sequenceOf(call)) &&
			slices.ContainsFunc(*call.Referrers(), isComparison)
	}
	for b, left := operation.Block(), maxLookBack; b != nil && left > 0; b, left = b.Idom(), left-1 {
		before := b.Instrs
		if b == operation.Block() {
			before = before[:slices.Index(before, operation)]
		}
		for _, instr := range slices.Backward(before) {
			if instr == other || measures(instr) {
				return instr
			}
		}
	}
	return nil
}

func isComparison(instr ssa.Instruction) bool {
	op, ok := instr.(*ssa.BinOp)
	return ok && typeset.IsBoolean(op.Type())
}

// sequenceOf returns what an operation or a call takes elements of, before any slicing, or divides by; or nil.
func sequenceOf(instr ssa.Instruction) ssa.Value {
	var sequence ssa.Value
	switch x := instr.(type) {
	case *ssa.BinOp:
		sequence = x.Y
	case *ssa.Index:
		sequence = x.X
	case *ssa.IndexAddr:
		sequence = x.X
	case *ssa.Slice:
		sequence = x.X
	case *ssa.Call:
		if i := slices.IndexFunc(x.Call.Args, func(arg ssa.Value) bool { return typeset.IsSequence(arg.Type()) }); i >= 0 {
			sequence = x.Call.Args[i]
		}
	}
	if part, ok := sequence.(*ssa.Slice); ok {
		return sequenceOf(part)
	}
	return sequence
}
