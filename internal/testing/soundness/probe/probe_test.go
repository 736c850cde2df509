package probe

import (
	"math"
	"math/big"
	"testing"
)

func (a Num) big() *big.Int {
	v := big.NewInt(a.hi)
	return v.Lsh(v, 64).Add(v, new(big.Int).SetUint64(a.lo))
}

func TestArithmeticDoesNotWrap(t *testing.T) {
	edges := map[string]Num{
		"-9223372036854775808": Of(int64(math.MinInt64)), "-128": Of(int8(-128)), "-1": Of(-1), "0": {}, "1": Of(1),
		"18446744073709551615": Of(uint64(math.MaxUint64)), "18446744073709551616": Wide(1, 0),
	}
	for text, a := range edges {
		if a.big().String() != text {
			t.Errorf("%s is held as %v", text, a.big())
		}
		for _, b := range edges {
			x, y := a.big(), b.big()
			if Add(a, b).big().Cmp(new(big.Int).Add(x, y)) != 0 || Sub(a, b).big().Cmp(new(big.Int).Sub(x, y)) != 0 ||
				Cmp(a, b) != x.Cmp(y) || Cmp(Min(a, b), Max(a, b)) > 0 || Add(Min(a, b), Max(a, b)) != Add(a, b) {
				t.Errorf("an operation on %v and %v is wrong", x, y)
			}
		}
	}
}

func TestResultIsExactOrUnknown(t *testing.T) {
	edges := []Num{{}, Of(1), Of(-1), Of(2), Of(7), Of(-7), Of(int64(math.MinInt64)), Of(uint64(math.MaxUint64)),
		Wide(3, 5), Wide(math.MaxInt64, math.MaxUint64), Wide(math.MinInt64, 1)}
	for name, op := range map[string]struct {
		got  func(a, b Num) Num
		want func(z, x, y *big.Int) *big.Int
	}{
		"+": {Add, (*big.Int).Add}, "-": {Sub, (*big.Int).Sub}, "*": {Mul, (*big.Int).Mul},
		"/": {Quo, (*big.Int).Quo}, "%": {Rem, (*big.Int).Rem},
	} {
		for _, a := range edges {
			if !op.got(a, Unknown()).unknown || !op.got(Unknown(), a).unknown ||
				!Min(a, Unknown()).unknown || !Max(Unknown(), a).unknown {
				t.Errorf("%v and an unknown number give a known one", a.big())
			}
			for _, b := range edges[1:] {
				got, want := op.got(a, b), op.want(new(big.Int), a.big(), b.big())
				if got.unknown && want.BitLen() < 128 || !got.unknown && got.big().Cmp(want) != 0 {
					t.Errorf("%v %s %v gives %+v, want %v", a.big(), name, b.big(), got, want)
				}
			}
		}
	}
}
