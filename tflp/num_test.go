package tflp

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func randomBig(rng *rand.Rand) *big.Int {
	v := big.NewInt(int64(rng.Uint64()) >> rng.IntN(64))
	return v.Lsh(v, rng.UintN(61)).Add(v, big.NewInt(rng.Int64N(3)-1))
}

func TestNumMatchesBigInt(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 50000 {
		x, y, k := randomBig(rng), randomBig(rng), int64(rng.Uint64())>>rng.IntN(64)
		a, b := FromBig(x), FromBig(y)
		check := func(op string, got Num, want *big.Int) {
			if got != FromBig(want) {
				t.Fatalf("%s of %v, %v, %d is %v, want %v", op, x, y, k, got, want)
			}
		}
		check("Add", a.Add(b), new(big.Int).Add(x, y))
		check("Sub", a.Sub(b), new(big.Int).Sub(x, y))
		check("Mul", a.Mul(k), new(big.Int).Mul(x, big.NewInt(k)))
		if k > 0 {
			check("Div", a.Div(k), new(big.Int).Div(x, big.NewInt(k)))
		}
		small, fits := a.Int64()
		if a.Less(b) != (x.Cmp(y) < 0) || a.Sign() != x.Sign() || a.String() != x.String() || a.Big().Cmp(x) != 0 ||
			fits != x.IsInt64() || fits && small != x.Int64() {
			t.Fatalf("%v, %v: a comparison or conversion is wrong", x, y)
		}
	}
}

func TestNumEdges(t *testing.T) {
	edge := Int(1 << 62).Mul(1 << 61)
	largest := edge.Sub(Int(1)).Add(edge)
	for i, c := range [][2]Num{
		{PosInf().Add(NegInf()), NegInf()},
		{NegInf().Add(NegInf()), NegInf()},
		{PosInf().Add(PosInf()), PosInf()},
		{PosInf().Sub(largest), PosInf()},
		{NegInf().Add(largest), NegInf()},
		{largest.Add(Int(1)), PosInf()},
		{largest.Neg().Sub(Int(2)), NegInf()},
		{NegInf().Mul(-3), PosInf()},
		{PosInf().Mul(0), Num{}},
		{NegInf().Div(3), NegInf()},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
}
