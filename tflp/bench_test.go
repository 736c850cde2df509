package tflp

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
)

// denseSystem has equations in which every variable stands on both sides.
func denseSystem(rng *rand.Rand, vars, equations int) *System {
	side := func() Form {
		f := make(Form, vars)
		for v := range f {
			f[v] = Term{v, Int(rng.Int64N(1000))}
		}
		return f
	}
	sys := NewSystem(vars)
	for range equations {
		sys.Equal(side(), side())
	}
	return sys
}

// sparseSystem has rows x ≤ max(y + a, z + b), mostly with room to spare.
func sparseSystem(rng *rand.Rand, vars, rows int) *System {
	term := func() Term { return Term{rng.IntN(vars), Int(rng.Int64N(1000) - 350)} }
	sys := NewSystem(vars)
	for range rows {
		sys.LessEq(Form{{Var: rng.IntN(vars)}}, Form{term(), term()})
	}
	return sys
}

// sample returns ten systems on which iteration (7) from 0 ends within the given
// number of sweeps, or with no number, ten whose solution is all −∞.
func sample(b *testing.B, sweeps int, system func(*rand.Rand) *System) []*System {
	rng := rand.New(rand.NewPCG(8, 8))
	var chosen []*System
	for len(chosen) < 10 {
		sys, s := system(rng), Solver{}
		if sweeps > 0 {
			s = Solver{Method: Dual, MaxSteps: int64(sweeps) * (sys.size + int64(len(sys.rows)+sys.vars+1))}
		}
		x, err := s.Greatest(b.Context(), sys, make([]Num, sys.vars))
		if err == nil && (sweeps > 0 || x[0] == NegInf()) {
			chosen = append(chosen, sys)
		}
	}
	return chosen
}

// BenchmarkAgainstPlain reports the default method's time over that of plain
// iteration, and the inverse. The two take turns, so load affects both alike.
func BenchmarkAgainstPlain(b *testing.B) {
	for _, c := range []struct {
		name   string
		sweeps int
		system func(*rand.Rand) *System
	}{
		{"quick/dense100x10", 10, func(rng *rand.Rand) *System { return denseSystem(rng, 100, 10) }},
		{"quick/dense100x50", 30, func(rng *rand.Rand) *System { return denseSystem(rng, 100, 50) }},
		{"quick/sparse10x20", 5, func(rng *rand.Rand) *System { return sparseSystem(rng, 10, 20) }},
		{"quick/sparse1000x2000", 10, func(rng *rand.Rand) *System { return sparseSystem(rng, 1000, 2000) }},
		{"falling/dense100x100", 0, func(rng *rand.Rand) *System { return denseSystem(rng, 100, 100) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			systems := sample(b, c.sweeps, c.system)
			zero := make([]Num, systems[0].vars)
			solvers, spent := [2]Solver{{}, {Method: Dual}}, [2]float64{}
			for b.Loop() {
				for i := range solvers {
					start := time.Now()
					for _, sys := range systems {
						must(solvers[i].Greatest(b.Context(), sys, zero))
					}
					spent[i] += float64(time.Since(start))
				}
			}
			b.ReportMetric(spent[0]/float64(b.N*len(systems)), "ns/op")
			b.ReportMetric(spent[0]/spent[1], "default/plain")
			b.ReportMetric(spent[1]/spent[0], "plain/default")
		})
	}
}

func BenchmarkConstants(b *testing.B) {
	for _, bits := range []int{4, 16, 32, 62} {
		b.Run(fmt.Sprint("2^", bits), func(b *testing.B) {
			sys, s := slowProblem(1<<bits).system(), Solver{}
			for b.Loop() {
				must(s.Greatest(b.Context(), sys, nil))
			}
		})
	}
}
