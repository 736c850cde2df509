package tflp

import (
	"context"
	"errors"
)

// An Optimum is the answer to a program that is feasible.
type Optimum struct {
	Value Num   // an integer, +∞ or −∞
	Point []Num // attains Value if that is an integer, and is nil otherwise
}

// Maximize solves problem (20): the maximum of num − den over the solutions of
// sys, or ErrInfeasible. Points where both forms are −∞ do not count, and if
// there are no others the maximum is −∞. For the linear program (13), let den
// be the constant 0: Form{{Var: Const}}.
func (s *Solver) Maximize(ctx context.Context, sys *System, num, den Form) (Optimum, error) {
	if err := s.begin(ctx, sys); err != nil {
		return Optimum{}, err
	}
	value, err := s.maximize(ctx, sys, num, den)
	if err != nil || !value.IsFinite() {
		return Optimum{Value: value}, err
	}
	return Optimum{value, s.point(sys)}, nil
}

// Minimize is like Maximize, for the minimum; where no point counts it is +∞.
// It is the passage (24): min num − den = −max den − num.
func (s *Solver) Minimize(ctx context.Context, sys *System, num, den Form) (Optimum, error) {
	best, err := s.Maximize(ctx, sys, den, num)
	best.Value = best.Value.Neg()
	return best, err
}

// Implies reports whether a ≤ b at every solution of sys. If not, it returns a
// solution where a > b. An infeasible system implies everything.
func (s *Solver) Implies(ctx context.Context, sys *System, a, b Form) (holds bool, counter []Num, err error) {
	if err := s.begin(ctx, sys); err != nil {
		return false, nil, err
	}
	return s.implies(ctx, sys, a, b)
}

// ImpliesEqual is like Implies, for a = b. It is the test of section 1: neither
// a − b nor b − a has a maximum above 0.
func (s *Solver) ImpliesEqual(ctx context.Context, sys *System, a, b Form) (holds bool, counter []Num, err error) {
	if holds, counter, err = s.Implies(ctx, sys, a, b); !holds {
		return false, counter, err
	}
	return s.implies(ctx, sys, b, a)
}

func (s *Solver) implies(ctx context.Context, sys *System, a, b Form) (bool, []Num, error) {
	excess, err := s.maximize(ctx, sys, a, b)
	switch {
	case errors.Is(err, ErrInfeasible):
		return true, nil, nil
	case err != nil:
		return false, nil, err
	case excess.Sign() <= 0:
		return true, nil, nil
	}
	return false, s.point(sys), nil
}

// maximize returns the maximum. Unless that is −∞, it leaves in s.x a solution
// of the homogenized system that attains it, or shows it to be positive.
func (s *Solver) maximize(ctx context.Context, sys *System, num, den Form) (value Num, err error) {
	if s.num, err = sys.appendCells(s.num[:0], num); err != nil {
		return Num{}, err
	}
	if s.den, err = sys.appendCells(s.den[:0], den); err != nil {
		return Num{}, err
	}
	if s.Method == Primal {
		return s.maximizeFromBelow(ctx, sys)
	}
	return s.maximizeFromAbove(ctx, sys)
}

// maximizeFromAbove is Algorithm 4.3, with (q̂, q) in s.x. The Charnes-Cooper
// transformation (22) homogenizes the system and fixes den at 0. Here den ≤ 0
// takes the place of that row: it is only a bound on each variable, it keeps the
// points where den is −∞, and the greatest solution meets it unless num is
// unbounded. The paper needs a finite V_LB to bound q̂; huge serves without one.
func (s *Solver) maximizeFromAbove(ctx context.Context, sys *System) (Num, error) {
	fill(s.x, huge())
	if s.Method == Dual {
		s.x[0] = s.x[0].Min(sys.lowerBound(s.den).Neg())
	}
	bindAtMost(s.x, s.den, Num{})
	// Any solution of sys, shifted down, is below this start with q̂ finite.
	if err := s.lower(ctx, sys, s.x, belowFinite()); err != nil {
		return Num{}, err
	}
	value := maxAt(s.num, s.x)
	if isHuge(value) {
		return PosInf(), nil
	}
	return value, nil
}

// bindAtMost lowers x just enough that the maximum of cells is at most limit.
func bindAtMost(x []Num, cells []cell, limit Num) {
	for _, c := range cells {
		x[c.col] = x[c.col].Min(limit.Sub(c.coef))
	}
}

// point takes s.x back to the original variables, by (23).
func (s *Solver) point(sys *System) []Num {
	s.replaceHuge(sys)
	point := s.x[1:]
	for v := range point {
		point[v] = point[v].Sub(s.x[0])
	}
	return point
}

// replaceHuge replaces the symbol M in s.x by the least natural number that keeps every row true and, if the
// numerator is unbounded, makes it positive.
func (s *Solver) replaceHuge(sys *System) {
	var m Num
	if value := maxAt(s.num, s.x); isHuge(value) {
		m = m.Max(Int(1).Sub(value.Sub(huge())))
	}
	for _, r := range sys.rows {
		right := maxAt(sys.right(r), s.x)
		if !isHuge(right) {
			continue
		}
		for _, c := range sys.left(r) {
			if left := s.x[c.col].Add(c.coef); !isHuge(left) {
				m = m.Max(left.Sub(right.Sub(huge())))
			}
		}
	}
	for col, value := range s.x {
		if isHuge(value) {
			s.x[col] = value.Sub(huge()).Add(m)
		}
	}
}
