// Package traps holds code that looks safe and can panic. None of it may be proved.
//
//zonecheck:strict
package traps

import "unsafe"

func wraps(b []byte, from, size int) []byte {
	if from < 0 || size < 0 || from+size > len(b) {
		return nil
	}
	return b[from : from+size] // want `unproved: b\[from : from\+size\] is not proved safe: it needs from <= from \+ size`
}

func narrows(s []int, id uint64) int {
	if i := int(id); i < len(s) {
		return s[i] // want `it needs i >= 0`
	}
	return 0
}

func weightless[T any](s []T) []T {
	return s[(len(s)+len(s))/2:] // want `unproved`
}

func mixedSigns[T int8 | uint8](table *[256]int, i T) int {
	return table[i] // want `unproved`
}

type cursor struct {
	buf []byte
	at  int
}

func (c *cursor) drop() byte { c.buf = nil; return 0 }

func throughPointer(c *cursor, p *int) byte {
	if uint(c.at) < uint(len(c.buf)) {
		*p = 99
		return c.buf[c.at] // want `unproved`
	}
	return 0
}

func throughOther(c, d *cursor) byte {
	if len(c.buf) > 0 {
		*d = cursor{}
		return c.buf[0] // want `unproved`
	}
	return 0
}

func throughCallback(c *cursor, f func()) byte {
	if len(c.buf) > 0 {
		f()
		return c.buf[0] // want `unproved`
	}
	return 0
}

func swap[T any](s []T) { s[0], s[1] = s[1], s[0] } // want `unproved`

func throughGeneric(all []cursor) byte {
	if len(all) > 0 && len(all[0].buf) > 0 {
		swap(all)
		return all[0].buf[0] // want `unproved`
	}
	return 0
}

func throughUnsafe(c *cursor) byte {
	if uint(c.at) < uint(len(c.buf)) {
		*(*byte)(unsafe.Pointer(&c.at)) = 99
		return c.buf[c.at] // want `unproved`
	}
	return 0
}

func afterReceive(c *cursor, done chan int) byte {
	if len(c.buf) > 0 {
		<-done
		return c.buf[0] // want `unproved`
	}
	return 0
}

func readAfterCall(c *cursor) byte {
	if len(c.buf) > 0 {
		return c.buf[0] + c.drop() // want `unproved`
	}
	return 0
}

func runsFirst(s []int) int { return s[0] } // want `unproved`

func indexAfterCall(s []int) int { return s[0] + runsFirst(s) } // want `unproved`

func convertedAfterCall(s []int) ([1]int, int) { return [1]int(s), runsBefore(s) } // want `unproved`

func runsBefore(s []int) int { return s[0] } // want `unproved`

func changedAfterCapture(s []int) {
	if len(s) > 0 {
		defer func() { _ = s[0] }() // want `unproved`
		s = nil
	}
}

func recovered(f func()) (n int) {
	n = 9
	defer func() { _ = recover() }()
	f()
	return 0
}

func afterRecover(a [2]int, f func()) int {
	return a[recovered(f)] // want `unproved`
}

func mapLength(s []int, m map[int]int) int {
	if len(m) < len(s) {
		m[len(m)] = 0
		return s[len(m)] // want `unproved`
	}
	return 0
}

func intoLoop(s []int, resume bool) (sum int) {
	i := 0
	if resume {
		goto body
	}
test:
	if i >= len(s) {
		return sum
	}
body:
	sum += s[i] // want `unproved`
	i++
	goto test
}

func rotates(a [2]int, n int) int {
	x, y, z := 0, 1, 2
	for range n {
		x, y, z = y, z, x
	}
	return a[x] // want `unproved`
}

func escapes(s []int) int { return s[0] } // want `unproved`

func asValue(s []int) func([]int) int {
	if len(s) > 0 {
		escapes(s)
	}
	return escapes
}

type getter interface{ get() int }

type eager struct{}

func (eager) get() int { return late[0] } // want `unproved`

var (
	first = getter(eager{}).get()
	late  = make([]int, 4)
)

func constantInVariable() int {
	var a [4]int
	i := 4
	return a[i] // want `bounds: a\[i\] is out of range`
}

func rangeSkipsOperand(grid [][4]int, k int) (n int) {
	for i := range grid[k] {
		n += i
	}
	return n + grid[k][0] // want `unproved`
}

func sizeofSkipsOperand[T any](s []T) (uintptr, T) {
	n := unsafe.Sizeof(s[0])
	return n, s[0] // want `unproved`
}

func textOrBytes[S string | []byte](s S, b []byte, t *[4]int) int {
	if len(s) > 0 && len(b) > 0 && s[0] < 4 {
		b[0] = 200
		return t[s[0]] // want `unproved`
	}
	return 0
}

func fromEither[T []byte | [4]byte](x T) [4]byte { return [4]byte(x) } // want `unproved`

func toEither[T [0]byte | [4]byte](x []byte) T { return T(x) } // want `unproved`

func sliceOrArray[T []int | [4]int](a T) int { return a[2] } // want `unproved`

func head[T any](s []T) T { return s[0] } // want `unproved`

func callsHead(tagged []struct {
	x int `re:"^a$"`
}) {
	head([]int{1})
	head(tagged)
}

type counter struct{ n int }

func (c counter) get(int) int { return c.n }
func (c *counter) bump() int  { c.n = 9; return 0 }

func receiverAfterArgument(t *[4]int) int {
	c := &counter{}
	return t[c.get(c.bump())] // want `unproved`
}

type outer struct{ *counter }

func (o *outer) swap(c *counter) int { o.counter = c; return 0 }

func embeddedAfterCall(o *outer, c *counter, t *[4]int) int {
	if o.n == 0 {
		i := (o).n + o.swap(c)
		return t[i] // want `unproved`
	}
	return 0
}

func long() (a [200]int) { return a }

func foldedLength(t *[256]int) int {
	i := int8(len(long()))
	return t[int(i)+1] // want `bounds`
}

var version = "dev"

var minor = version[1:3] // want `unproved`
