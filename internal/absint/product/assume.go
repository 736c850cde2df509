package product

import (
	"math/bits"
	"slices"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A disjunction is a deferred condition, a || b or x != y, that holds but that the rest of the state cannot express. A
// later guard may rule out some of its cases.
type disjunction struct {
	cond  ir.Cond
	cases uint32 // the parts of a disjunction that can still hold
	// results are the variables that the call which gave cond has set. Wherever
	// one of them has a value, the call has been made and cond holds.
	results []ir.Var
}

func allCases(c ir.Cond) uint32 { return 1<<len(c.Parts) - 1 }

// Assume keeps the values that satisfy c. If c comes from a call, results are
// the variables that the call has set.
func (s *State) Assume(c ir.Cond, results ...ir.Var) {
	if c.IsTrue() || s.IsEmpty() {
		return
	}
	s.useCond(c)
	s.assume(c, results)
	s.reduce(c.Mentions, 2)
}

func (s *State) assume(c ir.Cond, results []ir.Var) {
	switch c.Rel {
	case ir.AtMost0:
		if _, _, simple := c.Lin.Difference(); simple || !s.atMost(c.Lin, ir.Num{}, 1) {
			s.restrict(c.Lin, upTo(ir.Num{}))
		}
	case ir.Equals0:
		s.restrict(c.Lin, ir.Interval{})
	case ir.NotEqual0:
		if _, inside := s.exclude(c.Lin); inside {
			s.deferDisjunction(disjunction{cond: c}, maxInequations)
		}
	case ir.All:
		for _, part := range c.Parts {
			s.assume(part, results)
		}
	case ir.Any:
		if clause, ok := AsClause(c); ok {
			s.poly.Assume(clause)
		} else if len(c.Parts) <= maxCases {
			s.split(disjunction{c, s.possible(c, allCases(c)), results})
		}
	}
}

// exclude applies l != 0 at the edge of l's range. It reports whether 0 was at
// an edge, and whether it lies inside.
func (s *State) exclude(l ir.Lin) (atEdge, inside bool) {
	r := s.bounds(l, 1)
	switch {
	case r.Lo.Sign() == 0:
		s.restrict(l, from(one))
	case r.Hi.Sign() == 0:
		s.restrict(l, upTo(minusOne))
	default:
		if x, y, ok := l.Difference(); ok {
			s.poly.Exclude(x, y, l.Const.Neg())
		}
		return false, r.Lo.Sign() < 0 && r.Hi.Sign() > 0
	}
	return true, false
}

// deferDisjunction adds p, dropping the oldest of its kind past the limit.
func (s *State) deferDisjunction(p disjunction, limit int) {
	sameKind := func(q disjunction) bool { return q.cond.Rel == p.cond.Rel }
	list := slices.DeleteFunc(slices.Clone(s.deferred), func(q disjunction) bool { return q.cond.Equal(p.cond) })
	if len(list)-len(without(list, sameKind)) >= limit {
		i := slices.IndexFunc(list, sameKind)
		list = slices.Delete(list, i, i+1)
	}
	s.deferred = append(list, p)
}

// possible returns the cases that cannot be refuted without the solver.
func (s *State) possible(c ir.Cond, cases uint32) uint32 {
	for i, part := range c.Parts {
		if cases&(1<<i) != 0 && s.refutes(part) {
			cases &^= 1 << i
		}
	}
	return cases
}

// split replaces s by the join of p's cases, and defers p if several remain possible.
func (s *State) split(p disjunction) {
	if bits.OnesCount32(p.cases) == 1 {
		s.assume(p.cond.Parts[bits.TrailingZeros32(p.cases)], nil)
		return
	}
	var hull *State
	for i, part := range p.cond.Parts {
		if p.cases&(1<<i) == 0 {
			continue
		}
		branch := s.Clone()
		if branch.assume(part, nil); branch.IsEmpty() {
			p.cases &^= 1 << i
		}
		hull = Join(hull, branch, nil)
	}
	if hull.IsEmpty() {
		s.setBottom()
		return
	}
	*s = *hull
	if bits.OnesCount32(p.cases) > 1 {
		s.deferDisjunction(p, maxDisjunctions)
	}
}

// assumeIfDecided assumes c unless it has several possible cases, and reports
// whether it did.
func (s *State) assumeIfDecided(c ir.Cond) bool {
	if c.Rel == ir.All {
		decided := true
		for _, part := range c.Parts {
			decided = s.assumeIfDecided(part) && decided
		}
		return decided
	} else if _, isClause := AsClause(c); isClause || c.Rel != ir.Any {
		s.assume(c, nil)
		return true
	}
	cases := s.possible(c, allCases(c))
	if bits.OnesCount32(cases) > 1 {
		return false
	}
	s.split(disjunction{cond: c, cases: cases})
	return true
}

// reduce applies again the definitions, disjunctions and linear constraints that mention a changed variable. It repeats
// that for the variables so affected, up to the given number of iterations.
func (s *State) reduce(changed func(ir.Var) bool, iterations int) {
	if len(s.linear)+len(s.deferredDefs)+len(s.deferred) == 0 || s.IsEmpty() {
		return
	}
	var next []ir.Var
	for _, v := range s.deferredDefs {
		operands := s.env.Vars[v].Def.Operands()
		touched := changed(v) || s.env.Vars[v].Flag && s.Difference(v, ir.Zero).IsPoint()
		for w := range operands {
			touched = touched || changed(w)
		}
		if touched {
			if s.Redefine(v); !slices.Contains(s.deferredDefs, v) {
				next = slices.AppendSeq(append(next, v), operands)
			}
		}
	}
	unchanged := func(v ir.Var) bool { return !changed(v) }
	for _, p := range s.deferred {
		if !p.cond.Every(unchanged) && s.narrowCases(p) {
			next = slices.AppendSeq(next, p.cond.Vars())
		}
	}
	for _, f := range s.linear {
		if slices.ContainsFunc(f.lin.Monos, func(m ir.Mono) bool { return changed(m.Var) }) {
			s.passToZone(f)
		}
	}
	if iterations > 0 && len(next) > 0 {
		s.reduce(func(v ir.Var) bool { return slices.Contains(next, v) }, iterations-1)
	}
}

// narrowCases applies p again, and reports whether that has told the state more.
func (s *State) narrowCases(p disjunction) bool {
	s.useCond(p.cond)
	if p.cond.Rel == ir.NotEqual0 {
		// It stays, for a join may bring back the value between its two sides.
		atEdge, _ := s.exclude(p.cond.Lin)
		return atEdge
	}
	cases := s.possible(p.cond, p.cases)
	if cases == p.cases {
		return false
	}
	s.deferred = without(s.deferred, func(q disjunction) bool { return q.cond.Equal(p.cond) })
	s.split(disjunction{p.cond, cases, p.results})
	return true
}

// AsClause reports whether c is a tropical constraint: difference bounds, one
// of which holds, that all bound the same variable from the same side.
func AsClause(c ir.Cond) (domain.Constraint, bool) {
	parts := c.Parts
	if c.Rel != ir.Any {
		parts = []ir.Cond{c}
	}
	over, under := domain.Constraint{Side: domain.Max}, domain.Constraint{Side: domain.Min}
	for i, part := range parts {
		x, y, ok := part.Lin.Difference()
		if !ok || part.Rel != ir.AtMost0 {
			return over, false
		}
		if i == 0 {
			over.Head, under.Head = x, y
		}
		if x == over.Head {
			over.Terms = append(over.Terms, ir.Term{Var: y, Offset: part.Lin.Const.Neg()})
		}
		if y == under.Head {
			under.Terms = append(under.Terms, ir.Term{Var: x, Offset: part.Lin.Const})
		}
	}
	if len(over.Terms) == len(parts) {
		return over, len(parts) > 0
	}
	return under, len(under.Terms) == len(parts)
}

// FromClause is the inverse of AsClause.
func FromClause(c domain.Constraint) ir.Cond {
	parts := make([]ir.Cond, len(c.Terms))
	for i, t := range c.Terms {
		if parts[i] = ir.LessEq(ir.Term{Var: c.Head}, t); c.Side == domain.Min {
			parts[i] = ir.LessEq(t, ir.Term{Var: c.Head})
		}
	}
	return ir.Or(parts...)
}
