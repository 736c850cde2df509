package interproc

import (
	"go/types"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/houdini"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// bottomUp analyzes a component whose callees are done. Its members know each other only by their declared contracts
// and the effects of the whole component.
func (p *program) bottomUp(g *component) {
	for _, f := range g.members {
		f.Summary = new(ir.Summary)
		if declared := p.contractOf(f); declared != nil {
			*f.Summary = declared.Summary
			f.Summary.Paths = slices.Clip(f.Summary.Paths)
		}
		f.Summary.Effects.Recovers = true
	}
	p.findEffects(g)
	summaries := make([]ir.Summary, len(g.members))
	for again := true; again; {
		again = false
		for i, f := range g.members {
			summaries[i] = *f.Summary
			if f.protect(func() { p.analyzeAlone(f, &summaries[i]) }); f.Failure != "" {
				summaries[i] = ir.Summary{Effects: ir.Effects{All: true, Recovers: true}}
			} else if !summaries[i].Ensures.Equal(f.Summary.Ensures) {
				// Part of its declared postcondition is unproved, and other members may have relied on it.
				f.Summary.Ensures, again = summaries[i].Ensures, again || g.isRecursive()
			}
		}
	}
	for i, f := range g.members {
		f.Summary, f.Base = &summaries[i], &summaries[i]
	}
	p.offerInputs(g.members[0])
}

// findEffects gives each member of g the effects of all, and notes those that never return.
func (p *program) findEffects(g *component) {
	var all ir.Effects
	own, returns := make([]ir.Effects, len(g.members)), make([]bool, len(g.members))
	borrows := make([]ir.Params, len(g.members))
	for i, f := range g.members {
		own[i], returns[i] = ir.Effects{All: true, Recovers: true}, true
		if memory.IsOpaque(f.Func) {
			own[i] = memory.EffectsOfOpaque(f.Func.Object().(*types.Func))
		} else {
			f.protect(func() {
				model := p.pkg.MemoryOf(f.Func, p)
				own[i], returns[i] = model.Effects()
				borrows[i] = model.Borrows()
			})
		}
		all.Add(own[i])
	}
	for i, f := range g.members {
		f.Summary.Effects, f.Summary.Effects.Recovers, f.Summary.Borrows = all, own[i].Recovers, borrows[i]
		if !returns[i] {
			f.Summary.Ensures = ir.False()
		}
	}
}

// analyzeAlone analyzes f knowing nothing of its callers.
func (p *program) analyzeAlone(f *function, summary *ir.Summary) {
	if !f.wanted {
		return
	}
	f.Constants = nil
	a := p.analyzeWith(f, p, summary)
	if a != nil && p.Depth != Summaries {
		p.conclude(f, a)
		f.cost = a.Spent()
		f.BreaksInferred = p.Depth == Findings && p.Earlier != nil && len(a.Unproved(fixpoint.Unproved.IsCandidate)) > 0
	}
	if a != nil && p.Depth == Findings && !p.Conversions {
		f.Constants = a.Constants()
	}
}

// analyzeWith computes f's states, and adds to its summary. It returns nil if there was nothing to do.
func (p *program) analyzeWith(f *function, known lower.Knowledge, summary *ir.Summary) *fixpoint.Analysis {
	f.Unproved, f.working = nil, working{lowered: p.pkg.Lower(f.Func, p.contractOf(f), known, p.mode())}
	f.contextFor = slices.DeleteFunc(slices.Clone(f.callees), func(callee *function) bool {
		return !callee.wantsContext || len(callee.inputs) == 0
	})
	if fn := f.lowered; !fn.Summarized && !p.declaresEnsures(f) &&
		(p.Depth == Summaries || len(fn.Sites)+len(fn.Probes) == 0) {
		return nil
	} else if p.Depth == Queries && f.Func.Parent() == nil && len(fn.Probes) == 0 &&
		!slices.ContainsFunc(fn.Sites, isQueried) {
		return nil
	}
	a := p.solve(f, ir.Cond{})
	if a.Summarize(summary); p.Depth != Queries || f.Func.Parent() != nil {
		p.inferForms(f, a, known, summary)
	}
	if p.declaresEnsures(f) && !summary.Ensures.IsFalse() && f.first == nil {
		summary.Ensures = p.provedEnsures(f, a)
	}
	if f.Limited = a.Limited(); p.Depth != Summaries {
		p.readProbes(f, a)
	}
	return a
}

// isQueried reports whether a check site is answered at depth Queries.
func isQueried(site *ir.CheckSite) bool { return site.Kind == ir.Assert || site.Kind == ir.Narrow }

// conclude records the results for f's check sites.
func (p *program) conclude(f *function, a *fixpoint.Analysis) {
	f.Unproved = a.Unproved(func(g fixpoint.Unproved) bool {
		return !g.IsCandidate() && (p.Depth != Queries || isQueried(g.Site))
	})
	f.wantsContext = len(f.Unproved)+len(f.unprovedCandidates)+len(f.States)+len(f.contexts) > 0 || p.pkg.IsTraced()
	if p.WantsCause != nil && slices.ContainsFunc(f.Unproved,
		func(u fixpoint.Unproved) bool { return p.WantsCause(u.Site) }) {
		f.analysis = a
	}
	if p.Depth != Findings {
		return
	}
	if len(f.Unproved) > 0 && !p.pkg.MemoryOf(f.Func, p).MayRecover() {
		a.AddEvidence(f.Unproved)
	}
	for _, unproved := range f.Unproved[:min(len(f.Unproved), fixpoint.MaxWeighed)] {
		if f.first == nil && unproved.Site.Kind != ir.Invariant {
			f.suggestions = append(f.suggestions, houdini.Suggest(a, unproved, f.lowered.Fields)...)
		}
	}
}

// topDown finishes f, whose callers are done.
func (p *program) topDown(f *function) {
	inputs := f.inputs
	if object, ok := f.Func.Object().(*types.Func); ok && p.Earlier != nil {
		if f.Contexts = p.Earlier[object]; p.Depth == Queries && f.lowered != nil {
			inputs = f.lowered.Inputs
		}
	} else if f.Contexts = f.callingContexts(); f.Contexts == nil && p.Depth == Findings && p.Earlier == nil {
		if f.Contexts = p.sortingContext(f); f.Contexts != nil {
			inputs = f.lowered.Inputs
		}
	}
	if len(f.Unproved)+len(f.States)+len(f.contexts) > 0 {
		if entry := f.Contexts.entry(inputs); !entry.IsTrue() {
			a := p.solve(f, entry)
			f.Unproved = a.StillUnproved(f.Unproved)
			p.readProbes(f, a)
		}
	}
	// A cause is found without the context, so that it can name the call that falls short.
	if f.analysis != nil {
		p.findCauses(f, f.analysis)
	}
	if f.analysis = nil; p.Depth != Queries {
		f.lowered, f.first = nil, nil
	}
}
