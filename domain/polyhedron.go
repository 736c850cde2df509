package domain

import (
	"slices"

	"github.com/zonecheck/zonecheck/tflp"
)

// A Var names an integer variable. Lower numbers count as older: when clauses
// must go, one over the oldest variables stays.
type Var int32

// Zero is the variable whose value is always 0. Constants are offsets from it.
const Zero Var = 0

// A Term is the value Var + Offset.
type Term struct {
	Var    Var
	Offset tflp.Num
}

// A Side says whether terms are combined by max or by min.
type Side uint8

// The two sides.
const (
	Max Side = iota
	Min
)

// A Constraint is Head <= max(Terms) on the Max side, and Head >= min(Terms)
// on the Min side. With one term it is a difference bound.
type Constraint struct {
	Side  Side
	Head  Var
	Terms []Term
}

// A Polyhedron is a set of integer points. Variables that it has not been told
// about are unconstrained.
type Polyhedron struct {
	budget *Budget
	vars   []Var // by slot; slot 0 is Zero

	// bounds[i*stride+j] is the least known c with vars[i] - vars[j] <= c.
	// It is kept closed under sums along paths.
	bounds []tflp.Num
	stride int
	shared bool // a clone holds vars and bounds too: copy before writing

	clauses   []clause // never written in place, so clones share them
	unreduced bool     // the clauses may still tighten the zone
	empty     bool

	// widened holds the bounds as Widen left them, n by n. Widening their
	// closure instead could go on for ever (Miné, The Octagon Abstract Domain).
	widened []tflp.Num
}

// New returns the polyhedron of all points.
func New(budget *Budget) *Polyhedron {
	return blank(budget, []Var{Zero})
}

// blank returns a polyhedron over vars whose bounds are all 0.
func blank(budget *Budget, vars []Var) *Polyhedron {
	stride := len(vars) + spareSlots
	budget.spend(len(vars) * len(vars))
	return &Polyhedron{budget: budget, vars: vars, bounds: make([]tflp.Num, stride*stride), stride: stride}
}

// Clone returns a copy of p, in constant time.
func (p *Polyhedron) Clone() *Polyhedron {
	p.shared = true
	q := *p
	return &q
}

// Vars returns the variables that p has been told about, Zero aside, in the
// order of their arrival. The slice is p's own, and lasts until p changes.
func (p *Polyhedron) Vars() []Var { return slices.Clip(p.vars[1:]) }

// IsEmpty reports whether the bounds that the two sides pass each other show p
// to have no point. [Polyhedron.Point] looks further.
func (p *Polyhedron) IsEmpty() bool {
	if p.unreduced {
		p.reduce()
	}
	return p.empty
}

// Diff returns the zone's upper bound on x - y, which is −∞ if p is empty.
// It is quick; [Polyhedron.Bound] may find a tighter one.
func (p *Polyhedron) Diff(x, y Var) tflp.Num {
	if p.IsEmpty() {
		return tflp.NegInf()
	}
	if x == y {
		return tflp.Num{}
	}
	i, j := p.find(x), p.find(y)
	if i < 0 || j < 0 {
		return tflp.PosInf()
	}
	return p.bounds[i*p.stride+j]
}

// Clauses returns p's constraints of two or more terms.
func (p *Polyhedron) Clauses() []Constraint {
	if p.IsEmpty() {
		return nil
	}
	all := make([]Constraint, len(p.clauses))
	for i, c := range p.clauses {
		all[i] = p.constraint(c)
	}
	return all
}

// AssumeDiff keeps the points where x - y <= c.
func (p *Polyhedron) AssumeDiff(x, y Var, c tflp.Num) {
	if !p.empty && c != tflp.PosInf() {
		p.tighten(p.slot(x), p.slot(y), c)
	}
}

// Exclude drops points where x - y == c, as far as a polyhedron can: from the
// edge of the zone, and from the edge of each case of a clause.
func (p *Polyhedron) Exclude(x, y Var, c tflp.Num) {
	one := tflp.Int(1)
	if p.Diff(x, y) == c {
		p.AssumeDiff(x, y, c.Sub(one))
	} else if p.Diff(y, x) == c.Neg() {
		p.AssumeDiff(y, x, c.Neg().Sub(one))
	}
	i, j := p.find(x), p.find(y)
	for k, d := range p.clauses {
		edge := literal{j, onSide(d.side, c)}
		if d.head == j {
			edge = literal{i, onSide(d.side, c.Neg())}
		}
		if at := slices.Index(d.lits, edge); at >= 0 && (d.head == i || d.head == j) {
			p.clauses = slices.Clone(p.clauses)
			p.clauses[k] = d.replace(at, []literal{{edge.slot, one.Neg()}})
			p.unreduced, p.widened = true, nil
		}
	}
}

// Assume keeps the points that satisfy c.
func (p *Polyhedron) Assume(c Constraint) {
	if !p.empty {
		p.add(p.clause(c))
	}
}

// AssignRange gives v any value from lo to hi.
func (p *Polyhedron) AssignRange(v Var, lo, hi tflp.Num) {
	p.Forget(v)
	if p.empty = p.empty || hi.Less(lo); !p.empty {
		p.grow(v, 0, hi, lo.Neg())
	}
}

// Assign sets v to the maximum or minimum of one or more terms, which may
// mention v.
func (p *Polyhedron) Assign(v Var, side Side, terms ...Term) {
	if p.empty {
		return
	}
	if slices.ContainsFunc(terms, func(t Term) bool { return t.Var == v }) {
		p.slot(v)
		next := slices.Max(p.vars) + 1
		for _, t := range terms {
			next = max(next, t.Var+1)
		}
		p.Assign(next, side, terms...)
		p.Forget(v)
		if i := p.find(next); i >= 0 {
			p.own(0)
			p.vars[i] = v
		}
		return
	}
	p.Forget(v)
	if len(terms) == 1 {
		p.grow(v, p.slot(terms[0].Var), terms[0].Offset, terms[0].Offset.Neg())
		return
	}
	for _, t := range terms {
		p.Assume(Constraint{side.other(), v, []Term{t}})
	}
	p.Assume(Constraint{side, v, terms})
}

// Meet keeps the points that are in q too.
func (p *Polyhedron) Meet(q *Polyhedron) {
	if p.empty = p.empty || q.empty; p.empty {
		return
	}
	slots := make([]int, len(q.vars))
	for i, v := range q.vars {
		slots[i] = p.slot(v)
	}
	for i := range q.vars {
		for j := range q.vars {
			p.tighten(slots[i], slots[j], q.bounds[i*q.stride+j])
		}
	}
	for _, c := range q.clauses {
		p.Assume(q.constraint(c))
	}
}

func (s Side) other() Side { return Max + Min - s }
