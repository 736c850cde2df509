package explain

import (
	"cmp"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A conjunct is one part of an invariant. Its variable i stands for term i-1 of the invariant.
type conjunct struct {
	cond    ir.Cond
	extreme *domain.Constraint // if it says that the head equals the maximum or minimum of the terms
}

// An invariant is some conjuncts about a list of terms.
type invariant struct {
	terms     []term
	conjuncts []conjunct
}

func namesOf(terms []term) names {
	n := make(names, len(terms))
	for i, t := range terms {
		n[i].text = t.text
	}
	return n
}

func (a invariant) phrase(o order) (texts []string) {
	n := namesOf(a.terms)
	for _, c := range a.conjuncts {
		if c.extreme != nil {
			texts = append(texts, n.extreme(*c.extreme, " == "))
		} else {
			texts = append(texts, n.cond(c.cond, o))
		}
	}
	return texts
}

// byAge returns terms in the order in which they got their values.
func (pt *point) byAge(terms []term) []term {
	return slices.SortedStableFunc(slices.Values(terms), func(a, b term) int {
		return cmp.Compare(pt.state.Age(a.v), pt.state.Age(b.v))
	})
}

// shown returns the whole invariant over some terms, or over all if none are given. For a single variable it includes
// the relations to the others.
func (pt *point) shown(terms []term) string {
	if pt.state == nil {
		return "false"
	}
	var simple []term
	var bounds []string
	for _, t := range terms {
		if t.v == ir.Zero {
			bounds = append(bounds, IntervalText(t.text, pt.state.Interval(t.atMost, t.atLeast))...)
		} else if !slices.ContainsFunc(simple, func(u term) bool { return u.v == t.v }) {
			simple = append(simple, t)
		}
	}
	if len(terms) == 0 {
		simple = pt.terms
	}
	var a invariant
	if len(terms) > 0 && len(simple) == 1 {
		a = pt.about(simple[0])
	} else {
		a = pt.whole(pt.byAge(simple), func(ir.Cond) bool { return true })
	}
	return cmp.Or(strings.Join(slices.Concat(pt.formsOf(simple, a), a.phrase(asDifference), bounds), " && "), "true")
}

// about returns the conjuncts that mention one term.
func (pt *point) about(t term) invariant {
	terms := append(slices.DeleteFunc(slices.Clone(pt.terms), func(u term) bool { return u.v == t.v }), t)
	return pt.whole(terms, func(c ir.Cond) bool { return c.Mentions(ir.Var(len(terms))) })
}

// whole returns the wanted conjuncts over the terms, which come oldest first. It omits those that the types or the
// other conjuncts imply.
func (pt *point) whole(terms []term, wanted func(ir.Cond) bool) invariant {
	all := slices.DeleteFunc(pt.candidates(terms, func(term) bool { return true }), func(c conjunct) bool {
		return !wanted(c.cond) || !pt.proves(terms, c)
	})
	return invariant{terms, irredundant(pt.givenByTypes(terms), all)}
}

// proves reports whether an assertion of c would be proved.
func (pt *point) proves(terms []term, c conjunct) bool {
	return pt.state.Proves(c.cond.Substitute(func(v ir.Var) ir.Term { return ir.Term{Var: terms[v-1].v} }))
}

func (pt *point) stateOf(terms []term) *product.State {
	vars := make([]ir.Var, len(terms))
	for i, t := range terms {
		vars[i] = t.v
	}
	return pt.state.Project(vars)
}

// givenByTypes returns a state that knows only the variables' ranges, and that
// a capacity is at least its length.
func (pt *point) givenByTypes(terms []term) *product.State {
	given, n := pt.stateOf(terms).Top(), namesOf(terms)
	for i, capacity := range n {
		if slice, ok := strings.CutPrefix(capacity.text, "cap("); ok {
			if j := slices.Index(n, name{text: "len(" + slice}); j >= 0 {
				given.Assume(ir.LessEq(ir.Term{Var: ir.Var(j + 1)}, ir.Term{Var: ir.Var(i + 1)}))
			}
		}
	}
	return given
}

// givenByForms is givenByTypes with the point's closed forms, so that what they imply is left out too.
func (pt *point) givenByForms(terms []term) *product.State {
	terms = slices.Clone(terms)
	var forms []ir.Cond
	for _, f := range pt.forms {
		forms = append(forms, f.cond.Substitute(func(v ir.Var) ir.Term {
			i := slices.IndexFunc(terms, func(t term) bool { return t.v == v })
			if i < 0 {
				i, terms = len(terms), append(terms, term{v: v})
			}
			return ir.Term{Var: ir.Var(i + 1)}
		}))
	}
	given := pt.givenByTypes(terms)
	given.Assume(ir.And(forms...))
	return given
}

// formsOf returns the closed forms of some terms that an invariant does not have itself.
func (pt *point) formsOf(terms []term, a invariant) (texts []string) {
	for _, f := range pt.forms {
		isWanted := slices.ContainsFunc(terms, func(t term) bool { return t.v == f.subject.v })
		if isWanted && !slices.ContainsFunc(a.conjuncts,
			func(c conjunct) bool { return c.extreme != nil && a.terms[c.extreme.Head-1].v == f.subject.v }) {
			texts = append(texts, f.text)
		}
	}
	return texts
}

// candidates lists the conjuncts that mention only the chosen terms, the most informative first.
func (pt *point) candidates(terms []term, chosen func(term) bool) []conjunct {
	var part []term
	vars := []ir.Var{ir.Zero}
	for i, t := range terms {
		if chosen(t) {
			part, vars = append(part, t), append(vars, ir.Var(i+1))
		}
	}
	if len(part) == 0 {
		return nil
	}
	found := describe(pt.stateOf(part), func(v ir.Var) bool { return v == ir.Zero || pt.state.Age(part[v-1].v) == 0 })
	for i, c := range found {
		if found[i].cond = c.cond.Substitute(func(v ir.Var) ir.Term { return ir.Term{Var: vars[v]} }); c.extreme != nil {
			c.extreme.Head = vars[c.extreme.Head]
			for j, t := range c.extreme.Terms {
				c.extreme.Terms[j].Var = vars[t.Var]
			}
		}
	}
	return found
}

func describe(known *product.State, isInput func(ir.Var) bool) []conjunct {
	var equalities, bounds, sums, oneSided []conjunct
	described := known.Describe()
	among := append([]ir.Var{ir.Zero}, known.Vars()...)
	for _, c := range described {
		_, _, isDifference := c.Lin.Difference()
		switch clause, isClause := product.AsClause(c); {
		case !isShort(c) || c.IsFalse():
		case c.Rel == ir.Equals0:
			equalities = append(equalities, conjunct{cond: c})
			if newest := c.Lin.Monos[len(c.Lin.Monos)-1].Var; isDifference {
				among = slices.DeleteFunc(among, func(v ir.Var) bool { return v == newest })
			}
		case c.Rel == ir.AtMost0 && isDifference:
			bounds = append(bounds, conjunct{cond: c})
		case c.Rel == ir.AtMost0:
			sums = append(sums, conjunct{cond: c})
		case isClause && !isInput(clause.Head) && isPlain(clause) && len(oneSided) < maxOneSided:
			oneSided = append(oneSided, conjunct{cond: c})
		}
	}
	slices.SortStableFunc(bounds, func(a, b conjunct) int { return compareBounds(a.cond.Lin, b.cond.Lin) })
	if slices.ContainsFunc(described, func(c ir.Cond) bool { return c.Rel == ir.Any }) {
		equalities = append(equalities, extremes(known, among)...)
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
		return t.Var > c.Head || t.Var == ir.Zero && t.Offset.Sign() != 0 || !isWithin(t.Offset, -1, 1)
	})
}

// extremes returns, for each variable, that it is the maximum or minimum of older ones.
func extremes(known *product.State, vars []ir.Var) []conjunct {
	var found []conjunct
	for i, v := range vars {
		for _, side := range [...]domain.Side{domain.Max, domain.Min} {
			if terms := known.Extreme(v, side, vars[:i]); terms != nil {
				clause := domain.Constraint{Side: side, Head: v, Terms: terms}
				parts := []ir.Cond{product.FromClause(clause)}
				for _, t := range terms {
					parts = append(parts,
						product.FromClause(domain.Constraint{
							Side: domain.Max + domain.Min - side, Head: v, Terms: []ir.Term{t},
						}))
				}
				found = append(found, conjunct{ir.And(parts...), &clause})
				break
			}
		}
	}
	return found
}

func implied(s *product.State, c ir.Cond) bool {
	return !slices.ContainsFunc(product.Clauses(c), func(clause ir.Cond) bool { return s.Counterexamples(clause) != nil })
}

// irredundant drops the conjuncts that the given and the others imply, keeping
// the earlier where there is a choice.
func irredundant(given *product.State, all []conjunct) []conjunct {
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
