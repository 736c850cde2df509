package product

import (
	"slices"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// Use makes v known to s, evaluating its definition if it has one.
func (s *State) Use(v ir.Var) { s.use(v, maxReach) }

func (s *State) useLin(l ir.Lin) {
	for _, m := range l.Monos {
		s.Use(m.Var)
	}
}

func (s *State) useCond(c ir.Cond) { c.Every(func(v ir.Var) bool { s.Use(v); return true }) }

func (s *State) use(v ir.Var, reach int) {
	if s.Has(v) || s.IsEmpty() {
		return
	}
	def := s.env.Vars[v].Def
	if def == nil || reach == 0 {
		r := s.typeRange(v)
		s.poly.AssignRange(v, r.Lo, r.Hi)
		return
	}
	for w := range def.Operands() {
		if w != v {
			s.use(w, reach-1)
		}
	}
	s.apply(v, def)
}

// Redefine applies v's definition again, which may say more than it did.
func (s *State) Redefine(v ir.Var) {
	def := s.env.Vars[v].Def
	if def == nil || !s.Has(v) {
		s.Use(v)
		return
	}
	for w := range def.Operands() {
		s.Use(w)
	}
	s.apply(v, def)
}

func (s *State) apply(v ir.Var, def *ir.Def) {
	if s.IsEmpty() {
		return
	}
	var captured bool
	switch def.Op {
	case ir.Linear:
		captured = s.applyLinear(v, def)
	case ir.Maximum:
		captured = s.applyExtreme(v, domain.Max, def.Args)
	case ir.Minimum:
		captured = s.applyExtreme(v, domain.Min, def.Args)
	case ir.Choose:
		s.declare(v)
		captured = s.assumeIfDecided(def.Cond)
	default:
		s.declare(v)
		captured = s.env.Mathematical || s.applyOperator(v, def)
	}
	if captured {
		s.deferredDefs = without(s.deferredDefs, func(w ir.Var) bool { return w == v })
	} else if !slices.Contains(s.deferredDefs, v) {
		s.deferredDefs = with(s.deferredDefs, v, maxDeferredDefs)
	}
}

func (s *State) declare(v ir.Var) { s.use(v, 0) }

func (s *State) applyExtreme(v ir.Var, side domain.Side, args []ir.Term) bool {
	s.declare(v)
	for _, a := range args {
		s.poly.Assume(domain.Constraint{Side: domain.Max + domain.Min - side, Head: v, Terms: []ir.Term{a}})
	}
	s.poly.Assume(domain.Constraint{Side: side, Head: v, Terms: args})
	return true
}

// equate makes v equal to l.
func (s *State) equate(v ir.Var, l ir.Lin) {
	if x, y, ok := l.Difference(); ok && y == ir.Zero && !s.Has(v) {
		s.poly.Assign(v, domain.Max, ir.Term{Var: x, Offset: l.Const})
		s.confine(v, s.typeRange(v))
	} else {
		s.declare(v)
		s.restrict(ir.Of(ir.Term{Var: v}).Add(-1, l), ir.Interval{})
	}
	s.assumeResidue(v, s.residueOfDef(l))
}

// applyLinear applies v = wrap(l). The difference v - l is a multiple of the type's size, so v is linear in l whenever
// the bounds on that difference admit only one multiple.
func (s *State) applyLinear(v ir.Var, def *ir.Def) bool {
	l, typ := def.Lin, def.Type
	if s.env.Mathematical || !typ.Lo.IsFinite() || s.atMost(l, typ.Hi, quickDepth) && s.atLeast(l, typ.Lo, quickDepth) {
		s.equate(v, l)
		return true
	}
	s.declare(v)
	s.equateWrapped(v, def)
	excess := ir.Of(ir.Term{Var: v}).Add(-1, l)
	r := s.bounds(excess, quickDepth)
	size := typ.Size()
	if s.IsEmpty() || !r.Lo.IsFinite() || !r.Hi.IsFinite() {
		return false
	}
	if r = multiplesIn(r, size); r.IsPoint() {
		s.equate(v, l.Plus(r.Lo))
		return true
	}
	if _, _, simple := excess.Difference(); simple || r.Hi.Less(r.Lo) {
		s.restrict(excess, r)
	} else if r.Hi.Sign() == 0 || r.Lo.Sign() == 0 {
		s.learn(excess, r)
	}
	if of := s.residueOfDef(l); of.step > 1 {
		s.assumeResidue(v, residue{gcd(of.step, powerOfTwoUpTo(size)), of.rest})
	}
	return false
}

// equateWrapped uses the rule that a == b gives wrap(a) == wrap(b), in one type.
func (s *State) equateWrapped(v ir.Var, def *ir.Def) {
	for _, w := range s.deferredDefs {
		other := s.env.Vars[w].Def
		if w == v || other.Op != ir.Linear || other.Type != def.Type {
			continue
		}
		if gap := def.Lin.Add(-1, other.Lin); s.atMost(gap, ir.Num{}, 0) && s.atLeast(gap, ir.Num{}, 0) {
			s.restrict(ir.Minus(ir.Term{Var: v}, ir.Term{Var: w}), ir.Interval{})
			return
		}
	}
}

// AssumeMultiple keeps the values for which l is a multiple of size, a power of two, if l can be only a few of those.
func (s *State) AssumeMultiple(l ir.Lin, size ir.Num) {
	r := s.Range(l)
	if s.IsEmpty() || !r.Hi.Less(r.Lo.Add(size.Mul(maxWraps))) {
		return
	}
	r = multiplesIn(r, size)
	var cases []ir.Cond
	for c := r.Lo; !r.Hi.Less(c); c = c.Add(size) {
		cases = append(cases, ir.Atom(ir.Equals0, l.Plus(c.Neg())))
	}
	s.Assume(ir.Or(cases...))
}

// multiplesIn returns the least and the greatest multiple of size in r, which is finite.
func multiplesIn(r ir.Interval, size ir.Num) ir.Interval {
	return ir.Interval{Lo: roundTo(r.Lo.Neg(), size).Neg(), Hi: roundTo(r.Hi, size)}
}

// roundTo rounds c down to a multiple of size, which is a power of two.
func roundTo(c, size ir.Num) ir.Num {
	if k, fits := size.Int64(); fits {
		return c.Div(k).Mul(k)
	}
	const half = 1 << 32
	return c.Div(half).Div(half).Mul(half).Mul(half)
}

func powerOfTwoUpTo(size ir.Num) int64 {
	k, _ := size.Min(tflp.Int(maxStep)).Int64()
	return k
}
