package elements

// Each function of this file can panic, or break its assertion.

var eight [8]int

// go/ssa gives this name to the array of a make.
func named(i int) int {
	var makeslice [2]int
	makeslice[0] = 9
	return eight[makeslice[:][i&1]] // want `unproved|bounds`
}

func namedInLoop(i int) (sum int) {
	var makeslice [2]int
	for range 2 {
		xs := makeslice[:]
		sum += eight[xs[i&1]] // want `unproved|bounds`
		xs[0] = 9
	}
	return sum
}

type box struct{ xs []int }

func (b *box) keep(xs []int) int { b.xs = xs; return 0 }

// The compiler reads b.xs after the call.
func readAfterEscape(b *box) int {
	fresh := make([]int, 1)
	alias, _ := b.xs, b.keep(fresh)
	if len(alias) == 0 {
		return 0
	}
	alias[0] = 1
	fresh[0] = 9
	return eight[alias[0]] // want `unproved`
}

func spareCapacity(i int) int {
	xs := []int{1, 9}[:1]
	xs[0] = 1
	return eight[xs[:2][i&1]] // want `unproved|bounds`
}

func missingKey(key int) int {
	m := map[int]int{0: 1}
	return eight[m[key]-1] // want `unproved|bounds`
}

// An empty slice meets these two contracts, whatever n is.

//zonecheck:requires xs[_] <= 1024*n
func scaled(xs []int, n int) {
	//zonecheck:assert n >= -1<<62 // want `not proved|false`
}

//zonecheck:requires n < 0 || xs[_] > 0 && n > 5
func nested(xs []int, n int) {
	//zonecheck:assert n < 0 || n > 5 // want `not proved|false`
}

// The extreme of no elements is no number.
func ofNothing(n int) {
	var none []int
	_ = none
	if n < -1<<62 {
		//zonecheck:assert max(none...) >= 1024*n // want `a product or a large factor cannot be compared`
	}
	//zonecheck:assert max(none...)%2 == 0 // want `has no value if there are no elements`
}

// A caller that took this on trust would learn that all elements have one sign.
//
//zonecheck:ensures result[_] != 0 // want `cannot be assumed of all elements`
func signs() []int { return []int{-1, 1} }
