// Package contracts checks requires and ensures, within and across packages. // want package:"code"
package contracts

import "contracts/lib"

//zonecheck:strict
func met(b []byte, q *lib.Queue) byte {
	if uint(q.Used) < uint(len(q.Slots)) {
		q.Add(1)
		_ = q.Slots[q.Used-1]
	}
	if len(b) < 4 {
		return 0
	}
	return lib.Take(b, 4)[3]
}

func broken(b []byte) []byte {
	if len(b) < 3 {
		return nil
	}
	return lib.Take(b, 4) // want `assert: Take requires n <= len\(b\), which is not proved for this call: the tightest bound proved is n - len\(b\) <= 1`
}

func inferred(a, b int) {
	n := lib.Least(a, b)
	//zonecheck:assert n == min(a, b)
	_ = n
}

//zonecheck:ensures result0 >= 0 && (result1 == nil || result0 == 0)
func half(n int, err error) (int, error) {
	if err != nil {
		return 0, err
	}
	return n / 2, nil // want `half ensures result0 >= 0, which is not proved for this return`
}

//zonecheck:requires n >= 0
//zonecheck:ensures depth == n
func recursive(n int) (depth int) {
	if n == 0 {
		return 0
	}
	n--
	return recursive(n) + 1
}

//zonecheck:ensures n == 1
func mayRecover(f func()) (n int) { // want `mayRecover ensures n == 1`
	defer f()
	n = 1
	return n
}

func byMethodExpression(q *lib.Queue) {
	(*lib.Queue).Add(q, 1) // want `Add requires 0 <= q.Used`
}

//zonecheck:strict
func promised(a [4]int, c, d byte) {
	_ = a[lib.Vouched(d)]
	_ = a[lib.Broken(c)] // want `unproved: .* it needs lib.Broken\(c\) < len\(a\);`
}

// A promise that one return breaks does not serve the recursive call either.
//
//zonecheck:ensures result == 0
func circular(n int) int {
	if n > 0 {
		return circular(n - 1) // want `circular ensures`
	}
	return n // want `circular ensures`
}
