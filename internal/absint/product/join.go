package product

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// Adopt makes s know of the variables of t, and reports whether any was new.
// They must all have their values where s stands.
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
	hull.relateMoves(s, t, phis)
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

// keepLinear keeps as much of f as the other branch has too. A bound that the
// other lacks is relaxed to its own, or else dropped.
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

// A move is a form that is constant in both branches, and differs between them.
type move struct {
	lin ir.Lin // 0 in the first branch
	by  int64
}

// Limits on the moves that one join relates.
const (
	maxMoves = 4
	maxMove  = 1 << 10
)

// relateMoves keeps the combinations of two moves that do not move. This is the
// affine hull of Karr's analysis, as far as the zone has made it plain.
func (hull *State) relateMoves(s, t *State, phis []ir.Var) {
	moves := findMoves(s, t, phis)
	for i := 1; i < len(moves) && i < maxMoves; i++ {
		first, next := moves[0], moves[i]
		if l := first.lin.Times(next.by).Add(-first.by, next.lin); hull.hasAll(l) {
			hull.restrict(l, ir.Interval{})
		}
	}
}

func findMoves(s, t *State, phis []ir.Var) []move {
	var moves []move
	add := func(l ir.Lin, a, b ir.Interval) {
		if by, ok := b.Plus(a.Lo.Neg()).Constant(); ok && a.IsPoint() && by != 0 && -maxMove <= by && by <= maxMove {
			moves = append(moves, move{l.Plus(a.Lo.Neg()), by})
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
	return moves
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

// joinDeferred keeps the definitions and calls that wait in either branch, which
// hold wherever their variables have values, and what else waits in both.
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

// Widen returns a state that includes s and t, which stand at the head of a
// loop. Unless it is to explore, a chain of widenings ends.
func (s *State) Widen(t *State, phis []ir.Var, thresholds []ir.Num, explore bool) *State {
	t = t.Clone()
	if t.Adopt(s); s.IsEmpty() {
		return t
	} else if t.IsEmpty() {
		return s.Clone()
	}
	wide := &State{env: s.env, poly: s.poly.Widen(t.poly, thresholds...), deferredDefs: s.deferredDefs, deferred: s.deferred}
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

// Includes reports whether s includes t, which stand at the head of a loop.
// What waits in s is about values from before the loop, and needs no test.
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
		if f.hi.IsFinite() && !t.atMost(f.lin, f.hi, quickDepth) || f.lo.IsFinite() && !t.atLeast(f.lin, f.lo, quickDepth) {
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
			s.deferCase(p, maxDisjunctions)
		}
	}
}
