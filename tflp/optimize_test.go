package tflp

import (
	"errors"
	"iter"
	"math/rand/v2"
	"slices"
	"testing"
)

// grid yields every point whose entries are −∞ or at most size from 0.
func grid(vars int, size int64) iter.Seq[[]Num] {
	return func(yield func([]Num) bool) {
		point := slices.Repeat([]Num{NegInf()}, vars)
		for yield(point) {
			v := 0
			for ; v < vars && point[v] == Int(size); v++ {
				point[v] = NegInf()
			}
			if v == vars {
				return
			}
			point[v] = point[v].Add(Int(1)).Max(Int(-size))
		}
	}
}

// bruteMaximum searches a grid that has room for any finite optimum of a problem
// with coefficients up to 1, and takes a value past all of those for +∞.
func bruteMaximum(p problem, num, den Form) (best Num, feasible bool) {
	largest := int64(2*p.vars + 2)
	best = NegInf()
	for point := range grid(p.vars, 2*largest) {
		if p.holds(point) {
			best, feasible = best.Max(num.At(point).Sub(den.At(point))), true
		}
	}
	if Int(largest).Less(best) {
		return PosInf(), true
	}
	return best, feasible
}

// checkedMaximum returns the maximum by one method, once it has checked every
// point by substitution, and Minimize and Implies against it.
func checkedMaximum(t *testing.T, method Method, p problem, num, den Form) (value Num, feasible bool) {
	t.Helper()
	s, sys := Solver{Method: method}, p.system()
	fail := func(what string, got ...any) {
		t.Helper()
		t.Fatalf("method %d, %v over %v in %v: %s gives %v", method, num, den, p, what, got)
	}
	best, err := s.Maximize(t.Context(), sys, num, den)
	if feasible = err == nil; !feasible && !errors.Is(err, ErrInfeasible) {
		fail("Maximize", err)
	}
	if !feasible {
		best.Value = NegInf()
	}
	if best.Value.IsFinite() != (best.Point != nil) && p.vars > 0 ||
		best.Value.IsFinite() && (!p.holds(best.Point) || num.At(best.Point).Sub(den.At(best.Point)) != best.Value) {
		fail("Maximize", best)
	}
	if least, err := s.Minimize(t.Context(), sys, den, num); feasible && (err != nil || least.Value != best.Value.Neg()) {
		fail("Minimize", least, err)
	}
	holds, counter, err := s.Implies(t.Context(), sys, num, den)
	if err != nil || holds != (best.Value.Sign() <= 0) || !holds && (!p.holds(counter) || !den.At(counter).Less(num.At(counter))) {
		fail("Implies", holds, counter, err)
	}
	converse, _, _ := s.Implies(t.Context(), sys, den, num)
	equal, counter, err := s.ImpliesEqual(t.Context(), sys, num, den)
	if err != nil || equal != (holds && converse) || !equal && (!p.holds(counter) || den.At(counter) == num.At(counter)) {
		fail("ImpliesEqual", equal, counter, err)
	}
	return best.Value, feasible
}

func TestMaximumMatchesBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 1500 {
		vars := []int{0, 1, 2, 2, 2, 2, 2, 3}[trial%8]
		p := randomProblem(rng, vars, rng.IntN(5), 1)
		num, den := randomForm(rng, vars, 2, 1), randomForm(rng, vars, 2, 1)
		want, wantFeasible := bruteMaximum(p, num, den)
		for _, method := range methods {
			if got, feasible := checkedMaximum(t, method, p, num, den); got != want || feasible != wantFeasible {
				t.Fatalf("method %d, %v over %v in %v: got %v, %v, want %v, %v", method, num, den, p, got, feasible, want, wantFeasible)
			}
		}
	}
}

func scaled(f Form, k int64) Form {
	f = slices.Clone(f)
	for i := range f {
		f[i].Coef = f[i].Coef.Mul(k)
	}
	return f
}

// TestMethodsAgree also checks the default method where the others cannot
// follow: with every constant scaled up, the optimum must scale with them.
func TestMethodsAgree(t *testing.T) {
	const scale = 1 << 62
	rng := rand.New(rand.NewPCG(3, 3))
	finite := 0
	for range 1500 {
		vars := 2 + rng.IntN(14)
		p := randomProblem(rng, vars, vars+rng.IntN(vars), 9)
		num, den := randomForm(rng, vars, 2, 9), randomForm(rng, vars, 6, 9)
		want, wantFeasible := checkedMaximum(t, Strategy, p, num, den)
		for _, method := range methods[1:] {
			if got, feasible := checkedMaximum(t, method, p, num, den); got != want || feasible != wantFeasible {
				t.Fatalf("%v over %v in %v: method %d gives %v, the default %v", num, den, p, method, got, want)
			}
		}
		for i, r := range p.rows {
			p.rows[i] = [2]Form{scaled(r[0], scale), scaled(r[1], scale)}
		}
		if got, _ := checkedMaximum(t, Strategy, p, scaled(num, scale), scaled(den, scale)); got != want.Mul(scale) {
			t.Fatalf("%v over %v in %v: got %v, want %v", num, den, p, got, want.Mul(scale))
		}
		if want.IsFinite() {
			finite++
		}
	}
	if finite < 200 {
		t.Errorf("only %d of the optima are finite", finite)
	}
}
