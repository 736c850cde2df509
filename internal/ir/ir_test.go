package ir

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/zonecheck/zonecheck/tflp"
)

func apply[T int8 | uint8](op Operator, x, y T) T {
	switch {
	case y == 0 && (op == Quo || op == Rem), y < 0 && (op == Shl || op == Shr):
		return 0
	case op == Quo:
		return x / y
	case op == Rem:
		return x % y
	case op == Shl:
		return x << y
	case op == Shr:
		return x >> y
	}
	return map[Operator]T{Mul: x * y, BitAnd: x & y, BitOr: x | y, Xor: x ^ y, AndNot: x &^ y}[op]
}

func checkRanges[T int8 | uint8](t *testing.T, least int64) {
	t.Helper()
	r := rand.New(rand.NewPCG(1, 1))
	pick := func() (lo, hi int64) {
		lo = max(least, least/2+r.Int64N(256)>>r.IntN(6)+least/2*r.Int64N(2)-least/2*r.Int64N(2))
		lo = min(lo, least+255)
		return lo, min(lo+r.Int64N(24), least+255)
	}
	for range 300 {
		xlo, xhi := pick()
		ylo, yhi := pick()
		for op := Mul; op <= Shr; op++ {
			got := op.Range(Between(xlo, xhi), Between(ylo, yhi), Between(least, least+255))
			for x := xlo; x <= xhi; x++ {
				for y := ylo; y <= yhi; y++ {
					if want := int64(apply(op, T(x), T(y))); !got.Contains(Between(want, want)) {
						t.Fatalf("operator %d on %d and %d gives %d, outside %v", op, x, y, want, got)
					}
				}
			}
		}
	}
}

func TestOperatorRangesHoldEveryResult(t *testing.T) {
	checkRanges[int8](t, -128)
	checkRanges[uint8](t, 0)
}

func TestSummaryRoundTrip(t *testing.T) {
	x, y := Term{Var: 1}, Term{Var: 2, Offset: Pow2(70).Neg()}
	want := Summary{
		Effects: Effects{Recovers: true, Named: 3, Names: []uint32{7, 1 << 31}, Elements: 1, Pointees: 4},
		Paths: []AccessPath{{Steps: []int{Deref, 2}, Attribute: Len, After: true},
			{Root: Global, Global: "p.é", Index: 3}},
		Requires:     []Claim{{Text: "x < y", Cond: Less(x, y), Left: "x", Right: "y", AtMost: new(LessEq(x, y))}},
		InferredPre:  []Cond{IsSet(x)},
		Ensures:      False(),
		InferredPost: Or(Equal(x, y), And(Equal(x, Term{Offset: tflp.Int(-1)}).Not(), Less(y, x))),
	}
	data, _ := want.MarshalBinary()
	var got Summary
	if err := got.UnmarshalBinary(data); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
	for size := range data {
		if got.UnmarshalBinary(data[:size]) == nil {
			t.Errorf("the first %d bytes were taken for a summary", size)
		}
	}
}
