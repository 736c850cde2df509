package tflp

import "fmt"

// FromMatrices returns the system (8), R p ⊕ r = S p ⊕ s, given u = (R | r) and
// v = (S | s).
func FromMatrices(u, v Matrix) (*System, error) {
	if err := checkSameSize(u, v); err != nil {
		return nil, err
	}
	if u.cols() == 0 {
		return nil, fmt.Errorf("%w: no column of constants", ErrDimension)
	}
	sys := NewSystem(u.cols() - 1)
	form := func(coefs []Num) Form {
		f := make(Form, len(coefs))
		for j, coef := range coefs {
			f[j] = Term{j, coef}
		}
		f[sys.vars].Var = Const
		return f
	}
	for i := range u {
		sys.Equal(form(u[i]), form(v[i]))
	}
	if sys.err != nil {
		return nil, sys.err
	}
	return sys, nil
}

// CharnesCooper returns the constraints of (22), which make a fractional program
// with the denominator den a linear one. Variable v of the result is q[v] =
// p[v] − den(p), and one more variable, the last, is q̂ = −den(p). By (23), a
// solution with q̂ finite gives p[v] = q[v] − q̂.
func (s *System) CharnesCooper(den Form) (*System, error) {
	if s.err != nil {
		return nil, s.err
	}
	cells, err := s.appendCells(nil, den)
	if err != nil {
		return nil, err
	}
	linear := s.charnesCooper(cells)
	if linear.err != nil {
		return nil, linear.err
	}
	return linear, nil
}

func (s *System) charnesCooper(den []cell) *System {
	linear := NewSystem(s.vars + 1)
	linear.rows, linear.size = append(linear.rows, s.rows...), s.size
	linear.terms = s.appendHomogenized(nil, s.terms)
	var f Form
	for _, c := range s.appendHomogenized(nil, den) {
		f = append(f, Term{int(c.col) - 1, c.coef})
	}
	linear.Equal(f, Form{{Var: Const}})
	return linear
}

// appendHomogenized appends cells, with each constant made a term in q̂.
func (s *System) appendHomogenized(to, cells []cell) []cell {
	for _, c := range cells {
		if c.col == 0 {
			c.col = int32(s.vars + 1)
		}
		to = append(to, c)
	}
	return to
}

// LowerBound returns V_LB, a value that f is never below at a solution of s: the
// greater of f's constant and (19), which is (18) when r ⪰ s. It takes one pass
// over the rows, and is often −∞. If it is +∞, s is infeasible.
func (s *System) LowerBound(f Form) (Num, error) {
	if s.err != nil {
		return Num{}, s.err
	}
	cells, err := s.appendCells(nil, f)
	if err != nil {
		return Num{}, err
	}
	return s.lowerBound(cells), nil
}

// lowerBound rests on this: where the constant on the left of a row is above
// the one on its right, some variable on the right must reach it.
func (s *System) lowerBound(f []cell) Num {
	coefs, origin := make([]Num, s.vars+1), make([]Num, s.vars+1)
	fill(coefs, NegInf())
	for _, c := range f {
		coefs[c.col] = coefs[c.col].Max(c.coef)
	}
	fill(origin[1:], NegInf())
	bound := coefs[0]
	for _, r := range s.rows {
		needed := maxAt(s.left(r), origin)
		if !maxAt(s.right(r), origin).Less(needed) {
			continue
		}
		gain := PosInf()
		for _, c := range s.right(r) {
			if c.col != 0 {
				gain = gain.Min(coefs[c.col].Sub(c.coef))
			}
		}
		bound = bound.Max(needed.Add(gain))
	}
	return bound
}
