package tflp

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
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
