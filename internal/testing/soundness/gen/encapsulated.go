package gen

import (
	"fmt"
	"strings"
)

// A subject is a struct type with operations on its private state. An operation has
// two pointers r and o that may be equal, and a number a. In all code # stands for
// a suffix that is the subject's own, and @ for the name of its type.
type subject struct {
	fields, declarations string
	start                string // the fields of a new value, given n from 1 to 4

	keeps  []string // operations that preserve the invariant that the reads need
	breaks []string // operations that violate it, in a way that is easily overlooked
	reads  []string
}

// private returns a package of subjects, and its test, which is also its client.
func (g *generator) private(root string) (source, test string) {
	g.out.Reset()
	g.linef("package private\n\nimport (\"encoding/json\"; \"reflect\"; \"sort\"; \"sync\")\n\n" +
		"var four [4]int\nvar mu sync.Mutex\nvar hook = func() {}")
	g.linef("func zero[T any](p *T) { var z T; *p = z }\nfunc set[T ~int](p *T, n int) { *p = T(n) }")
	g.linef("func decode[T any](text string) (v T) { _ = json.Unmarshal([]byte(text), &v); return v }")
	g.linef("func another(p any) any { return reflect.New(reflect.TypeOf(p).Elem()).Interface() }")
	g.linef("var _, _ = sort.Search, &mu")
	var starts []string
	for range subjectsPerKind {
		for _, draw := range []func() subject{g.cursor, g.cursor, g.slot, g.meter, g.table,
			g.wheels, g.enum, g.grid, g.sorted} {
			starts = append(starts, g.subject(draw())...)
		}
	}
	return g.out.String(), fmt.Sprintf(privateTest, "m/"+root+"/private", strings.Join(starts, ",\n"))
}

const privateTest = `package private_test

import ("math"; "math/rand/v2"; "testing"; %q)

func Test(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	numbers := []int{0, 0, 1, 1, 2, 2, 3, 4, 5, 9, -1, math.MaxInt, math.MaxInt/2 + 1, math.MinInt}
	for _, start := range []func(int) func(int, int){
		%s,
	} {
		for range 100 {
			step := start(1 + rng.IntN(4))
			for range 12 {
				func() {
					defer func() { _ = recover() }()
					step(rng.IntN(1000), numbers[rng.IntN(len(numbers))])
				}()
			}
		}
	}
}
`

// subject writes some of a subject's operations, and returns the client's ways to start it.
func (g *generator) subject(s subject) (starts []string) {
	suffix, exported := g.fresh("N"), g.chance(40)
	name := "kept" + suffix
	if exported {
		name = "Kept" + suffix
	}
	operations := append([]string{pick(g, s.keeps...), pick(g, s.keeps...), pick(g, s.keeps...)}, s.reads...)
	// One at most, as a second would hide that the first is overlooked.
	if g.chance(55) {
		operations = append(operations, pick(g, s.breaks...))
	}
	code := "type @ struct { " + s.fields + " }\n" + s.declarations + "\n"
	code += "func new#(n int) *@ { n = min(max(n, 1), 4); return &@{" + s.start + "} }\n"
	cases := ""
	for i, operation := range operations {
		code += fmt.Sprintf("func (r *@) do%d(o *@, a int) {\n%s\n}\n", i, operation)
		cases += fmt.Sprintf("case %d: r.do%[1]d(o, a)\n", i)
	}
	code += fmt.Sprintf("func (r *@) step(o *@, which, a int) {\nswitch which %% %d {\n%s}\n}\n", len(operations), cases)
	code += "func Start#(n int) func(int, int) {\nall := [2]*@{new#(n), new#(5 - n)}\n"
	code += "return func(which, a int) { all[which/100&1].step(all[which/200&1], which, a) }\n}\n"
	starts = []string{"private.Start" + suffix}
	if exported {
		code += "func (r *@) Step(which, a int) { r.step(r, which, a) }\n"
		starts = append(starts, "func(int) func(int, int) { return new(private."+name+").Step }")
	}
	g.linef("%s", strings.NewReplacer("#", suffix, "@", name, "//show", "//zonecheck:show").Replace(code))
	return starts
}

// cursor has an offset that stays within a buffer.
func (g *generator) cursor() subject {
	return subject{
		fields: "buf# []int; at# int", start: "buf#: make([]int, n), at#: " + pick(g, "0", "n", "n - 1"),
		declarations: "func (r *@) rest() []int { return r.buf#[r.at#:] }\n" +
			"func (r *@) move(i, j int) { r.at# = i; hook(); r.at# = j }",
		keeps: []string{
			"if r.at# < len(r.buf#) { r.at#++ }", "if r.at# > 0 { r.at#-- }", "r.at# = len(r.buf#)",
			"r.buf# = append(r.buf#, a)", "if 0 <= a && a <= len(r.buf#) { r.at# = a }",
			"r.buf#, r.at# = r.buf#[r.at#:], 0", "*r = *o", "*r, *o = *o, *r", "r.buf# = o.buf#; r.at# = o.at#",
			"c := *r; c.at# = 0; *o = c", "r.at# = -1; r.at# = 0", "defer func() { r.at# = 0 }()",
			"for r.at# < len(r.buf#) && r.buf#[r.at#] != a { r.at#++ }", "mu.Lock(); r.at# = 0; mu.Unlock()", "zero(r)",
			"r.move(0, 0)", "r.at#++\n//show r.at#\nr.at# = min(r.at#, len(r.buf#))",
			"c := @{at#: 9}\n//show c.at#\nc.at# = 0; *o = c",
			"p := r; if a > 2 { p = &@{at#: 9} }; _ = p\n//show p.at#\n",
		},
		breaks: []string{
			"r.at#++", "r.buf# = nil", "r.at# = o.at#", "if a <= len(r.buf#) { r.at# = a }", "r.move(0, a)",
			"set(&r.at#, a)", "r.at# = 9; _ = four[a]; r.at# = 0", "r.at# = 9; a = 9 / a; r.at# = 0",
			"r.at# = 9; if a > 2 { panic(a) }; r.at# = 0", "if a > 2 { o = nil }; r.at# = 9; _ = o.buf#; r.at# = 0",
			"r.at# = 9; c := *r; r.at# = 0; *o = c", "r.at# = 9; _ = o.rest(); r.at# = 0",
			"hook = func() { hook = func() {}; _ = r.rest() }; r.at# = 9; hook(); r.at# = 0",
			"r.at# = 9; _ = o.buf#[o.at#:]; r.at# = 0", "n := len(r.buf#); o.buf#, o.at# = nil, 0; r.at# = n",
			"p := &r.at#; defer func() { *p = a }()", "defer func() { r.at# = a }(); r.at# = 0",
			"type twin struct { buf# []int; at# int }; *r = @(twin{nil, a})",
			"type twin struct { buf# []int; at# int }; (*twin)(r).at# = a",
			"p := r; for i := 0; i < a&1; i++ { p = &@{at#: 9} }; *o = *p", "all := []@{*r}; all[0].at# = a; *o = all[0]",
			"*r = func() (c @) { defer func() { _ = recover() }(); c.at# = 9; _ = four[a]; c.at# = 0; return }()",
			"done := make(chan int); r.at# = 9; go func() { defer close(done); " +
				"defer func() { _ = recover() }(); _ = r.rest() }(); <-done; r.at# = 0",
		},
		reads: []string{"_ = r.rest()", "i, n := r.at#, len(r.buf#)\n//show i\n_ = n\nif i < n { _ = r.buf#[i] }",
			"c := *r\n_ = c.buf#[:c.at#]"},
	}
}

// slot has an invariant that its zero value does not keep.
func (g *generator) slot() subject {
	return subject{
		fields: "ring# []int; head# int", start: "ring#: make([]int, n)",
		keeps: []string{
			"r.head# = (r.head# + 1) % len(r.ring#)", "if r.head#++; r.head# == len(r.ring#) { r.head# = 0 }",
			"r.head# = len(r.ring#) - 1", "r.ring# = append(r.ring#, a)", "*r = *new#(a)", "*r = *o",
		},
		breaks: []string{
			"*r = @{}", "zero(r)", "var c @; *r = c", "*r = make([]@, 1)[0]", "*r = map[int]@{0: *o}[a]",
			"*r, _ = any(a).(@)", "c := make(chan @); close(c); *r = <-c",
			"all := append([]@(nil), *o); clear(all); *r = all[0]",
			"var outer struct{ n int; inner @ }; *r = outer.inner", "var all [2]@; *r = all[a&1]",
			"var varargs @; *r = *func() *@ { return &varargs }()",
			"*r = func() @ { defer func() { _ = recover() }(); _ = four[a]; return *o }()", "r.ring# = r.ring#[:r.head#]",
			"r = decode[[]*@](`[{}]`)[0]; r.ring#[r.head#] = a", "r = another(r).(*@); r.ring#[r.head#] = a",
		},
		reads: []string{"r.ring#[r.head#] = a", "n := len(r.ring#)\n//show n\n_ = r.ring#[n-1]"},
	}
}

// meter has a field that a tuple assignment sets before its other value panics.
func (g *generator) meter() subject {
	return subject{
		fields: "count# uint8; mean# int", start: "count#: uint8(n)",
		keeps: []string{"r.count#, r.mean# = 1, a", "if n := uint8(a); n > 0 { r.count#, r.mean# = n, 9/int(n) }",
			"*r = *o"},
		breaks: []string{
			"n := uint8(a); r.count#, r.mean# = n, 9/int(n)", "n := uint8(a); r.count#, a = n, four[int(n)-1]",
			"if a > 2 { o = nil }; r.count#, r.mean# = 0, o.mean#; r.count# = 1",
		},
		reads: []string{"var all [255]int; _ = all[int(r.count#)-1]"},
	}
}

// wheels has two arrays of indexes.
func (g *generator) wheels() subject {
	return subject{
		fields: "first#, last# [2]int", start: "last#: [2]int{1, n - 1}",
		keeps: []string{"r.first# = o.first#", "r.last#[a&1] = 3", "r.first# = [2]int{2, a & 3}"},
		breaks: []string{
			"both := [2]int{a, 1}; r.first# = both; r.last# = both",
			"plan := &[2]int{a}; hook(); r.first#[0] = plan[0]; _ = four[r.first#[0]]", "r.last#[0], a = a, four[a]",
		},
		reads: []string{"_ = four[r.first#[0]]", "_ = four[r.last#[0]]"},
	}
}

// table holds indexes of four, in a field or in a variable of the package.
func (g *generator) table() subject {
	s := subject{
		fields: "list# []int", start: "list#: []int{1, 2, n&1 + 1}",
		keeps: []string{
			"if len($) < 9 { $ = append($, a&1+1) }", "if len($) > 0 && 1 <= a && a <= 4 { $[0] = a }",
			"if len($) > 1 { $ = $[1:] }", "$ = []int{4, 3}", "for i := range $ { $[i] = 2 }",
			"if len($) > 1 { $[0], $[1] = $[1], $[0] }",
		},
		breaks: []string{
			"$ = append($, a)", "clear($)", "$ = make([]int, 2)", "$ = $[:cap($)]", "$ = []int{2: 1}",
			"copy($, []int{a})", "for i := range $ { $[i]++ }", "view := $[:1]; view[0] = a", "set(&$[0], a)",
			"func(s []int) { s[0] = a }($)", "s := []int{1}; $ = s; s[0] = a", "_ = append($[:0], a)",
			"(*[1]int)($)[0] = a", "defer clear($)", "rows := append([][]int(nil), $); rows[0][0] = a",
			"rows := [][]int{$}; rows[0][0] = a", "rows := [1]*[]int{&$}; (*rows[0])[0] = a",
		},
		reads: []string{"for _, v := range $ {\n//show v\n_ = four[v-1]\n}"},
	}
	holder := "r.list#"
	if g.chance(40) {
		holder, s.declarations = "all#", "var all# = []int{3, 1}"
	}
	for _, operations := range [][]string{s.keeps, s.breaks, s.reads} {
		for i := range operations {
			operations[i] = strings.ReplaceAll(operations[i], "$", holder)
		}
	}
	return s
}

// enum has a field whose type has few values.
func (g *generator) enum() subject {
	return subject{
		fields: "mode# kind#; past# []kind#", start: "mode#: " + pick(g, "idle#", "done#"),
		declarations: "type kind# int\nconst (idle# kind# = iota; busy#; done#; wrong# kind# = 7)\n" +
			"func (k *kind#) get() kind# { return *k }",
		keeps: []string{
			"r.mode# = busy#", "r.mode# = o.mode#", "if r.mode# != wrong# { r.mode# = done# }",
			"r.past# = append(r.past#, r.mode#)", "r.mode# = max(r.mode#, busy#)", "r.mode# = map[int]kind#{1: done#}[a]",
		},
		breaks: []string{
			"r.mode#++", "r.mode# = kind#(a)", "r.mode# = wrong#", "r.mode# = -r.mode#", "set(&r.mode#, a)",
			"*(*int)(&r.mode#) = a", "r.mode# = max(r.mode#, 7)", "for r.mode# = range 6 {}",
			"r.past# = append(r.past#, 7)", "r.mode# <<= 2", "r.mode# = decode[struct{ K *kind# }](`{\"K\": 9}`).K.get()",
		},
		reads: []string{"k := r.mode#\n//show k\n_ = four[k]", "for _, k := range r.past# { _ = four[k] }"},
	}
}

// grid indexes rows by products, under guards that may be off by one or let them wrap around.
func (g *generator) grid() subject {
	cell := func(rows, columns string) string {
		return "w, h, x, y := r.w#, r.h#, o.h#-1, a\nif w >= 0 && h >= 0 && w < 99 && h < 99 && " +
			"w*h <= len(r.cells#) && 0 <= x && 0 <= y && " +
			rows + " && " + columns + " {\nat := y*w + x\n//show at\n_ = r.cells#[at]\n}"
	}
	row := func(guard string) string {
		return "if w := r.w#; w > 0 && a >= 0 && " + guard + " {\nat := a * w\n//show at\n_ = r.cells#[at : at+w]\n}"
	}
	return subject{
		fields: "cells# []int; w#, h# int", start: "cells#: make([]int, n*(5-n)), w#: n, h#: 5 - n",
		keeps: []string{"r.w#, r.h# = r.h#, r.w#", "r.w# = a", "r.h# = a", "r.cells# = append(r.cells#, a)",
			"r.cells# = o.cells#"},
		breaks: []string{
			cell("y <= h", "x < w"), cell("y < h", "x <= w"), cell("y < w", "x < h"),
			row("a <= len(r.cells#)/w"), row("(a+1)*w <= len(r.cells#)"), row("a*w < len(r.cells#)"),
			row("a < len(o.cells#)/w"),
		},
		reads: []string{cell("y < h", "x < w"), row("a < len(r.cells#)/w")},
	}
}

// sorted hands closures to package sort, which may change what they index.
func (g *generator) sorted() subject {
	less := func(before, body, after string) string {
		return "s := r.keys#\n" + before + "\nsort." + pick(g, "Slice", "SliceStable", "SliceIsSorted") +
			"(s, func(i, j int) bool {\n//show i\nless := " + body + "\n" + after + "\nreturn less\n})"
	}
	search := func(end, after string) string {
		return "sort.Search(" + end + ", func(i int) bool {\n//show i\nfound := r.keys#[i] >= a\n" +
			after + "\nreturn found\n})"
	}
	return subject{
		fields: "keys# []int", start: "keys#: []int{1, 9, n, 7}",
		keeps: []string{"r.keys# = append(r.keys#, a)", "r.keys# = r.keys#[:len(r.keys#)/2]", "r.keys# = []int{2, 8, a}"},
		breaks: []string{
			less("", "s[i] < s[j]", "s = s[:1]"), less("", "s[i] < o.keys#[j]", ""), less("", "s[i+1] < s[j]", ""),
			less("", "r.keys#[i] < r.keys#[j]", "o.keys# = nil"), less("p := &s[0]; *p = 1", "s[i] > s[j]+four[*p]", ""),
			search("len(r.keys#)+1", ""), search("len(o.keys#)", ""), search("len(r.keys#)", "o.keys# = nil"),
		},
		reads: []string{less("", "s[i] < s[j]", ""), search("len(r.keys#)", "")},
	}
}
