package explain

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// withDerived returns n with the products, quotients and remainders of a table written out, and so with a name for each
// variable of the table.
func (n names) withDerived(table *ir.Summary) names {
	all := make(names, len(table.Paths))
	copy(all, n)
	for i, path := range table.Paths {
		if path.Root == ir.Derived {
			all[i] = name{text: all.expr(*path.Expr), age: all.rank(path.Expr.Args[0])}
		}
	}
	return all
}

// expr writes a term as people do, with what all operands of a minimum or a maximum share outside it.
func (n names) expr(e ir.Expr) string {
	switch e.Op {
	case ir.Linear:
		return n.linear("", e.Lin)
	case ir.Mul, ir.Quo, ir.Rem:
		operand := func(arg ir.Expr) string {
			if text := n.expr(arg); !hasOuterSum(text) && (e.Op == ir.Mul) != strings.ContainsAny(text, "/%") ||
				!strings.ContainsAny(text, "+-*/%") {
				return text
			}
			return "(" + n.expr(arg) + ")"
		}
		x, y := e.Args[0], e.Args[1]
		if e.Op == ir.Mul && len(x.Lin.Monos) > 0 && len(y.Lin.Monos) > 0 && y.Lin.Monos[0].Var < x.Lin.Monos[0].Var {
			x, y = y, x
		}
		return operand(x) + map[ir.Operator]string{ir.Mul: "*", ir.Quo: "/", ir.Rem: "%"}[e.Op] + operand(y)
	}
	shared := sharedBy(e.Leaves())
	texts := make([]string, len(e.Args))
	args := e.Map(func(l ir.Lin) ir.Lin { return l.Add(-1, shared) }).Args
	slices.SortStableFunc(args, func(a, b ir.Expr) int { return cmp.Compare(n.rank(a), n.rank(b)) })
	for i, arg := range args {
		texts[i] = n.expr(arg)
	}
	// One extreme of elements goes last, where it can be spread.
	for i, text := range texts {
		if inner, ok := (name{text: text}).spreadOf(e.Op); ok && len(args[i].Lin.Monos) == 1 {
			texts = append(slices.Delete(texts, i, i+1), inner+"...")
			break
		}
	}
	return n.linear(e.Op.String()+"("+strings.Join(texts, ", ")+")", shared)
}

// rank orders operands as people write them, as in max(lo, min(old(v), 100)): values at entry, sums, variables with the
// oldest first, a constant, and last what is nested.
func (n names) rank(e ir.Expr) int {
	switch {
	case e.Op != ir.Linear:
		return math.MaxInt
	case len(e.Lin.Monos) == 0:
		return math.MaxInt - 1
	}
	least := math.MaxInt - 2
	for _, m := range e.Lin.Monos {
		if least = min(least, n[m.Var-1].age); strings.HasPrefix(n[m.Var-1].text, "old(") {
			return math.MinInt
		}
	}
	if len(e.Lin.Monos) > 1 {
		return math.MinInt + 1
	}
	return least
}

// sharedBy returns the part that all of some sums have, provided that it leaves a variable in each.
func sharedBy(sums []ir.Lin) (shared ir.Lin) {
	for _, m := range sums[0].Monos {
		if !slices.ContainsFunc(sums, func(l ir.Lin) bool { return l.Coef(m.Var) != m.Coef }) {
			shared.Monos = append(shared.Monos, m)
		}
	}
	if slices.ContainsFunc(sums, func(l ir.Lin) bool { return len(l.Monos) == len(shared.Monos) && len(l.Monos) > 0 }) {
		return ir.Lin{}
	}
	if !slices.ContainsFunc(sums, func(l ir.Lin) bool { return l.Const != sums[0].Const }) {
		shared.Const = sums[0].Const
	}
	return shared
}

// linear adds a form to a text, which may be empty. What is taken away comes last, as in 100 - used.
func (n names) linear(text string, l ir.Lin) string {
	added, taken := n.sides(l)
	if text != "" {
		added = slices.Insert(added, 0, text)
	} else if len(added) == 0 && l.Const.Sign() > 0 {
		added, l.Const = []string{l.Const.String()}, ir.Num{}
	}
	if text = strings.Join(slices.Insert(taken, 0, sum(added)), " - "); len(added) == 0 && len(taken) > 0 {
		text = "-" + text[len(" - "):]
	}
	return Plus(text, l.Const)
}

// multiple writes k times a name.
func multiple(k int64, text string) string {
	if k == 1 {
		return text
	} else if strings.ContainsAny(text, "/%") {
		text = "(" + text + ")"
	}
	return fmt.Sprint(k, "*", text)
}
