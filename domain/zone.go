package domain

import (
	"slices"

	"github.com/zonecheck/zonecheck/tflp"
)

// A view reads the zone from one side. The Min side is the Max side of the
// negated variables, which is the transposed matrix, so each algorithm is
// written once.
type view struct {
	bounds   []tflp.Num
	row, col int
}

func (p *Polyhedron) view(side Side) view {
	if side == Max {
		return view{p.bounds, p.stride, 1}
	}
	return view{p.bounds, 1, p.stride}
}

// at bounds slot i minus slot j.
func (z view) at(i, j int) tflp.Num { return z.bounds[i*z.row+j*z.col] }

func atMost(a, b tflp.Num) bool { return !b.Less(a) }

// sum adds two upper bounds, where +∞ absorbs even −∞.
func sum(a, b tflp.Num) tflp.Num {
	if a == tflp.PosInf() || b == tflp.PosInf() {
		return tflp.PosInf()
	}
	return a.Add(b)
}

// find returns v's slot, or -1. It first tries where v was last found, since related polyhedra share most slots.
func (p *Polyhedron) find(v Var) int {
	last := &p.budget.slots[uint8(v)]
	if uint(*last) >= uint(len(p.vars)) || p.vars[*last] != v {
		*last = int32(slices.Index(p.vars, v))
	}
	return int(*last)
}

// slot returns v's slot, making an unconstrained one if need be.
func (p *Polyhedron) slot(v Var) int {
	if i := p.find(v); i >= 0 {
		return i
	}
	return p.grow(v, 0, tflp.PosInf(), tflp.PosInf())
}

// own copies the matrix if it is shared, and makes room for extra more slots.
func (p *Polyhedron) own(extra int) {
	p.widened = nil
	n := len(p.vars)
	if !p.shared && n+extra <= p.stride {
		return
	}
	stride := n + spareSlots + extra*(2+n/8)
	bounds := make([]tflp.Num, stride*stride)
	for i := range n {
		copy(bounds[i*stride:], p.bounds[i*p.stride:][:n])
	}
	p.vars = append(make([]Var, 0, stride), p.vars...)
	p.bounds, p.stride, p.shared = bounds, stride, false
	p.budget.spend(n * n)
}

// grow adds a slot for v, with v - base <= above and base - v <= below.
func (p *Polyhedron) grow(v Var, base int, above, below tflp.Num) int {
	p.own(1)
	n, m, s := len(p.vars), p.bounds, p.stride
	p.vars = append(p.vars, v)
	for k := range n {
		m[n*s+k] = sum(above, m[base*s+k])
		m[k*s+n] = sum(m[k*s+base], below)
	}
	m[n*s+n] = tflp.Num{}
	p.budget.spend(2 * n)
	return n
}

// tighten adds slot i - slot j <= c and closes the zone again. Only rows that
// gain a shorter way to j, and columns that gain one from i, can change.
func (p *Polyhedron) tighten(i, j int, c tflp.Num) {
	if p.empty || atMost(p.bounds[i*p.stride+j], c) {
		return
	}
	if c == tflp.NegInf() || sum(c, p.bounds[j*p.stride+i]).Sign() < 0 {
		p.empty = true
		return
	}
	p.own(0)
	n, m, s := len(p.vars), p.bounds, p.stride
	rows, cols := p.budget.rows[:0], p.budget.cols[:0]
	for k := range n {
		if sum(m[k*s+i], c).Less(m[k*s+j]) {
			rows = append(rows, k)
		}
		if sum(c, m[j*s+k]).Less(m[i*s+k]) {
			cols = append(cols, k)
		}
	}
	for _, a := range rows {
		toJ := m[a*s+i].Add(c)
		for _, b := range cols {
			if d := toJ.Add(m[j*s+b]); d.Less(m[a*s+b]) {
				m[a*s+b] = d
			}
		}
	}
	p.budget.rows, p.budget.cols = rows, cols
	p.budget.spend(2*n + len(rows)*len(cols))
	p.unreduced = len(p.clauses) > 0
}

// tightenOn is tighten as seen from a side.
func (p *Polyhedron) tightenOn(side Side, i, j int, c tflp.Num) {
	if side == Min {
		i, j = j, i
	}
	p.tighten(i, j, c)
}
