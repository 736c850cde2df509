// Package closedform guesses the formula of a value that ifs have made, such as end == min(offset+limit, len(items))
// for
//
//	end := offset + limit
//	if end > len(items) {
//		end = len(items)
//	}
//
// A continuous piecewise-linear function is a maximum of minima of its own linear pieces (Ovchinnikov, Max-Min
// Representation of Piecewise Linear Functions, 2002). So the package collects the pieces that reach the value through
// phis, computes the value at some sample points, and finds the smallest tree of min and max that fits them all.
//
// It ignores wrap-around, and a sample can miss a special case. A guess is therefore worth nothing until it is proved.
package closedform

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// A Problem is a place in an integer program at which formulas are wanted.
type Problem struct {
	Func *ir.Func
	// Difference bounds x - y there. The samples keep to it.
	Difference func(x, y ir.Var) ir.Interval
	// Names holds the variables that a formula may use, each as a term over the variables of Table.
	Names map[ir.Var]ir.Term
	// Table gets a derived access path for each product, quotient and remainder of a formula.
	Table *ir.Summary
}

// Guess returns formulas that t may equal, the best first. Each has a minimum or a maximum. The first goes back to the
// oldest variables, and the next stops at the newest that have names.
func (p Problem) Guess(t ir.Term) (found []ir.Expr) {
	var deepest []ir.Lin
	for _, stopsAtNames := range [...]bool{false, true} {
		c := p.newCollector(t.Var, stopsAtNames)
		pieces := c.piecesOf(t)
		if !p.canHaveFormula(t, pieces) || slices.EqualFunc(pieces, deepest, ir.Lin.Equal) {
			continue
		}
		deepest = pieces
		if tree, ok := fit(c.sample(t, pieces, nil), pieces); ok {
			found = append(found, tree.Map(c.translate))
		}
	}
	return found
}

// GuessOutput is Guess for an output of the function. Where no formula fits all calls, it tries those that fit once
// a condition on the inputs is given. The forms that it returns have no subject yet.
func (p Problem) GuessOutput(t ir.Term) (found []ir.ClosedForm) {
	c := p.newCollector(t.Var, false)
	pieces := c.piecesOfOutput(t)
	if !p.canHaveFormula(t, pieces) {
		return nil
	}
	conditions := c.conditions(pieces)
	samples := c.sample(t, pieces, conditions)
	for i, given := range conditions {
		within := slices.DeleteFunc(slices.Clone(samples), func(s sample) bool { return s.meets&(1<<i) == 0 })
		if tree, ok := fit(within, pieces); ok {
			found = append(found, ir.ClosedForm{Given: given, Value: tree})
		}
	}
	// A condition only describes one branch if it leaves no more than half of the pieces, or fewer than another does.
	most := len(pieces)/2 + 1
	for _, form := range found {
		most = max(most, countPieces(form.Value))
	}
	found = slices.DeleteFunc(found, func(f ir.ClosedForm) bool {
		return countPieces(f.Value) < most && !f.Given.IsTrue()
	})
	found = found[:min(len(found), maxGuesses)]
	for i, form := range found {
		found[i].Given, found[i].Value = form.Given.Map(c.translate), form.Value.Map(c.translate)
	}
	return found
}

// canHaveFormula rules out what is a choice and no extremum. Any choice between two neighbouring numbers fits some
// minimum, as "1 if x is not 0" fits min(x, 1).
func (p Problem) canHaveFormula(t ir.Term, pieces []ir.Lin) bool {
	if len(pieces) < 2 || !slices.ContainsFunc(pieces, func(l ir.Lin) bool { return len(l.Monos) > 0 }) {
		return false
	}
	values := p.Difference(t.Var, ir.Zero)
	return values.Lo.Add(tflp.Int(1)).Less(values.Hi)
}

func countPieces(tree ir.Expr) int { return len(union(nil, tree.Leaves())) }
