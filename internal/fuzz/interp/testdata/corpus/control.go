package corpus

import (
	"cmp"
	"iter"
	"runtime"
)

var (
	order  []string
	second = noted("second", first+1)
	first  = noted("first", 1)
	digits = [...]string{2: "two", 0: "zero"}
	byName = map[string]*point{"a": {first, second}}
)

func noted(name string, n int) int { order = append(order, name); return n }

func init() { digits[1] = show(noted("init", second)) }

func TryInitializers(s string, n int) string { return show(order, digits[n], byName[s].y) }

func TryBranches(s string, n int) (out string) {
	a, b := 0, 1
outer:
	for i := range len(s) {
		a, b = b, a
		for j := 0; ; j++ {
			switch {
			case j == n:
				out += "n"
				fallthrough
			case j > i:
				continue outer
			case s[j] == ',' || s[j] == '=' && i > 4:
				break outer
			}
			a, b = b, a+j
		}
	}
	return out + show(a, b)
}

func TryClosures(s string, n int) string {
	var calls []func() int
	for i := 0; i < 3; i++ {
		calls = append(calls, func() int { i += n; n++; return i })
	}
	var depth func(int) int
	depth = func(k int) int {
		local := [1]int{k}
		if k > 0 {
			return depth(k-1) + local[0]
		}
		return 0
	}
	calls = append(calls, nil)
	got := []int{calls[0](), calls[0](), calls[2](), calls[len(s)%4]()}
	return show(got, n, depth(len(s)))
}

func TryDefers(s string, n int) (out string) {
	for i := range 3 {
		defer func(was int) { out += show(i, was, n) }(n)
		n++
	}
	return s
}

func TryRecover(s string, n int) (out string) {
	defer func() {
		cause := recover()
		_, isFault := cause.(runtime.Error)
		value, _ := cause.(int)
		out += show(cause == nil, isFault, value, recover() == nil)
	}()
	defer func() { out += show(func() bool { return recover() == nil }()) }()
	switch n {
	case 0:
		panic(nil)
	case 1:
		defer func() { panic(7) }()
		panic(6)
	case 2:
		var missing func()
		defer missing()
	}
	return s[n:]
}

func TryPanicInDefer(s string, n int) string {
	defer func() {
		if recover() != nil {
			_ = s[n-2]
		}
	}()
	defer func() {
		defer func() { _ = recover() }()
		panic("inner")
	}()
	return s[:n]
}

type rescuer struct{ caught *bool }

func (r rescuer) rescue() { *r.caught = recover() != nil }

func TryRecoverInMethod(s string, n int) string {
	var caught [3]bool
	func() {
		defer interface{ rescue() }(&rescuer{&caught[0]}).rescue()
		_ = s[n]
	}()
	func() {
		bound := rescuer{&caught[1]}.rescue
		defer bound()
		_ = s[n]
	}()
	func() {
		defer func() { rescuer{&caught[2]}.rescue() }()
		_ = s[:n]
	}()
	return show(caught[:])
}

type shape interface{ area() int }

func (p point) area() int    { return p.x * p.y }
func (p *point) grow(by int) { p.x += by }

type (
	framed struct{ shape }
	linked struct{ *point }
	scale  func() int
)

func (f scale) area() int { return f() }

func TryInterfaces(s string, n int) string {
	p := point{len(s), 2}
	shapes := []shape{p, &p, framed{&record{point: p}}, linked{&p}, scale(p.area), framed{}}
	p.grow(n)
	_, grows := shapes[n%6&7].(interface{ grow(int) })
	return show(grows, shapes[0] == shapes[n%6], shapes[n%6].area())
}

func TryTypeSwitch(s string, n int) string {
	values := []any{nil, n, name(s), point{}, (*point)(nil), []int{n}, s, uint8(n), struct{ x, y int }{}}
	switch v := values[(len(s)+n+1)%len(values)].(type) {
	case nil:
		return "nil"
	case int, uint8:
		return show(v, v.(int))
	case name:
		return "name" + string(v)
	case shape:
		return show(v == nil, v == shape(point{}))
	default:
		return show(v == v)
	}
}

func TryMethodValues(s string, n int) string {
	r := record{point: point{n, len(s)}}
	early, grow := r.area, r.grow
	grow(2)
	(*record).grow(&r, 1)
	var held shape
	if n > 0 {
		held = &r
	}
	late := held.area
	return show(early(), late(), point.area(r.point), (*point).area(&r.point), shape.area(r))
}

type stack[T any] struct{ items []T }

func (s *stack[T]) push(items ...T) { s.items = append(s.items, items...) }

func (s *stack[T]) pop() (top T) {
	top = s.items[len(s.items)-1]
	s.items = s.items[:len(s.items)-1]
	return top
}

func mapped[T, U any](items []T, f func(T) U) (out []U) {
	for _, item := range items {
		out = append(out, f(item))
	}
	return out
}

func total[T cmp.Ordered](items ...T) (sum T) {
	for _, item := range items {
		sum += item
	}
	return sum
}

func tail[T ~string | ~[]byte](text T, n int) string { return string(text[n:len(text)]) }

func areaOf[S shape](s S) int { return s.area() }

func wrapped[T any](v T) any {
	type local struct{ v T }
	return local{v}
}

func TryGenerics(s string, n int) string {
	var points stack[point]
	points.push(mapped([]byte(s), func(b byte) point { return point{int(b), n} })...)
	top := points.pop()
	return show(total(s, "x"), total(int8(n), 127), total(0.5, float64(n)), tail(s, n), tail([]byte(s), n), areaOf(top), areaOf(&top),
		wrapped(n) == wrapped(1), wrapped(n) == wrapped(uint(n)))
}

func indexed(s string, log *string) iter.Seq2[int, byte] {
	return func(yield func(int, byte) bool) {
		defer func() { *log += "done;" }()
		for i := 0; i < len(s) && yield(i, s[i]); i++ {
		}
	}
}

func TryRangeOverFunc(s string, n int) (out string) {
outer:
	for i, a := range indexed(s, &out) {
		defer func() { out += show(i) }()
		for j, b := range indexed(s[:i], &out) {
			switch {
			case a == b:
				continue outer
			case j == n:
				break outer
			case i+j == n:
				return "early"
			}
		}
		_ = s[i+n/9]
	}
	return out
}

func TryIteratorThatGoesOn(s string, n int) (out string) {
	defer func() {
		_, isFault := recover().(runtime.Error)
		out += show(isFault)
	}()
	for i := range func(yield func(int) bool) { yield(0); yield(1) } {
		if out += s; i == n {
			break
		}
	}
	return out
}
