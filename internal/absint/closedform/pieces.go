package closedform

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// A collector finds the linear terms that can reach a value.
type collector struct {
	Problem
	subject      ir.Var
	stopsAtNames bool

	known  map[ir.Var][]ir.Lin // nil where some piece has no name
	leaves map[ir.Var]bool     // the variables that are not followed further
}

func (p Problem) newCollector(subject ir.Var, stopsAtNames bool) *collector {
	return &collector{p, subject, stopsAtNames, make(map[ir.Var][]ir.Lin), make(map[ir.Var]bool)}
}

// piecesOf returns the pieces of t, or nil if there are too many or one cannot be named.
func (c *collector) piecesOf(t ir.Term) []ir.Lin { return c.piecesOfSum(ir.Of(t)) }

func (c *collector) piecesOfSum(l ir.Lin) []ir.Lin {
	sums := []ir.Lin{{Const: l.Const}}
	for _, m := range l.Monos {
		var next []ir.Lin
		for _, piece := range c.piecesOfVar(m.Var) {
			for _, sum := range sums {
				next = union(next, []ir.Lin{sum.Add(m.Coef, piece)})
			}
		}
		if sums = next; len(sums) > maxPieces || slices.ContainsFunc(sums, isUnwieldy) {
			return nil
		}
	}
	return sums
}

func isUnwieldy(l ir.Lin) bool {
	return len(l.Monos) > maxOperands ||
		slices.ContainsFunc(l.Monos, func(m ir.Mono) bool { return !ir.CandidateScale.Covers(tflp.Int(m.Coef)) })
}

func union(all, more []ir.Lin) []ir.Lin {
	for _, l := range more {
		if !slices.ContainsFunc(all, l.Equal) {
			all = append(all, l)
		}
	}
	return all
}

func (c *collector) piecesOfVar(v ir.Var) []ir.Lin {
	pieces, ok := c.known[v]
	if ok || len(c.known) > maxVisits {
		return pieces
	}
	c.known[v] = nil
	_, isNamed := c.Names[v]
	if isNamed = isNamed && v != c.subject; !isNamed || !c.stopsAtNames {
		pieces = c.expand(v)
	}
	if pieces == nil && isNamed {
		pieces, c.leaves[v] = []ir.Lin{ir.Of(ir.Term{Var: v})}, true
	}
	c.known[v] = pieces
	return pieces
}

// choicesOf returns the terms that a variable is one of, if it is a phi outside a loop's head, an extremum or the result
// of a call with a closed form.
func (c *collector) choicesOf(v ir.Var) (choices []ir.Term) {
	info := &c.Func.Vars[v]
	if hint, ok := c.Func.Hints[v]; ok {
		return []ir.Term{hint}
	} else if info.Def != nil && (info.Def.Op == ir.Maximum || info.Def.Op == ir.Minimum) {
		return info.Def.Args
	}
	if b := c.Func.Blocks[info.Home]; b.LoopEnd == 0 && !b.Irreducible && slices.Contains(b.Phis, v) {
		for _, e := range b.Preds {
			choices = append(choices, e.Args[slices.Index(b.Phis, v)])
		}
	}
	return choices
}

func (c *collector) expand(v ir.Var) (pieces []ir.Lin) {
	switch def := c.Func.Vars[v].Def; {
	case def == nil:
	case def.Op == ir.Linear:
		return c.piecesOfSum(def.Lin)
	case def.Op == ir.Mul || (def.Op == ir.Quo || def.Op == ir.Rem) && def.Args[1].Var == ir.Zero &&
		def.Args[1].Offset.Sign() > 0:
		if len(c.piecesOf(def.Args[0])) == 1 && len(c.piecesOf(def.Args[1])) == 1 {
			return []ir.Lin{ir.Of(ir.Term{Var: v})} // A formula can write it out.
		}
	}
	for _, choice := range c.choicesOf(v) {
		more := c.piecesOf(choice)
		if pieces = union(pieces, more); more == nil || len(pieces) > maxPieces {
			return nil
		}
	}
	return pieces
}

// piecesOfOutput leaves out the returns that have no formula, as a condition may do the same.
func (c *collector) piecesOfOutput(t ir.Term) (pieces []ir.Lin) {
	for _, choice := range c.choicesOf(t.Var) {
		if pieces = union(pieces, c.piecesOf(choice)); len(pieces) > maxPieces {
			return nil
		}
	}
	return pieces
}

// translate rewrites a sum of pieces over the variables of the table.
func (c *collector) translate(l ir.Lin) ir.Lin {
	return l.Substitute(func(v ir.Var) ir.Term {
		if c.leaves[v] {
			return c.Names[v]
		}
		def := c.Func.Vars[v].Def
		e := &ir.Expr{Op: def.Op}
		for _, arg := range def.Args {
			e.Args = append(e.Args, ir.Expr{Lin: c.translate(c.piecesOf(arg)[0])})
		}
		return ir.Term{Var: c.Table.Var(ir.AccessPath{Root: ir.Derived, Expr: e})}
	})
}
