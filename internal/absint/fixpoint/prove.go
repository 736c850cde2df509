package fixpoint

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A point is the place before an operation, with the state there.
type point struct {
	block *ir.Block
	index int
	state *product.State
}

func (a *Analysis) atSite(site *ir.CheckSite) point {
	b := a.fn.Blocks[site.Block]
	return point{b, slices.IndexFunc(b.Ops, func(op ir.Op) bool { return op.Site == site }), a.sites[site.Index].before}
}

func (a *Analysis) atProbe(probe *ir.Probe) point {
	b := a.fn.Blocks[probe.Block]
	return point{b, slices.IndexFunc(b.Ops, func(op ir.Op) bool { return op.Probe == probe }), a.probes[probe.Index]}
}

// resetBudget gives the next question a budget of its own, so that its answer does not
// depend on which others were asked.
func (a *Analysis) resetBudget() {
	a.granted, a.env.Budget.Steps = a.Spent()+a.effort.questionSteps, a.effort.questionSteps
}

// Func returns the integer program.
func (a *Analysis) Func() *ir.Func { return a.fn }

// Limited reports whether the budget for the fixpoint ran out.
func (a *Analysis) Limited() bool { return a.limited }

// Before returns the state before a check site whose obligations it does not entail, or nil. It must not be changed.
func (a *Analysis) Before(site *ir.CheckSite) *product.State { return a.sites[site.Index].before }

// Proves reports whether c, which is one of a check site's obligations, holds there.
func (a *Analysis) Proves(site *ir.CheckSite, c ir.Cond) bool { return a.proves(a.atSite(site), c) }

// Spent returns the steps that the analysis has taken so far.
func (a *Analysis) Spent() int64 { return a.granted - a.env.Budget.Steps }

// proves reports whether c holds at a point. If the state there cannot tell, it assumes the negation of c and follows
// each path backwards until that is refuted.
func (a *Analysis) proves(at point, c ir.Cond) bool {
	if at.state.IsEmpty() {
		return true
	}
	for _, obligation := range product.Clauses(c) {
		a.resetBudget()
		counter := at.state.Clone().Counterexamples(obligation)
		if counter != nil && !a.refuteBefore(at.block, at.index, counter, obligation, a.effort.joins) {
			return false
		}
	}
	return true
}

// refuteBefore reports whether no execution that passes the first ops of b is in s. Variables keep their values along
// forward edges, so all the conditions on a path can be assumed together.
func (a *Analysis) refuteBefore(b *ir.Block, ops int, s *product.State, obligation ir.Cond, joins int) bool {
	for ; ; ops = len(b.Ops) {
		if a.isSpentOn(s) {
			return false
		}
		a.env.Budget.Steps -= int64(1 + ops)
		a.recall(b.Ops[:ops], s)
		switch {
		case s.IsEmpty() || b.Index == 0:
			return s.Refute(obligation)
		case b.Irreducible || b.LoopEnd > 0 && (joins == 0 || !slices.ContainsFunc(b.Phis, s.Has)):
			b = a.fn.Blocks[b.Idom]
		case b.LoopEnd > 0:
			return a.refuteAtHead(b, s, obligation, joins)
		case len(b.Preds) == 1:
			recallEdge(b.Preds[0], s)
			b = b.Preds[0].From
		case joins == 0:
			return s.Refute(obligation)
		default:
			ways, decides := a.waysInto(b, s, obligation)
			if !decides {
				b = a.fn.Blocks[b.Idom]
				joins--
				continue
			}
			for i, e := range b.Preds {
				if ways[i] != nil && !a.refuteBefore(e.From, len(e.From.Ops), ways[i], obligation, joins-1) {
					return false
				}
			}
			return true
		}
	}
}

// refuteAtHead is refuteBefore at the head of a loop. It tells a loop that has not run yet from one that has. An
// earlier iteration had other values in the same variables, so a path over a back edge goes on before the loop.
func (a *Analysis) refuteAtHead(head *ir.Block, s *product.State, obligation ir.Cond, joins int) bool {
	a.recallSteps(head, s)
	for _, e := range head.Preds {
		way, from := s.Clone(), a.fn.Blocks[head.Idom]
		if way.Meet(a.along(e)); !e.IsBack() {
			recallEdge(e, way)
			from = e.From
		}
		if !way.Refute(obligation) && !a.refuteBefore(from, len(from.Ops), way, obligation, joins) {
			return false
		}
	}
	return true
}

// isSpentOn reports whether a question has run out of steps, or its state has grown too large to go on with.
func (a *Analysis) isSpentOn(s *product.State) bool {
	return a.env.Budget.Steps <= 0 || len(s.Vars()) > 2*a.effort.vars
}

// waysInto returns s as it is on each edge into b, or nil for an edge that s rules out. It also reports whether the
// choice of edge affects s at all.
func (a *Analysis) waysInto(b *ir.Block, s *product.State, obligation ir.Cond) (ways []*product.State, decides bool) {
	ways, decides = make([]*product.State, len(b.Preds)), slices.ContainsFunc(b.Phis, s.Has)
	for i, e := range b.Preds {
		way := s.Clone()
		way.Meet(a.along(e))
		if recallEdge(e, way); way.Refute(obligation) {
			decides = true
		} else {
			ways[i] = way
		}
	}
	return ways, decides
}

// recallEdge applies to s what is known on an edge.
func recallEdge(e *ir.Edge, s *product.State) {
	for i, v := range e.To.Phis {
		if s.Has(v) {
			s.Assume(ir.Equal(ir.Term{Var: v}, e.Args[i]))
		}
	}
	if !e.Guard.Every(func(v ir.Var) bool { return !s.Has(v) }) || len(s.Vars()) < smallState {
		s.Assume(e.Guard)
	}
	if !e.Given.Every(func(v ir.Var) bool { return !s.Has(v) }) {
		s.Assume(e.Given)
	}
}

// recall applies again what ops said of the variables of s, the latest first, as far as the question's budget goes.
func (a *Analysis) recall(ops []ir.Op, s *product.State) {
	unknown := func(v ir.Var) bool { return !s.Has(v) }
	for _, op := range slices.Backward(ops) {
		if a.isSpentOn(s) {
			return
		}
		if op.Eval != ir.Zero && s.Has(op.Eval) {
			s.Redefine(op.Eval)
		} else if op.Assume != nil && !op.Assume.Cond.Every(unknown) {
			s.Assume(op.Assume.Cond)
		}
	}
}

// recallDominators applies to s again what the blocks on every path to a point say of it and of the inputs. That
// brings back the variables which the state has dropped as dead.
func (a *Analysis) recallDominators(at point, s *product.State, inputs []ir.Port) {
	for _, input := range inputs[:min(len(inputs), smallState)] {
		s.Use(input.Term.Var)
	}
	for b, ops := at.block, at.index; !s.IsEmpty() && !a.isSpentOn(s); b = a.fn.Blocks[b.Idom] {
		if b != at.block {
			ops = len(b.Ops)
		}
		if a.recall(b.Ops[:ops], s); b.Index == 0 {
			return
		} else if len(b.Preds) == 1 {
			recallEdge(b.Preds[0], s)
		}
	}
}
