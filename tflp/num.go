package tflp

import (
	"math/big"
	"math/bits"
	"strconv"
)

// A Num is a max-plus number: an integer up to 2^124 in size, −∞ (the paper's
// ⊥) or +∞ (its ⊤). That is room for every difference of two 64-bit values and
// for long sums of them. A result past that size becomes the infinity of its
// sign. The zero value is the integer 0, and == compares values.
type Num struct {
	hi int64
	lo uint64
}

// The infinities lie so far out that Add needs no test before it adds: any sum
// with −∞ lands below the finite range, and any other with +∞ above it.
const (
	hiLimit  = 1 << 60
	hiPosInf = 1 << 61
	hiNegInf = -1 << 62
)

// NegInf returns −∞, the neutral element of Max.
func NegInf() Num { return Num{hi: hiNegInf} }

// PosInf returns +∞.
func PosInf() Num { return Num{hi: hiPosInf} }

// Int returns v as a Num.
func Int(v int64) Num { return Num{v >> 63, uint64(v)} }

// FromBig returns v as a Num, or the infinity of its sign if it is too large.
func FromBig(v *big.Int) Num {
	if v.IsInt64() {
		return Int(v.Int64())
	}
	size := PosInf()
	if v.BitLen() <= 124 {
		var word big.Int
		size.hi = word.Rsh(word.Abs(v), 64).Int64()
		size.lo = word.And(word.Abs(v), new(big.Int).SetUint64(1<<64-1)).Uint64()
	}
	if v.Sign() < 0 {
		return size.Neg()
	}
	return size
}

// IsFinite reports whether a is an integer.
func (a Num) IsFinite() bool { return a.hi != hiPosInf && a.hi != hiNegInf }

// Add returns a + b, the max-plus product ⊗. As in section 2 of the paper,
// −∞ + +∞ is −∞.
func (a Num) Add(b Num) Num {
	lo, carry := bits.Add64(a.lo, b.lo, 0)
	hi := a.hi + b.hi + int64(carry)
	if hi >= hiLimit {
		return Num{hi: hiPosInf}
	}
	if hi < -hiLimit {
		return Num{hi: hiNegInf}
	}
	return Num{hi, lo}
}

// Neg returns −a.
func (a Num) Neg() Num {
	switch a.hi {
	case hiPosInf:
		return Num{hi: hiNegInf}
	case hiNegInf:
		return Num{hi: hiPosInf}
	}
	lo, borrow := bits.Sub64(0, a.lo, 0)
	return Num{-a.hi - int64(borrow), lo}
}

// Sub returns a + −b.
func (a Num) Sub(b Num) Num { return a.Add(b.Neg()) }

// Mul returns a × k, the k-th max-plus power. Anything times 0 is 0.
func (a Num) Mul(k int64) Num {
	switch k {
	case 0:
		return Num{}
	case 1:
		return a
	}
	negative, factor := k < 0, uint64(k)
	if negative {
		factor = -factor
	}
	if a.hi < 0 {
		a, negative = a.Neg(), !negative
	}
	carry, lo := bits.Mul64(a.lo, factor)
	over, hi := bits.Mul64(uint64(a.hi), factor)
	product := PosInf()
	if over == 0 && hi < hiLimit && carry < hiLimit-hi {
		product = Num{int64(hi + carry), lo}
	}
	if negative {
		return product.Neg()
	}
	return product
}

// Div returns a / k rounded down, the k-th max-plus root. It panics unless k
// is positive.
func (a Num) Div(k int64) Num {
	if k <= 0 {
		panic("tflp: divisor is not positive")
	}
	if k == 1 || !a.IsFinite() {
		return a
	}
	hi, rest := a.hi/k, a.hi%k
	if rest < 0 {
		hi, rest = hi-1, rest+k
	}
	lo, _ := bits.Div64(uint64(rest), a.lo, uint64(k))
	return Num{hi, lo}
}

// Less reports whether a < b.
func (a Num) Less(b Num) bool { return a.hi < b.hi || a.hi == b.hi && a.lo < b.lo }

// Sign returns -1, 0 or +1.
func (a Num) Sign() int {
	switch {
	case a.hi < 0:
		return -1
	case a == Num{}:
		return 0
	}
	return 1
}

// Max returns the greater of a and b, the max-plus sum ⊕.
func (a Num) Max(b Num) Num {
	if a.Less(b) {
		return b
	}
	return a
}

// Min returns the lesser of a and b, the paper's ∧.
func (a Num) Min(b Num) Num {
	if b.Less(a) {
		return b
	}
	return a
}

// Int64 returns a as an int64, and whether it fits.
func (a Num) Int64() (int64, bool) { return int64(a.lo), a.hi == int64(a.lo)>>63 }

// Big returns a as a big.Int, or nil if it is infinite.
func (a Num) Big() *big.Int {
	if !a.IsFinite() {
		return nil
	}
	v := big.NewInt(a.hi)
	return v.Lsh(v, 64).Add(v, new(big.Int).SetUint64(a.lo))
}

// String returns a in decimal, or "-inf" or "+inf".
func (a Num) String() string {
	if v, ok := a.Int64(); ok {
		return strconv.FormatInt(v, 10)
	}
	switch a.hi {
	case hiPosInf:
		return "+inf"
	case hiNegInf:
		return "-inf"
	}
	return a.Big().String()
}

// fits reports whether −2^size ≤ a < 2^size, for a size from 64 to 124.
func (a Num) fits(size uint) bool {
	top := a.hi >> (size - 64)
	return top == 0 || top == -1
}

// plus is Add for inner loops, where b is a coefficient and a is not +∞. If a
// is −∞ the result is no Num, but compares below belowFinite.
func (a Num) plus(b Num) Num {
	lo, carry := bits.Add64(a.lo, b.lo, 0)
	return Num{a.hi + b.hi + int64(carry), lo}
}

// minus is Sub for inner loops, where a and b are finite and cannot overflow.
func (a Num) minus(b Num) Num {
	lo, borrow := bits.Sub64(a.lo, b.lo, 0)
	return Num{a.hi - b.hi - int64(borrow), lo}
}

// belowFinite returns a value between the integers and any sum with −∞.
func belowFinite() Num { return Num{hi: -hiLimit - 1} }
