package tflp

import (
	"fmt"
	"strings"
)

// String returns t as in x2+3, in the notation of zonecheck solve.
func (t Term) String() string {
	switch {
	case t.Var == Const || !t.Coef.IsFinite():
		return t.Coef.String()
	case t.Coef.Sign() == 0:
		return fmt.Sprint("x", t.Var)
	}
	return fmt.Sprintf("x%d%+d", t.Var, t.Coef.Big())
}

// String returns f as in max(x0, x2+3, 7).
func (f Form) String() string {
	texts := make([]string, len(f))
	for i, t := range f {
		texts[i] = t.String()
	}
	switch len(f) {
	case 0:
		return NegInf().String()
	case 1:
		return texts[0]
	}
	return "max(" + strings.Join(texts, ", ") + ")"
}

// String returns the rows of s as inequalities, one on each line. That is a file for zonecheck solve.
func (s *System) String() string {
	form := func(part side) (f Form) {
		for _, c := range s.terms[part.start:part.end] {
			f = append(f, Term{int(c.col) + Const, c.coef})
		}
		return f
	}
	var text strings.Builder
	for _, r := range s.rows {
		fmt.Fprintf(&text, "%v <= %v\n", form(r.left), form(r.right))
	}
	return text.String()
}

// String returns o as in "5 at [0 5]".
func (o Optimum) String() string {
	if o.Point == nil {
		return o.Value.String()
	}
	return fmt.Sprint(o.Value, " at ", o.Point)
}

// String returns the name that zonecheck solve has for m.
func (m Method) String() string {
	if m < Strategy || m > Primal {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return [...]string{Strategy: "strategy", Dual: "dual", Primal: "primal"}[m]
}
