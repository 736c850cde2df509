// Package condition holds constant comparisons: mistakes, and deliberate ones. // want package:"code"
package condition

import (
	"io"
	"math"
)

type gauge struct{ low, high int }

func neverBoth(n int) bool {
	if n < 1 && n > 9 { // want `condition: n > 9 is always false: n <= 0 here`
		return true
	}
	return false
}

func wrongField(g *gauge) bool {
	if g.low > 50 {
		return false
	}
	if g.high < 0 || g.low > 50 { // want `g.low > 50 is always false: g.low <= 50 here`
		return false
	}
	return true
}

func negativeLength(s []int) bool {
	return len(s) < 0 // want `len\(s\) < 0 is always false: len\(s\) >= 0 here`
}

func endless(visit func(uint)) {
	for i := uint(9); i >= 0; i-- { // want `i >= 0 is always true: i >= 0 for any uint`
		visit(i)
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

func countedFirst(list []int) (least int) {
	i := 0
	for _, x := range list {
		i++
		if i == 0 || x < least { // want `i == 0 is always false: i >= 1 here`
			least = x
		}
	}
	return least
}

func defensive(s []int) {
	if len(s) < 0 {
		panic("impossible")
	}
}

func halfOfRange(n uint) bool { return 0 <= n && n < 10 }

func shieldsIndex(s string) bool {
	if s == "" {
		return false
	}
	return len(s) > 0 && s[0] == '#'
}

func lastCase(n int) int {
	switch {
	case n < 0:
		return -1
	case n == 0:
		return 0
	case n > 0:
		return 1
	}
	return 0
}

func roundTrip(n int64) bool { return int64(int(n)) == n }

const tunable = 0

func buildConstant(s []int) bool { return len(s) >= tunable }

const debug = false

func behindSwitch() bool {
	n := 0
	if debug {
		n = 1
	}
	return n > 0
}

func generic[T uint8 | uint16](x T) bool { return x >= 0 }

type handle uint32

func namedType(h handle) bool { return h < 0 }

func size() int { return 4 }

func calleeToday() bool { return size() > 8 }

func distrustsReader(r io.Reader, b []byte) bool {
	n, _ := r.Read(b)
	return n < 0
}

func leftInTime(s []int) int {
	for i := 0; i <= len(s); i++ {
		if i == len(s) {
			return i
		}
	}
	return 0
}

func oneCheckTooMany(s []int) (int, error) {
	if len(s) < 4 {
		return 0, io.EOF
	}
	if s = s[2:]; len(s) == 0 {
		return 0, io.EOF
	}
	if len(s) > 1 {
		s[1]++
	}
	return s[0], nil
}

func alwaysInside(n int) error {
	if n >= 3 || n < 8 { // want `n < 8 is always true: n <= 2 here`
		return nil
	}
	return io.EOF
}

func negativeOnSmallMachines(size uint32) int {
	n := int(size)
	if n < 0 {
		n = math.MaxInt32
	}
	return n
}
