package lower

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A block is a block of the integer program while it is being built.
type block struct {
	*ir.Block
	source *ssa.BasicBlock // nil for the exit
	preds  []int           // for each of Preds, its index in source.Preds
	ops    []placedOp

	start, end *memoryVersion // the memory SSA versions
	loopWrites *memory.Writes // for the head of a loop, all that the loop may write
}

// layOut returns the reachable blocks of fn in the order that ir.Func needs.
func layOut(fn *ssa.Function) []*block {
	order := ssautil.ReversePostorder(fn)
	loopOf, outer, irreducible := findLoops(fn, order)
	members := make(map[*ssa.BasicBlock][]*ssa.BasicBlock)
	for _, b := range order {
		if head := loopOf[b.Index]; head == b {
			members[outer[b.Index]] = append(members[outer[b.Index]], b)
		} else {
			members[head] = append(members[head], b)
		}
	}
	var ordered []*block
	bySource := make([]*block, len(fn.Blocks))
	var visit func(b *ssa.BasicBlock, loop int)
	visit = func(b *ssa.BasicBlock, loop int) {
		placed := &block{
			Block: &ir.Block{Index: len(ordered), Idom: -1, Loop: loop, Irreducible: irreducible[b.Index]}, source: b,
		}
		if idom := b.Idom(); idom != nil {
			placed.Idom = bySource[idom.Index].Index
		}
		ordered, bySource[b.Index] = append(ordered, placed), placed
		if loopOf[b.Index] == b {
			placed.Loop, placed.Outer = placed.Index, loop
			for _, member := range members[b] {
				visit(member, placed.Index)
			}
			placed.LoopEnd = len(ordered)
		}
	}
	for _, b := range members[nil] {
		visit(b, -1)
	}
	return connect(ordered, bySource)
}

// findLoops returns three tables by block index: the head of the innermost natural loop; for a head, the head of the
// enclosing loop; and whether the block is the entry of an irreducible cycle.
func findLoops(fn *ssa.Function, order []*ssa.BasicBlock) (loopOf, outer []*ssa.BasicBlock, irreducible []bool) {
	n := len(fn.Blocks)
	loopOf, outer, irreducible = make([]*ssa.BasicBlock, n), make([]*ssa.BasicBlock, n), make([]bool, n)
	rank := make([]int, n)
	for i, b := range order {
		rank[b.Index] = i + 1
	}
	for _, head := range slices.Backward(order) {
		var todo []*ssa.BasicBlock
		for _, pred := range head.Preds {
			if rank[pred.Index] >= rank[head.Index] && head.Dominates(pred) {
				todo, loopOf[head.Index] = append(todo, pred), head
			} else if rank[pred.Index] >= rank[head.Index] {
				irreducible[head.Index] = true
			}
		}
		for len(todo) > 0 {
			b := todo[len(todo)-1]
			todo = todo[:len(todo)-1]
			if loopOf[b.Index] == nil {
				loopOf[b.Index], todo = head, append(todo, b.Preds...)
				continue
			}
			for b = loopOf[b.Index]; outer[b.Index] != nil; {
				b = outer[b.Index]
			}
			if b != head {
				outer[b.Index], todo = head, append(todo, b.Preds...)
			}
		}
	}
	return loopOf, outer, irreducible
}

// connect adds the edges, and the exit block that the returns jump to.
func connect(ordered, bySource []*block) []*block {
	exit := &block{Block: &ir.Block{Index: len(ordered), Loop: -1}}
	for _, b := range ordered {
		for _, next := range b.source.Succs {
			b.Succs = append(b.Succs, &ir.Edge{From: b.Block, To: bySource[next.Index].Block})
		}
		if _, ok := ssautil.Last(b.source).(*ssa.Return); ok {
			b.Succs = []*ir.Edge{{From: b.Block, To: exit.Block}}
			exit.Preds = append(exit.Preds, b.Succs[0])
		}
	}
	for _, b := range ordered {
		for i, pred := range b.source.Preds {
			from := bySource[pred.Index]
			if from == nil {
				continue
			}
			e := from.Succs[0]
			if e.To != b.Block || len(from.Succs) == 2 && from.Succs[1].To == b.Block && slices.Contains(b.Preds, e) {
				e = from.Succs[1]
			}
			b.Preds, b.preds = append(b.Preds, e), append(b.preds, i)
		}
	}
	return append(ordered, exit)
}
