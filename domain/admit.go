package domain

import (
	"cmp"
	"slices"
)

// admit adds to p those candidates that say something new, short ones first,
// while their heads have room. The zone must already hold their differences.
func (p *Polyhedron) admit(candidates []clause) {
	simple := candidates[:0]
	for _, c := range candidates {
		if c, needed := p.simplify(c); needed && len(c.lits) > 1 {
			simple = append(simple, c)
		}
	}
	slices.SortStableFunc(simple, func(a, b clause) int { return cmp.Compare(len(a.lits), len(b.lits)) })
	p.clauses = slices.Clip(p.clauses)
	for _, c := range simple {
		if p.hasRoom(c) && !p.quicklyImplies(c) {
			p.clauses = append(p.clauses, c)
		}
	}
}

// hasRoom reports whether c's head may have one more clause. Past its share it
// may still have the one over its oldest variables: that ties it to a
// function's inputs, which outlast the rest.
func (p *Polyhedron) hasRoom(c clause) bool {
	held, oldest, age := 0, true, p.newestVar(c)
	p.budget.spend(len(p.clauses))
	for _, d := range p.clauses {
		if d.side == c.side && d.head == c.head {
			held++
			oldest = oldest && age < p.newestVar(d)
		}
	}
	return held < p.budget.Clauses || oldest && held < 2*p.budget.Clauses
}

func (p *Polyhedron) newestVar(c clause) Var {
	newest := Zero
	for _, l := range c.lits {
		newest = max(newest, p.vars[l.slot])
	}
	return newest
}
