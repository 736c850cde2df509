package search

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// judgeDivision reports whether a division by zero is the code's own fault. It is where data
// causes it, such as an empty list, or a number that the entry has taken it upon itself to check.
func (t *trial) judgeDivision() bool {
	isBare := func(n *node) bool { return n.shape.bare }
	switch {
	case t.isDocumented(panics) || !t.validates() && (t.isDocumented(demands) || isInternal(t.pkg)):
		return false
	case t.findPassing((*node).isData) && t.through && !t.restsOnUnchecked():
		return true
	}
	t.passing, t.through = nil, false
	return !slices.ContainsFunc(t.nodes, isBare) && t.findPassing(t.isChecked) && t.through
}

// restsOnUnchecked reports whether the panic goes with a number that the caller has passed, and nothing checks.
func (t *trial) restsOnUnchecked() bool {
	return slices.ContainsFunc(t.nodes, func(n *node) bool {
		if n.shape.kind != parameter || t.isChecked(n) {
			return false
		}
		return slices.ContainsFunc([]uint64{1, 64}, func(other uint64) bool { return !t.isSame(t.after(withNumber(n, other))) })
	})
}

// isChecked reports whether n is a number that the entry is passed, and tests so as to keep a zero out:
// this is no zero, or the test is in another branch.
func (t *trial) isChecked(n *node) bool {
	args := t.root.last().kids
	i := slices.IndexFunc(args, func(arg *node) bool { return arg.chosen() == n })
	if i < 0 || t.body == nil || n.shape.kind != parameter && n.shape.kind != enumeration {
		return false
	}
	isZero := n.n == 0 && n.shape.kind == parameter || n.shape.kind == enumeration && n.shape.options[n.n].bits() == 0
	return slices.ContainsFunc(*t.body.Params[len(t.body.Params)-len(args)+i].Referrers(), func(user ssa.Instruction) bool {
		test, ok := user.(*ssa.BinOp)
		if !ok || !isComparison(test) {
			return false
		}
		limit, isConstant := ssautil.Int(test.Y)
		return isConstant && (limit == 0 || limit == 1) && (!isZero || limit == 0 && (test.Op == token.EQL || test.Op == token.NEQ))
	})
}
