// Package condition holds constant comparisons: mistakes, and harmless ones. // want package:"code"
package condition

import (
	"io"
	"log"
	"math"
	"unicode/utf8"
)

// The operand's type rules the case out.

func negativeLength(s []int) error {
	if len(s) < 0 { // want `condition: len\(s\) < 0 is always false: len\(s\) >= 0 here`
		return io.EOF
	}
	return nil
}

func endless(visit func(uint)) {
	for i := uint(9); i >= 0; i-- { // want `i >= 0 is always true: i >= 0 for any uint`
		visit(i)
	}
}

func neverFloored(have, cost uint64) uint64 {
	left := have - cost
	if 0 > left { // want `always false`
		left = 0
	}
	return left
}

func afterSum(a, b int32) (int32, error) {
	if a+b <= math.MaxInt32 { // want `always true`
		return a + b, nil
	}
	return 0, io.EOF
}

// The test just before rules the case out.

const minSeats, maxSeats = 2, 12

func neverBoth(n int) error {
	if n < minSeats && n > maxSeats { // want `n > maxSeats is always false: n <= 1 here`
		return io.EOF
	}
	return nil
}

func alwaysInside(n int) error {
	if !(n >= 3 || n < 8) { // want `n < 8 is always true: n <= 2 here`
		return io.EOF
	}
	return nil
}

type crate struct{ width, depth int }

func halfRenamed(c *crate) error {
	if c.width < 1 || c.width > 80 {
		return io.EOF
	}
	if c.depth < 1 || c.width > 80 { // want `c.width > 80 is always false: c.width <= 80 here`
		return io.EOF
	}
	return nil
}

func casesOutOfOrder(n int) string {
	switch {
	case n > 10:
		return "many"
	case n > 100: // want `always false`
		return "a crowd"
	}
	return "few"
}

func armsOutOfOrder(n int, say func(string)) {
	if n > 10 {
		say("many")
	} else if n > 100 { // want `always false`
		say("a crowd")
	}
}

func afterCopy(dst, src []byte) int {
	n := copy(dst, src)
	if n < len(src) {
		if n < len(dst) { // want `n < len\(dst\) is always false: n == len\(dst\) here`
			return -1
		}
	}
	return n
}

func skipsOnlySpaces(line string) int {
	i := 0
	for ; i < len(line) && line[i] == ' '; i++ {
		if c := line[i]; c == '\t' { // want `always false`
			return -1
		}
	}
	return i
}

// Nothing is cut off.

func assertions(s []int, n uint) {
	if len(s) < 0 {
		panic("impossible")
	}
	if n < 0 {
		log.Fatal("impossible")
	}
}

func halfOfRange(n uint) error {
	if n < 0 || n > 9 {
		return io.EOF
	}
	return nil
}

func repeatedOperand(s []int, brief bool) string {
	if len(s) == 0 {
		return "none"
	}
	if brief || len(s) == 0 {
		return "some"
	}
	return "several"
}

func fallback(n int) int {
	if n > 0 && n < 1 {
		n = 1
	}
	return n
}

func asValue(n int) (alone bool) {
	if n > 1 {
		return n == 1
	}
	return true
}

func lastCase(n int) int {
	switch {
	case n <= 0:
		return -1
	case n > 0:
		return 1
	}
	return 0
}

// The cause is not in plain view.

func testFurtherUp(s []int, visit func([]int)) error {
	if len(s) < 4 {
		return io.EOF
	}
	visit(s)
	if len(s) == 0 {
		return io.EOF
	}
	return nil
}

func testBeforeIsNotTheCause(s string) error {
	_, size := utf8.DecodeRuneInString(s)
	if size == 0 {
		return io.EOF
	}
	if size > 4 {
		return io.EOF
	}
	return nil
}

func size() int { return 4 }

func calleeToday(n int) error {
	if n < size() && n > 8 {
		return io.EOF
	}
	return nil
}

type handle uint32

const lowest = 0

func differsByBuild[T uint8 | uint16](h handle, x T, n uint, r *io.LimitedReader) error {
	if h < 0 {
		return io.EOF
	}
	if x < 0 {
		return io.EOF
	}
	if n < lowest {
		return io.EOF
	}
	if r.N > math.MaxInt64 {
		return io.EOF
	}
	return nil
}

func neededOnSmallMachines(x int64) error {
	n := int(x)
	if x < 0 || n < 0 {
		return io.EOF
	}
	if x > math.MaxUint32 || x > math.MaxInt {
		return io.EOF
	}
	return nil
}
