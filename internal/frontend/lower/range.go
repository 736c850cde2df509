package lower

import (
	"go/token"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// go/ssa writes a range over a slice or an array as
//
//	head: k = phi(-1, i); i = k + 1; if i < n goto body else done
//
// That is most loops, and knowing the shape spares their analysis.

func isRangePhi(phi *ssa.Phi) bool {
	return phi.Comment == "rangeindex" && phi.Block().Comment == "rangeindex.loop" && phi.Pos() == token.NoPos
}

// rangeCounter returns the phi k if v is the i of such a loop.
func rangeCounter(v ssa.Value) *ssa.Phi {
	if next, ok := v.(*ssa.BinOp); ok && next.Pos() == token.NoPos {
		if phi, ok := next.X.(*ssa.Phi); ok && isRangePhi(phi) && phi.Block() == next.Block() {
			return phi
		}
	}
	return nil
}

// isRangeOver reports whether index is the i of a range over x, and at is in its body.
func isRangeOver(at ssa.Instruction, index, x ssa.Value) bool {
	phi := rangeCounter(index)
	if phi == nil {
		return false
	}
	head := phi.Block()
	branch, ok := ssautil.Last(head).(*ssa.If)
	if !ok || len(head.Succs[0].Preds) != 1 || !head.Succs[0].Dominates(at.Block()) {
		return false
	}
	n, ok := branch.Cond.(*ssa.BinOp).Y.(*ssa.Call)
	return ok && ssautil.Builtin(&n.Call) == "len" && n.Call.Args[0] == x
}
