package tflp

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The paper's ⊥ and ⊤, for tables of int64.
const (
	bot = math.MinInt64
	top = math.MaxInt64
)

func vector(values ...int64) []Num {
	v := make([]Num, len(values))
	for i, value := range values {
		switch v[i] = Int(value); value {
		case bot:
			v[i] = NegInf()
		case top:
			v[i] = PosInf()
		}
	}
	return v
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func column(v []Num) Matrix { return tabulate(len(v), 1, func(i, _ int) Num { return v[i] }) }

// Problem (25), with s = (12, 12, 3): the paper prints one entry too many.
var (
	exampleU = Matrix{vector(17, 12, 9, 4, 9, 12), vector(9, 0, 7, 9, 10, 15), vector(19, 4, 3, 7, 11, 13)}
	exampleV = Matrix{vector(2, 11, 8, 10, 9, 12), vector(11, 0, 12, 20, 3, 12), vector(2, 13, 5, 16, 4, 3)}
	exampleF = Form{{0, Int(3)}, {1, Int(1)}, {2, Int(4)}, {3, Int(-2)}, {4, Int(0)}}
)

func expect(t *testing.T, what string, got []Num, want ...int64) {
	t.Helper()
	if !slices.Equal(got, vector(want...)) {
		t.Errorf("%s is %v, want %v", what, got, vector(want...))
	}
}

// iterateToTheLetter repeats (7) by matrices, from (start, 0), and counts the
// iterations that change the point.
func iterateToTheLetter(e, d Matrix, start ...int64) (point []Num, iterations int) {
	for x := column(append(vector(start...), Num{})); ; iterations++ {
		next := must(must(must(e.LeftDiv(must(d.Mul(x)))).Min(must(d.LeftDiv(must(e.Mul(x)))))).Min(x))
		if equalMatrices(next, x) {
			return slices.Concat(x...)[:len(start)], iterations
		}
		x = next
	}
}

func TestSection51(t *testing.T) {
	sys := must(FromMatrices(exampleU, exampleV))
	expect(t, "V_LB", []Num{must(sys.LowerBound(exampleF))}, -5)

	var e, d Matrix // (27)
	for i := range exampleU {
		e, d = append(e, slices.Concat(exampleU[i], vector(bot))), append(d, slices.Concat(exampleV[i], vector(bot)))
	}
	e, d = append(e, vector(3, 1, 4, -2, 0, bot, bot)), append(d, vector(bot, bot, bot, bot, bot, bot, 0))
	q, iterations := iterateToTheLetter(e, d, top, top, top, top, top, 5)
	expect(t, "(28) by matrices", q, -7, -1, -4, -6, 0, -1)
	if iterations != 8 {
		t.Errorf("(28) takes %d iterations, want 8", iterations)
	}
	for _, method := range methods {
		s := Solver{Method: method}
		q := must(s.Greatest(t.Context(), must(sys.CharnesCooper(exampleF)), vector(top, top, top, top, top, 5)))
		expect(t, "(28)", q, -7, -1, -4, -6, 0, -1)
		best := must(s.Minimize(t.Context(), sys, exampleF, Form{{Var: Const}}))
		expect(t, "the optimum", []Num{best.Value}, 1)
		if method != Primal {
			expect(t, "p", best.Point, -6, 0, -3, -5, 1) // the paper prints 5 for −5
		}
	}
}

func TestSection52(t *testing.T) {
	sys, s := must(FromMatrices(exampleU, exampleV)), Solver{Method: Primal}
	z, iterations := iterateToTheLetter(exampleU, exampleV, 0, 0, 0, 0, 0)
	expect(t, "(30) by matrices", z, -6, 0, 0, -5, 0)
	if iterations != 2 {
		t.Errorf("(30) takes %d iterations, want 2", iterations)
	}
	expect(t, "(30)", must(s.Greatest(t.Context(), sys, make([]Num, 5))), -6, 0, 0, -5, 0)

	// (31), which the paper prints with U and V swapped: V's dominance for each
	// row, then U's.
	dominant := []int{Const, 1, 3, Const, 1, 0}
	expect(t, "(32)", must(s.Smallest(t.Context(), sys, dominant, nil)), -6, 0, bot, -5, bot)
	expect(t, "(32) by matrices", primalToTheLetter(exampleU, exampleV, dominant), -6, 0, bot, -5, bot, 0)
	f := must(sys.appendCells(nil, exampleF))
	expect(t, "Algorithm 4.2", must(s.minimizeLinear(t.Context(), sys, f, make([]Num, 6))), 0, -6, 0, bot, -5, bot)

	// Without its step 3, the algorithm gains one unit a turn until (17) fails.
	var values []Num
	for err := error(nil); !errors.Is(err, ErrInfeasible); z, err = s.Greatest(t.Context(), sys, make([]Num, 5)) {
		values = append(values, exampleF.At(z))
		sys.LessEq(exampleF, Form{{Const, exampleF.At(z).Sub(Int(1))}})
	}
	expect(t, "the objective", values, 4, 3, 2, 1)
}

// TestTopIsAFalseFixedPoint shows why the solver starts from huge.
func TestTopIsAFalseFixedPoint(t *testing.T) {
	stuck, _ := iterateToTheLetter(exampleU, exampleV, top, top, top, top, top)
	expect(t, "(7) from ⊤", stuck, top, top, top, top, top)
	greatest := must((&Solver{Method: Dual}).Greatest(t.Context(), must(FromMatrices(exampleU, exampleV)), nil))
	expect(t, "the greatest solution", greatest, -6, 0, 3, -5, 2)
}

// primalToTheLetter returns the last column of H*, by (11) and (12).
func primalToTheLetter(e, d Matrix, dominant []int) []Num {
	n := e.cols()
	flat := func(m Matrix, side int) Matrix {
		return tabulate(n, len(m), func(j, i int) Num {
			if j == (dominant[2*i+side]+n)%n {
				return m[i][j].Neg()
			}
			return NegInf()
		})
	}
	h := must(must(flat(e, 1).Mul(d)).Max(must(flat(d, 0).Mul(e))))
	last := append(slices.Repeat(vector(bot), n-1), Num{})
	return slices.Concat(must(must(h.Star()).Mul(column(last)))...)
}

// lowerBoundToTheLetter is (19).
func lowerBoundToTheLetter(u, v Matrix, f []Num) Num {
	half := func(u, v Matrix) Num {
		constants := func(m Matrix) Matrix { return tabulate(len(m), 1, func(i, _ int) Num { return m[i][len(f)] }) }
		s := tabulate(len(v), len(f), func(i, j int) Num { return v[i][j] })
		return must(must(Matrix{f}.RightDiv(s)).Mul(must(constants(u).Excess(constants(v)))))[0][0]
	}
	return half(u, v).Max(half(v, u))
}

// TestRowsMatchMatrices checks the sparse code against the paper's formulas.
func TestRowsMatchMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	entry := func(int, int) Num { return Int(rng.Int64N(20)) }
	var s Solver
	for range 500 {
		rows, vars := 1+rng.IntN(3), 3+rng.IntN(3)
		u, v, f := tabulate(rows, vars+1, entry), tabulate(rows, vars+1, entry), tabulate(1, vars, entry)[0]
		sys := must(FromMatrices(u, v))
		var form Form
		for j, coef := range f {
			form = append(form, Term{j, coef})
		}
		bound := must(sys.LowerBound(form))
		if want := lowerBoundToTheLetter(u, v, f); bound != want {
			t.Fatalf("%v = %v: V_LB of %v is %v, want %v", u, v, f, bound, want)
		}
		z, err := s.Greatest(t.Context(), sys, slices.Repeat(vector(50), vars))
		if err != nil {
			continue
		}
		dominant := must(sys.Dominances(z))
		small := must(s.Smallest(t.Context(), sys, dominant, nil))
		if want := primalToTheLetter(u, v, dominant)[:vars]; !slices.Equal(small, want) || form.At(small).Less(bound) {
			t.Fatalf("%v = %v: the smallest solution is %v, want %v, with V_LB %v", u, v, small, want, bound)
		}
	}
}

func TestSmallestRefuses(t *testing.T) {
	x, y := Form{{Var: 0}}, Form{{1, Int(-1)}}
	sys := problem{2, [][2]Form{{x, y}, {{{Var: 1}}, {x[0], {Const, Int(5)}}}}}.system()
	for name, c := range map[string]struct {
		dominant []int
		bound    []Num
		want     error
	}{
		"a solution":       {[]int{1, Const}, vector(4, bot), nil},
		"past a constant":  {[]int{1, Const}, vector(5, bot), ErrInfeasible},
		"a positive cycle": {[]int{1, 0}, vector(0, bot), ErrInfeasible},
		"an absent term":   {[]int{0, 0}, vector(0, bot), ErrInfeasible},
		"above everything": {[]int{1, 0}, vector(top, bot), ErrInfeasible},
		"too few":          {[]int{1}, nil, ErrDimension},
		"unknown variable": {[]int{1, 2}, nil, ErrDimension},
	} {
		if _, err := new(Solver).Smallest(t.Context(), sys, c.dominant, c.bound); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}
