package interproc

import (
	"go/types"
	"slices"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// sortingContext returns the calling context of a Less or a Swap that only package sort or heap calls, or nil. Both
// indexes are then below the length that Len returns, provided that none of the three methods changes it.
func (p *program) sortingContext(f *function) Contexts {
	object, ok := f.Func.Object().(*types.Func)
	if !ok || len(f.Unproved) == 0 {
		return nil
	}
	sorter, ok := p.pkg.Encapsulation().SorterOf(object)
	if !ok {
		return nil
	}
	summaryOf := func(method *types.Func) *ir.Summary { return p.Summary(f.Func.Prog.FuncValue(method)) }
	length, receiver := summaryOf(sorter.Len), object.Signature().Recv().Type()
	all := ir.JoinMethods([]*ir.Summary{length, summaryOf(sorter.Less), summaryOf(sorter.Swap)})
	if all == nil || len(length.Requires) > 0 || isPointer(receiver) != isPointer(sorter.Len.Signature().Recv().Type()) {
		return nil
	}
	// Given a negative Len, heap.Push passes negative indexes.
	result := ir.Term{Var: ir.Var(1 + slices.IndexFunc(length.Paths, ir.AccessPath{Root: ir.Result}.Equal))}
	if result.Var == ir.Zero || !ensuresNotNegative(length, result) {
		return nil
	}
	mayChange := func(steps []int) bool {
		if !sorter.IsIndirect || isPointer(receiver) {
			return memory.MayChangePath(all.Effects, receiver, steps)
		} else if len(steps) == 0 {
			steps = []int{ir.Deref}
		}
		return memory.MayChangePath(all.Effects, types.NewPointer(receiver), steps)
	}
	i, j := ir.Term{Var: 1}, ir.Term{Var: 2}
	context := callContext{
		pos: sorter.Len.Pos(), conds: []ir.Cond{ir.LessEq(ir.Term{}, i), ir.LessEq(ir.Term{}, j)},
		ports: []ir.Port{{Path: ir.AccessPath{Index: 1}}, {Path: ir.AccessPath{Index: 2}}},
	}
	for v, path := range length.Paths {
		if path.Root == ir.Param && !path.After && path.Elements == nil &&
			hasBound(length.InferredPost, result, ir.Term{Var: ir.Var(v + 1)}) && !mayChange(path.Steps) {
			context.ports = append(context.ports, ir.Port{Path: path})
			end := ir.Term{Var: ir.Var(len(context.ports))}
			context.conds = append(context.conds, ir.Less(i, end), ir.Less(j, end))
		}
	}
	return Contexts{context}
}

func isPointer(t types.Type) bool { return typeset.Are[*types.Pointer](t) }

// ensuresNotNegative reports whether a summary says that x is at least zero, or at least some length.
func ensuresNotNegative(s *ir.Summary, x ir.Term) bool {
	for v, path := range s.Paths {
		if path.Attribute == ir.Len && path.Elements == nil && hasBound(s.InferredPost, ir.Term{Var: ir.Var(v + 1)}, x) {
			return true
		}
	}
	return hasBound(s.InferredPost, ir.Term{}, x)
}

// hasBound reports whether a conjunct of c says that x is at most y.
func hasBound(c ir.Cond, x, y ir.Term) bool {
	return slices.ContainsFunc(c.Conjuncts(), func(part ir.Cond) bool {
		return part.Equal(ir.LessEq(x, y)) || part.Equal(ir.Equal(x, y)) || part.Equal(ir.Equal(y, x))
	})
}
