// Package minmax asserts what no zone can state. // want package:"code"
package minmax

func clampByIf(v, lo, hi int) {
	if lo <= hi {
		r := v
		if r > hi {
			r = hi
		} else if r < lo {
			r = lo
		}
		//zonecheck:assert r == min(hi, max(lo, v))
		_ = r
	}
}

func clampByBuiltins(v, lo, hi int) {
	if r := max(min(v, hi), lo); lo <= hi {
		//zonecheck:assert r == min(hi, max(lo, v))
		//zonecheck:assert r >= v // want `assert: r >= v is not proved: no such bound on r - v is known`
		_ = r
	}
}

func median(a, b, c int) int {
	x, y, z := a, b, c
	if x > y {
		x, y = y, x
	}
	if y > z {
		y, z = z, y
	}
	if x > y {
		x, y = y, x
	}
	//zonecheck:assert x == min(a, b, c) && z == max(a, b, c) && x <= y && y <= z
	//zonecheck:assert y == max(min(a, b), min(b, c), min(a, c))
	//zonecheck:assert z - x >= 1 // want `z - x >= 1 is not proved: the tightest bound proved is z - x >= 0`
	return y
}

func rounds(n int) (count int) {
	for range n {
		count++
	}
	//zonecheck:assert count == max(0, n)
	return count
}

func overwrite(mark, old, n int, next func() int) {
	if mark < 0 || old < 0 || n < 0 {
		return
	}
	for i := 0; i < n; i++ {
		if i == mark {
			old = min(old, i)
		} else if i == old && i < mark {
			if old = next(); old <= i {
				return
			}
		}
	}
	//zonecheck:assert min(mark, n) == min(old, n)
}

func neverRead(a, b int8) {
	last := int(a) + 2
	_ = last
	if int(b) > last {
		last = int(b)
	}
	//zonecheck:assert last == max(a+2, b)
	//zonecheck:assert last == a+2 || last == b
	//zonecheck:assert !(last < b) && last <= 100000000000000000000000000000000000000000000
	//zonecheck:assert last <= max(a, b) // want `the tightest bound proved is last - max\(a, b\) <= 2`
}

func lateGuard(a, b int) {
	next := a + 1
	//zonecheck:assert next > a // want `next > a is not proved`
	if a < b {
		//zonecheck:assert next == a + 1
		_ = next
	}
}

func edges(n int) {
	if n >= 0 && n != 1 && n != 0 {
		//zonecheck:assert n >= 2
	}
	for i := 0; i != 10; i++ {
		//zonecheck:assert 0 <= i && i <= 9
	}
}

func flags(s []int, err error) {
	ok := len(s) > 2
	//zonecheck:assert ok == (len(s) >= 3)
	//zonecheck:assert s != nil || !ok
	if err != nil || !ok {
		return
	}
	//zonecheck:assert err == nil && ok && cap(s) >= 3
}
