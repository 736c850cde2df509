package check

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/state"
	"github.com/zonecheck/zonecheck/tflp"
)

// A name is how the source refers to a variable.
type name struct {
	text string
	// For a flag, the formulas that say that it is 1 and that it is 0.
	set, unset string
}

// names holds the name of variable i at index i-1, and writes conditions on
// those variables in the notation of directives.
type names []name

func (n names) cond(c ir.Cond) string {
	switch c.Rel {
	case ir.All:
		return n.joined(c.Parts, " && ", "true")
	case ir.Any:
		if clause, ok := state.AsClause(c); ok && !n.hasFlag(c) && clause.Head != ir.Zero {
			return n.extreme(clause, [...]string{domain.Max: " <= ", domain.Min: " >= "}[clause.Side])
		}
		return n.joined(c.Parts, " || ", "false")
	}
	if len(c.Lin.Monos) == 1 && n.hasFlag(c) {
		flag := n[c.Lin.Monos[0].Var-1]
		if c.Substitute(func(ir.Var) ir.Term { return ir.Const(1) }).IsTrue() {
			return flag.set
		}
		return flag.unset
	}
	return n.atom(c)
}

func (n names) hasFlag(c ir.Cond) bool {
	return !c.Every(func(v ir.Var) bool { return n[v-1].set == "" })
}

func (n names) joined(parts []ir.Cond, operator, none string) string {
	if len(parts) == 0 {
		return none
	}
	texts := make([]string, len(parts))
	for i, part := range parts {
		if texts[i] = n.cond(part); operator == " && " && strings.Contains(texts[i], " || ") {
			texts[i] = "(" + texts[i] + ")"
		}
	}
	return strings.Join(texts, operator)
}

// atom writes p - q >= K, p <= K, or p == q + K with the newest variable on the left.
func (n names) atom(c ir.Cond) string {
	l := c.Lin
	if c.Rel != ir.AtMost0 && l.Monos[len(l.Monos)-1].Coef < 0 {
		l = l.Times(-1)
	}
	var added, taken []string
	for _, m := range l.Monos {
		if m.Coef > 0 {
			added = append(added, slices.Repeat([]string{n[m.Var-1].text}, int(m.Coef))...)
		} else {
			taken = append(taken, slices.Repeat([]string{n[m.Var-1].text}, int(-m.Coef))...)
		}
	}
	switch {
	case c.Rel == ir.Equals0:
		return strings.Join(added, " + ") + " == " + plus(strings.Join(taken, " + "), l.Const.Neg())
	case c.Rel == ir.NotEqual0:
		return strings.Join(added, " + ") + " != " + plus(strings.Join(taken, " + "), l.Const.Neg())
	case len(taken) == 0:
		return fmt.Sprint(strings.Join(added, " + "), " <= ", l.Const.Neg())
	}
	return fmt.Sprint(strings.Join(slices.Insert(added, 0, strings.Join(taken, " + ")), " - "), " >= ", l.Const)
}

// isShort reports whether c reads well in a notation that has no products.
func isShort(c ir.Cond) bool {
	terms := int64(0)
	for _, m := range c.Lin.Monos {
		terms += max(m.Coef, -m.Coef)
	}
	return terms <= 4 && !slices.ContainsFunc(c.Parts, func(part ir.Cond) bool { return !isShort(part) })
}

// extreme writes a variable against the maximum or minimum of terms, a constant last.
func (n names) extreme(c domain.Constraint, relation string) string {
	terms := slices.SortedFunc(slices.Values(c.Terms), func(a, b ir.Term) int { return cmp.Compare(uint32(a.Var-1), uint32(b.Var-1)) })
	texts := make([]string, len(terms))
	for i, t := range terms {
		if texts[i] = t.Offset.String(); t.Var != ir.Zero {
			texts[i] = plus(n[t.Var-1].text, t.Offset)
		}
	}
	return n[c.Head-1].text + relation + [...]string{domain.Max: "max(", domain.Min: "min("}[c.Side] + strings.Join(texts, ", ") + ")"
}

func plus(text string, c ir.Num) string {
	switch {
	case text == "":
		return c.String()
	case c.Sign() > 0:
		return text + " + " + c.String()
	case c.Sign() < 0:
		return text + " - " + c.Neg().String()
	}
	return text
}

// intervalText returns the formulas that say that subject lies within r.
func intervalText(subject string, r ir.Interval) []string {
	if r.IsPoint() {
		return []string{subject + " == " + r.Lo.String()}
	}
	var texts []string
	if r.Lo.IsFinite() {
		texts = append(texts, subject+" >= "+r.Lo.String())
	}
	if r.Hi.IsFinite() {
		texts = append(texts, subject+" <= "+r.Hi.String())
	}
	return texts
}

func integerOf(text string) (ir.Num, bool) {
	c, ok := new(big.Int).SetString(text, 10)
	if !ok || c.BitLen() > 80 {
		return ir.Num{}, false
	}
	return tflp.FromBig(c), true
}
