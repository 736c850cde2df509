package explain

import (
	"cmp"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// A name is how the source refers to a variable.
type name struct {
	text string
	// For a flag, the formulas that say that it is 1 and that it is 0.
	set, unset string
	age        int // a name with less was declared earlier
}

// names holds the name of variable i at index i-1, and writes conditions on
// those variables in the notation of directives.
type names []name

// An order is a way to write a bound.
type order bool

const (
	asDifference order = false // len(s) - i >= 1
	asInGo       order = true  // i < len(s)
)

func (n names) cond(c ir.Cond, o order) string {
	switch c.Rel {
	case ir.All:
		return n.joined(c.Parts, o, " && ", "true")
	case ir.Any:
		if clause, ok := product.AsClause(c); ok && !n.hasFlag(c) && clause.Head != ir.Zero {
			return n.extreme(clause, [...]string{domain.Max: " <= ", domain.Min: " >= "}[clause.Side])
		}
		return n.joined(c.Parts, o, " || ", "false")
	}
	if len(c.Lin.Monos) == 1 && n.hasFlag(c) {
		flag := n[c.Lin.Monos[0].Var-1]
		if c.Substitute(func(ir.Var) ir.Term { return ir.Const(1) }).IsTrue() {
			return flag.set
		}
		return flag.unset
	}
	return n.atom(c, o)
}

// sayable weakens a condition to what can be written briefly, and with no arithmetic on a boolean or an error.
func (n names) sayable(c ir.Cond) ir.Cond {
	parts := make([]ir.Cond, len(c.Parts))
	for i, part := range c.Parts {
		parts[i] = n.sayable(part)
	}
	switch {
	case c.Rel == ir.Any:
		return ir.Or(parts...)
	case c.Rel == ir.All || !isShort(c) || !n.canName(c) || len(c.Lin.Monos) > 1 && n.hasFlag(c):
		return ir.And(parts...)
	}
	return c
}

// canName reports whether the notation has a name for each variable of c. It has none for *p or a blank parameter.
func (n names) canName(c ir.Cond) bool {
	return c.Every(func(v ir.Var) bool { return !unnameable.MatchString(n[v-1].text) })
}

var unnameable = regexp.MustCompile(`(^|[(*/%+-] ?)(\*|_\b|[.)]|$)|\._\b`)

func (n names) hasFlag(c ir.Cond) bool {
	return !c.Every(func(v ir.Var) bool { return n[v-1].set == "" })
}

func (n names) joined(parts []ir.Cond, o order, operator, none string) string {
	if len(parts) == 0 {
		return none
	}
	texts := make([]string, len(parts))
	for i, part := range parts {
		if texts[i] = n.cond(part, o); operator == " && " && strings.Contains(texts[i], " || ") {
			texts[i] = "(" + texts[i] + ")"
		}
	}
	return strings.Join(texts, operator)
}

// sides returns the names that a form adds, and those that it takes away.
func (n names) sides(l ir.Lin) (added, taken []string) {
	for _, m := range slices.SortedStableFunc(slices.Values(l.Monos),
		func(a, b ir.Mono) int { return n[a.Var-1].age - n[b.Var-1].age }) {
		if m.Coef > 0 {
			added = append(added, multiple(m.Coef, n[m.Var-1].text))
		} else {
			taken = append(taken, multiple(-m.Coef, n[m.Var-1].text))
		}
	}
	return added, taken
}

func sum(terms []string) string { return strings.Join(terms, " + ") }

// atom writes a bound, or p == q + K with the newest variable on the left.
func (n names) atom(c ir.Cond, o order) string {
	l := c.Lin
	if c.Rel != ir.AtMost0 && l.Monos[len(l.Monos)-1].Coef < 0 {
		l = l.Times(-1)
	}
	if c.Rel == ir.AtMost0 {
		n = n.forEach(l)
	}
	switch added, taken := n.sides(l); {
	case c.Rel == ir.Equals0:
		return sum(added) + " == " + Plus(sum(taken), l.Const.Neg())
	case c.Rel == ir.NotEqual0:
		return sum(added) + " != " + Plus(sum(taken), l.Const.Neg())
	case len(taken) == 0:
		return fmt.Sprint(sum(added), " <= ", l.Const.Neg())
	case len(added) == 0 || o == asDifference:
		return fmt.Sprint(strings.Join(slices.Insert(added, 0, sum(taken)), " - "), " >= ", l.Const)
	}
	return strings.Join(n.ascending(l), " ")
}

// ascending writes that a form is at most 0 as a lesser side, an operator and a greater side.
func (n names) ascending(l ir.Lin) []string {
	added, taken := n.sides(l)
	return Ascending(sum(added), sum(taken), l.Const)
}

// Ascending says that one term exceeds another by at least some margin, as a lesser
// side, an operator and a greater side. An empty term is 0.
func Ascending(lesser, greater string, margin ir.Num) []string {
	switch {
	case lesser == "" || greater != "" && tflp.Int(1).Less(margin):
		return []string{Plus(lesser, margin), "<=", greater}
	case greater != "" && margin.Sign() > 0:
		return []string{lesser, "<", greater}
	}
	return []string{lesser, "<=", Plus(greater, margin.Neg())}
}

// isShort reports whether c has few enough terms to read well.
func isShort(c ir.Cond) bool {
	terms := int64(0)
	for _, m := range c.Lin.Monos {
		terms += min(max(m.Coef, -m.Coef), 2)
	}
	return terms <= 4 && !ir.IsOfNothing(c.Lin.Const) &&
		!slices.ContainsFunc(c.Parts, func(part ir.Cond) bool { return !isShort(part) })
}

// extreme writes a variable against the maximum or minimum of terms, a constant last.
func (n names) extreme(c domain.Constraint, relation string) string {
	terms := slices.SortedFunc(slices.Values(c.Terms), func(a, b ir.Term) int {
		return cmp.Compare(uint32(a.Var-1), uint32(b.Var-1))
	})
	texts := make([]string, len(terms))
	for i, t := range terms {
		if texts[i] = t.Offset.String(); t.Var != ir.Zero {
			texts[i] = Plus(n[t.Var-1].text, t.Offset)
		}
	}
	return n[c.Head-1].text + relation + [...]string{domain.Max: "max(",
		domain.Min: "min("}[c.Side] + strings.Join(texts, ", ") + ")"
}

// Plus writes a term with a constant added.
func Plus(text string, c ir.Num) string {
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

// IntervalText returns the formulas that say that subject lies within r.
func IntervalText(subject string, r ir.Interval) []string {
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

// IntegerOf reads a decimal literal of at most 80 bits.
func IntegerOf(text string) (ir.Num, bool) {
	c, ok := new(big.Int).SetString(text, 10)
	if !ok || c.BitLen() > 80 {
		return ir.Num{}, false
	}
	return tflp.FromBig(c), true
}
