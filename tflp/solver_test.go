package tflp

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// A problem is a system that keeps its rows, so that points can be checked.
type problem struct {
	vars int
	rows [][2]Form
}

func (p problem) system() *System {
	sys := NewSystem(p.vars)
	for _, r := range p.rows {
		sys.LessEq(r[0], r[1])
	}
	return sys
}

func (p problem) holds(point []Num) bool {
	return !slices.ContainsFunc(p.rows, func(r [2]Form) bool { return r[1].At(point).Less(r[0].At(point)) })
}

// randomForm has from 1 to terms terms, with coefficients up to size.
func randomForm(rng *rand.Rand, vars, terms int, size int64) Form {
	f := make(Form, 1+rng.IntN(terms))
	for i := range f {
		f[i] = Term{rng.IntN(vars+1) - 1, Int(rng.Int64N(2*size+1) - size)}
	}
	return f
}

func randomProblem(rng *rand.Rand, vars, rows int, size int64) problem {
	p := problem{vars: vars}
	for range rows {
		a, b := randomForm(rng, vars, 2, size), randomForm(rng, vars, 3, size)
		p.rows = append(p.rows, [2]Form{a, b})
		if rng.IntN(5) == 0 {
			p.rows = append(p.rows, [2]Form{b, a})
		}
	}
	return p
}

// countDown finds the greatest solution below a finite bound by lowering one
// entry at a time, and takes what passes floor for −∞. It is nil if there is none.
func countDown(p problem, bound []Num, floor Num) []Num {
	x := slices.Clone(bound)
	for !p.holds(x) {
		for _, r := range p.rows {
			for _, t := range r[0] {
				switch most := r[1].At(x).Sub(t.Coef); {
				case t.Var == Const && most.Sign() < 0:
					return nil
				case t.Var == Const:
				case most.Less(floor):
					x[t.Var] = NegInf()
				default:
					x[t.Var] = x[t.Var].Min(most)
				}
			}
		}
	}
	return x
}

func TestGreatestMatchesCountingDown(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var s Solver
	for trial := range 20000 {
		s.Method = []Method{Strategy, Strategy, Strategy, Dual}[trial%4]
		vars := 1 + rng.IntN(12)
		p := randomProblem(rng, vars, rng.IntN(2*vars), 1+rng.Int64N(4))
		bound, finite := make([]Num, vars), make([]Num, vars)
		for v := range bound {
			bound[v] = []Num{PosInf(), PosInf(), PosInf(), Int(rng.Int64N(40))}[rng.IntN(4)]
			finite[v] = bound[v].Min(Int(400))
		}
		want := countDown(p, finite, Int(-200))
		for v := range want {
			if Int(200).Less(want[v]) {
				want[v] = PosInf()
			}
		}
		got, err := s.Greatest(t.Context(), p.system(), bound)
		if !slices.Equal(got, want) || errors.Is(err, ErrInfeasible) != (want == nil) {
			t.Fatalf("trial %d: %v below %v: got %v, %v, want %v", trial, p, bound, got, err, want)
		}
	}
}

var methods = []Method{Strategy, Dual, Primal}

func TestErrors(t *testing.T) {
	x := Form{{Var: 0}}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, c := range map[string]struct {
		ctx   context.Context
		p     problem
		bound []Num
		want  error
	}{
		"negative size":    {t.Context(), problem{vars: -1}, nil, ErrDimension},
		"unknown variable": {t.Context(), problem{1, [][2]Form{{x, {{Var: 1}}}, {x, x}}}, nil, ErrDimension},
		"short bound":      {t.Context(), problem{vars: 2}, []Num{{}}, ErrDimension},
		"coefficient +∞":   {t.Context(), problem{1, [][2]Form{{{{0, PosInf()}}, x}}}, nil, ErrRange},
		"coefficient 2^80": {t.Context(), problem{1, [][2]Form{{x, {{0, Int(1 << 40).Mul(1 << 40)}}}}}, nil, ErrRange},
		"bound 2^112":      {t.Context(), problem{vars: 1}, []Num{Int(1 << 56).Mul(1 << 56)}, ErrRange},
		"cancelled":        {cancelled, problem{vars: 1}, nil, context.Canceled},
	} {
		for _, method := range methods {
			if _, err := (&Solver{Method: method}).Greatest(c.ctx, c.p.system(), c.bound); !errors.Is(err, c.want) {
				t.Errorf("%s, method %d: got %v, want %v", name, method, err, c.want)
			}
		}
	}
	if _, err := new(Solver).Maximize(t.Context(), NewSystem(0), x, nil); !errors.Is(err, ErrDimension) {
		t.Errorf("unknown variable in an objective: got %v", err)
	}
	if _, err := (&Solver{Method: 9}).Greatest(t.Context(), NewSystem(0), nil); !errors.Is(err, ErrRange) {
		t.Errorf("unknown method: got %v", err)
	}
}

// slowProblem is x ≤ y − 1, y ≤ max(x, z − gap), max(x, y, z) ≤ 0, on which
// iteration (7) takes a step for each unit of gap.
func slowProblem(gap int64) problem {
	x, y, z := Term{Var: 0}, Term{Var: 1}, Term{Var: 2}
	return problem{3, [][2]Form{
		{{x}, {{y.Var, Int(-1)}}},
		{{y}, {x, {z.Var, Int(-gap)}}},
		{{x, y, z}, {{Var: Const}}},
	}}
}

func TestStepsDoNotFollowConstants(t *testing.T) {
	var s Solver
	var first int64
	for bits := 4; bits <= 62; bits++ {
		got, err := s.Greatest(t.Context(), slowProblem(1<<bits).system(), nil)
		if first == 0 {
			first = s.Steps()
		}
		if err != nil || got[0] != Int(-1<<bits-1) || s.Steps() != first {
			t.Fatalf("2^%d: got %v, %v in %d steps, and 2^4 took %d", bits, got, err, s.Steps(), first)
		}
	}
}

func TestOutOfSteps(t *testing.T) {
	for _, method := range methods {
		s := Solver{Method: method, MaxSteps: 10}
		if _, err := s.Maximize(t.Context(), slowProblem(1<<62).system(), Form{{Var: 0}}, Form{{Var: Const}}); !errors.Is(err, ErrSteps) {
			t.Errorf("method %d: got %v, want ErrSteps", method, err)
		}
	}
}

func TestCancelEndsALongSolve(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if _, err := (&Solver{Method: Dual}).Greatest(ctx, slowProblem(1<<62).system(), nil); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v, want the context's error", err)
	}
}

func TestReuseDoesNotAllocate(t *testing.T) {
	p, sys, s := slowProblem(1<<62), new(System), new(Solver)
	allocs := testing.AllocsPerRun(10, func() {
		sys.Reset(p.vars)
		for _, r := range p.rows {
			sys.LessEq(r[0], r[1])
		}
		if _, err := s.Maximize(t.Context(), sys, p.rows[0][0], p.rows[2][1]); err != nil {
			t.Fatal(err)
		}
	})
	if allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
}
