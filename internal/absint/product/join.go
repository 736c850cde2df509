package product

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// Adopt adds the variables of t to s, and reports whether any was new. All of them must be defined at the program point
// of s.
func (s *State) Adopt(t *State) bool {
	known := len(s.Vars())
	if !slices.Equal(s.Vars(), t.Vars()) {
		for _, v := range t.Vars() {
			s.Use(v)
		}
	}
	return len(s.Vars()) > known
}

// Join returns a state that includes s and t, either of which may be nil. It
// looks for linear relations among the phis.
func Join(s, t *State, phis []ir.Var) *State {
	if s.IsEmpty() || t.IsEmpty() {
		return either(s, t)
	}
	if !slices.Equal(s.Vars(), t.Vars()) {
		s, t = s.Clone(), t.Clone()
		s.Adopt(t)
		if t.Adopt(s); s.IsEmpty() || t.IsEmpty() {
			return either(s, t)
		}
	}
	hull := &State{env: s.env, poly: s.poly.Join(t.poly)}
	hull.joinCongruences(s, t)
	hull.joinDeferred(s, t)
	for _, f := range s.linear {
		hull.keepLinear(f, t, true)
	}
	for _, f := range t.linear {
		if !slices.ContainsFunc(s.linear, f.equal) {
			hull.keepLinear(f, s, true)
		}
	}
	hull.relateDrifts(s, t, phis)
	return hull
}

func either(s, t *State) *State {
	if s.IsEmpty() {
		return t.CloneIfReached()
	}
	return s.Clone()
}

func (f constraint) equal(g constraint) bool {
	return f.lo == g.lo && f.hi == g.hi && f.lin.Equal(g.lin)
}

func (s *State) hasAll(l ir.Lin) bool {
	return !slices.ContainsFunc(l.Monos, func(m ir.Mono) bool { return !s.Has(m.Var) })
}

// keepLinear keeps as much of f as also holds in the other branch. A bound that fails there is loosened until it holds
// if relax is set, and is dropped otherwise.
func (hull *State) keepLinear(f constraint, other *State, relax bool) {
	if !hull.hasAll(f.lin) {
		return
	}
	if slices.ContainsFunc(other.linear, f.equal) {
		hull.linear = with(hull.linear, f, maxLinear)
		return
	}
	r := f.interval()
	if r.Hi.IsFinite() {
		r.Hi = r.Hi.Max(other.sup(f.lin, quickDepth, f.hi))
	}
	if r.Lo.IsFinite() {
		r.Lo = r.Lo.Min(other.supNegated(f.lin, quickDepth, f.lo.Neg()).Neg())
	}
	if !relax && r.Hi != f.hi {
		r.Hi = tflp.PosInf()
	}
	if !relax && r.Lo != f.lo {
		r.Lo = tflp.NegInf()
	}
	if relax {
		hull.learn(f.lin, r)
	} else if r != ir.Everything() {
		hull.linear = with(hull.linear, constraint{f.lin, r.Lo, r.Hi}, maxLinear)
	}
}

// A drift is a linear form that is constant in each of two branches, but with different values.
type drift struct {
	lin ir.Lin // 0 in the first branch
	by  int64
}

// relateDrifts keeps the combinations of two drifts that are equal in both branches: if i grows by 1 and j by 2, then
// 2*i - j is unchanged. This is the affine hull of Karr's analysis, limited to the equalities at hand.
func (hull *State) relateDrifts(s, t *State, phis []ir.Var) {
	drifts := findDrifts(s, t, phis)
	for i := 1; i < len(drifts) && i < maxDrifts; i++ {
		first, next := drifts[0], drifts[i]
		if l := first.lin.Times(next.by).Add(-first.by, next.lin); hull.hasAll(l) {
			hull.restrict(l, ir.Interval{})
		}
	}
}

func findDrifts(s, t *State, phis []ir.Var) []drift {
	var drifts []drift
	add := func(l ir.Lin, a, b ir.Interval) {
		if by, ok := b.Plus(a.Lo.Neg()).Constant(); ok && a.IsPoint() && by != 0 && -maxDrift <= by && by <= maxDrift {
			drifts = append(drifts, drift{l.Plus(a.Lo.Neg()), by})
		}
	}
	for i, v := range phis {
		if s.env.Vars[v].Flag {
			continue
		}
		if u, ok := anchor(s, t, v, phis[i:]); ok {
			add(ir.Minus(ir.Term{Var: v}, ir.Term{Var: u}), s.Difference(v, u), t.Difference(v, u))
		}
	}
	for _, f := range slices.Concat(s.linear, t.linear) {
		if f.isEquality() && slices.ContainsFunc(phis, func(v ir.Var) bool { return f.lin.Coef(v) != 0 }) {
			add(f.lin, s.bounds(f.lin, 1), t.bounds(f.lin, 1))
		}
	}
	return drifts
}

// anchor returns a variable that v is a constant from in each branch. It fails
// if that is the same constant, which the zone keeps by itself.
func anchor(s, t *State, v ir.Var, skipped []ir.Var) (found ir.Var, ok bool) {
	for i := -1; i < len(s.Vars()); i++ {
		u := ir.Zero
		if i >= 0 {
			u = s.Vars()[i]
		}
		a, inS := s.offsetOf(v, u)
		if !inS || slices.Contains(skipped, u) {
			continue
		}
		if b, inT := t.offsetOf(v, u); inT && a == b {
			return u, false
		} else if inT && !ok {
			found, ok = u, true
		}
	}
	return found, ok
}

// joinDeferred keeps the deferred definitions and call results of either branch, since they hold wherever their
// variables are defined. It keeps any other disjunction only if both branches have it.
func (hull *State) joinDeferred(s, t *State) {
	hull.deferredDefs = without(s.deferredDefs, func(v ir.Var) bool { return !hull.Has(v) })
	for _, v := range t.deferredDefs {
		if hull.Has(v) && !slices.Contains(hull.deferredDefs, v) {
			hull.deferredDefs = with(hull.deferredDefs, v, maxDeferredDefs)
		}
	}
	for i, p := range slices.Concat(s.deferred, t.deferred) {
		same := func(q disjunction) bool { return q.cond.Equal(p.cond) }
		other := t.deferred
		if i >= len(s.deferred) {
			other = s.deferred
		}
		switch at := slices.IndexFunc(other, same); {
		case slices.ContainsFunc(hull.deferred, same):
			continue
		case at >= 0:
			p.cases |= other[at].cases
		case slices.ContainsFunc(p.results, hull.Has):
			p.cases = allCases(p.cond)
		default:
			continue
		}
		hull.deferred = with(hull.deferred, p, maxDisjunctions+maxInequations)
	}
}

// Widen returns a state that includes s and t, which are states at the head of a loop. A chain of widenings terminates,
// unless explore is set, which also admits new linear constraints from t.
func (s *State) Widen(t *State, phis []ir.Var, thresholds []ir.Num, explore bool) *State {
	t = t.Clone()
	if t.Adopt(s); s.IsEmpty() {
		return t
	} else if t.IsEmpty() {
		return s.Clone()
	}
	wide := &State{env: s.env, poly: s.poly.Widen(t.poly, thresholds...), deferredDefs: s.deferredDefs,
		deferred: s.deferred}
	wide.joinCongruences(s, t)
	for _, f := range s.linear {
		wide.keepLinear(f, t, false)
	}
	if explore {
		for _, f := range t.linear {
			if !slices.ContainsFunc(wide.linear, func(g constraint) bool { return g.lin.Equal(f.lin) }) &&
				slices.ContainsFunc(phis, func(v ir.Var) bool { return f.lin.Coef(v) != 0 }) {
				wide.keepLinear(f, s, false)
			}
		}
	}
	return wide
}

// Includes reports whether s includes t, both at the head of a loop. The deferred conditions of s are about values from
// before the loop, so they need no test.
func (s *State) Includes(t *State) bool {
	if t.IsEmpty() {
		return true
	}
	t = t.Clone()
	if t.Adopt(s); t.IsEmpty() {
		return true
	} else if !s.poly.Includes(t.poly) {
		return false
	}
	for _, f := range s.linear {
		if slices.ContainsFunc(t.linear, f.equal) {
			continue
		}
		if f.hi.IsFinite() && !t.atMost(f.lin, f.hi, quickDepth) ||
			f.lo.IsFinite() && !t.atLeast(f.lin, f.lo, quickDepth) {
			return false
		}
	}
	return !slices.ContainsFunc(s.congruences, func(r congruence) bool { return !r.includes(t.residueOf(r.v)) })
}

// IsTighter reports whether s has a small difference bound that t lacks.
func (s *State) IsTighter(t *State) bool {
	vars := append([]ir.Var{ir.Zero}, s.Vars()...)
	for _, x := range vars {
		for _, y := range vars {
			if c := s.poly.Diff(x, y); ir.RelationScale.Covers(c) && c.Less(t.poly.Diff(x, y)) {
				return true
			}
		}
	}
	return false
}

// Meet keeps the values that t has too. The variables that they share must
// have kept their values from one to the other.
func (s *State) Meet(t *State) {
	if t.IsEmpty() {
		s.setBottom()
		return
	}
	s.poly.Meet(t.poly)
	for _, r := range t.congruences {
		s.assumeResidue(r.v, r.residue)
	}
	for _, f := range t.linear {
		s.restrict(f.lin, f.interval())
	}
	for _, v := range t.deferredDefs {
		if !slices.Contains(s.deferredDefs, v) {
			s.deferredDefs = with(s.deferredDefs, v, maxDeferredDefs)
		}
	}
	for _, p := range t.deferred {
		if !slices.ContainsFunc(s.deferred, func(q disjunction) bool { return q.cond.Equal(p.cond) }) {
			s.deferDisjunction(p, maxDisjunctions)
		}
	}
}
