package lower

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A visit is a loop that reads or writes the next element of a slice in each iteration. The elements that it has left
// behind have ghosts of their own, which become those of the slice if the loop ends at the slice's end:
//
//	for i := range xs {
//		top = max(top, xs[i]) // top >= max(xs[:i]...) at the head
//	}
//	// top >= max(xs...)
type visit struct {
	head    *block
	access  *ssa.IndexAddr // of via[counter+offset], on every way around the loop
	via     *value
	counter *ssa.Phi
	offset  int64
	step    int64 // 1 or -1
	entry   int   // the one edge into the loop
}

// offsetFrom writes v as a value plus a small constant, and ignores wrap-around.
func offsetFrom(v ssa.Value) (base ssa.Value, offset int64) {
	for range maxPath {
		sum, ok := v.(*ssa.BinOp)
		if !ok || sum.Op != token.ADD && sum.Op != token.SUB {
			break
		}
		c, ok := ssautil.Int(sum.Y)
		if !ok || max(c, -c) > maxFactor || c < -maxFactor {
			break
		} else if sum.Op == token.SUB {
			c = -c
		}
		v, offset = sum.X, offset+c
	}
	return v, offset
}

func (l *lowerer) findVisits() {
	l.visits = []*visit{}
	for _, b := range l.sourceBlocks() {
		for _, instr := range b.source.Instrs {
			if access, ok := instr.(*ssa.IndexAddr); ok && b.Loop >= 0 && typeset.IsSlice(access.X.Type()) {
				v := l.visitAt(access, l.blocks[b.Loop])
				isSame := func(w *visit) bool { return w.head == v.head && w.via == v.via }
				if v != nil && !slices.ContainsFunc(l.visits, isSame) {
					l.visits = append(l.visits, v)
				}
			}
		}
	}
}

// visitAt returns the visit that an access makes of its innermost loop, or nil.
func (l *lowerer) visitAt(access *ssa.IndexAddr, head *block) *visit {
	base, offset := offsetFrom(access.Index)
	counter, ok := base.(*ssa.Phi)
	if !ok || counter.Block() != head.source || l.memory.Certainty(access) != memory.Certain {
		return nil
	}
	// A counter of this size cannot wrap around while it indexes a slice.
	if r, ok := l.machineRange(counter.Type()); !ok || r.Lo.Sign() == 0 || r.Size().Less(ir.Pow2(l.intBits)) {
		return nil
	}
	v := &visit{head: head, access: access, counter: counter, offset: offset, entry: -1}
	for i, e := range head.Preds {
		next, step := offsetFrom(counter.Edges[head.preds[i]])
		switch {
		case !e.IsBack() && v.entry < 0:
			v.entry = i
		case !e.IsBack() || next != base || step*step != 1 || step == -v.step ||
			!access.Block().Dominates(l.blocks[e.From.Index].source):
			return nil
		default:
			v.step = step
		}
	}
	if v.via = l.resolve(access.X); v.via.home >= head.Index || v.entry < 0 || ElementOf(v.via.typ) == nil {
		return nil
	}
	return v
}

// skipped returns how many of a slice's first elements come before the one that a visit goes over, as 1 does for a
// range over xs[1:]. It returns false if the visit is of something else.
func (l *lowerer) skipped(v *visit, slice *value) (count int64, ok bool) {
	part, isPart := v.via.source.(*ssa.Slice)
	if isPart && part.Low != nil && part.High == nil && l.resolve(part.X) == slice {
		count, ok = ssautil.Int(part.Low)
		return count, ok && count <= maxSkipped && v.step > 0
	}
	return 0, v.via == slice
}

// visitsOf returns the visits of a slice whose heads dominate a block.
func (l *lowerer) visitsOf(slice *value, b *block) (found []*visit) {
	for _, v := range l.allVisits() {
		if v.via == slice && v.head.source.Dominates(b.source) {
			found = append(found, v)
		}
	}
	return found
}

func (l *lowerer) allVisits() []*visit {
	if l.visits == nil {
		l.findVisits()
	}
	return l.visits
}

func plus(t ir.Term, c int64) ir.Term {
	return ir.Term{Var: t.Var, Offset: t.Offset.Add(ir.Const(c).Offset)}
}

// indexes returns the index of the first iteration's element, and that of the current one.
func (l *lowerer) indexes(v *visit) (first, current ir.Term) {
	return plus(l.integer(v.counter.Edges[v.head.preds[v.entry]]), v.offset), plus(l.integer(v.counter), v.offset)
}

// leftBehind returns the part of the slice that the earlier iterations have visited.
func (l *lowerer) leftBehind(v *visit) (low, high ir.Term) {
	first, current := l.indexes(v)
	if v.step > 0 {
		return first, current
	}
	return plus(current, 1), plus(first, 1)
}

func (l *lowerer) currentOf(v *visit) *location { return l.locationAt(l.resolve(v.access)) }

// withCurrent returns a visit's ghost at the end of a block, with the current element counted too.
func (l *lowerer) withCurrent(g ghost, b *block) ir.Term {
	current := l.measureOf(l.read(l.currentOf(g.visit), b.end), g.measure, b.end)
	return l.best(ssautil.Last(b.source), g, l.extremeAt(g, b.end), current)
}

// A completion is a ghost that is told what a visit has found.
type completion struct {
	ghost
	loop *visit
}

// noteGhost queues the visits that tell of a ghost which is wanted in a block. Those are the loops that have ended.
func (l *lowerer) noteGhost(g ghost, b *block) {
	l.hasGhosts[g.of] = true
	for _, v := range l.allVisits() {
		if _, ok := l.skipped(v, g.of); ok && v.head.LoopEnd <= b.Index && !l.completed[completion{g, v}] {
			l.completed[completion{g, v}] = true
			l.later = append(l.later, func() { l.complete(g, v) })
		}
	}
}

// complete says, on each edge that leaves a visit by a test of its counter, that the ghost is that of the visited
// elements if those are all.
func (l *lowerer) complete(g ghost, v *visit) {
	visited := ghost{v.via, v, g.pick, g.measure}
	first, current := l.indexes(v)
	skipped, _ := l.skipped(v, g.of)
	size := l.term(v.via, ir.Len)
	if late, ok := first.Offset.Int64(); ok && first.Var == ir.Zero && v.step > 0 && 0 < late && late <= maxSkipped {
		skipped, first = skipped+late, ir.Term{}
	}
	var exits []*ir.Block
	for _, b := range l.blocks[v.head.Index:v.head.LoopEnd] {
		i := slices.IndexFunc(b.Succs, func(e *ir.Edge) bool { return e.To.Index >= v.head.LoopEnd })
		if i < 0 || b.Loop != v.head.Index || !testsCounter(b.source, v.counter) {
			continue
		}
		l.here, exits = b.Index, append(exits, b.Succs[i].To)
		next, terms := current, make([]ir.Term, 1)
		if v.access.Block().Dominates(b.source) { // go/ssa puts the test of a range over an integer at the bottom.
			next, terms[0] = plus(current, v.step), l.withCurrent(visited, b)
		} else {
			terms[0] = l.extremeAt(visited, b.end)
		}
		for k := range skipped {
			terms = append(terms, l.measureOf(l.read(l.elementLocation(g.of, ir.Const(k)), b.end), g.measure, b.end))
		}
		isAll := ir.And(ir.LessEq(first, ir.Term{}), ir.LessEq(size, next),
			ir.LessEq(ir.Const(skipped), l.term(g.of, ir.Len)))
		if v.step < 0 {
			isAll = ir.And(ir.LessEq(size, plus(first, 1)), ir.Less(next, ir.Term{}))
		}
		all := ir.Equal(l.extremeAt(g, b.end), l.best(ssautil.Last(b.source), g, terms...))
		b.Succs[i].Given = ir.And(b.Succs[i].Given, ir.Or(isAll.Not(), all))
	}
	// A test before the loop may go past it, if there is nothing to visit.
	before := l.blocks[v.head.Preds[v.entry].From.Index]
	for _, e := range before.Succs {
		if l.here = before.Index; slices.Contains(exits, e.To) {
			e.Given = ir.And(e.Given, l.emptiness(g, l.extremeAt(g, before.end), l.term(g.of, ir.Len)))
		}
	}
}

func testsCounter(b *ssa.BasicBlock, counter *ssa.Phi) bool {
	branch, ok := ssautil.Last(b).(*ssa.If)
	if !ok {
		return false
	}
	test, ok := branch.Cond.(*ssa.BinOp)
	return ok && slices.ContainsFunc([]ssa.Value{test.X, test.Y}, func(operand ssa.Value) bool {
		base, _ := offsetFrom(operand)
		return base == ssa.Value(counter)
	})
}
