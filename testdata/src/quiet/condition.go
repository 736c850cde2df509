package quiet // want package:"code"

import (
	"io"
	"math"
	"math/bits"
	"math/rand"
	"strconv"
	"strings"
	"unsafe"
)

// Guards that a 32-bit target needs.

const largestInt = int(^uint(0) >> 1)

func fitsInt(n int64) bool { return math.MinInt <= n && n <= math.MaxInt }

func fitsUint(n uint64) bool { return n <= math.MaxUint }

func cappedProduct(a, b uint16) int {
	area := int64(a) * int64(b)
	if area > int64(largestInt) {
		return -1
	}
	return int(area)
}

func sumFitsInt(a, b int64) bool {
	sum := a + b
	return sum <= math.MaxInt
}

func limitInVariable(n uint32) bool {
	limit := uint64(math.MaxInt)
	wide := uint64(n)
	return wide > limit
}

func roomLeft(size uint32) bool {
	n := int(size)
	return n > math.MaxInt-8
}

func byWordSize(n uint32) bool {
	wide := uint64(n) + 1
	return wide > 1<<(bits.UintSize-1) || wide > 1<<(8*unsafe.Sizeof(0)-2)
}

func fitsWire(s string) bool { return uint64(len(s)) <= math.MaxUint32 }

// Floors and clamps.

func floorByReturn(a, b int) int {
	if a < 0 || b < 0 || b > a {
		return 0
	}
	rest := a - b
	if 0 > rest {
		return 0
	}
	return rest
}

func floorInElse(s string) (width int) {
	if n := len(s) + 1; n > 0 {
		width = n
	} else {
		width = 1
	}
	return width
}

func atLeastOne(s []int) int {
	workers := len(s)/8 + 1
	if workers == 0 {
		workers = 1
	}
	return workers
}

func clampInCases(b byte) int {
	level := int(b) / 3
	switch {
	case level < 0:
		level = 0
	case level > 100:
		level = 100
	}
	return level
}

func clampAfterMin(n, most int) int {
	n = min(n, most)
	if n <= most {
		return n
	}
	return most
}

func cutAgain(s string) string {
	s = s[:min(len(s), 8)]
	if len(s) > 10 {
		s = s[:10]
	}
	return s
}

// Guards on the operation beside them.

func firstPart(s string) (head string) {
	if parts := strings.Split(s, "/"); len(parts) != 0 {
		head = parts[0]
	} else {
		head = s
	}
	return head
}

func lastPart(s string) string {
	parts := strings.Split(s, "/")
	n := len(parts)
	if n < 1 {
		return "none"
	}
	return parts[n-1]
}

func nothingToLoopOver(s string) (sizes []int) {
	parts := strings.Split(s, "/")
	if len(parts) == 0 {
		return nil
	}
	for _, part := range parts {
		sizes = append(sizes, len(part))
	}
	return sizes
}

func maskedIndex(names *[8]string, code uint) string {
	if i := code & 7; i < 8 {
		return names[i]
	}
	return "unknown"
}

func divisor(total int, s []int) int {
	n := len(s) + 1
	if n == 0 {
		return -5
	}
	return total / n
}

func drawn(s string) int {
	n := len(s) + 1
	if n > 0 {
		return rand.Intn(n)
	}
	return -5
}

func narrowed(s string) (uint16, error) {
	v, err := strconv.ParseUint(s, 10, 64)
	if v = (v + 1) & 0xffff; err != nil || v > math.MaxUint16 {
		return 0, io.EOF
	}
	return uint16(v), nil
}

// Checks that follow one another on purpose.

func eitherOperand(a, b uint64) (uint64, bool) {
	if sum := a + b; sum < a || sum < b {
		return 0, false
	}
	return a + b, true
}

func otherHalfCatchesTheWrap(a, b uint) bool {
	gap := a - b
	return gap < 0 || gap > 9
}
