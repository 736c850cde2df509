package domain

import (
	"fmt"
	"strings"
)

// String returns t as in v2+3.
func (t Term) String() string {
	switch {
	case t.Var == Zero || !t.Offset.IsFinite():
		return t.Offset.String()
	case t.Offset.Sign() == 0:
		return fmt.Sprint("v", t.Var)
	}
	return fmt.Sprintf("v%d%+d", t.Var, t.Offset.Big())
}

// String returns "max" or "min".
func (s Side) String() string {
	if s == Max {
		return "max"
	}
	return "min"
}

// String returns c as in v1 <= max(v2+3, 0), or v1 >= v2 for a single term.
func (c Constraint) String() string {
	texts := make([]string, len(c.Terms))
	for i, t := range c.Terms {
		texts[i] = t.String()
	}
	relation, bound := " >= ", strings.Join(texts, ", ")
	if c.Side == Max {
		relation = " <= "
	}
	if len(texts) != 1 {
		bound = fmt.Sprintf("%v(%s)", c.Side, bound)
	}
	return Term{Var: c.Head}.String() + relation + bound
}

// String returns the difference bounds and the clauses of p, joined by &&.
func (p *Polyhedron) String() string {
	if p.IsEmpty() {
		return "false"
	}
	var texts []string
	vars := append([]Var{Zero}, p.Vars()...)
	for i, x := range vars {
		for _, y := range vars[:i] {
			if c := p.Diff(y, x); c.IsFinite() {
				texts = append(texts, Constraint{Min, x, []Term{{y, c.Neg()}}}.String())
			}
			if c := p.Diff(x, y); c.IsFinite() {
				texts = append(texts, Constraint{Max, x, []Term{{y, c}}}.String())
			}
		}
	}
	for _, c := range p.Clauses() {
		texts = append(texts, c.String())
	}
	if texts == nil {
		return "true"
	}
	return strings.Join(texts, " && ")
}
