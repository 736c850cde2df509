package gen

import (
	"fmt"
	"strings"
)

// extremaPerType is how many functions of each package compute with one integer type.
const extremaPerType = 3

// extremaTypes are the integer types, each with its constants. The tests pass those and their neighbours.
var extremaTypes = []struct {
	name      string
	constants []string
}{
	{"int", []string{"0", "1", "10", "100"}},
	{"int", []string{"-1", "77", "1 << 20", "1<<31 - 1"}},
	{"int64", []string{"0", "-1 << 62", "1e12", "1<<63 - 1"}},
	{"int32", []string{"0", "-5", "1000000", "1 << 30"}},
	{"int8", []string{"0", "-100", "7", "127"}},
	{"uint8", []string{"0", "1", "16", "200"}},
	{"uint64", []string{"0", "8", "1 << 40", "1 << 63"}},
}

// selections set $x to the lesser of $a and $b, where $< is a comparison. With the comparisons turned round, they
// set it to the greater.
var selections = []string{
	"$x = $a\nif $x $> $b { $x = $b }",
	"$x = $b\nif $a $< $b { $x = $a }",
	"if $a $< $b { $x = $a } else { $x = $b }",
	"if !($a $< $b) { $x = $b } else { $x = $a }",
	"switch {\ncase $a $< $b: $x = $a\ndefault: $x = $b\n}",
	"if d := $a; $b $> d { $x = d } else { $x = $b }",
	"if d := $a; d-($b) $< 0 { $x = d } else { $x = $b }",
}

// clamps bring $x between $a and $b. Their results differ where $a exceeds $b.
var clamps = []string{
	"if $x $< $a { $x = $a }\nif $x $> $b { $x = $b }",
	"if $x $> $b { $x = $b }\nif $x $< $a { $x = $a }",
	"if $x $< $a { $x = $a } else if $x $> $b { $x = $b }",
	"switch {\ncase $x $> $b: $x = $b\ncase $x $< $a: $x = $a\n}",
	"$x = min($x, $b)\nif $x $< $a { $x = $a }",
}

// endings return a minimum, a maximum or a clamp, where $( and $) make a result of a number.
var endings = []string{
	"return $($x$)",
	"if $x $< $a { return $($x$) }\nreturn $($a$)",
	"if $x $< $a { return $($a$) }\nif $x $> $b { return $($b$) }\nreturn $($x$)",
	"switch {\ncase $x $> $b: return $($b$)\ncase $x $< $a: return $($a$)\n}\nreturn $($x$)",
	"if $x $> $a {\nif $x $< $b { return $($x$) }\nreturn $($b$)\n}\nreturn $($a$)",
}

// An extremaWriter writes functions that compute minima and maxima of one type, or nearly do.
type extremaWriter struct {
	*generator
	typ       string
	span      string // a struct with the fields Lo and Hi
	constants []string
	places    []string // the variables and fields that the current function works on
	calls     []string // formats of the calls that give a number, which take a pointer and the other arguments
}

// extrema returns a package of such functions, a file for app whose functions also call those, and a test of both.
func (g *generator) extrema(root string) (lib, app, test string) {
	imports := fmt.Sprintf("package app\nimport . %q\n", "m/"+root+"/extrema")
	lib, app = "package extrema\n", imports
	test = imports + "import (\"testing\"; \"m/world\")\nfunc TestExtrema(*testing.T) {\n"
	for _, typ := range extremaTypes {
		w := &extremaWriter{generator: g, typ: typ.name, span: g.fresh("Span"), constants: typ.constants}
		lib += fmt.Sprintf("type %s struct{ Lo, Hi %s }\nvar %[1]sPeak %[2]s\n", w.span, w.typ)
		for _, file := range []*string{&lib, &app} {
			for range extremaPerType {
				g.out.Reset()
				call := w.function(file == &lib && g.chance(40))
				*file += g.out.String()
				test += fmt.Sprintf(sweep, w.typ, strings.Join(w.constants, ", "), w.span,
					fmt.Sprintf(call, "p", "n(), n(), n(), s, q, "+w.span+"{Lo: n(), Hi: n()}"))
			}
		}
	}
	return lib, app, test + "}\n"
}

const sweep = `world.Sweep([]%[1]s{%[2]s}, func(n func() %[1]s, s []int, alias bool) {
	p, q := &%[3]s{Lo: n(), Hi: n()}, &%[3]s{Lo: n(), Hi: n()}
	if %[3]sPeak = n(); alias { q = p }
	_ = %[4]s
})
`

// function writes a function or a method, and returns the format of a call.
func (w *extremaWriter) function(method bool) string {
	name, params := w.fresh("Bound"), fmt.Sprintf("a, b, c %s, s []int, q *%s, r %[2]s", w.typ, w.span)
	head, call := fmt.Sprintf("%s(p *%s, %s)", name, w.span, params), name+"(%s, %s)"
	if method {
		head, call = fmt.Sprintf("(p *%s) %s(%s)", w.span, name, params), "%s."+name+"(%s)"
	}
	w.places = pick(w.generator, []string{"a", "b", "c"}, []string{"a", "b", "c"}, []string{"a", "p.Hi", "q.Hi", "p.Lo"},
		[]string{"a", "r.Lo", "r.Hi"}, []string{"a", "p.Hi", w.span + "Peak"})
	result, before, after := w.oneOf(w.typ, "(out "+w.typ+")"), "", ""
	if w.chance(25) {
		result, before, after = w.span, w.span+"{Lo: ", ", Hi: "+w.place()+"}"
		call += w.oneOf(".Lo", ".Lo", ".Hi")
	}
	w.linef("func %s %s {", head, result)
	x := w.place()
	if w.chance(40) {
		w.linef("x := %s\n_ = x", x)
		x = "x"
	}
	for range w.IntN(3) {
		w.step(x)
		x = w.oneOf(x, x, x, w.place())
	}
	ending := strings.NewReplacer("$(", before, "$)", after).Replace(w.oneOf(endings...))
	w.expand(ending, x, w.place(), w.operand(), w.chance(30))
	w.linef("}")
	w.calls = append(w.calls, call)
	return call
}

func (w *extremaWriter) oneOf(choices ...string) string { return pick(w.generator, choices...) }

func (w *extremaWriter) place() string { return w.oneOf(w.places...) }

func (w *extremaWriter) operand() string {
	v, c := w.place(), "("+w.oneOf(w.constants...)+")"
	if w.typ == "int" && w.chance(15) {
		return "len(s)"
	}
	return w.oneOf(v, v, v, v, c, c, v+" + "+w.place(), v+" - "+c, v+" + 1", "2*"+v, "3*"+v+" - "+w.place())
}

// step writes statements that change x. An assertion of what they seem to do is a claim if it is proved.
func (w *extremaWriter) step(x string) {
	a, b := w.place(), w.operand()
	switch n := w.IntN(10); {
	case n < 4:
		greater := w.chance(50)
		a = w.oneOf(a, a, a+" + "+w.place())
		w.expand(w.oneOf(selections...), x, a, b, greater)
		w.linef("//zonecheck:assert %s == %s(%s, %s)", x, map[bool]string{false: "min", true: "max"}[greater], a, b)
	case n < 6:
		w.expand(w.oneOf(clamps...), x, a, b, false)
		w.linef("//zonecheck:assert %[2]s > %[3]s || %[2]s <= %[1]s && %[1]s <= %[3]s", x, a, b)
	case n < 9 && len(w.calls) > 0:
		args := fmt.Sprintf("%s, %s, %s, s, %s", a, b, w.operand(), w.oneOf("q, r", "p, r", "q, *p"))
		w.linef("%s = "+w.oneOf(w.calls...), x, w.oneOf("p", "q", "(&r)"), args)
	default:
		w.linef("%s", w.oneOf("r = *p", "*q = r", "p = q", "r.Lo, r.Hi = r.Hi, r.Lo", "r.Hi = a; *p = r"))
	}
}

// expand writes a template, at times with a near miss: a comparison that is off by one, or a special value.
func (w *extremaWriter) expand(template, x, a, b string, turned bool) {
	less, greater := w.oneOf("<", "<="), w.oneOf(">", ">=")
	if turned {
		less, greater = greater, less
	}
	if w.chance(12) {
		less = w.oneOf("+ 1 ", "- 1 ") + less
	}
	if w.chance(8) {
		template = "if $x == " + w.oneOf(w.constants...) + " { $x++ }\n" + template
	}
	w.linef("%s", strings.NewReplacer("$x", x, "$a", a, "$b", b, "$<", less, "$>", greater).Replace(template))
}
