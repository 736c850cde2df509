package fixpoint

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// loop finds an invariant of the loop at head, and runs its blocks from that.
func (a *Analysis) loop(head *ir.Block) {
	entry := a.joinEdges(head, false)
	if entry.IsEmpty() || len(head.Phis) == 0 {
		a.body(head, entry) // the loop changes nothing
		return
	}
	current, widened := entry, false
	for iteration, step := 0, 0; ; iteration, step = iteration+1, step+1 {
		if iteration == maxLoopIterations || a.env.Budget.Steps <= 0 {
			a.limited = a.limited || iteration < maxLoopIterations
			a.body(head, a.before(entry, head))
			return
		}
		invariant := current.Clone()
		invariant.Confine(head.Phis)
		a.body(head, invariant.Clone())
		back := a.joinEdges(head, true)
		// A value that the loop is the first to read must be related to the phis from the start.
		if !back.IsEmpty() && entry.Adopt(back) {
			step = 0
		} else if invariant.Includes(back) {
			if widened {
				a.narrow(head, invariant, product.Join(entry, back, head.Phis))
			}
			return
		}
		switch {
		case step == 0:
			current = product.Join(entry, back, head.Phis)
		case step < exploringIterations:
			current, widened = current.Widen(back, head.Phis, a.thresholds(head), true), true
		default:
			current = current.Widen(back, head.Phis, nil, false)
		}
	}
}

// narrow runs the loop once more if one step from its invariant is tighter.
func (a *Analysis) narrow(head *ir.Block, invariant, next *product.State) {
	if a.env.Budget.Steps > 0 && next.IsTighter(invariant) {
		a.body(head, next)
	}
}

// body runs the blocks of a loop.
func (a *Analysis) body(head *ir.Block, start *product.State) {
	a.block(head, start)
	a.run(head.Index+1, head.LoopEnd)
}

// thresholds returns the widening thresholds: the values at which a counter that steps by one fails the loop's guards,
// and the constants in its calls of min and max.
func (a *Analysis) thresholds(head *ir.Block) []ir.Num {
	var found []ir.Num
	add := func(t ir.Num) {
		if !slices.Contains(found, t) && len(found) < maxThresholds {
			found = append(found, t)
		}
	}
	for _, b := range a.fn.Blocks[head.Index:head.LoopEnd] {
		for _, op := range b.Ops {
			if def := a.fn.Vars[op.Eval].Def; def != nil && (def.Op == ir.Minimum || def.Op == ir.Maximum) {
				for _, arg := range def.Args {
					if arg.Var == ir.Zero {
						add(arg.Offset)
					}
				}
			}
		}
		for _, e := range b.Succs {
			l := e.Guard.Lin
			if len(l.Monos) != 1 || e.To.Index < head.Index || e.To.Index >= head.LoopEnd || e.Guard.Rel == ir.Equals0 {
				continue
			}
			v, sign := l.Monos[0].Var, l.Monos[0].Coef
			if info := &a.fn.Vars[v]; info.Home < head.Index || info.Flag || info.Kind > ir.Merged {
				continue
			}
			t := l.Const.Mul(-sign)
			if e.Guard.Rel == ir.AtMost0 && a.fn.Vars[v].Kind == ir.Merged {
				t = t.Add(tflp.Int(sign))
			}
			add(t)
		}
	}
	return found
}
