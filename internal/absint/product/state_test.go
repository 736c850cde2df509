package product

import (
	"slices"
	"testing"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

var (
	uint8Range = ir.Machine(8, false)
	int32Range = ir.Machine(32, true)
)

func TestAssumeChainsBounds(t *testing.T) {
	p := newProgram()
	x, y, z := p.input(0, 100), p.input(0, 100), p.input(0, 100)
	s := p.where(ir.Less(term(x), term(y)), ir.Less(term(y), term(z)))
	if !s.Entails(ir.LessEq(plus(x, 2), term(z))) || s.Entails(ir.LessEq(plus(x, 3), term(z))) {
		t.Errorf("x < y < z gives z - x in %v, want from 2", s.Range(ir.Minus(term(z), term(x))))
	}
	if s.Assume(ir.LessEq(term(z), term(x))); !s.IsEmpty() {
		t.Error("x < y < z <= x is not empty")
	}
}

func TestLaterGuardSettlesWhatWaits(t *testing.T) {
	p := newProgram()
	x, y := p.input(0, 9), p.input(0, 9)
	s := p.where(is(x, 5).Not(), ir.Or(is(x, 0), is(y, 7)), ir.LessEq(ir.Const(5), term(x)))
	wantRange(t, s, times(1, x), 6, 9)
	wantRange(t, s, times(1, y), 7, 7)
}

func TestCloneIsIndependent(t *testing.T) {
	p := newProgram()
	x := p.input(0, 9)
	s := p.where(ir.Less(ir.Const(2), term(x)))
	s.Clone().Assume(is(x, 4))
	wantRange(t, s, times(1, x), 3, 9)
}

func TestWrapAround(t *testing.T) {
	p := newProgram()
	x := p.input(0, 255)
	sum := p.linear(uint8Range, ir.Of(plus(x, 10)))
	change := ir.Minus(term(sum), term(x))
	wantRange(t, p.where(), change, -246, 10)
	wantRange(t, p.where(ir.Less(term(x), ir.Const(246))), change, 10, 10)
	wantRange(t, p.where(ir.LessEq(ir.Const(246), term(x))), change, -246, -246)
	// The guard may come after the sum.
	wantRange(t, p.where(ir.LessEq(ir.Const(10), term(sum))), change, 10, 10)
}

func TestCongruenceRoundsABound(t *testing.T) {
	p := newProgram()
	n := p.input(0, 100)
	rest := p.operator(int32Range, ir.Rem, term(n), ir.Const(8))
	whole := p.linear(int32Range, ir.Minus(term(n), term(rest)))
	wantRange(t, p.where(ir.Less(ir.Const(0), term(whole))), times(1, whole), 8, 96)
}

func TestJoinFindsLockstepAndCongruence(t *testing.T) {
	p := newProgram()
	i, j := p.input(0, 100), p.input(0, 100)
	hull := Join(p.where(is(i, 0), is(j, 0)), p.where(is(i, 1), is(j, 3)), []ir.Var{i, j})
	wantRange(t, hull, times(3, i).Add(-1, times(1, j)), 0, 0)
	hull.Assume(ir.Less(ir.Const(0), term(j)))
	wantRange(t, hull, times(1, j), 3, 3)
}

func TestJoinFindsMaximum(t *testing.T) {
	p := newProgram()
	x, y, m := p.input(0, 100), p.input(0, 100), p.input(0, 100)
	larger := func(a, b ir.Var) *State { return p.where(ir.LessEq(term(b), term(a)), ir.Equal(term(m), term(a))) }
	hull := Join(larger(x, y), larger(y, x), []ir.Var{m})
	if hull.Counterexamples(ir.Or(ir.LessEq(term(m), term(x)), ir.LessEq(term(m), term(y)))) != nil {
		t.Errorf("m <= max(x, y) is lost in %v", hull.Describe())
	}
}

func TestWidenStopsAtThreshold(t *testing.T) {
	p := newProgram()
	i := p.input(0, 1000)
	first, second := p.where(is(i, 0)), p.where(ir.LessEq(term(i), ir.Const(1)))
	wide := first.Widen(second, []ir.Var{i}, []ir.Num{tflp.Int(10)}, true)
	wantRange(t, wide, times(1, i), 0, 10)
	if !wide.Includes(second) || second.Includes(wide) {
		t.Error("the widened state is not strictly the larger")
	}
}

func TestMoveSetsPhisAtOnce(t *testing.T) {
	p := newProgram()
	x, y, dead := p.input(0, 100), p.input(0, 100), p.input(0, 100)
	s := p.where(is(x, 1), is(y, 2), is(dead, 3)).Move(noVar, []ir.Var{x, y}, []ir.Term{term(y), plus(x, 10)}, 8)
	if s.Has(dead) {
		t.Error("a dead variable is kept")
	}
	wantRange(t, s, times(1, x), 2, 2)
	wantRange(t, s, times(1, y), 11, 11)
}

func TestProjectionKeepsWhatHiddenVariablesImply(t *testing.T) {
	p := newProgram()
	hidden, a, b := p.input(1, 5), p.input(0, 100), p.input(0, 100)
	sum := p.linear(int32Range, times(1, hidden).Add(1, times(1, a)).Add(1, times(1, b)))
	projected := p.where().Project(p.ports(sum, a, b))
	wantRange(t, projected, times(1, 1).Add(-1, times(1, 2)).Add(-1, times(1, 3)), 1, 5)
}

// TestEmptyStateTakesEveryOperation uses a state with variables that a projection of it has no names for.
func TestEmptyStateTakesEveryOperation(t *testing.T) {
	p := newProgram()
	x, y, z := p.input(0, 9), p.input(0, 9), p.input(0, 9)
	empty := func() *State { return p.where(ir.Less(term(x), term(y)), is(z, 4), ir.Less(term(y), term(x))) }
	for name, s := range map[string]*State{
		"Project":        empty().Project(p.ports(z)),
		"Move":           empty().Move(noVar, nil, nil, 8),
		"Move with phis": empty().Move(noVar, []ir.Var{x}, []ir.Term{term(z)}, 8),
	} {
		if !s.IsEmpty() || len(s.Vars()) > 0 || !slices.EqualFunc(s.Describe(), []ir.Cond{ir.False()}, ir.Cond.Equal) {
			t.Errorf("%s gives %v over %v", name, s.Describe(), s.Vars())
		}
	}
	even := Join(p.where(is(x, 2)), p.where(is(x, 4)), nil)
	for name, s := range map[string]*State{
		"Join":       Join(empty(), even, nil),
		"Widen":      even.Widen(empty(), nil, nil, false),
		"Widen from": empty().Widen(even, nil, nil, false),
	} {
		if !s.Includes(even) || !even.Includes(s) {
			t.Errorf("%s with the empty state gives %v", name, s.Describe())
		}
	}
	if empty().Counterexamples(is(z, 0)) != nil {
		t.Error("the empty state has a point")
	}
}

func TestProjectionOfStateThatTurnsOutEmpty(t *testing.T) {
	p := newProgram()
	whole, part := p.input(0, 100), p.input(1, 100)
	double := p.linear(int32Range, times(2, part))
	quarter := p.operator(int32Range, ir.Quo, term(whole), ir.Const(4))
	small := p.operator(int32Range, ir.Quo, term(whole), ir.Const(16))
	s := p.where(ir.Less(term(whole), term(double)), ir.Equal(term(quarter), term(part)))
	if projected := s.Project(p.ports(whole, part, small)); !projected.IsEmpty() {
		t.Errorf("a quarter is over a half in %v", projected.Describe())
	}
}
