package ir

import (
	"math/big"
	"slices"

	"github.com/zonecheck/zonecheck/tflp"
)

// An Expr is a term over the unbounded integers that need not be linear: a linear form, or a maximum, minimum,
// product, quotient or remainder of terms. A divisor is a constant other than 0.
type Expr struct {
	Op   Operator
	Lin  Lin // if Op is Linear
	Args []Expr
}

// A ClosedForm says what an output of a function equals, as in
//
//	lo > hi || result == max(lo, min(v, hi))
type ClosedForm struct {
	Given   Cond // lo <= hi
	Subject Var
	Value   Expr
}

// Equal reports whether e and d are written the same.
func (e Expr) Equal(d Expr) bool {
	return e.Op == d.Op && e.Lin.Equal(d.Lin) && slices.EqualFunc(e.Args, d.Args, Expr.Equal)
}

// Equal reports whether f and g are written the same.
func (f ClosedForm) Equal(g ClosedForm) bool {
	return f.Subject == g.Subject && f.Given.Equal(g.Given) && f.Value.Equal(g.Value)
}

// Leaves returns the linear forms of e, from left to right.
func (e Expr) Leaves() (leaves []Lin) {
	if e.Op == Linear {
		return []Lin{e.Lin}
	}
	for _, arg := range e.Args {
		leaves = append(leaves, arg.Leaves()...)
	}
	return leaves
}

// Map returns e with f applied to each of its linear forms.
func (e Expr) Map(f func(Lin) Lin) Expr {
	if e.Op == Linear {
		return Expr{Lin: f(e.Lin)}
	}
	mapped := Expr{Op: e.Op, Args: make([]Expr, len(e.Args))}
	for i, arg := range e.Args {
		mapped.Args[i] = arg.Map(f)
	}
	return mapped
}

// Eval returns the value of l, given those of its variables.
func (l Lin) Eval(value func(Var) Num) Num {
	sum := l.Const
	for _, m := range l.Monos {
		sum = sum.Add(value(m.Var).Mul(m.Coef))
	}
	return sum
}

// Eval returns the value of e, given those of its variables. It is infinite if it is too large to hold.
func (e Expr) Eval(value func(Var) Num) Num {
	if e.Op == Linear {
		return e.Lin.Eval(value)
	}
	result := e.Args[0].Eval(value)
	for _, arg := range e.Args[1:] {
		result = e.Op.Apply(result, arg.Eval(value))
	}
	return result
}

// Apply returns a op b over the unbounded integers, for the operators of an [Expr]. It rounds as Go does.
func (op Operator) Apply(a, b Num) Num {
	switch {
	case op == Maximum:
		return a.Max(b)
	case op == Minimum:
		return a.Min(b)
	case !a.IsFinite() || !b.IsFinite() || b.Sign() == 0 && op != Mul:
		return tflp.PosInf()
	}
	apply := map[Operator]func(z, x, y *big.Int) *big.Int{Mul: (*big.Int).Mul, Quo: (*big.Int).Quo, Rem: (*big.Int).Rem}
	return tflp.FromBig(apply[op](new(big.Int), a.Big(), b.Big()))
}

// Cond returns f as the condition that its formula in a directive stands for. Its value must be made of minima and
// maxima alone.
func (f ClosedForm) Cond() Cond {
	// For a sign of 1 this says that the value is at most the subject, and for -1 at least.
	var bound func(e Expr, sign int64) Cond
	bound = func(e Expr, sign int64) Cond {
		if e.Op == Linear {
			return Atom(AtMost0, e.Lin.Add(-1, Of(Term{Var: f.Subject})).Times(sign))
		}
		parts := make([]Cond, len(e.Args))
		for i, arg := range e.Args {
			parts[i] = bound(arg, sign)
		}
		if (e.Op == Maximum) == (sign > 0) {
			return And(parts...)
		}
		return Or(parts...)
	}
	return Or(f.Given.Not(), And(bound(f.Value, -1), bound(f.Value, 1)))
}
