package tflp

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// Explain reports whether sys implies every row of claim, and if so, why: it
// returns, in ascending order, rows of sys that imply the claim by themselves,
// none of which can be left out. There may be other such lists, and shorter ones.
//
// A nil claim says that sys is infeasible. To explain that k is the maximum of
// num − den, claim num ≤ den + k.
//
// With a nil label, rows are the inequalities of sys, numbered from 0: Equal
// adds two. Otherwise label gives each of those the number to report it by, and
// all that share a number stay or go together.
//
// Explain uses the default [Method], and starts from its final strategy. It takes
// a few solves where rows are sparse inequalities, and up to one for each row of
// that strategy where they are dense or equations.
func (s *Solver) Explain(ctx context.Context, sys, claim *System,
	label func(inequality int) int) (rows []int, holds bool, err error) {
	if claim == nil {
		claim = NewSystem(sys.vars)
		claim.LessEq(Form{{Var: Const}}, nil)
	}
	if err := errors.Join(s.begin(ctx, sys), claim.err); err != nil {
		return nil, false, err
	}
	if claim.vars != sys.vars {
		return nil, false, fmt.Errorf("%w: a claim of %d variables about a system of %d",
			ErrDimension, claim.vars, sys.vars)
	}
	defer func(method Method) { s.Method = method }(s.Method)
	s.Method = Strategy
	if label == nil {
		label = func(inequality int) int { return inequality }
	}
	e := explainer{solver: s, claim: claim, kept: labelled{sys, label}, needed: make(map[int]bool)}
	if holds, err = e.try(ctx, e.kept); !holds {
		return nil, false, err
	}
	for len(e.undecided) > 0 {
		if err := e.decideFirst(ctx); err != nil {
			return nil, false, err
		}
	}
	return slices.Sorted(maps.Keys(e.needed)), true, nil
}

// A labelled system has a label on each row.
type labelled struct {
	*System
	label func(row int) int
}

// only returns the rows with some of the labels. They share the terms of l.
func (l labelled) only(keep func(label int) bool) labelled {
	sys, labels := &System{vars: l.vars, terms: l.terms}, []int(nil)
	for i, r := range l.rows {
		if label := l.label(i); keep(label) {
			sys.add(r)
			labels = append(labels, label)
		}
	}
	return labelled{sys, func(row int) int { return labels[row] }}
}

// An explainer finds a minimal unsatisfiable subset by deletion: it leaves out one label at a time. If the claim
// still holds, every label that the new strategy does not use can go too (clause-set refinement). If it fails, the
// counterexample often shows that other labels are needed too (model rotation).
type explainer struct {
	solver    *Solver
	claim     *System
	kept      labelled          // implies the claim
	onLeft    map[int32][]int32 // for a column, the rows of kept that bound it
	needed    map[int]bool      // the labels without which kept does not imply it
	undecided []int             // the labels not yet known to be needed, nearest to the claim first
}

// decideFirst finds out whether the first undecided label is needed.
func (e *explainer) decideFirst(ctx context.Context) error {
	first := e.undecided[0]
	if e.undecided = e.undecided[1:]; e.needed[first] {
		return nil
	}
	if holds, err := e.try(ctx, e.kept.only(func(label int) bool { return label != first })); holds || err != nil {
		return err
	}
	var rows []int32
	for r := range e.kept.rows {
		if e.kept.label(r) == first {
			rows = append(rows, int32(r))
		}
	}
	if broken, ok := e.soleBroken(rows); ok {
		e.rotate(broken, 0)
	}
	e.needed[first] = true
	return nil
}

// try reports whether rows imply the claim, and if so keeps those that the proof used. If not, the solver is left
// with a point that refutes a row of the claim.
func (e *explainer) try(ctx context.Context, rows labelled) (bool, error) {
	s := e.solver
	var used []int32
	for _, r := range e.claim.rows {
		s.num, s.den = append(s.num[:0], e.claim.left(r)...), append(s.den[:0], e.claim.right(r)...)
		excess, err := s.maximizeFromAbove(ctx, rows.System)
		if errors.Is(err, ErrInfeasible) {
			used = s.descent.owners([]cell{{col: 0}})
			break
		}
		if err != nil || excess.Sign() > 0 {
			return false, err
		}
		used = append(used, s.descent.owners(s.num)...)
	}
	e.keep(rows, used)
	return true, nil
}

// keep makes e.kept the rows that share a label with a used one.
func (e *explainer) keep(rows labelled, used []int32) {
	labels := make(map[int]bool)
	e.undecided = nil
	for _, r := range used {
		if label := rows.label(int(r)); !labels[label] {
			labels[label], e.undecided = true, append(e.undecided, label)
		}
	}
	e.kept, e.onLeft = rows.only(func(label int) bool { return labels[label] }), make(map[int32][]int32)
	for i, r := range e.kept.rows {
		for _, c := range e.kept.left(r) {
			e.onLeft[c.col] = append(e.onLeft[c.col], int32(i))
		}
	}
}

// rotate is given a point that refutes the claim and violates just one kept row, which is therefore needed. It
// raises a term on the right to satisfy that row. If the claim is still refuted and again just one row is violated,
// that row is needed too.
func (e *explainer) rotate(broken int32, depth int) {
	e.needed[e.kept.label(int(broken))] = true
	if depth == maxRotations {
		return
	}
	s, r := e.solver, e.kept.rows[broken]
	left := maxAt(e.kept.left(r), s.x)
	for _, c := range e.kept.right(r) {
		old := s.x[c.col]
		s.x[c.col] = left.Sub(c.coef)
		next, ok := e.soleBroken(e.onLeft[c.col])
		if ok && !e.needed[e.kept.label(int(next))] && maxAt(s.den, s.x).Less(maxAt(s.num, s.x)) {
			e.rotate(next, depth+1)
		}
		s.x[c.col] = old
	}
}

// soleBroken returns the kept row among rows that the solver's point violates, if there is exactly one.
func (e *explainer) soleBroken(rows []int32) (broken int32, ok bool) {
	s := e.solver
	for _, i := range rows {
		left, right := e.kept.left(e.kept.rows[i]), e.kept.right(e.kept.rows[i])
		s.steps += int64(1 + len(left) + len(right))
		if !maxAt(right, s.x).Less(maxAt(left, s.x)) {
			continue
		}
		if ok && i != broken {
			return none, false
		}
		broken, ok = i, true
	}
	return broken, ok
}

// owners returns the rows of the final strategy that hold the cells down: their
// owners, the owners of what stands on the right of those, and so on. Alone they
// take the cells to the same values.
func (d *descent) owners(cells []cell) (rows []int32) {
	seen := make(map[int32]bool)
	add := func(cells []cell) {
		for _, c := range cells {
			if r := d.cols[c.col].owner; r != none && !seen[r] {
				seen[r], rows = true, append(rows, r)
			}
		}
	}
	add(cells)
	for i := 0; i < len(rows); i++ {
		add(d.sys.right(d.sys.rows[rows[i]]))
	}
	return rows
}
