package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/state"
)

// A conjunct is one part of an invariant.
type conjunct struct {
	cond ir.Cond
	text string
}

func texts(conjuncts []conjunct) []string {
	all := make([]string, len(conjuncts))
	for i, c := range conjuncts {
		all[i] = c.text
	}
	return all
}

// invariant returns the formulas that hold of the terms, equalities first.
func (pt *point) invariant(terms []term) []string {
	terms = slices.SortedStableFunc(slices.Values(terms), func(a, b term) int { return cmp.Compare(pt.view.Age(a.v), pt.view.Age(b.v)) })
	return texts(pt.conjuncts(terms, func(ir.Cond) bool { return true }))
}

// about returns the formulas that bear on one term.
func (pt *point) about(t term) []string {
	terms := append(slices.DeleteFunc(slices.Clone(pt.terms), func(u term) bool { return u.v == t.v }), t)
	return texts(pt.conjuncts(terms, func(c ir.Cond) bool { return c.Mentions(ir.Var(len(terms))) }))
}

// conjuncts returns the wanted part of what holds of the terms, oldest first,
// less what their types or the rest imply. Each is proved as an assertion would be.
func (pt *point) conjuncts(terms []term, wanted func(ir.Cond) bool) []conjunct {
	vars, n := make([]ir.Var, len(terms)), make(names, len(terms))
	for i, t := range terms {
		vars[i], n[i].text = t.v, t.text
	}
	known := pt.view.State(vars)
	isInput := func(v ir.Var) bool { return v == ir.Zero || pt.view.Age(vars[v-1]) == 0 }
	all := slices.DeleteFunc(candidates(known, n, isInput), func(c conjunct) bool {
		return !wanted(c.cond) || !pt.view.Proves(c.cond.Substitute(func(v ir.Var) ir.Term { return ir.Term{Var: vars[v-1]} }))
	})
	return irredundant(givenByTypes(known, n), all)
}

// givenByTypes returns a state that knows only the variables' ranges, and that
// a capacity is at least its length.
func givenByTypes(known *state.State, n names) *state.State {
	given := known.Blank()
	for i, capacity := range n {
		if slice, ok := strings.CutPrefix(capacity.text, "cap("); ok {
			if j := slices.Index(n, name{text: "len(" + slice}); j >= 0 {
				given.Assume(ir.LessEq(ir.Term{Var: ir.Var(j + 1)}, ir.Term{Var: ir.Var(i + 1)}))
			}
		}
	}
	return given
}

// Limits on the one-sided facts of an invariant. Most of those that a join
// makes only record which branch was taken.
const (
	maxOneSided      = 2
	maxOneSidedTerms = 3
)

// candidates lists what known says, most telling first.
func candidates(known *state.State, n names, isInput func(ir.Var) bool) []conjunct {
	var equalities, bounds, sums, oneSided []conjunct
	described := known.Describe()
	among := append([]ir.Var{ir.Zero}, known.Vars()...)
	for _, c := range described {
		_, _, isDifference := c.Lin.Difference()
		switch clause, isClause := state.AsClause(c); {
		case !isShort(c) || c.IsFalse():
		case c.Rel == ir.Equals0:
			equalities = append(equalities, conjunct{c, n.cond(c)})
			if newest := c.Lin.Monos[len(c.Lin.Monos)-1].Var; isDifference {
				among = slices.DeleteFunc(among, func(v ir.Var) bool { return v == newest })
			}
		case c.Rel == ir.AtMost0 && isDifference:
			bounds = append(bounds, conjunct{c, n.cond(c)})
		case c.Rel == ir.AtMost0:
			sums = append(sums, conjunct{c, n.cond(c)})
		case isClause && !isInput(clause.Head) && isPlain(clause) && len(oneSided) < maxOneSided:
			oneSided = append(oneSided, conjunct{c, n.cond(c)})
		}
	}
	slices.SortStableFunc(bounds, func(a, b conjunct) int { return compareBounds(a.cond.Lin, b.cond.Lin) })
	if slices.ContainsFunc(described, func(c ir.Cond) bool { return c.Rel == ir.Any }) {
		equalities = append(equalities, extremes(known, n, among)...)
	}
	return slices.Concat(equalities, bounds, sums, oneSided)
}

// compareBounds orders bounds by their newest variable, then by their other
// one, with a lower bound before an upper.
func compareBounds(a, b ir.Lin) int {
	key := func(l ir.Lin) []int64 {
		newest, other := l.Monos[len(l.Monos)-1], ir.Zero
		if len(l.Monos) == 2 {
			other = l.Monos[0].Var
		}
		return []int64{int64(newest.Var), int64(other), newest.Coef}
	}
	return slices.Compare(key(a), key(b))
}

// isPlain reports whether a clause bounds a variable by 0 or a few older ones,
// with no offset beyond 1.
func isPlain(c domain.Constraint) bool {
	return len(c.Terms) <= maxOneSidedTerms && !slices.ContainsFunc(c.Terms, func(t ir.Term) bool {
		return t.Var > c.Head || t.Var == ir.Zero && t.Offset.Sign() != 0 || !ir.Between(-1, 1).Contains(ir.Interval{Lo: t.Offset, Hi: t.Offset})
	})
}

// extremes returns, for each variable, that it is the maximum or minimum of older ones.
func extremes(known *state.State, n names, vars []ir.Var) []conjunct {
	var found []conjunct
	for i, v := range vars {
		for _, side := range [...]domain.Side{domain.Max, domain.Min} {
			if terms := known.Extreme(v, side, vars[:i]); terms != nil {
				clause := domain.Constraint{Side: side, Head: v, Terms: terms}
				parts := []ir.Cond{state.FromClause(clause)}
				for _, t := range terms {
					parts = append(parts, state.FromClause(domain.Constraint{Side: domain.Max + domain.Min - side, Head: v, Terms: []ir.Term{t}}))
				}
				found = append(found, conjunct{ir.And(parts...), n.extreme(clause, " == ")})
				break
			}
		}
	}
	return found
}

// maxRechecked is the most conjuncts that are each checked against all the others.
const maxRechecked = 16

// irredundant drops the conjuncts that the given and the others imply, keeping
// the earlier where there is a choice.
func irredundant(given *state.State, all []conjunct) []conjunct {
	implied := func(s *state.State, c ir.Cond) bool {
		return !slices.ContainsFunc(state.Goals(c), func(goal ir.Cond) bool { return s.Counter(goal) != nil })
	}
	var kept []conjunct
	so := given.Clone()
	for _, c := range all {
		if !implied(so, c.cond) {
			so.Assume(c.cond)
			kept = append(kept, c)
		}
	}
	for i := len(kept) - 2; i >= 0 && len(kept) <= maxRechecked; i-- {
		rest := given.Clone()
		for _, c := range slices.Concat(kept[:i], kept[i+1:]) {
			rest.Assume(c.cond)
		}
		if implied(rest, kept[i].cond) {
			kept = slices.Delete(kept, i, i+1)
		}
	}
	return kept
}
