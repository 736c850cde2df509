package product

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// A constraint is the linear constraint lo <= lin <= hi, where lin is not a difference x - y. It is normalized: lin has
// no constant, no common factor, and a positive first coefficient.
type constraint struct {
	lin    ir.Lin
	lo, hi ir.Num
}

func (f constraint) isEquality() bool { return f.lo == f.hi }

// normalize returns the linear constraint that l lies within r.
func normalize(l ir.Lin, r ir.Interval) constraint {
	var g int64
	for _, m := range l.Monos {
		g = gcd(g, m.Coef)
	}
	r = r.Plus(l.Const.Neg())
	if g == 0 {
		return constraint{lo: r.Lo, hi: r.Hi}
	}
	f := constraint{ir.Lin{Monos: l.Monos}, r.Lo.Neg().Div(g).Neg(), r.Hi.Div(g)}
	if l.Monos[0].Coef < 0 {
		f.lo, f.hi, g = f.hi.Neg(), f.lo.Neg(), -g
	}
	if g != 1 {
		f.lin.Monos = make([]ir.Mono, len(l.Monos))
		for i, m := range l.Monos {
			f.lin.Monos[i] = ir.Mono{Var: m.Var, Coef: m.Coef / g}
		}
	}
	return f
}

func (f constraint) interval() ir.Interval { return ir.Interval{Lo: f.lo, Hi: f.hi} }

func upTo(hi ir.Num) ir.Interval { return ir.Interval{Lo: tflp.NegInf(), Hi: hi} }

func from(lo ir.Num) ir.Interval { return ir.Interval{Lo: lo, Hi: tflp.PosInf()} }

// restrict keeps the values for which l lies within r.
func (s *State) restrict(l ir.Lin, r ir.Interval) {
	f := normalize(l, s.roundInward(l, r))
	if x, y, ok := f.lin.Difference(); ok {
		s.poly.AssumeDiff(x, y, f.hi)
		s.poly.AssumeDiff(y, x, f.lo.Neg())
		return
	}
	if widest(f.lin) > maxMultiple {
		return
	}
	if i := slices.IndexFunc(s.linear, func(g constraint) bool { return g.lin.Equal(f.lin) }); i >= 0 {
		old := s.linear[i]
		if f.interval().Contains(old.interval()) {
			return
		}
		f.lo, f.hi = f.lo.Max(old.lo), f.hi.Min(old.hi)
		s.linear = slices.Concat(s.linear[:i], s.linear[i+1:])
	}
	if f.hi.Less(f.lo) {
		s.setBottom()
		return
	}
	s.passToZone(f)
	if len(f.lin.Monos) > maxMonos || widest(f.lin) > maxCoef {
		return
	}
	for _, g := range s.linear {
		if f.isEquality() || g.isEquality() {
			s.passSumsToZone(f, g)
		}
	}
	s.linear = with(s.linear, f, maxLinear)
}

// passToZone gives the zone the bounds on f's variables, and on their
// differences, that f and the zone imply.
func (s *State) passToZone(f constraint) {
	defer s.env.release(len(s.env.arena))
	if f.hi.IsFinite() {
		s.passUpperBound(f.lin.Plus(f.hi.Neg()))
	}
	if f.lo.IsFinite() {
		s.passUpperBound(s.env.combine(-1, f.lin, 1, ir.Lin{Const: f.lo}))
	}
}

// passUpperBound is passToZone for l <= 0. It uses k×(x - y) <= k×(x - y) - l.
func (s *State) passUpperBound(l ir.Lin) {
	derive := func(x, y ir.Var, k int64) {
		defer s.env.release(len(s.env.arena))
		rest := s.env.combine(-1, l, 0, ir.Lin{})
		for _, m := range [...]ir.Mono{{Var: x, Coef: k}, {Var: y, Coef: -k}} {
			if m.Var != ir.Zero {
				rest = s.env.combine(1, rest, 1, ir.Lin{Monos: []ir.Mono{m}})
			}
		}
		s.poly.AssumeDiff(x, y, s.zoneSup(rest).Div(k))
	}
	if len(l.Monos) == 0 && l.Const.Sign() > 0 {
		s.setBottom()
	}
	for _, p := range l.Monos {
		if p.Coef < 0 {
			derive(ir.Zero, p.Var, -p.Coef)
			continue
		}
		derive(p.Var, ir.Zero, p.Coef)
		for _, q := range l.Monos {
			if q.Coef < 0 {
				derive(p.Var, q.Var, p.Coef)
				if p.Coef != -q.Coef {
					derive(p.Var, q.Var, -q.Coef)
				}
			}
		}
	}
}

// passSumsToZone applies passToZone to a combination of f and g in which a shared variable cancels.
func (s *State) passSumsToZone(f, g constraint) {
	defer s.env.release(len(s.env.arena))
	l := s.inTermsOf(f.lin, g.lin)
	for _, m := range g.lin.Monos {
		if a := l.Coef(m.Var); a != 0 {
			sum := s.env.combine(m.Coef, l, -a, g.lin)
			if len(sum.Monos) <= 3 {
				s.passToZone(normalize(sum, ir.Interval{}.Add(m.Coef, f.interval()).Add(-a, g.interval())))
			}
			return
		}
	}
}

// learn restricts l to r, but only by small bounds that do not follow already.
func (s *State) learn(l ir.Lin, r ir.Interval) {
	f := normalize(l, r)
	if len(f.lin.Monos) > maxMonos || widest(f.lin) > maxCoef {
		return
	}
	needsHi := ir.RelationScale.Covers(f.hi) && !s.atMost(f.lin, f.hi, 1)
	needsLo := ir.RelationScale.Covers(f.lo) && !s.atLeast(f.lin, f.lo, 1)
	if !needsHi && !needsLo {
		return
	}
	if !f.isEquality() && !needsHi {
		f.hi = tflp.PosInf()
	}
	if !f.isEquality() && !needsLo {
		f.lo = tflp.NegInf()
	}
	s.restrict(f.lin, f.interval())
}

// eliminate removes v from the linear constraints by Fourier-Motzkin elimination, rewriting them over the variables in
// left.
func (s *State) eliminate(v ir.Var, left []ir.Var) {
	mentions := func(f constraint) bool { return f.lin.Coef(v) != 0 }
	if !slices.ContainsFunc(s.linear, mentions) {
		return
	}
	about := slices.DeleteFunc(slices.Clone(s.linear), func(f constraint) bool { return !mentions(f) })
	s.linear = without(s.linear, mentions)
	link := func(x ir.Var, r ir.Interval) constraint {
		return constraint{ir.Minus(ir.Term{Var: v}, ir.Term{Var: x}), r.Lo, r.Hi}
	}
	combine := func(f, g constraint) {
		a, b := f.lin.Coef(v), g.lin.Coef(v)
		s.learn(f.lin.Times(b).Add(-a, g.lin), ir.Interval{}.Add(b, f.interval()).Add(-a, g.interval()))
	}
	for _, x := range left {
		if c, ok := s.offsetOf(v, x); ok {
			for _, f := range about {
				combine(f, link(x, ir.Interval{Lo: c, Hi: c}))
			}
			return
		}
	}
	pivots := len(about)
	if i := slices.IndexFunc(about, constraint.isEquality); i >= 0 {
		about[0], about[i], pivots = about[i], about[0], 1
	}
	for _, x := range s.nearest(v, left, s.poly.Diff) {
		about = append(about, link(x, upTo(s.poly.Diff(v, x))))
	}
	for _, x := range s.nearest(v, left, func(x, y ir.Var) ir.Num { return s.poly.Diff(y, x) }) {
		about = append(about, link(x, from(s.poly.Diff(x, v).Neg())))
	}
	for i, f := range about[:pivots] {
		for _, g := range about[i+1:] {
			combine(f, g)
		}
	}
}

// nearest returns the variables that bound v, less those that do so only by
// way of another.
func (s *State) nearest(v ir.Var, among []ir.Var, diff func(x, y ir.Var) ir.Num) []ir.Var {
	var near []ir.Var
	through := func(x, y ir.Var) bool { return !diff(v, y).Less(diff(v, x).Add(diff(x, y))) }
	for _, x := range among {
		if ir.RelationScale.Covers(diff(v, x)) &&
			!slices.ContainsFunc(near, func(y ir.Var) bool { return through(y, x) }) {
			near = append(slices.DeleteFunc(near, func(y ir.Var) bool { return through(x, y) }), x)
		}
	}
	s.env.Budget.Steps -= int64(8 * len(among))
	return near
}
