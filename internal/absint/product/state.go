// Package product is the abstract domain: a [State] holds what is known about the integers at one point of an integer
// program. It is a reduced product (Cousot and Cousot, Systematic Design of Program Analysis Frameworks, 1979) of
//
//   - a tropical polyhedron, whose difference bounds x - y <= c are called the zone;
//   - linear constraints that are not differences, such as i + j <= n;
//   - congruences, such as i%4 == 0;
//   - deferred disjunctions and definitions, which a later guard may turn into constraints.
//
// To reduce is to let each part tighten the others. In
//
//	if i%4 == 0 && i < 8 { ... }
//
// the congruence tightens the zone's i <= 7 to i <= 4.
package product

import (
	"slices"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// An Env is what the states of one analysis share.
type Env struct {
	Vars []ir.VarInfo
	// Mathematical selects mathematical integers, which never wrap around and get no bounds from types. That proves
	// nothing about Go, but any finite bound is then one that the source states.
	Mathematical bool
	Budget       *domain.Budget

	arena []ir.Mono // scratch for the forms that sup builds, used as a stack
}

// A State is an abstract state: a set of values of the variables. A variable is added when it is first used. The slices
// are never written in place, so clones share them.
type State struct {
	env          *Env
	poly         *domain.Polyhedron
	linear       []constraint
	congruences  []congruence
	deferredDefs []ir.Var // variables whose definitions say more than the state does
	deferred     []disjunction
}

// New returns the state in which nothing is known.
func New(env *Env) *State { return &State{env: env, poly: domain.New(env.Budget)} }

// bottom returns the empty state. It knows of no variable, since an empty
// polyhedron keeps whichever it had, and those may belong to another Env.
func bottom(env *Env) *State {
	s := New(env)
	s.setBottom()
	return s
}

// Clone returns a copy of s, in constant time.
func (s *State) Clone() *State {
	t := *s
	t.poly = s.poly.Clone()
	return &t
}

// CloneIfReached is Clone, but returns nil if s is nil or empty.
func (s *State) CloneIfReached() *State {
	if s.IsEmpty() {
		return nil
	}
	return s.Clone()
}

// IsEmpty reports whether s is nil or is known, without the solver, to be unreachable.
func (s *State) IsEmpty() bool { return s == nil || s.poly.IsEmpty() }

// Vars returns the variables that s knows of.
func (s *State) Vars() []ir.Var { return s.poly.Vars() }

// Has reports whether s knows of v.
func (s *State) Has(v ir.Var) bool { return v == ir.Zero || slices.Contains(s.poly.Vars(), v) }

func (s *State) setBottom() { s.poly.AssumeDiff(ir.Zero, ir.Zero, minusOne) }

// interval returns the zone's bounds on t.
func (s *State) interval(t ir.Term) ir.Interval { return s.Difference(t.Var, ir.Zero).Plus(t.Offset) }

// Difference returns the zone's bounds on x - y.
func (s *State) Difference(x, y ir.Var) ir.Interval {
	return ir.Interval{Lo: s.poly.Diff(y, x).Neg(), Hi: s.poly.Diff(x, y)}
}

// offsetOf reports whether x - y is a known constant, and which.
func (s *State) offsetOf(x, y ir.Var) (ir.Num, bool) {
	c := s.poly.Diff(x, y)
	return c, c.IsFinite() && c.Neg() == s.poly.Diff(y, x)
}

// confine keeps the values of v within r.
func (s *State) confine(v ir.Var, r ir.Interval) {
	s.poly.AssumeDiff(v, ir.Zero, r.Hi)
	s.poly.AssumeDiff(ir.Zero, v, r.Lo.Neg())
}

// typeRange returns what v's type says of it.
func (s *State) typeRange(v ir.Var) ir.Interval {
	if info := &s.env.Vars[v]; !s.env.Mathematical || info.Flag {
		return info.Range
	}
	return ir.Everything()
}

// Confine keeps the variables within the ranges of their types.
func (s *State) Confine(vars []ir.Var) {
	for _, v := range vars {
		if s.Has(v) {
			s.confine(v, s.typeRange(v))
		}
	}
}

// with returns list with item appended, dropping the oldest items to stay within the limit.
func with[T constraint | congruence | disjunction | ir.Var](list []T, item T, limit int) []T {
	return append(slices.Clip(list[max(0, len(list)+1-limit):]), item)
}

// without returns the items of list that do not match. It does not modify list.
func without[T constraint | congruence | disjunction | ir.Var](list []T, match func(T) bool) []T {
	if !slices.ContainsFunc(list, match) {
		return list
	}
	return slices.DeleteFunc(slices.Clone(list), match)
}
