package domain

import (
	"slices"

	"github.com/zonecheck/zonecheck/tflp"
)

// Widen returns a polyhedron that includes p and q, such that a chain of
// widenings, each of the unchanged result before it, ends.
//
// It keeps the constraints of p that q implies. A bound on one variable that
// fails moves out to the next of the thresholds, and a bound on a difference to
// the next of -1, 0 and 1, before it is given up.
func (p *Polyhedron) Widen(q *Polyhedron, thresholds ...tflp.Num) *Polyhedron {
	if p.IsEmpty() {
		return q.Clone()
	}
	if q.IsEmpty() {
		return p.Clone()
	}
	q = q.project(p.vars)
	n := len(p.vars)
	wide := joinZones(p, q)
	wide.widened = make([]tflp.Num, n*n)
	var relaxed [][2]int
	for i := range n {
		for j := range n {
			old := p.bounds[i*p.stride+j]
			if p.widened != nil {
				old = p.widened[i*n+j]
			}
			at := &wide.bounds[i*wide.stride+j]
			if old.Less(*at) {
				old = q.nextThreshold(*at, i, j, thresholds)
			}
			if wide.widened[i*n+j] = old; old != *at {
				*at, relaxed = old, append(relaxed, [2]int{i, j})
			}
		}
	}
	wide.closeAt(relaxed)
	for _, c := range p.clauses {
		if slices.ContainsFunc(q.clauses, c.equal) || q.quicklyImplies(c) {
			wide.clauses = append(wide.clauses, c)
		}
	}
	wide.unreduced = len(wide.clauses) > 0
	return wide
}

// nextThreshold returns the least threshold at or above the bound c on slot i
// minus slot j.
func (p *Polyhedron) nextThreshold(c tflp.Num, i, j int, thresholds []tflp.Num) tflp.Num {
	next := tflp.PosInf()
	if i != 0 && j != 0 {
		// A bound that merely follows from the two variables' ranges would fail again as those grow.
		if atMost(c, tflp.Int(1)) && c.Less(sum(p.bounds[i*p.stride], p.bounds[j])) {
			next = c.Max(tflp.Int(-1))
		}
		return next
	}
	for _, t := range thresholds {
		if i == 0 {
			t = t.Neg()
		}
		if atMost(c, t) {
			next = next.Min(t)
		}
	}
	return next
}

// closeAt restores the shortest-path closure of a zone in which only the given entries may be too loose.
func (p *Polyhedron) closeAt(entries [][2]int) {
	m, s := p.bounds, p.stride
	for k := range p.vars {
		for _, e := range entries {
			at := &m[e[0]*s+e[1]]
			*at = at.Min(sum(m[e[0]*s+k], m[k*s+e[1]]))
		}
	}
	p.budget.spend(len(p.vars) * len(entries))
}
