package ir

import (
	"slices"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/tflp"
)

// Short names for what every part of the analysis handles.
type (
	// Num is an exact integer or an infinity.
	Num = tflp.Num
	// Var is an integer variable; Zero is the constant 0.
	Var = domain.Var
	// Term is a variable plus a constant.
	Term = domain.Term
)

// Zero is the variable whose value is 0.
const Zero = domain.Zero

// Const returns the term whose value is c.
func Const(c int64) Term { return Term{Offset: tflp.Int(c)} }

// A Mono is a multiple of a variable other than Zero.
type Mono struct {
	Var  Var
	Coef int64
}

// A Lin is a linear form over the unbounded integers. Its monomials are sorted
// by variable and never written in place.
type Lin struct {
	Monos []Mono
	Const Num
}

// Of returns t as a linear form.
func Of(t Term) Lin {
	if t.Var == Zero {
		return Lin{Const: t.Offset}
	}
	return Lin{[]Mono{{t.Var, 1}}, t.Offset}
}

// Minus returns a - b.
func Minus(a, b Term) Lin {
	l := Lin{Const: a.Offset.Sub(b.Offset)}
	switch {
	case a.Var == b.Var:
	case b.Var == Zero:
		l.Monos = []Mono{{a.Var, 1}}
	case a.Var == Zero:
		l.Monos = []Mono{{b.Var, -1}}
	case a.Var < b.Var:
		l.Monos = []Mono{{a.Var, 1}, {b.Var, -1}}
	default:
		l.Monos = []Mono{{b.Var, -1}, {a.Var, 1}}
	}
	return l
}

// Combine returns j×a + k×b, with its monomials appended to buf.
func Combine(buf []Mono, j int64, a Lin, k int64, b Lin) Lin {
	x, y := a.Monos, b.Monos
	for len(x) > 0 || len(y) > 0 {
		var m Mono
		switch {
		case len(y) == 0 || len(x) > 0 && x[0].Var < y[0].Var:
			m, x = Mono{x[0].Var, j * x[0].Coef}, x[1:]
		case len(x) == 0 || y[0].Var < x[0].Var:
			m, y = Mono{y[0].Var, k * y[0].Coef}, y[1:]
		default:
			m, x, y = Mono{x[0].Var, j*x[0].Coef + k*y[0].Coef}, x[1:], y[1:]
		}
		if m.Coef != 0 {
			buf = append(buf, m)
		}
	}
	return Lin{buf, a.Const.Mul(j).Add(b.Const.Mul(k))}
}

// Add returns l + k×m.
func (l Lin) Add(k int64, m Lin) Lin {
	return Combine(make([]Mono, 0, len(l.Monos)+len(m.Monos)), 1, l, k, m)
}

// Times returns k×l.
func (l Lin) Times(k int64) Lin { return Lin{}.Add(k, l) }

// Plus returns l + c.
func (l Lin) Plus(c Num) Lin { return Lin{l.Monos, l.Const.Add(c)} }

// Coef returns v's coefficient.
func (l Lin) Coef(v Var) int64 {
	for _, m := range l.Monos {
		if m.Var == v {
			return m.Coef
		}
	}
	return 0
}

// Equal reports whether l and m are the same form.
func (l Lin) Equal(m Lin) bool { return l.Const == m.Const && slices.Equal(l.Monos, m.Monos) }

// Difference reports whether l is x - y + l.Const, where either may be Zero.
func (l Lin) Difference() (x, y Var, ok bool) {
	for _, m := range l.Monos {
		switch {
		case m.Coef == 1 && x == Zero:
			x = m.Var
		case m.Coef == -1 && y == Zero:
			y = m.Var
		default:
			return Zero, Zero, false
		}
	}
	return x, y, true
}

// Substitute returns l with each variable replaced by its term.
func (l Lin) Substitute(term func(Var) Term) Lin {
	sum := Lin{Const: l.Const}
	for _, m := range l.Monos {
		sum = sum.Add(m.Coef, Of(term(m.Var)))
	}
	return sum
}
