package lower

import (
	"cmp"
	"errors"
	"fmt"
	"go/types"
	"math/big"
	"slices"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A formula's xs[_] stands for every element. It is first read as a placeholder variable, and then each comparison gets
// the extreme that is worst for it: xs[_] < n becomes max(xs...) < n.

// firstPlaceholder lies beyond the variable of any access path.
const firstPlaceholder ir.Var = 1 << 24

// A selection is a part of one element of a container, or of each.
type selection struct {
	path     ir.AccessPath // its Elements are set, but for the attribute
	typ      types.Type    // of the part; for a slice expression, of the container
	isSliced bool          // it is a part of the container, and no element has been taken yet
}

// selectElement binds an expression with an index in it.
func (b *binder) selectElement(e formula.Expr) (s selection, err error) {
	switch e := e.(type) {
	case *formula.Path:
		m, err := b.path(e.Names)
		if err == nil && (m.constant != nil || ElementOf(m.typ) == nil) {
			err = fmt.Errorf("%s, of type %s, is no slice or map", e, types.TypeString(m.typ, types.RelativeTo(b.pkg)))
		}
		m.path.After = b.after
		return selection{path: m.path, typ: m.typ, isSliced: true}, err
	case *formula.Slice:
		if s, err = b.selectElement(e.X); err != nil || s.path.Elements != nil || !typeset.IsSlice(s.typ) {
			return s, cmp.Or(err, fmt.Errorf("in %s, only a slice with a name can be sliced", formula.Quote(e.String())))
		}
		size, part := b.lengthOf(s), new(ir.Elements)
		low, high := ir.Lin{}, size
		for i, bound := range [...]formula.Expr{e.Low, e.High} {
			if bound != nil && err == nil {
				form := [...]*ir.Lin{&low, &high}[i]
				*form, err = b.index(bound)
				*[...]**ir.Lin{&part.Low, &part.High}[i] = form
			}
		}
		b.inRange = ir.And(b.inRange, atMost(ir.Lin{}, low, 0), atMost(low, high, 0), atMost(high, size, 0))
		s.path.Elements = part
		return s, err
	case *formula.Index:
		if s, err = b.selectElement(e.X); err != nil {
			return s, err
		}
		return b.selectIndex(s, e)
	case *formula.Select:
		if s, err = b.selectElement(e.X); err != nil {
			return s, err
		}
		found, steps, indirect := types.LookupFieldOrMethod(s.typ, true, b.pkg, e.Name)
		field, ok := found.(*types.Var)
		if !ok || s.isSliced {
			return s, fmt.Errorf("%s has no field %s%s", e.X, e.Name, hint(e.Name, fieldNames(s.typ)))
		}
		part := *s.path.Elements
		for _, step := range steps {
			if part.Measure.Component, ok = part.Measure.Field(step); !ok || indirect {
				return s, fmt.Errorf("%s lies too deep in an element, or behind a pointer", formula.Quote(e.String()))
			}
		}
		s.path.Elements, s.typ = &part, field.Type()
		return s, nil
	}
	return s, fmt.Errorf("%s is no slice or map with a name", formula.Quote(e.String()))
}

func (b *binder) selectIndex(s selection, e *formula.Index) (selection, error) {
	part := new(ir.Elements)
	if s.path.Elements != nil {
		*part = *s.path.Elements
	}
	if e.Index == nil && s.isSliced {
		s.path.Elements = part
		return selection{path: s.path, typ: ElementOf(s.typ)}, nil
	}
	errIndex := fmt.Errorf("in %s, a slice with a name can take any index, one within an element only a constant, "+
		"and a map only _", formula.Quote(e.String()))
	if e.Index == nil || !typeset.IsSlice(s.typ) || s.isSliced && s.path.Elements != nil {
		return s, errIndex
	}
	index, err := b.index(e.Index)
	if err != nil {
		return s, err
	}
	b.inRange = ir.And(b.inRange, atMost(ir.Lin{}, index, 0), atMost(index, b.lengthOf(s), 1))
	n, fits := index.Const.Int64()
	if s.isSliced {
		part.Pick, part.Low = ir.One, &index
	} else if fits = fits && n >= 0 && len(index.Monos) == 0; fits {
		part.Measure.Component, fits = part.Measure.Index(int(n))
	}
	if s.path.Elements = part; !fits && !s.isSliced {
		return s, errIndex
	}
	return selection{path: s.path, typ: ElementOf(s.typ)}, nil
}

// atMost returns x + margin <= y.
func atMost(x, y ir.Lin, margin int64) ir.Cond {
	return ir.Atom(ir.AtMost0, x.Add(-1, y).Plus(ir.Const(margin).Offset))
}

// index reads a term that must be linear, and about no xs[_].
func (b *binder) index(e formula.Expr) (ir.Lin, error) {
	t, err := b.term(e)
	if err == nil && (t.parts != nil || t.bits() > maxOperandBits || hasPlaceholder(t.lin) || b.mayBeInfinite(t)) {
		err = fmt.Errorf("the index %s must be a plain sum", formula.Quote(e.String()))
	}
	if err != nil {
		return ir.Lin{}, err
	}
	return t.linear(), nil
}

func hasPlaceholder(l ir.Lin) bool {
	return len(l.Monos) > 0 && l.Monos[len(l.Monos)-1].Var >= firstPlaceholder
}

func (b *binder) lengthOf(s selection) ir.Lin {
	if s.isSliced {
		s.path.After = s.path.After && len(s.path.Steps) > 0
		return ir.Of(b.variable(meaning{path: s.path}, ir.Len))
	}
	return b.measured(s, ir.Len)
}

// measured returns the variable for an attribute of a selection, which for xs[_] is a placeholder.
func (b *binder) measured(s selection, attribute ir.Attribute) ir.Lin {
	part := *s.path.Elements
	part.Measure.Attribute, s.path.Elements, s.path.Attribute = attribute, &part, ir.OfElements
	if part.Pick == ir.One {
		return ir.Of(ir.Term{Var: b.summary.Var(s.path)})
	}
	i := slices.IndexFunc(b.placeholders, s.path.Equal)
	if i < 0 {
		i, b.placeholders = len(b.placeholders), append(b.placeholders, s.path)
	}
	return ir.Of(ir.Term{Var: firstPlaceholder + ir.Var(i)})
}

// element reads an attribute of an expression with an index in it.
func (b *binder) element(e formula.Expr, attribute ir.Attribute) (tree, error) {
	t := tree{fixed: new(big.Int)}
	s, err := b.selectElement(e)
	if err != nil {
		return t, err
	} else if s.isSliced {
		return t, fmt.Errorf("%s is a slice; write %[1]s[_] for each of its elements", e)
	}
	// The elements of a generic function's slice may have the attribute at one call, and not at another.
	_, fits := b.rangeOf(s.typ, attribute)
	if !typeset.IsParam(s.typ) && (!fits || isFlag(s.typ, attribute)) || attribute == ir.Cap {
		return t, b.mismatch(e.String(), s.typ, attribute)
	}
	t.lin = b.measured(s, attribute)
	return t, nil
}

// spread reads the last argument of max(0, xs...) or max(0, len(rows[_])...).
func (b *binder) spread(e formula.Expr, pick ir.Pick) (tree, error) {
	switch e.(type) {
	case *formula.Path, *formula.Slice:
		e = &formula.Index{X: e}
	}
	t, err := b.term(e)
	if err != nil {
		return t, err
	}
	if t.parts == nil && hasPlaceholder(t.lin) {
		sign := 1 - 2*int64(pick)
		worst, exact := b.worstCase(t.lin.Times(sign))
		if t.lin = worst.Times(sign); exact {
			return t, nil
		}
	}
	return t, fmt.Errorf("%s... must be a slice, or a plain term about each element of one", formula.Quote(e.String()))
}

// worstCase returns the greatest that a form can be for any elements. It also reports whether some elements give that.
func (b *binder) worstCase(l ir.Lin) (worst ir.Lin, exact bool) {
	split := slices.IndexFunc(l.Monos, func(m ir.Mono) bool { return m.Var >= firstPlaceholder })
	if split < 0 {
		return l, true
	}
	worst, exact = ir.Lin{Monos: l.Monos[:split], Const: l.Const}, true
	for rest := slices.Clone(l.Monos[split:]); len(rest) > 0; rest = rest[1:] {
		m, path := rest[0], b.placeholders[rest[0].Var-firstPlaceholder]
		part := *path.Elements
		isBeside := func(other ir.Mono) bool { return isSameElement(path, b.placeholders[other.Var-firstPlaceholder]) }
		if i := 1 + slices.IndexFunc(rest[1:], isBeside); i > 0 && rest[i].Coef == -m.Coef {
			other := b.placeholders[rest[i].Var-firstPlaceholder].Elements.Measure.Component
			if rest = slices.Delete(rest, i, i+1); other.Precedes(part.Measure.Component) {
				part.Measure = ir.Measure{Component: part.Measure.Component, Less: other, IsDifference: true}
			} else {
				part.Measure = ir.Measure{Component: other, Less: part.Measure.Component, IsDifference: true}
				m.Coef = -m.Coef
			}
		}
		if exact = exact && !slices.ContainsFunc(rest[1:], isBeside); m.Coef < 0 {
			part.Pick = ir.Least
		}
		path.Elements = &part
		worst = worst.Add(m.Coef, ir.Of(ir.Term{Var: b.summary.Var(path)}))
	}
	return worst, exact
}

func isSameElement(a, b ir.AccessPath) bool {
	part := *a.Elements
	part.Measure = b.Elements.Measure
	a.Elements = &part
	return a.Equal(b)
}

// forAll returns a condition from which c follows for all elements. It also reports whether the converse holds.
// Atoms that are constant stay, as in [tree.bound].
func (b *binder) forAll(c ir.Cond) (all ir.Cond, exact bool) {
	if c.Every(func(v ir.Var) bool { return v < firstPlaceholder }) {
		return c, true
	}
	switch c.Rel {
	case ir.AtMost0:
		c.Lin, exact = b.worstCase(c.Lin)
		return c, exact
	case ir.Equals0:
		return b.forAll(ir.And(ir.Atom(ir.AtMost0, c.Lin), ir.Atom(ir.AtMost0, c.Lin.Times(-1))))
	case ir.NotEqual0:
		return b.forAll(ir.And(ir.Atom(ir.AtMost0, c.Lin), ir.Atom(ir.AtMost0, c.Lin.Times(-1))).Not())
	}
	all, exact = ir.Cond{Rel: c.Rel}, true
	changed := 0
	for _, part := range c.Parts {
		each, isExact := b.forAll(part)
		if all.Parts, exact = append(all.Parts, each), exact && isExact; !each.Equal(part) {
			changed++
		}
	}
	if c.Rel == ir.All {
		all = ir.And(all.Parts...)
	}
	return all, exact && (c.Rel == ir.All || changed < 2)
}

var errInexact = errors.New("this cannot be assumed of all elements: it must come down to bounds on each, joined by &&")

// formula reads a whole condition.
func (b *binder) formula(e formula.Expr) (ir.Cond, error) {
	c, err := b.cond(e)
	if err != nil {
		return c, err
	}
	all, exact := b.forAll(c)
	switch {
	case !exact && b.isAssumed:
		return all, errInexact
	case b.comesNearNothing(all):
		return all, errors.New("a constant is too large to be compared with elements")
	case b.outweighsNothing(c):
		return all, errors.New("a product or a large factor cannot be compared with an extreme of elements")
	case b.isAssumed:
		return b.unlessEmpty(c), nil
	}
	return all, nil
}

// comesNearNothing reports whether an atom's constant could tell the extreme of no elements from an infinity.
func (b *binder) comesNearNothing(c ir.Cond) bool {
	return ir.IsOfNothing(c.Lin.Const) && b.summary.Mentions(c, isOfElements) ||
		slices.ContainsFunc(c.Parts, b.comesNearNothing)
}

// infinity returns the sign of the infinity that a term of a sum is if there are no elements, or 0 if it is no extreme.
func (b *binder) infinity(m ir.Mono) int {
	if m.Var >= firstPlaceholder {
		return 0
	} else if e := b.summary.Paths[m.Var-1].Elements; e != nil && e.Pick != ir.One {
		return cmp.Compare(m.Coef, 0) * e.Pick.OfNothing().Sign()
	}
	return 0
}

func (b *binder) mayBeInfinite(t tree) bool { return b.reaches(t, 1) || b.reaches(t, -1) }

// reaches reports whether a term may be the infinity with a sign.
func (b *binder) reaches(t tree, sign int) bool {
	if t.parts == nil {
		return slices.ContainsFunc(t.lin.Monos, func(m ir.Mono) bool { return b.infinity(m) == sign })
	} else if t.isMax == (sign > 0) {
		return slices.ContainsFunc(t.parts, func(part tree) bool { return b.reaches(part, sign) })
	}
	return !slices.ContainsFunc(t.parts, func(part tree) bool { return !b.reaches(part, sign) })
}

// isLight reports whether a sum stays far from the extreme of no elements, as long as its terms do.
func (b *binder) isLight(l ir.Lin) bool {
	var weight int64
	for _, m := range l.Monos {
		if weight += max(m.Coef, -m.Coef); m.Var < firstPlaceholder && b.summary.Paths[m.Var-1].Root == ir.Derived {
			return false
		}
	}
	return weight <= maxWeight || len(l.Monos) == 1
}

// outweighsNothing reports whether an atom's other terms could make up for the extreme of no elements, where that
// would let a proof or an assumption say more than is true of an infinity.
func (b *binder) outweighsNothing(c ir.Cond) bool {
	matters := func(m ir.Mono) bool {
		sign := b.infinity(m)
		return sign > 0 || sign < 0 && (b.isAssumed || c.Rel != ir.AtMost0)
	}
	return slices.ContainsFunc(c.Lin.Monos, matters) && !b.isLight(c.Lin) ||
		slices.ContainsFunc(c.Parts, b.outweighsNothing)
}

// unlessEmpty is forAll for a condition that may be assumed, and so must say nothing of a container that is empty.
func (b *binder) unlessEmpty(c ir.Cond) (all ir.Cond) {
	for _, conjunct := range c.Conjuncts() {
		each, _ := b.forAll(conjunct)
		for i := range b.placeholders {
			v := firstPlaceholder + ir.Var(i)
			if !conjunct.Every(func(w ir.Var) bool { return w != v }) && !b.isVacuous(conjunct, v) {
				isEmpty, _ := b.forAll(ir.LessEq(ir.Term{Var: v}, ir.Term{Offset: ir.Greatest.OfNothing()}))
				each = ir.Or(each, isEmpty)
			}
		}
		all = ir.And(all, each)
	}
	return all
}

// isVacuous reports whether what forAll makes of c is sure to hold if a placeholder stands for no elements.
func (b *binder) isVacuous(c ir.Cond, placeholder ir.Var) bool {
	switch c.Rel {
	case ir.All:
		return !slices.ContainsFunc(c.Parts, func(part ir.Cond) bool { return !b.isVacuous(part, placeholder) })
	case ir.Any:
		return slices.ContainsFunc(c.Parts, func(part ir.Cond) bool { return b.isVacuous(part, placeholder) })
	}
	return b.isLight(c.Lin) && slices.ContainsFunc(c.Lin.Monos, func(m ir.Mono) bool { return m.Var == placeholder }) &&
		!slices.ContainsFunc(c.Lin.Monos, func(m ir.Mono) bool { return b.infinity(m) != 0 })
}

// boundOf is [tree.bound] for all elements.
func (b *binder) boundOf(t tree) ir.Cond {
	c, _ := b.forAll(t.bound())
	return c
}
