package minmax

func largeClamp(size, wait int64, limit func(int64)) {
	chunk := size
	if chunk > 4<<30 {
		chunk = 4 << 30
	}
	delay := wait
	if delay < 5e9 {
		delay = 5e9
	}
	// A proof cannot look back at the branches from here, so it needs the clauses.
	func() {
		//zonecheck:assert chunk == min(size, 4294967296) && delay == max(wait, 5000000000)
		//zonecheck:assert chunk == min(size, 4294967295) // want `is not proved`
		limit(size + wait + chunk + delay)
	}()
}

func backoff(tries int) {
	delay, credit := 100, -1
	for range tries {
		//zonecheck:assert 100 <= delay && delay <= 30000 && -500 <= credit && credit < 0
		//zonecheck:assert delay < 30000 // want `is not proved`
		delay, credit = min(2*delay, 30000), max(3*credit, -500)
	}
}

func hasRun(n, last int) {
	for i := 0; i < n; i++ {
		last = n - i
	}
	//zonecheck:assert n <= 0 || last == 1
	//zonecheck:assert n < 0 || last == 1 // want `is not proved`
}

// The first iteration tells nothing of the later ones.
func earlierIteration(n int) (previous, current int) {
	for i := 0; i < n; i++ {
		//zonecheck:assert i == 0 || current == previous+1
		//zonecheck:assert i == 0 || previous == 0 // want `is not proved`
		previous, current = i, i+1
	}
	return previous, current
}

func inStep(more func() bool) {
	var a, b uint8
	var wide uint16
	for more() {
		a++
		b++
		wide++
	}
	//zonecheck:assert a == b
	//zonecheck:assert a == wide // want `is not proved`
}

func apart(more func() bool) {
	var behind, ahead uint8 = 0, 10
	for more() {
		if more() {
			behind += 3
			ahead += 3
		}
	}
	//zonecheck:assert behind > 245 || ahead == behind+10
	//zonecheck:assert behind > 246 || ahead == behind+10 // want `is not proved`
}

func transfer(total int) {
	left, moved := total, 0
	for left != 0 {
		left--
		moved++
	}
	//zonecheck:assert moved == total
	//zonecheck:assert moved >= 0 // want `is not proved`
}

func outOfStep(total int, skip func() bool) {
	left, moved := total, 0
	for left != 0 {
		if left--; !skip() {
			moved++
		}
	}
	//zonecheck:assert moved == total // want `is not proved`
}

func twoTypes[A, B int8 | int16](more func() bool) {
	var a A
	var b B
	for more() {
		a++
		b++
	}
	x, y := int(a), int(b)
	//zonecheck:assert x == y // want `is not proved`
	_, _ = x, y
}

func longer(a, b []int) {
	i := 0
	for i < len(a) || i < len(b) {
		i++
	}
	//zonecheck:assert i == max(len(a), len(b))
	//zonecheck:assert i == len(a) // want `is not proved`
}

// This and the next are overwrite with its branches in other orders.
func overwriteNested(mark, end, n int, next func() int) {
	if n < 0 || mark < 0 || end < 0 {
		return
	}
	for i := 0; i < n; i++ {
		if i < mark {
			if i == end {
				if end = next(); end <= i {
					return
				}
			}
		} else if i == mark && i < end {
			end = i
		}
	}
	//zonecheck:assert min(mark, n) == min(end, n)
	//zonecheck:assert mark == end // want `is not proved`
}

func overwriteInTurn(mark, end, n int, next func() int) {
	if n < 0 || mark < 0 || end < 0 {
		return
	}
	for i := range n {
		if i == end && i < mark {
			if end = next(); end <= i {
				return
			}
		}
		if i == mark && i < end {
			end = i
		}
	}
	//zonecheck:assert min(mark, n) == min(end, n)
	//zonecheck:assert end <= max(mark, n) // want `is not proved`
}
