package tflp

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// Dominances returns the Υ of (10) at the point z: for each inequality of s,
// the variable, or Const, of the greatest term on its right. Of equal terms it
// takes the first, and Const where all are −∞. Equal adds two inequalities:
// a ≤ b, and then b ≤ a.
func (s *System) Dominances(z []Num) ([]int, error) {
	if s.err != nil {
		return nil, s.err
	}
	if len(z) != s.vars {
		return nil, fmt.Errorf("%w: a point of %d entries for %d variables", ErrDimension, len(z), s.vars)
	}
	if slices.ContainsFunc(z, func(a Num) bool { return !a.fits(boundBits) && a != NegInf() }) {
		return nil, fmt.Errorf("%w: a point past 2^%d", ErrRange, boundBits)
	}
	return s.dominances(append([]Num{{}}, z...)), nil
}

func (s *System) dominances(x []Num) []int {
	dominant := make([]int, len(s.rows))
	for i, r := range s.rows {
		_, col := argmax(s.right(r), x)
		dominant[i] = max(int(col)-1, Const)
	}
	return dominant
}

// Smallest is the Primal Method of section 3.2. It returns the smallest solution
// of sys that is at least bound and lies in the dominance space: where the term
// of dominant[i] alone satisfies inequality i. If there is none the error is
// ErrInfeasible. A nil bound is −∞ throughout.
func (s *Solver) Smallest(ctx context.Context, sys *System, dominant []int, bound []Num) ([]Num, error) {
	if err := s.begin(ctx, sys); err != nil {
		return nil, err
	}
	if len(dominant) != len(sys.rows) {
		return nil, fmt.Errorf("%w: %d dominances for %d inequalities", ErrDimension, len(dominant), len(sys.rows))
	}
	if i := slices.IndexFunc(dominant, func(v int) bool { return v < Const || v >= sys.vars }); i >= 0 {
		return nil, fmt.Errorf("%w: variable %d in a system of %d", ErrDimension, dominant[i], sys.vars)
	}
	if slices.Contains(bound, PosInf()) {
		return nil, ErrInfeasible
	}
	if err := s.load(bound, NegInf()); err != nil {
		return nil, err
	}
	if err := s.raise(ctx, sys, dominant, s.x); err != nil {
		return nil, err
	}
	return s.x[1:], nil
}

// raise sets x to H*x, for the H of (12). As section 3.2 advises, it finds only
// these longest paths, by Bellman and Ford's method, and not all of H*.
func (s *Solver) raise(ctx context.Context, sys *System, dominant []int, x []Num) error {
	for range len(x) + 1 {
		changed := false
		for i, r := range sys.rows {
			col, coef := int32(dominant[i]+1), NegInf()
			for _, c := range sys.right(r) {
				if c.col == col {
					coef = coef.Max(c.coef)
				}
			}
			if least := maxAt(sys.left(r), x).Sub(coef); x[col].Less(least) {
				if col == 0 || least == PosInf() {
					return ErrInfeasible
				}
				x[col], changed = least, true
			}
		}
		s.steps += sys.size + int64(len(sys.rows))
		if err := s.poll(ctx); err != nil || !changed {
			return err
		}
	}
	return ErrInfeasible // a cycle of positive weight
}

// minimizeLinear is Algorithm 4.2: it returns a solution of sys, homogenized,
// that is at most start and minimizes f. Each turn ends at the smallest solution
// of a dominance space and is better than the last, so the turns end.
func (s *Solver) minimizeLinear(ctx context.Context, sys *System, f []cell, start []Num) ([]Num, error) {
	var best []Num
	for z := slices.Clone(start); ; {
		if err := s.lower(ctx, sys, z, Num{}); errors.Is(err, ErrInfeasible) && best != nil {
			return best, nil
		} else if err != nil {
			return nil, err
		}
		best = resize(best, len(z))
		fill(best, NegInf())
		best[0] = Num{}
		if err := s.raise(ctx, sys, sys.dominances(z), best); err != nil {
			return nil, err
		}
		value := maxAt(f, best)
		if value == NegInf() {
			return best, nil
		}
		// The added row of (17) is only a bound on each variable.
		copy(z, start)
		bindAtMost(z, f, value.Sub(Int(1)))
	}
}

// maximizeFromBelow is Algorithm 4.4, for the minimum of den − num, which by (24)
// is the maximum negated.
//
// The transformed program also has solutions with q̂ = −∞, which (23) cannot take
// back: they are the directions in which sys is unbounded. So this first finds
// a solution of sys, and in the end adds it in, too far down to change the value.
func (s *Solver) maximizeFromBelow(ctx context.Context, sys *System) (Num, error) {
	fill(s.x, huge())
	s.x[0] = Num{}
	if err := s.lower(ctx, sys, s.x, Num{}); err != nil {
		return Num{}, err
	}
	if maxAt(s.num, s.x) == NegInf() {
		return NegInf(), nil
	}
	s.replaceHuge(sys)

	linear := sys.charnesCooper(s.num)
	if linear.err != nil {
		return Num{}, linear.err
	}
	f, start := sys.appendHomogenized(nil, s.den), make([]Num, linear.vars+1)
	fill(start[1:], huge())
	q, err := s.minimizeLinear(ctx, linear, f, start)
	if err != nil {
		return Num{}, err
	}
	least := maxAt(f, q)
	q[0] = q[linear.vars]

	denLimit := least
	if least == NegInf() {
		denLimit = Int(-1)
	}
	shift := maxAt(s.num, s.x).Max(maxAt(s.den, s.x).Sub(denLimit))
	for col, value := range s.x {
		s.x[col] = value.Sub(shift).Max(q[col])
	}
	return least.Neg(), nil
}
