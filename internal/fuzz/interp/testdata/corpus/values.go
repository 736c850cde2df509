// Package corpus has functions that a machine and the compiler must agree on. Each
// one named Try... is called with many inputs, and must return for some of them.
package corpus

import (
	"fmt"
	"math"
)

// show is what the functions return. Its operands are basic values, or slices of them.
func show(values ...any) string { return fmt.Sprintln(values...) }

type integer interface {
	~int8 | ~uint8 | ~int16 | ~uint16 | ~int32 | ~uint32 | ~int64 | ~uint64 | ~int | ~uintptr
}

func arithmetic[T integer](a, b int) string {
	x, y := T(a), T(b)|1
	return show(x+y, x-y, x*y, x/y, x%y, x&y, x|y, x^y, x&^y, -x, ^x, x < y, x >= y, min(x, y, 9), max(x, y),
		x<<uint8(b), x>>uint8(b), int8(x), uint16(x), int32(x), uint64(x), float32(x), float64(x))
}

func TryArithmetic(s string, n int) string {
	a := n * 0x1234567_89abcdef >> len(s)
	return arithmetic[int8](a, n) + arithmetic[uint8](a, n) + arithmetic[int16](a, n) + arithmetic[uint16](a, n) +
		arithmetic[int32](a, n) + arithmetic[uint32](a, n) + arithmetic[int64](a, n) + arithmetic[uint64](a, n) + arithmetic[uintptr](a, n)
}

func TryDivision(s string, n int) string {
	return show(math.MinInt64/n, math.MinInt64%n, math.MinInt8/int8(n), -len(s)/n, -len(s)%n, uint(len(s))/uint(n))
}

func TryShifts(s string, n int) string {
	var wide uint64 = 1 << 40
	return show(1<<n, int8(-len(s))>>n, uint32(len(s))<<n, -1>>wide, len(s)<<wide, int16(1)<<int8(n), byte(200)>>n)
}

func TryFloats(s string, n int) string {
	x, y := float64(len(s))/float64(n), float32(n)/3
	return show(x, -x, x == x, x != x, x < 1, x >= 1, min(x, 0), max(x, 1), y*y, float64(y), float32(x), int(y), uint8(y*y/8),
		math.Floor(x), math.Sqrt(x), math.Float32bits(y), math.IsNaN(x), float32(1<<24+1+n))
}

type (
	name   string
	octet  byte
	letter rune
)

func TryRunes(s string, n int) (out string) {
	for i, r := range s {
		out += show(i, r, string(r))
	}
	runes := []rune(s)
	return out + show(runes, string(runes), string(rune(n*0x360)), string(rune(n<<15)), string([]letter(name(s))), string([]octet(s)), s < "a", s >= "12")
}

func TryStringIndex(s string, n int) string { return show(s[n], "constant"[n], s[uint8(n-1)]) }

func TryStringBounds(s string, n int) string {
	tail := s[n:]
	head := s[:n+1]
	return tail + head + s[2:n]
}

func TryBytesAreCopied(s string, n int) string {
	b := []byte(s)
	before := string(b)
	copy(b, "xyz")
	b = append(b, s...)
	b[n]++
	return show(s, before, b)
}

func TrySliceBounds(s string, n int) string {
	a := make([]int, 2, 5)
	b := a[1:len(s):n]
	c := b[:n-2]
	return show(len(b), cap(b), c[1:], cap(c[1:]))
}

func TryMake(s string, n int) string {
	a := make([]int16, n, len(s))
	b := make([]struct{}, 0, n-1)
	return show(a, cap(a), cap(b))
}

func TryMakeWithConstantRoom(s string, n int) string { return show(make([]int, n-len(s), 4)) }

func TryArrayConversion(s string, n int) string {
	b := []byte(s)
	copied := [2]byte(b)
	shared := (*[4]byte)(b[n:])
	shared[0], copied[1] = 1, 2
	return show(b, copied[:], (*[0]int)([]int(nil)) == nil)
}

// escaped keeps slices off the stack, where the compiler chooses their capacity.
var escaped any

func capacities[T any](step int) (rooms []int) {
	s := new([]T)
	escaped = s
	for more := make([]T, step); len(*s) < 12*step; {
		*s = append(*s, more...)
		rooms = append(rooms, cap(*s))
	}
	return rooms
}

func TryAppendCapacity(s string, n int) string {
	type padded struct {
		a byte
		b int32
		c struct{}
	}
	step := len(s) + n
	return show(capacities[byte](step*40), capacities[int](step), capacities[string](step), capacities[*int](step),
		capacities[[3]byte](step), capacities[padded](step), capacities[struct{}](step))
}

func TryAppendShares(s string, n int) string {
	base := make([]int, 2, 4)
	a := append(base, n)
	b := append(base, len(s))
	c := append(b, 1, 2)
	c[0] = 9
	d := append(c[:1], c[2:]...)
	clear(c[3:])
	return show(a, b, c, d, copy(c[1:], c), c, append([]int(nil)) == nil, []int{}[:0] == nil)
}

func TryArrays(s string, n int) string {
	a := [3][2]int{{1, 2}, 2: {n}}
	b, p := a, &a
	p[1][0] = len(s)
	sum := 0
	for i, row := range a {
		a[2][1] = 100
		sum += i + row[1]
	}
	for _, row := range p {
		sum += row[1]
	}
	return show(a == b, b[1][:], sum, len(p), func() [3]int { return [3]int{4, 5, 6} }()[n])
}

type point struct{ x, y int }

type record struct {
	point
	tag  [2]byte
	name string
	_    int
	next *record
}

func TryStructCopies(s string, n int) string {
	a := record{point: point{n, 2}, name: s}
	b, list := a, []record{a, a}
	b.x, b.tag[1] = 5, 'b'
	p := &list[1].point
	p.y++
	list[0], list[1] = list[1], b
	var boxed any = a
	a.name += "!"
	a.x, a.y = a.y, a.x
	return show(a.x, a.y, b == list[1], list[0].y, p.x, boxed.(record).name, boxed == any(b), list[1].tag[:])
}

func TryNilPointers(s string, n int) string {
	r := &record{name: s}
	var array *[2]int
	for i := range array {
		r = &record{point: point{i, n}, next: r}
	}
	for range n {
		r = r.next
	}
	return r.name
}

func TryMaps(s string, n int) string {
	counts := map[rune]int{}
	for _, r := range s {
		counts[r]++
	}
	sum := 0
	for r, count := range counts {
		if sum += int(r) * count; count == n {
			delete(counts, r)
		}
	}
	_, has := counts['a']
	lists := map[point][]string{{1, 2}: {"x"}}
	lists[point{n, 2}] = append(lists[point{n, 2}], s)
	size := len(counts)
	clear(counts)
	return show(sum, has, size, len(counts), lists[point{1, 2}], len(lists))
}

func TryMapKeys(s string, n int) string {
	p, zero := new(int), 0.0
	m := map[any]int{1: 1, int8(1): 2, "a": 3, point{1, 0}: 4, p: 5, nil: 6, zero: 7, [2]string{"a", ""}: 8}
	var absent map[string]int
	delete(absent, s)
	switch n {
	case 5:
		absent[s] = 1
	case 9:
		m[[]int{}] = 1
	}
	return show(m[n], m[int8(n)], m[s], m[point{n, 0}], m[p], m[new(int)], m[nil], m[-zero], m[[2]string{"", s}], absent[s])
}
