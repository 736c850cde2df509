package explain

import (
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A selection is the invariant of a loop or a return while its conjuncts are being chosen.
type selection struct {
	*point
	invariant
	byTypes, stated *product.State
}

// selectInvariant returns what a reader most wants to know at a loop or a return, the most informative first.
func (pt *point) selectInvariant() invariant {
	t := pt.topic
	in := func(sets ...[]string) func(term) bool {
		all := slices.Concat(sets...)
		return func(u term) bool { return slices.Contains(all, u.text) }
	}
	terms := pt.byAge(slices.DeleteFunc(slices.Clone(pt.terms), in(t.overwritten)))
	c := &selection{point: pt, invariant: invariant{terms: terms}, byTypes: pt.givenByForms(terms)}
	c.assumeStated()
	inUse, all := in(t.inUse), pt.candidates(terms, func(term) bool { return true })
	c.take(slices.DeleteFunc(slices.Clone(all), func(f conjunct) bool {
		return f.extreme == nil || slices.ContainsFunc(pt.forms,
			func(g form) bool { return g.subject.v == terms[f.extreme.Head-1].v })
	}), inUse, true)
	for _, operands := range t.operations {
		c.take(pt.candidates(terms, in(operands)), inUse, false)
	}
	c.take(pt.candidates(terms, in(t.header)), in(t.counters), true)
	c.take(pt.candidates(terms, inUse), inUse, false)
	subject := in(t.counters)
	if t.isReturn { // what the values are in the caller's terms
		subject = inUse
		withInputs := pt.candidates(terms, func(u term) bool { return inUse(u) || pt.state.Age(u.v) == 0 })
		c.take(slices.DeleteFunc(withInputs, isLoose), subject, false)
	}
	c.take(slices.DeleteFunc(all, isLoose), subject, false)
	return c.invariant
}

func (c *selection) assumeStated() {
	varOf := func(v ir.Var) int {
		return 1 + slices.IndexFunc(c.invariant.terms, func(t term) bool { return t.v == v })
	}
	c.stated = c.byTypes.Clone()
	for _, test := range c.topic.stated.Conjuncts() {
		if test.Every(func(v ir.Var) bool { return varOf(v) > 0 }) {
			c.stated.Assume(test.Substitute(func(v ir.Var) ir.Term { return ir.Term{Var: ir.Var(varOf(v))} }))
		}
	}
}

// take adds the candidates that mention a subject and say something new, while there is room or if always is set.
func (c *selection) take(candidates []conjunct, subject func(term) bool, always bool) {
	terms := c.invariant.terms
	for _, next := range candidates {
		if next.cond.Every(func(v ir.Var) bool { return !subject(terms[v-1]) }) || c.isDull(next) {
			continue
		}
		more := invariant{terms, append(slices.Clip(c.conjuncts), next)}
		if !always && (len(c.conjuncts) >= maxTold ||
			len(c.conjuncts)+len(c.forms) > 0 && len(strings.Join(append(textsOf(c.forms),
				more.phrase(asDifference)...), " && ")) > maxLength) {
			continue
		}
		if !always && implied(c.stated.Clone(), next.cond) || !c.proves(terms, next) {
			continue
		}
		// What came first is more informative, and gives way only to an equality.
		kept := irredundant(c.byTypes, more.conjuncts)
		if len(kept) > len(c.conjuncts) || next.cond.Rel == ir.Equals0 {
			c.conjuncts = kept
		}
	}
}

// isDull reports whether a conjunct only records which branch was taken, gives the size of a table, or nearly restates
// a type.
func (c *selection) isDull(f conjunct) bool {
	switch l := f.cond.Lin; {
	case f.cond.Rel == ir.Any:
		return true
	case len(l.Monos) != 1:
		return isArtifact(f.cond)
	case f.cond.Rel == ir.Equals0:
		return slices.Contains(c.topic.tables, c.invariant.terms[l.Monos[0].Var-1].text)
	default:
		return !isWithin(l.Const, -1<<15, 1<<15) && isWithin(c.byTypes.Range(l).Hi, 0, 1)
	}
}

// isLoose reports whether a conjunct is an inequality between variables, other than a plain p < q or p <= q.
func isLoose(f conjunct) bool {
	return f.cond.Rel == ir.AtMost0 && len(f.cond.Lin.Monos) > 1 && !isWithin(f.cond.Lin.Const, 0, 1)
}

func isWithin(c ir.Num, low, high int64) bool {
	return ir.Between(low, high).Contains(ir.Interval{Lo: c, Hi: c})
}

// isArtifact reports whether a relation's constant suggests that it only follows from the ranges of its variables.
func isArtifact(c ir.Cond) bool {
	return c.Rel == ir.AtMost0 && len(c.Lin.Monos) > 1 && !isWithin(c.Lin.Const, -1, 126)
}
