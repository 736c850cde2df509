package fixpoint

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// An InsufficientGuard is a check that dominates an operation and by itself bounds its obligation, but a little too
// loosely, as i <= len(s) does for s[i].
type InsufficientGuard struct {
	Pos    token.Pos
	Taken  bool   // the operation comes where the check is true
	Excess ir.Num // the most by which the obligation then fails
	// IsPlain says that nothing else is tested between the two, and that both are about the function's inputs and loop
	// counters alone. So some arguments break the operation.
	IsPlain bool
	// Loose says that the check was probably not meant as the bound: it only tests for emptiness, or it ends a loop
	// that consumes whole records.
	Loose bool
}

// AddEvidence marks the unproved operations that always fail, and those that have an insufficient guard.
func (a *Analysis) AddEvidence(all []Unproved) {
	for i := range all[:min(len(all), MaxWeighed)] {
		if unproved := &all[i]; unproved.Site.Kind.MayPanic() {
			a.resetBudget()
			unproved.Always = a.sites[unproved.Site.Index].before.Clone().Entails(unproved.Obligation.Cond.Not())
			unproved.After = a.fatalBranch(unproved.Site, unproved.Obligation.Cond)
			unproved.Guard = a.insufficientGuard(unproved.Site, intended(unproved.Obligation))
		}
	}
}

// fatalBranch returns the test of a branch that leads straight to a check site, if the obligation then always fails.
func (a *Analysis) fatalBranch(site *ir.CheckSite, obligation ir.Cond) token.Pos {
	b := a.fn.Blocks[site.Block]
	if len(b.Preds) < 2 || b.LoopEnd > 0 || b.Irreducible {
		return token.NoPos
	}
	for _, e := range b.Preds {
		if len(e.From.Succs) > 1 || len(e.From.Preds) != 1 || a.along(e).IsEmpty() {
			continue
		}
		a.resetBudget()
		s := a.sites[site.Index].before.Clone()
		s.Assume(obligation)
		a.recall(b.Ops[:a.atSite(site).index], s)
		s.Meet(a.along(e))
		recallEdge(e, s)
		if recallEdge(e.From.Preds[0], s); s.Refute(obligation.Not()) {
			return e.From.Preds[0].Pos
		}
	}
	return token.NoPos
}

// intended returns the obligation as its author probably meant it. Slicing beyond the length is legal up to the
// capacity, but if nothing is known of the capacity, it only succeeds by luck.
func intended(g *ir.Obligation) ir.Cond {
	if g.Right.Part != ir.Capacity {
		return g.Cond
	}
	return ir.LessEq(g.Left.Term, g.Len)
}

// insufficientGuard returns the check that comes nearest to securing an obligation, or nil.
func (a *Analysis) insufficientGuard(site *ir.CheckSite, obligation ir.Cond) (best *InsufficientGuard) {
	if obligation.Rel != ir.AtMost0 {
		return nil
	}
	mathematical := &product.Env{Vars: a.fn.Vars, Mathematical: true,
		Budget: &domain.Budget{Steps: a.effort.questionSteps}}
	unchecked := product.New(mathematical).Range(obligation.Lin)
	checks := 0
	start := a.fn.Blocks[site.Block]
	for b := start; b.Index > 0 && checks < maxChecks && !unchecked.Hi.IsFinite(); b = a.fn.Blocks[b.Idom] {
		e := b.Preds[0]
		if len(b.Preds) > 1 || len(e.From.Succs) < 2 {
			continue
		}
		checks++
		s, guard := product.New(mathematical), a.sharpen(e.Guard)
		s.Range(obligation.Lin)
		for _, op := range e.From.Ops { // such as what a nil error from a function that checks the length means
			if op.Assume != nil && a.isTest(op.Assume, guard, obligation) {
				s.Assume(op.Assume.Cond, op.Assume.Results...)
			}
		}
		if s.Assume(guard); s.IsEmpty() {
			continue
		}
		switch by := s.Range(obligation.Lin).Hi; {
		case by.Sign() <= 0: // The guard would suffice if nothing wrapped around
			return nil
		case !tflp.Int(MaxExcess).Less(by) && e.Pos.IsValid() && (best == nil || by.Less(best.Excess)):
			// A test of a call's result is not plain, since the callee may ensure more than its summary says.
			isPlain := checks == 1 && obligation.Every(a.isInputOrCounter) && guard.Every(a.isInputOrCounter)
			best = &InsufficientGuard{e.Pos, e == e.From.Succs[0], by, isPlain,
				a.asksIfAny(guard) || a.takesRecords(site, guard, by)}
		}
	}
	return best
}

func (a *Analysis) isInputOrCounter(v ir.Var) bool {
	info := a.fn.Vars[v]
	if info.Def != nil && info.Def.Op == ir.Linear {
		return ir.Atom(ir.AtMost0, info.Def.Lin).Every(a.isInputOrCounter)
	}
	return info.Kind == ir.Input || info.Kind == ir.Merged && a.fn.Blocks[info.Home].LoopEnd > 0
}

// isTest reports whether a guard tests the outcome of a call. A call that produces the obligation's own operands does
// not count, since its error only says whether there is a result.
func (a *Analysis) isTest(call *ir.Assumption, guard, obligation ir.Cond) bool {
	return slices.ContainsFunc(call.Results, func(v ir.Var) bool { return a.fn.Vars[v].Flag && guard.Mentions(v) }) &&
		!slices.ContainsFunc(call.Results, obligation.Mentions)
}

// sharpen reads n != 0 as n >= 1 where n cannot be negative, as its author did.
func (a *Analysis) sharpen(guard ir.Cond) ir.Cond {
	if guard.Rel == ir.NotEqual0 && a.fn.LinRange(guard.Lin).Lo.Sign() == 0 {
		return ir.Atom(ir.AtMost0, guard.Lin).Not()
	}
	return guard
}

// asksIfAny reports whether a guard only tests a sign or emptiness, as len(s) > 0 does.
func (a *Analysis) asksIfAny(guard ir.Cond) bool {
	l := guard.Lin
	return guard.Rel == ir.AtMost0 && len(l.Monos) == 1 && !a.fn.Vars[l.Monos[0].Var].Flag &&
		ir.Between(-1, 1).Contains(ir.Interval{Lo: l.Const, Hi: l.Const})
}

// takesRecords reports whether a guard tests the counter of a loop around the check site, and that counter advances by
// more than excess in each iteration.
func (a *Analysis) takesRecords(site *ir.CheckSite, guard ir.Cond, excess ir.Num) bool {
	for head := a.fn.Blocks[site.Block].Loop; head >= 0; head = a.fn.Blocks[head].Outer {
		b := a.fn.Blocks[head]
		for i, v := range b.Phis {
			if guard.Mentions(v) && !slices.ContainsFunc(b.Preds, func(e *ir.Edge) bool {
				return e.IsBack() && !a.stepsOver(e.Args[i], v, excess)
			}) {
				return true
			}
		}
	}
	return false
}

// stepsOver reports whether next differs from v by a constant larger than excess.
func (a *Analysis) stepsOver(next ir.Term, v ir.Var, excess ir.Num) bool {
	if next.Var == v {
		return excess.Less(next.Offset) || excess.Less(next.Offset.Neg())
	}
	def := a.fn.Vars[next.Var].Def
	if def == nil || def.Op != ir.Linear {
		return false
	}
	x, y, ok := def.Lin.Difference()
	return ok && y == ir.Zero && a.stepsOver(ir.Term{Var: x, Offset: next.Offset.Add(def.Lin.Const)}, v, excess)
}
