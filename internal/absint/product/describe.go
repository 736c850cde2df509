package product

import (
	"slices"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// Top returns a state over the same variables in which nothing is known.
func (s *State) Top() *State { return New(s.env) }

// Describe returns conditions that hold in s and together express nearly all of it. It omits bounds that follow from
// types or through a third variable, and those so large that they only restate a type's range.
func (s *State) Describe() []ir.Cond {
	if s.IsEmpty() {
		return []ir.Cond{ir.False()}
	}
	var conds []ir.Cond
	leaders := []ir.Var{ir.Zero} // one of each set of variables a constant apart
	for _, v := range s.Vars() {
		i := slices.IndexFunc(leaders, func(u ir.Var) bool { _, ok := s.offsetOf(v, u); return ok })
		if i < 0 {
			leaders = append(leaders, v)
		} else if !s.env.Vars[v].Range.IsPoint() {
			conds = append(conds, ir.Equal(ir.Term{Var: v}, ir.Term{Var: leaders[i], Offset: s.poly.Diff(v, leaders[i])}))
		}
	}
	for _, x := range leaders {
		for _, y := range leaders {
			if x != y && s.isInformative(x, y, leaders) {
				conds = append(conds, ir.LessEq(ir.Term{Var: x}, ir.Term{Var: y, Offset: s.poly.Diff(x, y)}))
			}
		}
	}
	for _, c := range s.poly.Clauses() {
		conds = append(conds, FromClause(c))
	}
	for _, f := range s.linear {
		conds = append(conds, f.conds()...)
	}
	return conds
}

func (s *State) isInformative(x, y ir.Var, leaders []ir.Var) bool {
	c := s.poly.Diff(x, y)
	if !c.IsFinite() || !c.Less(s.env.Vars[x].Range.Hi.Sub(s.env.Vars[y].Range.Lo)) {
		return false
	}
	if limit := ir.ReportScale.Limit(); limit.Less(c) || c.Less(limit.Neg()) {
		return false
	}
	s.env.Budget.Steps -= int64(2 * len(leaders))
	return !slices.ContainsFunc(leaders, func(z ir.Var) bool {
		return z != x && z != y && !c.Less(s.poly.Diff(x, z).Add(s.poly.Diff(z, y)))
	})
}

func (f constraint) conds() []ir.Cond {
	var conds []ir.Cond
	if f.isEquality() && ir.RelationScale.Covers(f.hi) {
		return append(conds, ir.Atom(ir.Equals0, f.lin.Plus(f.hi.Neg())))
	}
	if ir.RelationScale.Covers(f.hi) {
		conds = append(conds, ir.Atom(ir.AtMost0, f.lin.Plus(f.hi.Neg())))
	}
	if ir.RelationScale.Covers(f.lo) {
		conds = append(conds, ir.Atom(ir.AtMost0, f.lin.Times(-1).Plus(f.lo)))
	}
	return conds
}

// Extreme returns terms whose maximum or minimum v always equals, if there are
// two or more among the given variables and no fewer will do. Each term is a
// tightest difference bound on v, and the solver confirms the other direction.
func (s *State) Extreme(v ir.Var, side domain.Side, among []ir.Var) []ir.Term {
	clause := domain.Constraint{Side: side, Head: v}
	for _, x := range among {
		offset := s.Difference(v, x).Lo
		if side == domain.Min {
			offset = s.Difference(v, x).Hi
		}
		if x != v && (ir.RelationScale.Covers(offset) || x == ir.Zero && offset.IsFinite()) {
			clause.Terms = append(clause.Terms, ir.Term{Var: x, Offset: offset})
		}
	}
	if len(clause.Terms) < 2 || s.poly.Bound(clause).Sign() > 0 {
		return nil
	}
	for i := len(clause.Terms) - 1; i >= 0 && len(clause.Terms) > 1; i-- {
		fewer := domain.Constraint{Side: side, Head: v, Terms: slices.Concat(clause.Terms[:i], clause.Terms[i+1:])}
		if s.poly.Bound(fewer).Sign() <= 0 {
			clause = fewer
		}
	}
	if len(clause.Terms) < 2 {
		return nil
	}
	return clause.Terms
}

// HasClauses reports whether s may know more than a zone could.
func (s *State) HasClauses() bool { return len(s.poly.Clauses())+len(s.deferred) > 0 }

// ExtremeOver returns a maximum or a minimum over some variables that v always equals, and in which a ghost of that
// side takes part. The ghost may stand alone.
func (s *State) ExtremeOver(v ir.Var, among []ir.Var, isGhost func(ir.Var, domain.Side) bool) (e ir.Expr, ok bool) {
	for side, op := range [...]ir.Operator{domain.Max: ir.Maximum, domain.Min: ir.Minimum} {
		side := domain.Side(side)
		hasGhost := func(t ir.Term) bool { return t.Var != ir.Zero && isGhost(t.Var, side) }
		for _, ghost := range among {
			if c, isEqual := s.offsetOf(v, ghost); isEqual && hasGhost(ir.Term{Var: ghost}) && ir.RelationScale.Covers(c) {
				return ir.Expr{Lin: ir.Of(ir.Term{Var: ghost, Offset: c})}, true
			}
		}
		others := slices.DeleteFunc(slices.Clone(among), func(w ir.Var) bool {
			return w != ir.Zero && isGhost(w, domain.Max+domain.Min-side)
		})
		if terms := s.Extreme(v, side, others); slices.ContainsFunc(terms, hasGhost) {
			for _, t := range terms {
				e.Op, e.Args = op, append(e.Args, ir.Expr{Lin: ir.Of(t)})
			}
			return e, true
		}
	}
	return e, false
}
