package fixpoint

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// recallSteps tells s of the counters that a loop moves in step. Each may wrap around, but in
//
//	for more() { x += 10; y += 10 }
//
// x - y keeps the value that it had on entry, modulo the size of their type. With y -= 10, x + y does.
func (a *Analysis) recallSteps(head *ir.Block, s *product.State) {
	entries := slices.DeleteFunc(slices.Clone(head.Preds), (*ir.Edge).IsBack)
	if a.effort.walk == 0 || len(entries) != 1 {
		return
	}
	phis := slices.DeleteFunc(slices.Clone(head.Phis), func(v ir.Var) bool { return !s.Has(v) })
	for i, x := range phis {
		for _, y := range phis[:i] {
			for _, sign := range [...]int64{-1, 1} {
				l := ir.Of(ir.Term{Var: x}).Add(sign, ir.Of(ir.Term{Var: y}))
				w := stepWalk{fn: a.fn, head: head, start: l, size: tflp.PosInf(), left: a.effort.walk}
				if w.over(head, l) && w.size.IsFinite() {
					s.AssumeMultiple(l.Add(-1, across(entries[0], l)), w.size)
				}
				a.env.Budget.Steps -= int64(a.effort.walk - w.left)
			}
		}
	}
}

// A stepWalk follows a linear form over the phis of a loop backwards through one iteration.
type stepWalk struct {
	fn    *ir.Func
	head  *ir.Block
	start ir.Lin
	size  ir.Num // of the smallest type that it has wrapped around in, which divides the sizes of the others
	left  int    // how many more variables it may replace
}

// over reports whether l is congruent to the start on each edge into b that lies in the loop.
func (w *stepWalk) over(b *ir.Block, l ir.Lin) bool {
	return !slices.ContainsFunc(b.Preds, func(e *ir.Edge) bool {
		return (b != w.head || e.IsBack()) && !w.returns(across(e, l))
	})
}

// returns reports whether l is congruent to the start. It replaces the latest variable by what that was computed from.
func (w *stepWalk) returns(l ir.Lin) bool {
	if l.Equal(w.start) {
		return true
	}
	if w.left--; w.left < 0 || len(l.Monos) == 0 {
		return false
	}
	latest := l.Monos[0]
	for _, m := range l.Monos {
		this, that := &w.fn.Vars[m.Var], &w.fn.Vars[latest.Var]
		if max(m.Coef, -m.Coef) > maxStepCoef {
			return false
		} else if this.Home > that.Home || this.Home == that.Home && this.Def != nil {
			latest = m
		}
	}
	switch info := &w.fn.Vars[latest.Var]; {
	case info.Home < w.head.Index:
		return false
	case info.Def != nil && info.Def.Op == ir.Linear:
		if info.Def.Type.Lo.IsFinite() {
			w.size = w.size.Min(info.Def.Type.Size())
		}
		return w.returns(l.Add(latest.Coef, info.Def.Lin.Add(-1, ir.Of(ir.Term{Var: latest.Var}))))
	default:
		b := w.fn.Blocks[info.Home]
		return info.Kind == ir.Merged && b.LoopEnd == 0 && !b.Irreducible && w.over(b, l)
	}
}

// across returns l with each phi of an edge's target replaced by its argument.
func across(e *ir.Edge, l ir.Lin) ir.Lin {
	before := l
	for i, v := range e.To.Phis {
		if k := l.Coef(v); k != 0 {
			before = before.Add(k, ir.Minus(e.Args[i], ir.Term{Var: v}))
		}
	}
	return before
}
