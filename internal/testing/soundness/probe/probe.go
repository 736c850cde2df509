// Package probe is the run-time half of the claim checker. An overlay adds this
// file to the standard library, where any package can import it. So it imports
// only the runtime, and since tests count allocations it makes none.
package probe

import "runtime"

// MaxClaims limits the claims of one run, which are numbered from 0.
const MaxClaims = 1 << 22

// Marks start the lines that Check prints, and a claim's number follows them.
const (
	MarkHeld   = "#claim held "
	MarkBroken = "#claim broken "
)

// A race on these costs at most a repeated line.
var held, broken [MaxClaims]bool

// Check prints a line the first time that a claim holds, and the first time that
// it does not.
func Check(claim int, holds bool) {
	if holds && !held[claim] {
		held[claim] = true
		mark(MarkHeld, claim)
	} else if !holds && !broken[claim] {
		broken[claim] = true
		mark(MarkBroken, claim)
	}
}

// AtReturn is Check for a deferred function to call. It does nothing if a panic or Goexit is running that function,
// which it learns from the stack, since recover would stop the panic.
func AtReturn(claim int, holds bool) {
	if holds && held[claim] || !holds && broken[claim] {
		return
	}
	var caller [1]uintptr
	runtime.Callers(3, caller[:]) // It skips itself, AtReturn and the deferred function.
	if name := runtime.FuncForPC(caller[0] - 1).Name(); name != "runtime.gopanic" && name != "runtime.Goexit" {
		Check(claim, holds)
	}
}

// mark prints in one write, so that other output cannot split the line.
func mark(text string, claim int) {
	var buf [32]byte
	line := append(buf[:0], text...)
	for unit := 1_000_000; unit > 0; unit /= 10 {
		line = append(line, byte('0'+claim/unit%10))
	}
	print(string(append(line, '\n')))
}

// Is checks that a condition has the claimed value, and returns it.
func Is[B ~bool](claim int, condition, claimed B) B {
	Check(claim, condition == claimed)
	return condition
}

// Within checks that low ≤ x ≤ high, and returns x.
func Within[T integer](claim int, x T, low, high Num) T {
	Check(claim, Cmp(low, Of(x)) <= 0 && Cmp(Of(x), high) <= 0)
	return x
}

// NotZero checks that x is not 0, and returns it.
func NotZero[T integer](claim int, x T) T {
	Check(claim, x != 0)
	return x
}

// Long checks that s has at least n elements, and returns it.
func Long[S ~[]E, E any](claim int, s S, n int) S {
	Check(claim, len(s) >= n)
	return s
}

// Try returns what a condition does, or false if it panics.
func Try(condition func() bool) bool {
	defer func() { _ = recover() }()
	return condition()
}

// OrUnknown returns what a term does, or Unknown if it panics.
func OrUnknown(term func() Num) (value Num) {
	defer func() {
		if recover() != nil {
			value = Unknown()
		}
	}()
	return term()
}

// Count returns what size does. If that panics it returns 1, so that a loop gets to the comparison that is at fault.
func Count(size func() int) (n int) {
	defer func() {
		if recover() != nil {
			n = 1
		}
	}()
	return size()
}

// Clip returns s with no spare capacity, into which a formula may not slice.
func Clip[S ~[]E, E any](s S) S { return s[:len(s):len(s)] }

// Index returns a as an index, which is out of range if a does not fit.
func Index(a Num) int {
	if i := int(a.lo); Of(i) == a {
		return i
	}
	return -1
}

// Infinity stands for the least of no elements. It is far from the analyzer's own, on which no claim may rest.
func Infinity() Num { return Wide(1<<50, 0) }

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

// A Num is a 128-bit integer, or is unknown. A result that does not fit is unknown, and so is all that follows from it.
type Num struct {
	hi      int64
	lo      uint64
	unknown bool
}

// Unknown returns the Num that has no value.
func Unknown() Num { return Num{unknown: true} }

// Known reports whether a and b both have values.
func Known(a, b Num) bool { return !a.unknown && !b.unknown }

// Wide returns hi × 2^64 + lo.
func Wide(hi int64, lo uint64) Num { return Num{hi: hi, lo: lo} }

// Of returns x as a Num.
func Of[T integer](x T) Num {
	if x < 0 {
		return Wide(-1, uint64(x))
	}
	return Wide(0, uint64(x))
}

// Add returns a + b.
func Add(a, b Num) Num {
	sum := Wide(a.hi+b.hi, a.lo+b.lo)
	if sum.lo < a.lo {
		sum.hi++
	}
	sum.unknown = !Known(a, b) || (a.hi < 0) == (b.hi < 0) && (sum.hi < 0) != (a.hi < 0)
	return sum
}

// Sub returns a − b.
func Sub(a, b Num) Num {
	diff := Wide(a.hi-b.hi, a.lo-b.lo)
	if a.lo < b.lo {
		diff.hi--
	}
	diff.unknown = !Known(a, b) || (a.hi < 0) != (b.hi < 0) && (diff.hi < 0) != (a.hi < 0)
	return diff
}

// Neg returns −a.
func Neg(a Num) Num { return Sub(Num{}, a) }

// Mul returns a × b.
func Mul(a, b Num) Num {
	switch {
	case !Known(a, b):
		return Unknown()
	case b.hi < 0:
		return Neg(Mul(a, Neg(b)))
	case b == Num{}:
		return b
	}
	half := Mul(a, Wide(b.hi>>1, uint64(b.hi)<<63|b.lo>>1))
	if b.lo%2 == 0 {
		return Add(half, half)
	}
	return Add(Add(half, half), a)
}

// Quo returns a / b, rounded toward zero.
func Quo(a, b Num) Num {
	quotient, _ := divide(a, b)
	return quotient
}

// Rem returns a % b, which has the sign of a.
func Rem(a, b Num) Num {
	_, remainder := divide(a, b)
	return remainder
}

// divide does long division in base 2.
func divide(a, b Num) (q, r Num) {
	switch {
	case !Known(a, b) || b == Num{}:
		return Unknown(), Unknown()
	case a.hi < 0:
		q, r = divide(Neg(a), b)
		return Neg(q), Neg(r)
	case b.hi < 0:
		q, r = divide(a, Neg(b))
		return Neg(q), r
	}
	if r = a; Cmp(Sub(a, b), b) >= 0 {
		q, r = divide(a, Add(b, b))
	}
	if q = Add(q, q); Cmp(r, b) >= 0 {
		return Add(q, Of(1)), Sub(r, b)
	}
	return q, r
}

// Cmp returns the sign of a − b, which must both be known.
func Cmp(a, b Num) int {
	switch {
	case a == b:
		return 0
	case a.hi < b.hi || a.hi == b.hi && a.lo < b.lo:
		return -1
	}
	return 1
}

// Max returns the greater of a and b.
func Max(a, b Num) Num {
	if b.unknown || !a.unknown && Cmp(a, b) < 0 {
		return b
	}
	return a
}

// Min returns the lesser of a and b.
func Min(a, b Num) Num {
	if a.unknown || !b.unknown && Cmp(a, b) < 0 {
		return a
	}
	return b
}
