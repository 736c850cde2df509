// Package probe is the run-time half of the claim checker. An overlay adds this
// file to the standard library, where any package can import it. So it imports
// nothing, and since tests count allocations it makes none.
package probe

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

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

// A Num is a 128-bit integer, in which no sum of a formula wraps.
type Num struct {
	hi int64
	lo uint64
}

// Wide returns hi × 2^64 + lo.
func Wide(hi int64, lo uint64) Num { return Num{hi, lo} }

// Of returns x as a Num.
func Of[T integer](x T) Num {
	if x < 0 {
		return Num{-1, uint64(x)}
	}
	return Num{0, uint64(x)}
}

// Add returns a + b.
func Add(a, b Num) Num {
	sum := Num{a.hi + b.hi, a.lo + b.lo}
	if sum.lo < a.lo {
		sum.hi++
	}
	return sum
}

// Sub returns a − b.
func Sub(a, b Num) Num {
	if a.lo < b.lo {
		a.hi--
	}
	return Num{a.hi - b.hi, a.lo - b.lo}
}

// Cmp returns the sign of a − b.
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
	if Cmp(a, b) < 0 {
		return b
	}
	return a
}

// Min returns the lesser of a and b.
func Min(a, b Num) Num {
	if Cmp(a, b) < 0 {
		return a
	}
	return b
}
