package domain

import (
	"slices"

	"github.com/zonecheck/zonecheck/tflp"
)

// Bound returns the least K for which c holds once it is loosened by K:
// Head <= max(Terms) + K, or Head >= min(Terms) - K. That is a tropical
// fractional linear program over c's side. The result is −∞ if p is empty.
func (p *Polyhedron) Bound(c Constraint) tflp.Num {
	if p.IsEmpty() {
		return tflp.NegInf()
	}
	q := p.Clone()
	goal := q.clause(c)
	top := q.ceiling(c.Side, goal.lits)
	if q.buildSystem(c.Side) {
		top = q.greatest(top)
	}
	if slices.Contains(top, tflp.NegInf()) {
		return tflp.NegInf()
	}
	return top[goal.head]
}

// Implies reports whether every point of p satisfies c. Where c's own side
// cannot tell, it assumes the opposite and looks for a point of both sides.
func (p *Polyhedron) Implies(c Constraint) bool {
	if p.Bound(c).Sign() <= 0 {
		return true
	}
	if !slices.ContainsFunc(p.clauses, func(d clause) bool { return d.side != c.Side }) {
		return false
	}
	q := p.Clone()
	goal := q.clause(c)
	for _, l := range goal.lits {
		q.assumeNot(goal, l)
	}
	return q.Refute()
}

// assumeNot assumes that literal l of c is false.
func (p *Polyhedron) assumeNot(c clause, l literal) {
	p.tightenOn(c.side, l.slot, c.head, l.bound.Neg().Sub(tflp.Int(1)))
}

// Includes reports whether every point of q is in p.
func (p *Polyhedron) Includes(q *Polyhedron) bool {
	if q.IsEmpty() || p.IsEmpty() {
		return q.empty
	}
	q = q.project(p.vars)
	p.budget.spend(len(p.vars) * len(p.vars))
	for i, x := range p.vars {
		for j, y := range p.vars {
			c := p.bounds[i*p.stride+j]
			if c.Less(q.bounds[i*q.stride+j]) && !q.solverProves(Constraint{Max, x, []Term{{y, c}}}) {
				return false
			}
		}
	}
	for _, c := range p.clauses {
		if !q.quicklyImplies(c) && !q.solverProves(p.constraint(c)) {
			return false
		}
	}
	return true
}

// solverProves reports whether the solver finds c implied, from either side if c is
// a difference bound.
func (p *Polyhedron) solverProves(c Constraint) bool {
	if len(p.clauses) == 0 {
		return false
	}
	if p.Bound(c).Sign() <= 0 {
		return true
	}
	t := c.Terms[0]
	return len(c.Terms) == 1 && p.Bound(Constraint{c.Side.other(), t.Var, []Term{{c.Head, t.Offset.Neg()}}}).Sign() <= 0
}

// Refute reports whether splitting p's clauses into cases shows it empty.
func (p *Polyhedron) Refute() bool {
	cases := maxCases
	_, empty := p.zoneWithin(&cases)
	return empty
}

// Point returns a point of p, as near to zero as it readily can, or false if
// p is empty or the budget ends first.
func (p *Polyhedron) Point() (map[Var]tflp.Num, bool) {
	cases := maxCases
	zone, _ := p.zoneWithin(&cases)
	if zone == nil {
		return nil, false
	}
	zone = zone.Clone()
	point := make(map[Var]tflp.Num, len(zone.vars))
	for i, v := range zone.vars {
		value := zone.bounds[i].Neg().Max(tflp.Num{}).Min(zone.bounds[i*zone.stride])
		zone.tighten(i, 0, value)
		zone.tighten(0, i, value.Neg())
		point[v] = value
	}
	return point, true
}

// zoneWithin looks for a zone with points inside p, by choosing a literal of
// each clause. If it finds none, empty says whether it tried all.
func (p *Polyhedron) zoneWithin(cases *int) (zone *Polyhedron, empty bool) {
	if p.IsEmpty() {
		*cases--
		return nil, true
	}
	if len(p.clauses) == 0 {
		return p, false
	}
	c := slices.MinFunc(p.clauses, func(a, b clause) int { return len(a.lits) - len(b.lits) })
	rest := p.Clone()
	for _, l := range c.lits {
		if *cases <= 0 || p.budget.Steps <= 0 {
			return nil, false
		}
		choice := rest.Clone()
		choice.tightenOn(c.side, c.head, l.slot, l.bound)
		choice.unreduced = true
		if zone, empty = choice.zoneWithin(cases); !empty {
			return zone, false
		}
		rest.assumeNot(c, l)
	}
	return nil, true
}
