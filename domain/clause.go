package domain

import (
	"cmp"
	"slices"

	"github.com/zonecheck/zonecheck/tflp"
)

// A literal is one disjunct of a clause: head - slot <= bound, in the view of the clause's side.
type literal struct {
	slot  int
	bound tflp.Num
}

// A clause is a disjunction of literals with one head: x <= max(y, z+1) is x-y <= 0 || x-z <= 1.
type clause struct {
	side Side
	head int
	lits []literal
}

// onSide turns an offset into a bound in the side's view, and back.
func onSide(side Side, c tflp.Num) tflp.Num {
	if side == Min {
		return c.Neg()
	}
	return c
}

func (p *Polyhedron) clause(c Constraint) clause {
	lits := make([]literal, len(c.Terms))
	for i, t := range c.Terms {
		lits[i] = literal{p.slot(t.Var), onSide(c.Side, t.Offset)}
	}
	return clause{c.Side, p.slot(c.Head), lits}
}

func (p *Polyhedron) constraint(c clause) Constraint {
	terms := make([]Term, len(c.lits))
	for i, l := range c.lits {
		terms[i] = Term{p.vars[l.slot], onSide(c.side, l.bound)}
	}
	return Constraint{c.side, p.vars[c.head], terms}
}

func (c clause) equal(d clause) bool {
	if c.side != d.side || c.head != d.head || len(c.lits) != len(d.lits) {
		return false
	}
	for _, l := range c.lits {
		if !slices.Contains(d.lits, l) {
			return false
		}
	}
	return true
}

// shifted returns lits with by added to each bound.
func shifted(lits []literal, by tflp.Num) []literal {
	moved := make([]literal, len(lits))
	for i, l := range lits {
		moved[i] = literal{l.slot, sum(l.bound, by)}
	}
	return moved
}

// replace returns c with a literal's slot replaced by body, which bounds that slot.
func (c clause) replace(at int, body []literal) clause {
	return clause{c.side, c.head, slices.Concat(c.lits[:at], c.lits[at+1:], shifted(body, c.lits[at].bound))}
}

// simplify drops the literals that the zone refutes and those that imply
// another. It reports false if the zone implies the clause.
func (p *Polyhedron) simplify(c clause) (clause, bool) {
	z := p.view(c.side)
	for _, l := range c.lits {
		if atMost(z.at(c.head, l.slot), l.bound) {
			return c, false
		}
	}
	p.budget.spend(len(c.lits) * len(c.lits))
	for i := len(c.lits) - 1; i >= 0; i-- {
		l := c.lits[i]
		idle := l.bound == tflp.NegInf() || sum(l.bound, z.at(l.slot, c.head)).Sign() < 0
		for k := 0; k < len(c.lits) && !idle; k++ {
			idle = k != i && atMost(sum(l.bound, z.at(l.slot, c.lits[k].slot)), c.lits[k].bound)
		}
		if idle {
			c.lits = slices.Concat(c.lits[:i], c.lits[i+1:])
		}
	}
	return c, true
}

// add assumes c.
func (p *Polyhedron) add(c clause) {
	c, needed := p.simplify(c)
	if !needed {
		return
	}
	p.passToZone(c)
	if len(c.lits) > 1 && p.budget.allowsClauses() && !slices.ContainsFunc(p.clauses, c.equal) {
		p.clauses = append(slices.Clip(p.clauses), c)
		p.unreduced, p.widened = true, nil
	}
}

// passToZone adds the difference bounds that hold whichever literal does.
func (p *Polyhedron) passToZone(c clause) {
	p.budget.spend(2 * len(p.vars))
	for k := 0; k < len(p.vars) && !p.empty; k++ {
		z := p.view(c.side)
		known, worst := z.at(c.head, k), tflp.NegInf()
		for _, l := range c.lits {
			if worst = worst.Max(sum(l.bound, z.at(l.slot, k))); atMost(known, worst) {
				break
			}
		}
		if worst.Less(known) {
			p.tightenOn(c.side, c.head, k, worst)
		}
	}
}

// reduce propagates bounds between the clauses and the zone, until neither can tighten the other.
func (p *Polyhedron) reduce() {
	widened := p.widened
	for i := 1; p.unreduced && !p.empty && i <= 2*maxCheapIterations; i++ {
		p.unreduced = false
		p.passClauses()
		if p.unreduced && i == maxCheapIterations {
			p.solveZone()
		}
	}
	p.unreduced, p.widened = false, widened
}

func (p *Polyhedron) passClauses() {
	kept, copied := p.clauses, false
	for i := len(kept) - 1; i >= 0 && !p.empty; i-- {
		c, needed := p.simplify(kept[i])
		if needed {
			p.passToZone(c)
			if len(c.lits) == len(kept[i].lits) {
				continue
			}
		}
		if !copied {
			kept, copied = slices.Clone(kept), true
		}
		if kept[i] = c; !needed || len(c.lits) < 2 {
			kept = slices.Delete(kept, i, i+1)
		}
	}
	p.clauses = kept
}

// admit adds the candidates that p does not imply yet, shortest first, within the limit on clauses for each head.
// The zone must already hold the difference bounds that they imply.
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

// hasRoom reports whether c's head may have one more clause. At the limit it still accepts the clause over its
// oldest variables, since those are a function's inputs, which stay live longest.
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
