package interproc

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A firstPass holds the results of a function's first analysis.
type firstPass struct {
	Result
	working
}

// A reanalysis records the invariants and summaries that a later analysis of a function has used. That analysis is
// valid while they stay the same; otherwise the function falls back on its first.
type reanalysis struct {
	*program
	component *component
	structs   map[*types.Var]*ir.Summary
	values    map[types.Object]ir.Interval
	summaries []*ir.Summary // of its callees

	unchecked *fixpoint.Analysis // until its obligations have been looked at

	// broken lists the candidates that it fails to keep even in the calling context below.
	context ir.Cond
	broken  []fixpoint.Unproved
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
	return slices.EqualFunc(f.callees, b.summaries, func(callee *function, was *ir.Summary) bool {
		return b.Summary(callee.Func) == was
	})
}

// analyzeAgain brings each function up to date with the current candidates, by a new analysis if it is wanted.
func (t *inference) analyzeAgain(components []*component, wanted func(*function) bool) {
	inOrder(components, func(g *component) []*component { return g.callees }, func(g *component) {
		for _, f := range g.members {
			if f.reanalysis != nil && !f.reanalysis.isCurrent(f) {
				f.first.Trace = f.Trace
				f.Result, f.working, f.reanalysis = f.first.Result, f.first.working, nil
			}
			if f.Failure == "" && f.lowered != nil && wanted(f) &&
				(f.reanalysis == nil || slices.ContainsFunc(f.callees, f.hasStaleContextFor)) {
				t.refine(f)
			}
			if b := f.reanalysis; t.isFinal && b != nil && b.unchecked != nil {
				f.protect(func() { t.conclude(f, b.unchecked) })
				b.unchecked = nil
			}
		}
	})
}

// hasStaleContextFor reports whether a callee needs a calling context that f has not recorded.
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

func (t *inference) refine(f *function) {
	if f.first == nil {
		f.first = &firstPass{f.Result, f.working}
	}
	b := &reanalysis{program: t.program, component: f.component, structs: make(map[*types.Var]*ir.Summary),
		values: make(map[types.Object]ir.Interval)}
	for _, callee := range f.callees {
		b.summaries = append(b.summaries, b.Summary(callee.Func))
	}
	summary, previous := *f.Base, f.Summary
	summary.Paths, summary.InferredPre, summary.InferredPost = slices.Clip(summary.Paths), nil, ir.Cond{}
	f.protect(func() {
		if b.unchecked = t.analyzeWith(f, b, &summary); b.unchecked != nil {
			f.unprovedCandidates = b.unchecked.Unproved(fixpoint.Unproved.IsCandidate)
			// until conclude runs
			f.Unproved, f.wantsContext = f.first.Unproved, f.first.wantsContext || len(f.unprovedCandidates) > 0
		}
	})
	if f.Failure != "" {
		f.Summary, f.reanalysis = f.Base, nil
		return
	}
	f.Summary, f.reanalysis = &summary, b
	// Reusing an equal summary keeps the analyses of the callers valid.
	for _, old := range [...]*ir.Summary{f.lastSummary, previous, f.Base} {
		if old != nil && old.InferredPost.Equal(summary.InferredPost) &&
			slices.EqualFunc(old.Forms, summary.Forms, ir.ClosedForm.Equal) &&
			slices.EqualFunc(old.InferredPre, summary.InferredPre, ir.Cond.Equal) &&
			slices.EqualFunc(old.Paths, summary.Paths, ir.AccessPath.Equal) {
			f.Summary = old
		}
	}
	f.lastSummary = f.Summary
	t.offerInputs(f)
}
