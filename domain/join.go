package domain

import (
	"slices"

	"github.com/zonecheck/zonecheck/tflp"
)

// Join returns a polyhedron that includes p and q.
//
// If x <= R holds in p and x <= S in q, then x <= max(R, S) holds in both. For
// two zones these pairs are the exact tropical hull on each side.
func (p *Polyhedron) Join(q *Polyhedron) *Polyhedron {
	if p.IsEmpty() {
		return q.Clone()
	}
	if q.IsEmpty() {
		return p.Clone()
	}
	p, q = aligned(p, q)
	hull := joinZones(p, q)
	if p.budget.allowsClauses() {
		j := joiner{p: p, q: q, hull: hull}
		j.keepShared()
		for _, side := range []Side{Max, Min} {
			for head := range hull.vars {
				j.pair(side, head)
			}
		}
		hull.admit(j.candidates)
	}
	return hull
}

// aligned returns p and q over their common variables, slot for slot.
func aligned(p, q *Polyhedron) (*Polyhedron, *Polyhedron) {
	if slices.Equal(p.vars, q.vars) {
		return p, q
	}
	common := slices.DeleteFunc(slices.Clone(p.vars), func(v Var) bool { return q.find(v) < 0 })
	return p.project(common), q.project(common)
}

func joinZones(p, q *Polyhedron) *Polyhedron {
	hull := blank(p.budget, slices.Clone(p.vars))
	for i := range hull.vars {
		a, b, row := p.bounds[i*p.stride:], q.bounds[i*q.stride:], hull.bounds[i*hull.stride:]
		for j := range hull.vars {
			row[j] = a[j].Max(b[j])
		}
	}
	return hull
}

// A joiner gathers clauses that hold in both p and q.
type joiner struct {
	p, q, hull   *Polyhedron
	onlyP, onlyQ []clause // clauses that the other does not imply
	candidates   []clause
}

// keepShared keeps each one's clauses that the other implies.
func (j *joiner) keepShared() {
	for _, c := range j.p.clauses {
		if slices.ContainsFunc(j.q.clauses, c.equal) {
			j.hull.clauses = append(j.hull.clauses, c)
		}
	}
	j.onlyP, j.onlyQ = j.keepImplied(j.p, j.q), j.keepImplied(j.q, j.p)
	j.p.budget.spend(2 * len(j.p.clauses) * len(j.q.clauses))
}

// keepImplied makes candidates of the clauses of own that other implies but does not have, and returns the rest.
// Since those will be lost, it also tries their consequences with each other clause.
func (j *joiner) keepImplied(own, other *Polyhedron) (lost []clause) {
	for _, c := range own.clauses {
		switch {
		case slices.ContainsFunc(other.clauses, c.equal):
		case other.quicklyImplies(c):
			j.candidates = append(j.candidates, c)
		default:
			lost = append(lost, c)
		}
		if d, ok := j.renamed(own, c); ok && other.quicklyImplies(d) {
			j.candidates = append(j.candidates, d)
		} else if ok {
			lost = append(lost, d)
		}
	}
	for _, d := range lost {
		for _, c := range own.clauses {
			at := slices.IndexFunc(c.lits, func(l literal) bool { return l.slot == d.head })
			if c.side != d.side || at < 0 || len(c.lits)+len(d.lits) > maxShortened {
				continue
			}
			if r, needed := j.hull.simplify(c.replace(at, d.lits)); needed && other.quicklyImplies(r) {
				j.candidates = append(j.candidates, r)
			}
		}
	}
	return lost
}

// renamed returns c with the latest names that its terms have in this branch alone, if any has one. After y = x, the
// clause z <= max(x, w) is also z <= max(y, w), and the join may keep either without the other.
func (j *joiner) renamed(branch *Polyhedron, c clause) (_ clause, ok bool) {
	own, hull := branch.view(c.side), j.hull.view(c.side)
	branch.budget.spend(len(c.lits) * len(branch.vars))
	for i, l := range c.lits {
		for x := len(branch.vars) - 1; x > l.slot && l.slot > 0; x-- {
			if own.isFixed(l.slot, x) && !hull.isFixed(l.slot, x) {
				c.lits, ok = slices.Clone(c.lits), true
				c.lits[i] = literal{x, sum(l.bound, own.at(l.slot, x))}
				break
			}
		}
	}
	return c, ok
}

// pair combines each bound on head that only p has with each that only q has. For example, x <= a in p and x <= b
// in q give the candidate x <= max(a, b).
func (j *joiner) pair(side Side, head int) {
	fromP := j.bodies(side, head, j.p, j.onlyP)
	if len(fromP) == 0 {
		return
	}
	fromQ := j.bodies(side, head, j.q, j.onlyQ)
	room := pairsPerClause * j.p.budget.Clauses
	for _, a := range fromP {
		for _, b := range fromQ {
			if len(a)+len(b) == 2 && (room <= 0 || j.belongsAbove(side, head, a[0], b[0])) {
				continue
			}
			room--
			if c, needed := j.hull.simplify(clause{side, head, slices.Concat(a, b)}); needed {
				j.candidates = append(j.candidates, j.shorten(c))
			}
		}
	}
}

// bodies returns the right sides of the bounds on head that hold in one branch but not in the joined zone.
func (j *joiner) bodies(side Side, head int, branch *Polyhedron, clauses []clause) [][]literal {
	own, hull := branch.view(side), j.hull.view(side)
	var lits []literal
	for x := range branch.vars {
		if c := own.at(head, x); c.Less(hull.at(head, x)) && own.isStated(head, x) {
			lits = strongest(hull, lits, literal{x, c})
		}
	}
	branch.budget.spend(len(branch.vars) * (1 + len(lits)))
	var bodies [][]literal
	for i := range lits {
		bodies = append(bodies, lits[i:i+1])
	}
	for _, c := range clauses {
		if c.side != side {
			continue
		}
		if gap := own.at(head, c.head); c.head == head {
			bodies = append(bodies, c.lits)
		} else if own.isFixed(head, c.head) && !hull.isFixed(head, c.head) {
			// In this branch alone the two are a constant apart, so the clause of one bounds the other.
			bodies = append(bodies, shifted(c.lits, gap))
		}
	}
	return bodies
}

// isFixed reports whether two slots are a constant apart.
func (z view) isFixed(i, j int) bool { return sum(z.at(i, j), z.at(j, i)) == tflp.Num{} }

// belongsAbove reports whether head <= max(a, b) follows from the same clause on a variable that is above head in
// the joined zone.
func (j *joiner) belongsAbove(side Side, head int, a, b literal) bool {
	p, q, hull := j.p.view(side), j.q.view(side), j.hull.view(side)
	j.p.budget.spend(len(j.hull.vars))
	for x := range j.hull.vars {
		gap := hull.at(head, x)
		if x == head || x > head && hull.isFixed(head, x) {
			continue // if the two differ by a constant, the first keeps the clause
		}
		if atMost(sum(gap, p.at(x, a.slot)), a.bound) && atMost(sum(gap, q.at(x, b.slot)), b.bound) {
			return true
		}
	}
	return false
}

// shorten drops the literals that both branches can do without.
func (j *joiner) shorten(c clause) clause {
	for i := len(c.lits) - 1; i >= 0 && 2 < len(c.lits) && len(c.lits) <= maxShortened; i-- {
		shorter := clause{c.side, c.head, slices.Concat(c.lits[:i], c.lits[i+1:])}
		if j.p.quicklyImplies(shorter) && j.q.quicklyImplies(shorter) {
			c = shorter
		}
	}
	return c
}
