package interproc

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// firstPass are all that one analysis of a function has given.
type firstPass struct {
	Result
	working
}

// A reanalysis is what a later analysis of a function has been told. That analysis stands as long
// as the answers would be the same, and else the function falls back on its first.
type reanalysis struct {
	*program
	component *component
	structs   map[*types.Var]*ir.Summary
	values    map[types.Object]ir.Interval
	summaries []*ir.Summary // of its callees

	pending *Analysis // until its goals have been looked at

	// broken is what it does not keep even given context, which its callers guarantee.
	context ir.Cond
	broken  []Unproved
}

// Invariant implements lower.Knowledge.
func (b *reanalysis) Invariant(key *types.Var) *ir.Summary {
	b.structs[key] = b.program.Invariant(key)
	return b.structs[key]
}

// Values implements lower.Knowledge.
func (b *reanalysis) Values(object types.Object) (ir.Interval, bool) {
	r, ok := b.program.Values(object)
	if ok {
		b.values[object] = r
	}
	return r, ok
}

// Summary implements lower.Knowledge. Functions that call each other go by their first summaries.
func (b *reanalysis) Summary(fn *ssa.Function) *ir.Summary {
	if callee := b.functions[fn]; callee != nil && callee.component == b.component {
		return callee.Base
	}
	return b.program.Summary(fn)
}

func (b *reanalysis) isCurrent(f *function) bool {
	for key, was := range b.structs {
		if b.program.Invariant(key) != was {
			return false
		}
	}
	for object, was := range b.values {
		if now, ok := b.program.Values(object); !ok || now != was {
			return false
		}
	}
	return slices.EqualFunc(f.callees, b.summaries, func(callee *function, was *ir.Summary) bool { return b.Summary(callee.Func) == was })
}

// analyzeAgain brings each function up to date with the beliefs: by a new analysis if that is wanted.
func (t *Run) analyzeAgain(groups []*component, wanted func(*function) bool) {
	inOrder(groups, func(g *component) []*component { return g.callees }, func(g *component) {
		for _, f := range g.members {
			if f.reanalysis != nil && !f.reanalysis.isCurrent(f) {
				f.Result, f.working, f.reanalysis = f.first.Result, f.first.working, nil
			}
			if f.Failure == "" && f.lowered != nil && wanted(f) && (f.reanalysis == nil || slices.ContainsFunc(f.callees, f.hasStaleContextFor)) {
				t.refine(f)
			}
			if b := f.reanalysis; t.isFinal && b != nil && b.pending != nil {
				f.protect(func() { t.conclude(f, b.pending) })
				b.pending = nil
			}
		}
	})
}

// hasStaleContextFor reports whether a callee has a use for more than f has told it.
func (f *function) hasStaleContextFor(callee *function) bool {
	if len(callee.inputs) == 0 || len(callee.Unproved)+len(callee.unprovedCandidates) == 0 {
		return false
	}
	return !slices.Contains(f.contextFor, callee) || slices.ContainsFunc(f.contexts[callee], func(g callContext) bool {
		return slices.ContainsFunc(callee.inputs, func(input ir.Port) bool {
			return !slices.ContainsFunc(g.ports, func(p ir.Port) bool { return p.Path.Equal(input.Path) })
		})
	})
}

func (t *Run) refine(f *function) {
	if f.first == nil {
		f.first = &firstPass{f.Result, f.working}
	}
	b := &reanalysis{program: t.program, component: f.component, structs: make(map[*types.Var]*ir.Summary), values: make(map[types.Object]ir.Interval)}
	for _, callee := range f.callees {
		b.summaries = append(b.summaries, b.Summary(callee.Func))
	}
	summary, previous := *f.Base, f.Summary
	summary.Paths, summary.InferredPre, summary.InferredPost = slices.Clip(summary.Paths), nil, ir.Cond{}
	f.protect(func() {
		if b.pending = t.analyzeWith(f, b, &summary); b.pending != nil {
			f.unprovedCandidates = b.pending.openGoals(f.lowered, Unproved.IsCandidate)
			f.Unproved, f.wantsContext = f.first.Unproved, f.first.wantsContext || len(f.unprovedCandidates) > 0 // for now
		}
	})
	if f.Failure != "" {
		f.Summary, f.reanalysis = f.Base, nil
		return
	}
	f.Summary, f.reanalysis = &summary, b
	// A summary that says the same as before lets its callers' analyses stand.
	for _, old := range [...]*ir.Summary{f.lastSummary, previous, f.Base} {
		if old != nil && old.InferredPost.Equal(summary.InferredPost) && slices.EqualFunc(old.InferredPre, summary.InferredPre, ir.Cond.Equal) && slices.EqualFunc(old.Paths, summary.Paths, ir.AccessPath.Equal) {
			f.Summary = old
		}
	}
	f.lastSummary = f.Summary
	t.offerInputs(f)
}

// isUser reports whether f reads something of which there is a belief.
func (t *Run) isUser(f *function) bool {
	return slices.ContainsFunc(t.users[f], func(object types.Object) bool { return t.assumed[object] })
}

func (t *Run) listBelieved() {
	t.assumed = make(map[types.Object]bool)
	for object := range t.Inferred.values {
		t.assumed[object] = true
	}
	for key, s := range t.structs {
		for _, slot := range t.Inferred.structs[key].Paths {
			for _, field := range slot.Steps {
				t.assumed[s.fields.Field(field)] = true
			}
		}
	}
}

// helping returns the test for the functions that a round needs: the writers, the small
// functions whose results they use, and the callers that can tell them more.
func (t *Run) helping(writers map[*function][]lower.Keeper, cost int64) func(*function) bool {
	t.listBelieved()
	needed := make(map[*function]bool)
	var need func(f *function)
	need = func(f *function) {
		needed[f] = true
		for _, callee := range f.callees {
			if !needed[callee] && t.isUser(callee) && callee.lowered != nil && len(callee.lowered.Outputs) > 0 && callee.cost <= min(cost, largeCost) {
				need(callee)
			}
		}
	}
	for f := range writers {
		need(f)
	}
	return func(f *function) bool {
		return needed[f] || f.cost <= largeCost && slices.ContainsFunc(f.callees, func(callee *function) bool {
			return len(callee.unprovedCandidates) > 0 && len(callee.inputs) > 0 && len(callee.callers) <= maxHelpingCallers
		})
	}
}

// maxHelpingCallers is the most callers that are analyzed again for the sake of one writer.
const maxHelpingCallers = 8

// gains reports whether the final beliefs may close a gap in f, in a caller or in a callee.
func (t *Run) gains(f *function) bool {
	if f.cost > maxCost {
		return false
	}
	if f.cost > largeCost && f.reanalysis == nil { // only for what it has asked for, or for a table
		return slices.ContainsFunc(t.users[f], func(object types.Object) bool {
			_, ok := t.Inferred.values[object]
			return ok && f.hadUnproved
		}) ||
			slices.ContainsFunc(f.suggestions, func(w Suggestion) bool {
				return t.structs[w.key] != nil && slices.ContainsFunc(t.structs[w.key].candidates, func(g *candidate) bool { return g.form == w.form || g.x.times != 0 })
			})
	}
	knowsMore := t.isUser(f) || slices.ContainsFunc(f.callees, func(callee *function) bool { return callee.component != f.component && callee.Summary != callee.Base })
	hasGaps := func(f *function) bool { return len(f.Unproved) > 0 }
	isPassedOn := t.PassesOn && f.Func.Object() != nil && f.Func.Object().Exported()
	return knowsMore && (hasGaps(f) || slices.ContainsFunc(f.contextFor, hasGaps)) ||
		t.isUser(f) && len(f.lowered.Outputs) > 0 && (isPassedOn || slices.ContainsFunc(f.callers, func(caller *function) bool { return caller.hadUnproved }))
}

// brokenBy returns the guesses that f does not keep, even given what its callers guarantee.
func (t *Run) brokenBy(f *function) (broken []Unproved) {
	if len(f.unprovedCandidates) == 0 || f.reanalysis == nil {
		return nil
	}
	context := f.callingContexts().entry(f.inputs)
	if context.IsTrue() {
		return f.unprovedCandidates
	}
	if b := f.reanalysis; !b.context.Equal(context) {
		b.context, b.broken = context, f.unprovedCandidates
		f.protect(func() { b.broken = Solve(f.lowered.Func, context, t.effort).StillUnproved(f.unprovedCandidates) })
	}
	return f.reanalysis.broken
}
