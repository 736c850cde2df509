package interproc

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// findings are all that one analysis of a function has given.
type findings struct {
	Result
	working
}

// A basis is what a later analysis of a function has been told. That analysis stands as long
// as the answers would be the same, and else the function falls back on its first.
type basis struct {
	*program
	group     *group
	structs   map[*types.Var]*ir.Summary
	values    map[types.Object]ir.Interval
	summaries []*ir.Summary // of its callees

	pending *analysis // until its goals have been looked at

	// broken is what it does not keep even given context, which its callers guarantee.
	context ir.Cond
	broken  []Gap
}

// Invariant implements lower.Knowledge.
func (b *basis) Invariant(key *types.Var) *ir.Summary {
	b.structs[key] = b.program.Invariant(key)
	return b.structs[key]
}

// Values implements lower.Knowledge.
func (b *basis) Values(object types.Object) (ir.Interval, bool) {
	r, ok := b.program.Values(object)
	if ok {
		b.values[object] = r
	}
	return r, ok
}

// Summary implements lower.Knowledge. Functions that call each other go by their first summaries.
func (b *basis) Summary(fn *ssa.Function) *ir.Summary {
	if callee := b.functions[fn]; callee != nil && callee.group == b.group {
		return callee.Plain
	}
	return b.program.Summary(fn)
}

func (b *basis) stands(f *function) bool {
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
func (t *trial) analyzeAgain(groups []*group, wanted func(*function) bool) {
	inOrder(groups, func(g *group) []*group { return g.callees }, func(g *group) {
		for _, f := range g.members {
			if f.basis != nil && !f.basis.stands(f) {
				f.Result, f.working, f.basis = f.first.Result, f.first.working, nil
			}
			if f.Failure == "" && f.lowered != nil && wanted(f) && (f.basis == nil || slices.ContainsFunc(f.callees, f.owesNews)) {
				t.refine(f)
			}
			if b := f.basis; t.isFinal && b != nil && b.pending != nil {
				f.guard(func() { t.conclude(f, b.pending) })
				b.pending = nil
			}
		}
	})
}

// owesNews reports whether a callee has a use for more than f has told it.
func (f *function) owesNews(callee *function) bool {
	if len(callee.inputs) == 0 || len(callee.Gaps)+len(callee.guesses) == 0 {
		return false
	}
	return !slices.Contains(f.informs, callee) || slices.ContainsFunc(f.guarantees[callee], func(g guarantee) bool {
		return slices.ContainsFunc(callee.inputs, func(input ir.Port) bool {
			return !slices.ContainsFunc(g.ports, func(p ir.Port) bool { return p.Slot.Equal(input.Slot) })
		})
	})
}

func (t *trial) refine(f *function) {
	if f.first == nil {
		f.first = &findings{f.Result, f.working}
	}
	b := &basis{program: t.program, group: f.group, structs: make(map[*types.Var]*ir.Summary), values: make(map[types.Object]ir.Interval)}
	for _, callee := range f.callees {
		b.summaries = append(b.summaries, b.Summary(callee.Func))
	}
	summary, previous := *f.Plain, f.Summary
	summary.Slots, summary.Needs, summary.Returns = slices.Clip(summary.Slots), nil, ir.Cond{}
	f.guard(func() {
		if b.pending = t.analyzeWith(f, b, &summary); b.pending != nil {
			f.guesses = b.pending.openGoals(f.lowered, Gap.isGuess)
			f.Gaps, f.curious = f.first.Gaps, f.first.curious || len(f.guesses) > 0 // for now
		}
	})
	if f.Failure != "" {
		f.Summary, f.basis = f.Plain, nil
		return
	}
	f.Summary, f.basis = &summary, b
	// A summary that says the same as before lets its callers' analyses stand.
	for _, old := range [...]*ir.Summary{f.lastSummary, previous, f.Plain} {
		if old != nil && old.Returns.Equal(summary.Returns) && slices.EqualFunc(old.Needs, summary.Needs, ir.Cond.Equal) && slices.EqualFunc(old.Slots, summary.Slots, ir.Slot.Equal) {
			f.Summary = old
		}
	}
	f.lastSummary = f.Summary
	t.offerInputs(f)
}

// isUser reports whether f reads something of which there is a belief.
func (t *trial) isUser(f *function) bool {
	return slices.ContainsFunc(t.users[f], func(object types.Object) bool { return t.believed[object] })
}

func (t *trial) listBelieved() {
	t.believed = make(map[types.Object]bool)
	for object := range t.Beliefs.values {
		t.believed[object] = true
	}
	for key, s := range t.suspects {
		for _, slot := range t.Beliefs.structs[key].Slots {
			for _, field := range slot.Path {
				t.believed[s.fields.Field(field)] = true
			}
		}
	}
}

// helping returns the test for the functions that a round needs: the writers, the small
// functions whose results they use, and the callers that can tell them more.
func (t *trial) helping(writers map[*function][]lower.Keeper, cost int64) func(*function) bool {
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
			return len(callee.guesses) > 0 && len(callee.inputs) > 0 && len(callee.callers) <= maxHelpingCallers
		})
	}
}

// maxHelpingCallers is the most callers that are analyzed again for the sake of one writer.
const maxHelpingCallers = 8

// gains reports whether the final beliefs may close a gap in f, in a caller or in a callee.
func (t *trial) gains(f *function) bool {
	if f.cost > maxCost {
		return false
	}
	if f.cost > largeCost && f.basis == nil { // only for what it has asked for, or for a table
		return slices.ContainsFunc(t.users[f], func(object types.Object) bool {
			_, ok := t.Beliefs.values[object]
			return ok && f.hadGaps
		}) ||
			slices.ContainsFunc(f.wishes, func(w wish) bool {
				return t.suspects[w.key] != nil && slices.ContainsFunc(t.suspects[w.key].guesses, func(g *guess) bool { return g.form == w.form || g.x.times != 0 })
			})
	}
	knowsMore := t.isUser(f) || slices.ContainsFunc(f.callees, func(callee *function) bool { return callee.group != f.group && callee.Summary != callee.Plain })
	hasGaps := func(f *function) bool { return len(f.Gaps) > 0 }
	isPassedOn := t.PassesOn && f.Func.Object() != nil && f.Func.Object().Exported()
	return knowsMore && (hasGaps(f) || slices.ContainsFunc(f.informs, hasGaps)) ||
		t.isUser(f) && len(f.lowered.Outputs) > 0 && (isPassedOn || slices.ContainsFunc(f.callers, func(caller *function) bool { return caller.hadGaps }))
}

// brokenBy returns the guesses that f does not keep, even given what its callers guarantee.
func (t *trial) brokenBy(f *function) (broken []Gap) {
	if len(f.guesses) == 0 || f.basis == nil {
		return nil
	}
	context := f.calls().context(f.inputs)
	if context.IsTrue() {
		return f.guesses
	}
	if b := f.basis; !b.context.Equal(context) {
		b.context, b.broken = context, f.guesses
		f.guard(func() { b.broken = analyze(f.lowered.Func, context, t.effort).stillOpen(f.guesses) })
	}
	return f.basis.broken
}
