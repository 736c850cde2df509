package domain

import (
	"slices"

	"github.com/zonecheck/zonecheck/tflp"
)

// A Binding gives a variable of a new polyhedron the value that a term has in
// an old one.
type Binding struct {
	Var   Var
	Value Term
}

// Forget lets the variables take any value, and keeps what they implied about
// the others.
func (p *Polyhedron) Forget(vars ...Var) {
	if !slices.ContainsFunc(vars, func(v Var) bool { return p.find(v) > 0 }) {
		return
	}
	if p.IsEmpty() {
		return
	}
	from := make([]literal, 0, len(p.vars))
	for i, v := range p.vars {
		if i == 0 || !slices.Contains(vars, v) {
			from = append(from, literal{slot: i})
		}
	}
	clauses := p.carryClauses(from)
	bounds, stride, old := p.bounds, p.stride, p.vars
	// Slots only move down, so a matrix of its own can be packed in place.
	if p.shared {
		*p = *blank(p.budget, make([]Var, len(from), len(from)+spareSlots))
	}
	for i, x := range from {
		source, target := bounds[x.slot*stride:], p.bounds[i*p.stride:]
		for j, y := range from {
			target[j] = source[y.slot]
		}
		p.vars[i] = old[x.slot]
	}
	p.vars, p.clauses, p.widened = p.vars[:len(from)], clauses, nil
}

// project returns p restricted to the given variables, the first of which is Zero.
func (p *Polyhedron) project(vars []Var) *Polyhedron {
	if slices.Equal(p.vars, vars) {
		return p
	}
	kept := make([]Binding, len(vars)-1)
	for i, v := range vars[1:] {
		kept[i] = Binding{v, Term{Var: v}}
	}
	return p.Remap(kept)
}

// Remap returns the polyhedron over the bound variables, which must be
// distinct and not Zero. It assigns them all at once and forgets the rest.
func (p *Polyhedron) Remap(bindings []Binding) *Polyhedron {
	if p.IsEmpty() {
		return p.Clone()
	}
	vars := make([]Var, len(bindings)+1, len(bindings)+1+spareSlots)
	from := make([]literal, len(vars))
	same := len(vars) == len(p.vars)
	for i, b := range bindings {
		if p.find(b.Value.Var) < 0 {
			p = p.Clone()
		}
		vars[i+1], from[i+1] = b.Var, literal{p.slot(b.Value.Var), b.Value.Offset}
		same = same && from[i+1] == literal{slot: i + 1} && b.Var == b.Value.Var
	}
	if same {
		return p.Clone()
	}
	q := blank(p.budget, vars)
	for i, x := range from {
		source, target := p.bounds[x.slot*p.stride:], q.bounds[i*q.stride:]
		for j, y := range from {
			target[j] = source[y.slot]
			if x.bound != y.bound {
				target[j] = sum(target[j], x.bound.Sub(y.bound))
			}
		}
	}
	q.clauses = p.carryClauses(from)
	return q
}

// carryClauses renames p's clauses for a polyhedron whose slot i is from[i] in p. If a slot has several new names,
// its clauses go under the first and the last, so that a join can find either.
func (p *Polyhedron) carryClauses(from []literal) (carried []clause) {
	if len(p.clauses) == 0 || !p.budget.allowsClauses() {
		return nil
	}
	first, last := make([]int, len(p.vars)), make([]int, len(p.vars))
	alive := make([]bool, len(p.vars))
	for i, x := range from {
		if !alive[x.slot] {
			alive[x.slot], first[x.slot] = true, i
		}
		last[x.slot] = i
	}
	rename := func(c clause, slots []int) clause {
		head := slots[c.head]
		stays := func(slot int) bool { return slots[slot] == slot && from[slot].bound == tflp.Num{} }
		if stays(c.head) && !slices.ContainsFunc(c.lits, func(l literal) bool { return !stays(l.slot) }) {
			return c
		}
		lits := make([]literal, len(c.lits))
		for i, l := range c.lits {
			to := slots[l.slot]
			lits[i] = literal{to, l.bound.Add(onSide(c.side, from[head].bound.Sub(from[to].bound)))}
		}
		return clause{c.side, head, lits}
	}
	for _, c := range p.eliminate(alive) {
		carried = append(carried, rename(c, first))
		twice := func(l literal) bool { return first[l.slot] != last[l.slot] }
		if twice(literal{slot: c.head}) || slices.ContainsFunc(c.lits, twice) {
			carried = append(carried, rename(c, last))
		}
	}
	return carried
}

// eliminate returns clauses over the alive slots that p implies. As in Fourier-Motzkin elimination, it removes the
// other slots one by one, and substitutes a slot's bounds for the slot.
func (p *Polyhedron) eliminate(alive []bool) []clause {
	work := *p // only its list of clauses changes
	left := make([]bool, len(alive))
	for i := range left {
		left[i] = alive[i] || slices.ContainsFunc(p.clauses, func(c clause) bool { return c.mentions(i) })
	}
	for v := len(alive) - 1; v > 0; v-- {
		if alive[v] || !left[v] {
			continue
		}
		left[v] = false
		var kept, made []clause
		for _, c := range work.clauses {
			if c.mentions(v) {
				made = append(made, work.without(c, v, left)...)
			} else {
				kept = append(kept, c)
			}
		}
		work.clauses = kept
		work.admit(made)
	}
	return work.clauses
}

func (c clause) mentions(slot int) bool {
	return c.head == slot || slices.ContainsFunc(c.lits, func(l literal) bool { return l.slot == slot })
}

// without returns the consequences of c that leave out slot v.
func (p *Polyhedron) without(c clause, v int, left []bool) []clause {
	var made []clause
	if c.head == v {
		for _, below := range p.neighbours(c.side.other(), v, left) {
			made = append(made, clause{c.side, below.slot, shifted(c.lits, below.bound)})
		}
		return made
	}
	at := slices.IndexFunc(c.lits, func(l literal) bool { return l.slot == v })
	for _, above := range p.neighbours(c.side, v, left) {
		made = append(made, c.replace(at, []literal{above}))
	}
	for _, d := range p.clauses {
		if d.side == c.side && d.head == v {
			made = append(made, c.replace(at, d.lits))
		}
	}
	return made
}

// neighbours returns the zone's bounds on v against the chosen slots, less
// those that follow from another.
func (p *Polyhedron) neighbours(side Side, v int, chosen []bool) []literal {
	z := p.view(side)
	var near []literal
	for x, ok := range chosen {
		if ok && z.isStated(v, x) {
			near = strongest(z, near, literal{x, z.at(v, x)})
		}
	}
	p.budget.spend(len(chosen) * (1 + len(near)))
	return near
}

// strongest adds l to the conjunction lits, and drops each literal that another implies.
func strongest(z view, lits []literal, l literal) []literal {
	implies := func(a, b literal) bool { return atMost(sum(a.bound, z.at(a.slot, b.slot)), b.bound) }
	if slices.ContainsFunc(lits, func(k literal) bool { return implies(k, l) }) {
		return lits
	}
	return append(slices.DeleteFunc(lits, func(k literal) bool { return implies(l, k) }), l)
}

// isStated reports whether the bound on slot i minus slot j is worth a clause, and does not just restate a type. A type
// only gives bounds that are far above 0 and far from the opposite bound, which x >= 1<<32 and x == 1<<32 are not.
func (z view) isStated(i, j int) bool {
	c, fits := z.at(i, j).Int64()
	return fits && -maxClauseBound < c && c < maxClauseBound &&
		(c < maxLooseBound || sum(z.at(i, j), z.at(j, i)).Less(tflp.Int(maxLooseBound)))
}
