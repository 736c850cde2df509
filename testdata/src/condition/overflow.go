package condition

import (
	"io"
	"math"
	"time"
)

const lastTicket = 65535

type desk struct{ ticket uint16 }

func beforeIncrement(d *desk) error {
	if d.ticket > lastTicket { // want `d.ticket > lastTicket is always false`
		return io.EOF
	}
	d.ticket++
	return nil
}

func afterSum(a, b int32) (int32, error) {
	if a+b > math.MaxInt32 { // want `always false`
		return 0, io.EOF
	}
	return a + b, nil
}

func widenedTooLate(a, b uint32) (uint32, error) {
	sum := a + b
	if math.MaxUint32 < uint64(sum) { // want `always false`
		return 0, io.EOF
	}
	return sum, nil
}

func beyondInt(n int) (int, error) {
	if n > math.MaxInt { // want `n > math.MaxInt is always false`
		return 0, io.EOF
	}
	return n + 1, nil
}

func beyondInt64(total, n int64) (int64, error) {
	if total += n; total <= 1<<63-1 { // want `always true`
		return total, nil
	}
	return 0, io.EOF
}

func neverSaturates(wait time.Duration) time.Duration {
	wait *= 2
	if wait > math.MaxInt64 { // want `always false`
		wait = math.MaxInt64
	}
	return wait
}

type coins uint64

func neverFloored(have, cost coins) coins {
	left := have - cost
	if left < 0 { // want `always false`
		left = 0
	}
	return left
}

func oneBeyondTheConversion(n int32) (int32, error) {
	next := int64(n) + 1
	if next > 1<<31 { // want `always false`
		return 0, io.EOF
	}
	return int32(next), nil
}

func roundThatNeverComes(next func() byte) (v uint32, err error) {
	for i := 0; i < 5; i++ {
		b := next()
		if i == 5 && b > 15 { // want `i == 5 is always false`
			return 0, io.EOF
		}
		v |= uint32(b&127) << (7 * i)
	}
	return v, nil
}

func bothEndsTooFar(a, b int16) (int16, bool) {
	product := a * b
	if product < math.MinInt16 || product > math.MaxInt16 { // want `always false`
		return 0, false
	}
	return product, true
}

func narrowedTooEarly(n int) (uint16, error) {
	if uint16(n) > math.MaxUint16 { // want `always false`
		return 0, io.EOF
	}
	return uint16(n), nil
}
