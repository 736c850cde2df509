package tflp

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

func equalMatrices(a, b Matrix) bool { return slices.EqualFunc(a, b, slices.Equal) }
func atMost(a, b Matrix) bool        { return equalMatrices(must(a.Max(b)), b) }

func randomMatrix(rng *rand.Rand, rows, cols int) Matrix {
	entries := vector(bot, bot, bot, bot, top, -9, -7, -5, -4, -3, -2, -1, 0, 1, 2)
	return tabulate(rows, cols, func(int, int) Num { return entries[rng.IntN(len(entries))] })
}

func TestResiduals(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range 20000 {
		m, n, k := 1+rng.IntN(2), 1+rng.IntN(2), 1+rng.IntN(2)
		a, b, c := randomMatrix(rng, m, n), randomMatrix(rng, n, k), randomMatrix(rng, m, k)
		if fits := atMost(must(a.Mul(b)), c); fits != atMost(b, must(a.LeftDiv(c))) || fits != atMost(a, must(c.RightDiv(b))) {
			t.Fatalf("the residuals disagree on %v ⊗ %v ⪯ %v", a, b, c)
		}
		x, y := randomMatrix(rng, m, n), randomMatrix(rng, m, n)
		if atMost(a, must(x.Max(y))) != atMost(must(a.Excess(y)), x) {
			t.Fatalf("the dual residual disagrees on %v ⊕ %v ⪰ %v", x, y, a)
		}
	}
}

func TestStarIsTheSumOfPowers(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for range 2000 {
		n := 1 + rng.IntN(5)
		a := randomMatrix(rng, n, n)
		sum := tabulate(n, n, func(i, j int) Num { return a[i][j] })
		for i := range sum {
			sum[i][i] = sum[i][i].Max(Num{})
		}
		for range 12 {
			sum = must(sum.Mul(sum))
		}
		want := tabulate(n, n, func(i, j int) Num {
			if Int(100).Less(sum[i][j]) {
				return PosInf()
			}
			return sum[i][j]
		})
		if got := must(a.Star()); !equalMatrices(got, want) {
			t.Fatalf("%v* is %v, want %v", a, got, want)
		}
	}
}

func TestMatrixErrors(t *testing.T) {
	square, ragged := Matrix{vector(0, 0), vector(0, 0)}, Matrix{vector(0, 0), vector(0)}
	large := Matrix{vector(0, 0), {Num{}, Int(1 << 48).Mul(1 << 48)}}
	for i, op := range []func(Matrix, Matrix) (Matrix, error){
		Matrix.Max, Matrix.Min, Matrix.Excess, Matrix.Mul, Matrix.LeftDiv, Matrix.RightDiv,
		func(_, b Matrix) (Matrix, error) { return b.Star() },
		func(a, b Matrix) (Matrix, error) { _, err := FromMatrices(a, b); return nil, err },
	} {
		for _, c := range []struct {
			b    Matrix
			want error
		}{{ragged, ErrDimension}, {Matrix{vector(0, 0, 0)}, ErrDimension}, {large, ErrRange}} {
			if _, err := op(square, c.b); !errors.Is(err, c.want) {
				t.Errorf("operation %d with %v: got %v, want %v", i, c.b, err, c.want)
			}
		}
	}
}
