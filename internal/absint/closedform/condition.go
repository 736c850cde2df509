package closedform

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// conditions returns those under which an output may have a formula, the best first: none; that the function does not
// return early; that two pieces are in order, as in lo <= hi; and that one of its tests goes one way.
func (c *collector) conditions(pieces []ir.Lin) []ir.Cond {
	all := []ir.Cond{{}}
	add := func(given ir.Cond) {
		if len(all) < maxConditions && !given.IsFalse() && !slices.ContainsFunc(all, given.Equal) {
			all = append(all, given)
		}
	}
	var passed ir.Cond
	for b := c.Func.Blocks[0]; len(b.Succs) == 2 && passed.Size() < maxEarlyExits; {
		onward := slices.IndexFunc(b.Succs, func(e *ir.Edge) bool { return !c.leavesAtOnce(e.To) })
		if onward < 0 || !c.leavesAtOnce(b.Succs[1-onward].To) {
			break
		}
		guard, ok := c.overInputs(b.Succs[onward].Guard)
		if ok && len(b.Succs[1-onward].To.Succs) > 0 { // A call that panics needs no exception.
			passed = ir.And(passed, guard)
			add(passed)
		}
		if b = b.Succs[onward].To; b.LoopEnd > 0 || b.Irreducible {
			break
		}
	}
	for _, p := range pieces {
		for _, q := range pieces {
			add(ir.Atom(ir.AtMost0, p.Add(-1, q)))
		}
	}
	for _, b := range c.Func.Blocks {
		for _, e := range b.Succs {
			if guard, ok := c.overInputs(e.Guard); ok {
				add(guard)
			}
		}
	}
	return all
}

func (c *collector) leavesAtOnce(b *ir.Block) bool {
	return len(b.Succs) == 0 || b.Succs[0].To == c.Func.Exit() && len(b.Phis) == 0
}

// overInputs rewrites a guard over the variables that have names, if it can.
func (c *collector) overInputs(guard ir.Cond) (rewritten ir.Cond, ok bool) {
	ok = true
	rewritten = guard.Map(func(l ir.Lin) ir.Lin {
		if pieces := c.piecesOfSum(l); len(pieces) == 1 {
			return pieces[0]
		}
		ok = false
		return l
	})
	return rewritten, ok
}
