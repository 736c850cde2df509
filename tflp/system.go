package tflp

import (
	"fmt"
)

// Const stands in Term.Var for no variable: the term is its coefficient.
const Const = -1

// A Term is the variable numbered Var plus Coef. Coef is −∞, which drops the
// term, or an integer below 2^80 in size.
type Term struct {
	Var  int
	Coef Num
}

// A Form is the maximum of its terms. The empty Form is −∞.
type Form []Term

// At returns the value of f at a point. It panics if f has a variable that the
// point lacks.
func (f Form) At(point []Num) Num {
	value := NegInf()
	for _, t := range f {
		if t.Var == Const {
			value = value.Max(t.Coef)
		} else {
			value = value.Max(point[t.Var].Add(t.Coef))
		}
	}
	return value
}

// A System is a conjunction of inequalities between forms: a tropical
// polyhedron. Its variables are numbered from 0 and range over the integers
// and −∞. A row that is out of range makes every later solve fail with
// ErrDimension or ErrRange, until Reset.
type System struct {
	vars  int
	rows  []row
	terms []cell
	size  int64 // the terms of all rows; the two rows of an equation share theirs
	err   error
}

// A row says that the maximum of its left side is at most that of its right.
type row struct{ left, right side }

// A side is terms[start:end].
type side struct{ start, end int32 }

// A cell is a Term of the homogenized system (9), in which column 0 is the
// paper's y, the carrier of constants, and variable v is column v+1.
type cell struct {
	col  int32
	coef Num
}

// NewSystem returns a system of that many variables and no rows.
func NewSystem(vars int) *System {
	s := new(System)
	s.Reset(vars)
	return s
}

// Reset makes s a system of that many variables and no rows. It keeps the
// memory that s holds.
func (s *System) Reset(vars int) {
	*s = System{vars: vars, rows: s.rows[:0], terms: s.terms[:0]}
	if vars < 0 || vars > maxVars {
		s.vars, s.err = 0, fmt.Errorf("%w: a system of %d variables", ErrDimension, vars)
	}
}

// Grow makes room for that many more inequalities and terms, where an equation
// counts as two inequalities and its terms once. It spares a large system the
// memory that growing by steps takes.
func (s *System) Grow(inequalities, terms int) {
	s.rows, s.terms = withRoom(s.rows, inequalities), withRoom(s.terms, terms)
}

// LessEq adds the row a ≤ b. It copies the forms.
func (s *System) LessEq(a, b Form) {
	if s.err != nil {
		return
	}
	if len(s.terms)+len(a)+len(b) > maxCells || len(s.rows) >= maxCells {
		s.err = fmt.Errorf("%w: more than %d terms", ErrRange, maxCells)
		return
	}
	s.terms = withRoom(s.terms, len(a)+len(b))
	s.add(row{s.appendSide(a), s.appendSide(b)})
}

// Equal adds the row a = b, as the inequalities a ≤ b and b ≤ a. It copies the forms.
func (s *System) Equal(a, b Form) {
	if s.LessEq(a, b); s.err == nil {
		r := s.rows[len(s.rows)-1]
		s.add(row{r.right, r.left})
	}
}

func (s *System) add(r row) {
	s.rows = append(withRoom(s.rows, 1), r)
	s.size += int64(len(s.left(r)) + len(s.right(r)))
}

// withRoom doubles a list that is too full: append grows large ones too slowly.
func withRoom[T any](list []T, more int) []T {
	if len(list)+more <= cap(list) {
		return list
	}
	return append(make([]T, 0, len(list)+max(more, len(list))), list...)
}

func (s *System) appendSide(f Form) side {
	start := int32(len(s.terms))
	if s.err == nil {
		s.terms, s.err = s.appendCells(s.terms, f)
	}
	return side{start, int32(len(s.terms))}
}

// appendCells appends the terms of f that are not −∞, once it has checked them.
func (s *System) appendCells(cells []cell, f Form) ([]cell, error) {
	for _, t := range f {
		switch {
		case t.Var < Const || t.Var >= s.vars:
			return cells, fmt.Errorf("%w: variable %d in a system of %d", ErrDimension, t.Var, s.vars)
		case t.Coef.fits(coefBits):
			cells = append(cells, cell{int32(t.Var + 1), t.Coef})
		case t.Coef != NegInf():
			return cells, fmt.Errorf("%w: coefficient %v is past 2^%d", ErrRange, t.Coef, coefBits)
		}
	}
	return cells, nil
}

func (s *System) left(r row) []cell  { return s.terms[r.left.start:r.left.end] }
func (s *System) right(r row) []cell { return s.terms[r.right.start:r.right.end] }

// maxAt returns the maximum of cells at x, a point of the homogenized system.
func maxAt(cells []cell, x []Num) Num {
	value := NegInf()
	for _, c := range cells {
		value = value.Max(x[c.col].Add(c.coef))
	}
	return value
}

// argmax is maxAt for inner loops, where x holds no +∞. It also returns the
// column of the first greatest term; if that is none, the value means nothing.
func argmax(cells []cell, x []Num) (value Num, col int32) {
	value, col = belowFinite(), none
	for _, c := range cells {
		if sum := x[c.col].plus(c.coef); value.Less(sum) {
			value, col = sum, c.col
		}
	}
	return value, col
}
