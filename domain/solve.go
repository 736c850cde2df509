package domain

import (
	"context"
	"slices"

	"github.com/zonecheck/zonecheck/tflp"
)

// ceiling returns, for each slot, the zone's bound on it when max(lits) is at
// most 0. It is valid until the next call.
func (p *Polyhedron) ceiling(side Side, lits []literal) []tflp.Num {
	z := p.view(side)
	top := slices.Grow(p.budget.vector[:0], len(p.vars))[:len(p.vars)]
	for x := range top {
		top[x] = tflp.PosInf()
	}
	for _, l := range lits {
		lower(z, top, l.slot, l.bound.Neg())
	}
	p.budget.vector = top
	p.budget.spend(len(top) * len(lits))
	return top
}

// lower sets top[slot] to value, and lowers the other entries as far as the zone then requires.
func lower(z view, top []tflp.Num, slot int, value tflp.Num) {
	for x := range top {
		top[x] = top[x].Min(sum(z.at(x, slot), value))
	}
}

// sweep is one step of the paper's iteration (7). It reports whether top fell.
func (p *Polyhedron) sweep(side Side, top []tflp.Num) bool {
	z, fell := p.view(side), false
	p.budget.spend(2 * len(p.clauses))
	for _, c := range p.clauses {
		if c.side != side {
			continue
		}
		body := tflp.NegInf()
		for _, l := range c.lits {
			if body = body.Max(sum(top[l.slot], l.bound)); atMost(top[c.head], body) {
				break
			}
		}
		if body.Less(top[c.head]) {
			lower(z, top, c.head, body)
			p.budget.spend(len(top))
			fell = true
		}
	}
	return fell
}

// quicklyImplies tries to show that p implies c by a few sweeps, without the solver. It is used where a wrong "no"
// costs only a redundant or a lost clause.
func (p *Polyhedron) quicklyImplies(c clause) bool {
	z := p.view(c.side)
	for _, l := range c.lits {
		if atMost(z.at(c.head, l.slot), l.bound) {
			return true
		}
	}
	if len(p.clauses) == 0 {
		return false
	}
	top := p.ceiling(c.side, c.lits)
	for range maxCheapIterations {
		if !p.sweep(c.side, top) {
			break
		}
		if top[c.head].Sign() <= 0 {
			return true
		}
	}
	return false
}

// buildSystem writes one side as a max-plus system, and reports whether that side has a clause. The zone is closed,
// so the system needs only the zone's bounds against the heads of clauses: a ceiling already meets the others.
func (p *Polyhedron) buildSystem(side Side) bool {
	if !p.budget.allowsClauses() {
		return false
	}
	z, system := p.view(side), &p.budget.system
	system.Reset(len(p.vars))
	var heads []int
	var body tflp.Form
	for _, c := range p.clauses {
		if c.side != side {
			continue
		}
		body = body[:0]
		for _, l := range c.lits {
			body = append(body, tflp.Term{Var: l.slot, Coef: l.bound})
		}
		system.LessEq(tflp.Form{{Var: c.head}}, body)
		if !slices.Contains(heads, c.head) {
			heads = append(heads, c.head)
		}
	}
	for _, h := range heads {
		for x := range p.vars {
			if c := z.at(x, h); x != h && c.IsFinite() {
				system.LessEq(tflp.Form{{Var: x}}, tflp.Form{{Var: h, Coef: c}})
			}
		}
	}
	p.budget.spend(len(heads) * len(p.vars))
	return len(heads) > 0
}

// greatest returns the built system's greatest solution below top, or top itself if the budget ends first. A slot
// at −∞ means that there is no integer point, since any such point, shifted down, would lie below top.
func (p *Polyhedron) greatest(top []tflp.Num) []tflp.Num {
	b := p.budget
	b.solver.MaxSteps = max(b.Steps, 1)
	solution, err := b.solver.Greatest(context.Background(), &b.system, top)
	b.Steps -= b.solver.Steps()
	if err != nil {
		return top
	}
	return solution
}

// solveZone gives the zone each side's tightest difference bounds: one solve
// bounds every variable against one other.
func (p *Polyhedron) solveZone() {
	for _, side := range []Side{Max, Min} {
		if !p.buildSystem(side) {
			continue
		}
		for k := 0; k < len(p.vars) && !p.empty; k++ {
			top := p.ceiling(side, []literal{{slot: k}})
			if !p.sweep(side, top) {
				continue
			}
			for x, c := range p.greatest(top) {
				p.tightenOn(side, x, k, c)
			}
		}
	}
}
