package tflp

import (
	"fmt"
	"slices"
)

// A Matrix is a list of rows of equal length, over the complete dioid of
// section 2: an entry is −∞, +∞ or an integer below 2^96 in size. Its methods
// return a new matrix, or else ErrDimension or ErrRange.
type Matrix [][]Num

// Max returns the sum a ⊕ b.
func (a Matrix) Max(b Matrix) (Matrix, error) { return pointwise(a, b, Num.Max) }

// Min returns the infimum a ∧ b.
func (a Matrix) Min(b Matrix) (Matrix, error) { return pointwise(a, b, Num.Min) }

// Excess returns the dual residual (5) of the sum: the least x with x ⊕ b ⪰ a.
func (a Matrix) Excess(b Matrix) (Matrix, error) {
	return pointwise(a, b, func(x, y Num) Num {
		if y.Less(x) {
			return x
		}
		return NegInf()
	})
}

// Mul returns the product a ⊗ b.
func (a Matrix) Mul(b Matrix) (Matrix, error) {
	if err := checkFit(a, b, a.cols() == len(b)); err != nil {
		return nil, err
	}
	return tabulate(len(a), b.cols(), func(i, j int) Num {
		sum := NegInf()
		for k := range b {
			sum = sum.Max(a[i][k].Add(b[k][j]))
		}
		return sum
	}), nil
}

// LeftDiv returns the left residual (4): the greatest x with a ⊗ x ⪯ b.
func (a Matrix) LeftDiv(b Matrix) (Matrix, error) {
	if err := checkFit(a, b, len(a) == len(b)); err != nil {
		return nil, err
	}
	return tabulate(a.cols(), b.cols(), func(i, j int) Num {
		most := PosInf()
		for k := range a {
			most = most.Min(residual(b[k][j], a[k][i]))
		}
		return most
	}), nil
}

// RightDiv returns the right residual (4): the greatest x with x ⊗ b ⪯ a.
func (a Matrix) RightDiv(b Matrix) (Matrix, error) {
	if err := checkFit(a, b, a.cols() == b.cols()); err != nil {
		return nil, err
	}
	return tabulate(len(a), len(b), func(i, j int) Num {
		most := PosInf()
		for k := range a[i] {
			most = most.Min(residual(a[i][k], b[j][k]))
		}
		return most
	}), nil
}

// residual returns the greatest x with x + b ≤ a. It is a − b, except that an
// infinity less itself is +∞.
func residual(a, b Num) Num { return b.Sub(a).Neg() }

// Star returns the Kleene closure a* = I ⊕ a ⊕ a² ⊕ …, by Floyd and Warshall's
// algorithm (section 3.2). An entry is +∞ if a path can take in a positive cycle.
func (a Matrix) Star() (Matrix, error) {
	if err := checkFit(a, a, len(a) == a.cols()); err != nil {
		return nil, err
	}
	star := tabulate(len(a), len(a), func(i, j int) Num { return a[i][j] })
	for k := range star {
		var loops Num
		if star[k][k].Sign() > 0 {
			loops = PosInf()
		}
		from := slices.Clone(star[k])
		for _, row := range star {
			to := row[k].Add(loops)
			for j := range row {
				row[j] = row[j].Max(to.Add(from[j]))
			}
		}
	}
	for k := range star {
		star[k][k] = star[k][k].Max(Num{})
	}
	return star, nil
}

func (a Matrix) cols() int {
	if len(a) == 0 {
		return 0
	}
	return len(a[0])
}

func tabulate(rows, cols int, entry func(i, j int) Num) Matrix {
	m := make(Matrix, rows)
	for i := range m {
		m[i] = make([]Num, cols)
		for j := range m[i] {
			m[i][j] = entry(i, j)
		}
	}
	return m
}

func pointwise(a, b Matrix, op func(x, y Num) Num) (Matrix, error) {
	if err := checkSameSize(a, b); err != nil {
		return nil, err
	}
	return tabulate(len(a), a.cols(), func(i, j int) Num { return op(a[i][j], b[i][j]) }), nil
}

func checkSameSize(a, b Matrix) error {
	return checkFit(a, b, len(a) == len(b) && a.cols() == b.cols())
}

// checkFit checks two operands, whose sizes fit the operation or do not.
func checkFit(a, b Matrix, fit bool) error {
	if !fit {
		return fmt.Errorf("%w: %d×%d and %d×%d", ErrDimension, len(a), a.cols(), len(b), b.cols())
	}
	for _, m := range []Matrix{a, b} {
		for i, row := range m {
			if len(row) != m.cols() {
				return fmt.Errorf("%w: row %d has %d entries, and row 0 has %d", ErrDimension, i, len(row), m.cols())
			}
			for _, entry := range row {
				if entry.IsFinite() && !entry.fits(entryBits) {
					return fmt.Errorf("%w: entry %v is past 2^%d", ErrRange, entry, entryBits)
				}
			}
		}
	}
	return nil
}
