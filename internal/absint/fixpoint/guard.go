package fixpoint

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// An InsufficientGuard is a check that every way to an operation passes, and that by
// itself bounds the operation's goal, but a little too loosely.
type InsufficientGuard struct {
	Pos    token.Pos
	Taken  bool   // the operation comes where the check is true
	Excess ir.Num // the most by which the goal then fails
	// Adjacent says that nothing else is tested between the two.
	Adjacent bool
	// Loose says that the check was hardly meant as the bound: it only asks whether
	// there is anything at all, or it ends a loop that takes whole records.
	Loose bool
}

// AddEvidence says of some unproved operations which always fail, and which have an insufficient guard.
func (a *Analysis) AddEvidence(all []Unproved) {
	for i := range all[:min(len(all), MaxWeighed)] {
		if gap := &all[i]; gap.Site.Kind.MayPanic() {
			a.resetBudget()
			gap.Always = a.sites[gap.Site.Index].open.Clone().Entails(gap.Obligation.Cond.Not())
			gap.Guard = a.insufficientGuard(gap.Site, intended(gap.Obligation))
		}
	}
}

// intended returns the goal as its author meant it. A slice beyond the length is
// legal up to the capacity, but where nothing is known of that, it is luck.
func intended(g *ir.Obligation) ir.Cond {
	if g.Right.Part != ir.Capacity {
		return g.Cond
	}
	return ir.LessEq(g.Left.Term, g.Len)
}

// insufficientGuard returns the check that comes nearest to securing a goal, or nil.
func (a *Analysis) insufficientGuard(site *ir.CheckSite, goal ir.Cond) (best *InsufficientGuard) {
	if goal.Rel != ir.AtMost0 {
		return nil
	}
	ideal := &product.Env{Vars: a.fn.Vars, Mathematical: true, Budget: &domain.Budget{Steps: a.effort.questionSteps}}
	unchecked := product.New(ideal).Range(goal.Lin)
	checks := 0
	for b := a.fn.Blocks[site.Block]; b.Index > 0 && checks < maxChecks && !unchecked.Hi.IsFinite(); b = a.fn.Blocks[b.Idom] {
		e := b.Preds[0]
		if len(b.Preds) > 1 || len(e.From.Succs) < 2 {
			continue
		}
		checks++
		s, guard := product.New(ideal), a.sharpen(e.Guard)
		s.Range(goal.Lin)
		for _, op := range e.From.Ops { // such as what HasPrefix means
			if op.Assume != nil && a.isTest(op.Assume, guard, goal) {
				s.Assume(op.Assume.Cond, op.Assume.Results...)
			}
		}
		if s.Assume(guard); s.IsEmpty() {
			continue
		}
		switch by := s.Range(goal.Lin).Hi; {
		case by.Sign() <= 0: // it would do, if nothing wrapped around
			return nil
		case !tflp.Int(MaxExcess).Less(by) && e.Pos.IsValid() && (best == nil || by.Less(best.Excess)):
			best = &InsufficientGuard{e.Pos, e == e.From.Succs[0], by, checks == 1, a.asksIfAny(guard) || a.takesRecords(site, guard, by)}
		}
	}
	return best
}

// isTest reports whether a call is what a guard tests. One that makes the goal's own operands is
// not: its error says whether there is a result, and no more.
func (a *Analysis) isTest(call *ir.Assumption, guard, goal ir.Cond) bool {
	return slices.ContainsFunc(call.Results, func(v ir.Var) bool { return a.fn.Vars[v].Flag && guard.Mentions(v) }) &&
		!slices.ContainsFunc(call.Results, goal.Mentions)
}

// sharpen reads n != 0 as n >= 1 where n cannot be negative, as its author did.
func (a *Analysis) sharpen(guard ir.Cond) ir.Cond {
	if guard.Rel == ir.NotEqual0 && a.fn.LinRange(guard.Lin).Lo.Sign() == 0 {
		return ir.Atom(ir.AtMost0, guard.Lin).Not()
	}
	return guard
}

// asksIfAny reports whether a guard only tests a sign, or whether there is anything at all.
func (a *Analysis) asksIfAny(guard ir.Cond) bool {
	l := guard.Lin
	return guard.Rel == ir.AtMost0 && len(l.Monos) == 1 && !a.fn.Vars[l.Monos[0].Var].Flag &&
		ir.Between(-1, 1).Contains(ir.Interval{Lo: l.Const, Hi: l.Const})
}

// takesRecords reports whether a guard is on the counter of a loop round the site,
// which steps over more than the shortfall each time.
func (a *Analysis) takesRecords(site *ir.CheckSite, guard ir.Cond, short ir.Num) bool {
	for head := a.fn.Blocks[site.Block].Loop; head >= 0; head = a.fn.Blocks[head].Outer {
		b := a.fn.Blocks[head]
		for i, v := range b.Phis {
			if guard.Mentions(v) && !slices.ContainsFunc(b.Preds, func(e *ir.Edge) bool { return e.IsBack() && !a.stepsOver(e.Args[i], v, short) }) {
				return true
			}
		}
	}
	return false
}

// stepsOver reports whether next is a constant from v, and more than short.
func (a *Analysis) stepsOver(next ir.Term, v ir.Var, short ir.Num) bool {
	if next.Var == v {
		return short.Less(next.Offset) || short.Less(next.Offset.Neg())
	}
	def := a.fn.Vars[next.Var].Def
	if def == nil || def.Op != ir.Linear {
		return false
	}
	x, y, ok := def.Lin.Difference()
	return ok && y == ir.Zero && a.stepsOver(ir.Term{Var: x, Offset: next.Offset.Add(def.Lin.Const)}, v, short)
}
