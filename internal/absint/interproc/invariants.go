package interproc

import (
	"context"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/houdini"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// Invariant implements lower.Knowledge.
func (p *program) Invariant(key *types.Var) *ir.Summary {
	if inferred := p.Inferred.Struct(key); inferred != nil {
		return inferred
	}
	return p.Declared(key)
}

// Values implements lower.Knowledge.
func (p *program) Values(object types.Object) (ir.Interval, bool) { return p.Inferred.Range(object) }

// TableAt implements lower.Knowledge.
func (p *program) TableAt(instr ssa.Instruction) *types.Var { return p.Inferred.TableAt(instr) }

// Suggestions implements houdini.Program.
func (p *program) Suggestions(fn *ssa.Function) []houdini.Suggestion {
	return p.functions[fn].suggestions
}

// IsTooCostly implements houdini.Program.
func (p *program) IsTooCostly(fn *ssa.Function) bool { return p.functions[fn].cost > maxCost }

// MayGain implements houdini.Program. What a function reads from a table may also serve a caller or a callee.
func (p *program) MayGain(fn *ssa.Function) bool {
	f := p.functions[fn]
	return f != nil && (f.wantsContext || f.lowered != nil && f.lowered.Summarized && f.hasCallerInNeed())
}

// Callers implements houdini.Program.
func (p *program) Callers(fn *ssa.Function) (callers []*ssa.Function) {
	for _, caller := range p.functions[fn].callers {
		callers = append(callers, caller.Func)
	}
	return callers
}

func (f *function) hasCallerInNeed() bool {
	return slices.ContainsFunc(f.callers, func(caller *function) bool { return caller.hadUnproved })
}

// An inference is the pass between the bottom-up and the top-down one: it checks the candidates of a Houdini run,
// and analyzes again the functions that gain from those that stand.
type inference struct {
	*program
	run     *houdini.Run
	isFinal bool // no candidate will change any more
}

func (p *program) inferInvariants(ctx context.Context, components []*component) {
	needed := false
	for _, f := range p.functions {
		f.hadUnproved = len(f.Unproved) > 0
		needed = needed || f.hadUnproved
	}
	// The compiler and the linker make and change the runtime's values.
	if !needed || p.pkg.Code().Pkg.Path() == "runtime" {
		return
	}
	t := &inference{program: p, run: houdini.Start(p.pkg, p.pkg.Encapsulation(), p, p.Declared, p.Inferred)}
	defer t.run.End()
	// Most candidates fail in some small function, so the large ones come last.
	for _, cost := range [...]int64{smallCost, largeCost, maxCost} {
		for iteration := 0; ctx.Err() == nil && t.weaken(components, cost, iteration >= houdini.MaxIterations); {
			iteration++
		}
	}
	if ctx.Err() == nil {
		t.isFinal = true
		t.analyzeAgain(components, t.gains)
	}
}

// weaken checks the writers up to a given cost, weakens the candidates that they break, and reports whether there were
// any.
func (t *inference) weaken(components []*component, cost int64, givesUp bool) bool {
	writers := t.run.Writers()
	maps.DeleteFunc(writers, func(fn *ssa.Function, _ []ir.Owner) bool { return t.functions[fn].cost > cost })
	t.analyzeAgain(components, t.helping(writers, cost))
	var failed []fixpoint.Unproved
	var unchecked []ir.Owner
	for fn, owners := range writers {
		f := t.functions[fn]
		if failed = append(failed, t.brokenBy(f)...); f.reanalysis == nil { // The analysis has failed on it.
			unchecked = append(unchecked, owners...)
		}
	}
	t.run.Weaken(failed, unchecked, givesUp)
	return len(failed)+len(unchecked) > 0
}

// helping returns a predicate for the functions that an iteration must analyze: the writers, the small functions whose
// results they use, and the callers that give them calling contexts.
func (t *inference) helping(writers map[*ssa.Function][]ir.Owner, cost int64) func(*function) bool {
	needed := make(map[*function]bool)
	var need func(f *function)
	need = func(f *function) {
		needed[f] = true
		for _, callee := range f.callees {
			if !needed[callee] && t.run.Informs(callee.Func) && callee.lowered != nil &&
				len(callee.lowered.Outputs) > 0 && callee.cost <= min(cost, largeCost) {
				need(callee)
			}
		}
	}
	for fn := range writers {
		need(t.functions[fn])
	}
	return func(f *function) bool {
		return needed[f] || f.cost <= largeCost && slices.ContainsFunc(f.callees, func(callee *function) bool {
			return len(callee.unprovedCandidates) > 0 && len(callee.inputs) > 0 &&
				len(callee.callers) <= maxHelpingCallers
		})
	}
}

// gains reports whether the inferred invariants may prove a further obligation in f, a caller or a callee.
func (t *inference) gains(f *function) bool {
	if f.cost > maxCost {
		return false
	}
	if f.cost > largeCost && f.reanalysis == nil { // A large function gains only from its own suggestions or a table.
		return f.hadUnproved && t.run.HasRangeFor(f.Func) || slices.ContainsFunc(f.suggestions, t.run.Grants)
	}
	knowsMore := t.run.Informs(f.Func) ||
		slices.ContainsFunc(f.callees, func(callee *function) bool {
			return callee.component != f.component && callee.Summary != callee.Base
		})
	hasUnproved := func(f *function) bool { return len(f.Unproved) > 0 }
	isPassedOn := t.PassesOn && f.Func.Object() != nil && f.Func.Object().Exported()
	return knowsMore && (hasUnproved(f) || slices.ContainsFunc(f.contextFor, hasUnproved)) ||
		t.run.Informs(f.Func) && len(f.lowered.Outputs) > 0 && (isPassedOn || f.hasCallerInNeed())
}

// brokenBy returns the obligations of candidates that f fails, even in its calling contexts.
func (t *inference) brokenBy(f *function) (broken []fixpoint.Unproved) {
	if len(f.unprovedCandidates) == 0 || f.reanalysis == nil {
		return nil
	}
	context := f.callingContexts().entry(f.inputs)
	if context.IsTrue() {
		return f.unprovedCandidates
	}
	if b := f.reanalysis; !b.context.Equal(context) {
		b.context, b.broken = context, f.unprovedCandidates
		f.protect(func() {
			b.broken = t.solve(f, context).StillUnproved(f.unprovedCandidates)
		})
	}
	return f.reanalysis.broken
}
