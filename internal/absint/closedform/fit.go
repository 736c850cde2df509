package closedform

import (
	"math/bits"
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// fit returns the smallest tree of minima and maxima of pieces that agrees with all samples, if there is one and it
// is more than one piece.
func fit(samples []sample, pieces []ir.Lin) (best ir.Expr, ok bool) {
	for _, outer := range [...]ir.Operator{ir.Maximum, ir.Minimum} {
		sets := cover(samples, len(pieces), outer)
		if tree := treeOf(sets, pieces, outer); sets != nil && (!ok || len(tree.Leaves()) < len(best.Leaves())) {
			best, ok = tree, true
		}
	}
	return best, ok && best.Op != ir.Linear && len(best.Leaves()) <= maxLeaves
}

// cover returns sets of pieces such that the value is the maximum of their minima, or nil. For the minimum of their
// maxima everything is mirrored.
func cover(samples []sample, pieces int, outer ir.Operator) (sets []uint8) {
	sides := func(s sample) (below, above uint8) {
		if outer == ir.Maximum {
			return s.atMost, s.atLeast
		}
		return s.atLeast, s.atMost
	}
	// A set may be used if its minimum never exceeds the value. The least sets are the best.
	for set := uint8(1); set < 1<<pieces; set++ {
		if !slices.ContainsFunc(sets, func(less uint8) bool { return less&^set == 0 }) &&
			!slices.ContainsFunc(samples, func(s sample) bool { below, _ := sides(s); return below&set == 0 }) {
			sets = append(sets, set)
		}
	}
	attainsAll := func(sets []uint8) bool {
		return !slices.ContainsFunc(samples, func(s sample) bool {
			_, above := sides(s)
			return !slices.ContainsFunc(sets, func(set uint8) bool { return set&^above == 0 })
		})
	}
	if len(samples) == 0 || !attainsAll(sets) {
		return nil
	}
	slices.SortStableFunc(sets, func(a, b uint8) int { return bits.OnesCount8(a) - bits.OnesCount8(b) })
	for i := len(sets) - 1; i >= 0; i-- {
		if fewer := slices.Concat(sets[:i], sets[i+1:]); attainsAll(fewer) {
			sets = fewer
		}
	}
	return sets
}

func treeOf(sets []uint8, pieces []ir.Lin, outer ir.Operator) ir.Expr {
	var groups []ir.Expr
	for _, set := range sets {
		var members []ir.Expr
		for i, piece := range pieces {
			if set&(1<<i) != 0 {
				members = append(members, ir.Expr{Lin: piece})
			}
		}
		groups = append(groups, node(ir.Maximum+ir.Minimum-outer, members))
	}
	return node(outer, groups)
}

func node(op ir.Operator, args []ir.Expr) ir.Expr {
	if len(args) == 1 {
		return args[0]
	}
	return ir.Expr{Op: op, Args: args}
}
