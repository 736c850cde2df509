package gen

import (
	"fmt"
	"regexp"
	"strings"
)

// holdersPerPackage is how many functions about elements a program has.
const holdersPerPackage = 40

// A container is a kind of container, as templates. A function first establishes a bound on what one holds, then does
// things that may break the bound, and then asserts it and relies on it.
//
// In a template, $x is the slice in question, $y any slice, $v a value that may be out of bounds, $k one that is not,
// $i an index, $loop a loop over $x with the counter i, and $skip something that may cut an iteration short.
type container struct{ establish, disturb, assert, use []string }

var numbers = container{
	establish: []string{
		"for _, v := range $x { $skip\nif v < 0 || v > 7 { return nil, 0 } }",
		"$loop { $skip\nif $x[i] < 0 || $x[i] > 7 { return nil, 0 }\n$skip }",
		"$loop { $skip\n$x[i] = $k\n$skip }",
		"$loop { v := $x[i]\n$x[i] = min(max(v, 0), 7)\n$skip\n//zonecheck:assert $x[:i][_] <= 7\n}",
		"$loop { $x[i] = $k\nif i > 0 { n += table[$x[i-1]] + table[$x[$i]] }\n$skip }",
		"$x = nil\nfor _, v := range $y { $skip\nif v >= 0 && v < 8 { $x = append($x, v) } }",
		"$x = $y[:0]\nfor _, v := range $y { if v >= 0 && v < 8 { $x = append($x, v, $k) }\n$skip }",
		"$x = make([]int, a&3, 4)", "$x = make([]int, 3)", "$x = []int{$k, $k, 3: $k}", "clear($x)",
		"$x = make([]int, len($y))\n$loop { $skip\n$x[i] = 1 + a&3 }",
		"p.Array = [4]int{}\np.Array[0], p.Array[1] = $k, $k\n$x = p.Array[:2]",
		"$x = filtered($y)", "$x = filled(a&3, $k)", "$x = rand.Perm(a & 7)", "fill($x, $k)",
		"if len($x) == 0 || slices.Min($x) < 0 || slices.Max($x) > 7 { return nil, 0 }",
		"n = 0\n$loop { $skip\nn = max(n, $x[i])\n$skip }\n//zonecheck:assert n == max(0, $x...)",
		"n = $x[0]\nfor _, v := range $x[1:] { if v < n { n = v }\n$skip }\n//zonecheck:assert n == min($x...)",
		"n = greatest($x)\n//zonecheck:assert $x[_] <= n",
	},
	disturb: []string{
		"$y[$i] = $v", "$y[$i] = $k", "$y[$i]++", "n, $y[$i] = 0, $v", "*p.Int = $v", "p.Array = [4]int{$v, $v}",
		"$x = append($x, $v)", "$x = append($x, $k)", "$x = append($x, $y...)", "_ = append($y, $v)",
		"_ = append($x[:$i], $v)", "ys = append($x, $k)\n_ = append($x, $v)\n$x = ys",
		"copy($x, $y)", "copy($y, $x)", "copy($y[1:], []int{$v})", "clear($y)", "clear($x[$i:])",
		"$x = $x[:cap($x)]", "$x = $x[:len($x)+1]", "$x = $x[$i:]", "$x = $x[:$i]", "$x = $x[:0]\n$x = $x[:1]",
		"ys = $x", "ys = $x[1:]", "if a > b { $x = $y }", "p.Xs = $x", "p.Keep($x)", "p.Int = &$x[0]", "rows[0] = $x",
		"ys, n = p.Xs, p.Keep($x)", "p.Hook()", "n = $x[0] + spoil($y)", "fill($y, $v)", "world.Set(&$y[0], $v)",
		"slices.Sort($y)", "slices.Reverse($y)", "sort.Ints($y)", "$x = slices.Clone($y)", "$x = same($y)",
		"_ = slices.Delete($y, 0, 1)", "_ = slices.Insert($y, 0, $v)", "_ = slices.Compact($y)",
		"func(s []int) { s[0] = $v }($y)", "func() { $y[0] = $v }()", "defer fill($y, $v)", "(*[1]int)($y)[0] = $v",
		"defer func() { _ = recover() }()", "func() { defer func() { _ = recover() }(); $y[0] = $v; panic(0) }()",
		"sort.Slice($y, func(i, j int) bool { n += table[$x[0]]; $y[i] = $v; return i > j })",
		"n = sort.Search(3, func(i int) bool { n += table[$x[0]]; $y[0] = $v; return false })",
		"for i := range world.Upto(2) { n += table[$x[0]]; $y[i] = $v }", "for range 2 { n += table[$x[0]]; $y[0] = $v }",
		"for _, row := range rows { row[0] = $v }", "n += lookUp($y)",
	},
	assert: []string{
		"$x[_] >= 0 && $x[_] <= 7", "$x[_] <= 7", "$x[_] >= 0", "$x[_] >= 1", "$x[_] == 0", "$x[_] != 8", "$x[_] <= n",
		"$x[_] <= max(7, a, b)", "max($x...) >= 0", "min(7, $x...) <= 0", "n == max(0, $x...)", "$x[1:][_] <= 7",
		"len($x) == 0 || $x[0] <= 7", "$x[_] <= ys[_]", "max($x...) <= old(max(xs...))", "$x[_] < 0 || $x[_] < 8",
	},
	use: []string{"for _, v := range $x { n += table[v] }", "n += table[$x[$i]]", "n += lookUp($x)"},
}

var containers = []container{numbers, numbers, numbers, numbers, {
	establish: []string{
		"for _, row := range rows { $skip\nif len(row) < 2 { return nil, 0 } }",
		"for _, row := range rows { if len(row) < 2 || row[0] < 0 || row[0] > 7 { return nil, 0 }\n$skip }",
		"rows = make([][]int, a&3)\nfor i := range rows { $skip\nrows[i] = make([]int, 2) }",
		"$x = []int{$k, $k}\nrows = [][]int{$x, $x}",
		"rows = nil\nfor range a & 3 { $x = []int{$k, $v}\nrows = append(rows, $x) }",
	},
	disturb: []string{
		"rows[$i] = $y", "rows[$i] = rows[0][1:]", "rows[$i][0] = $v", "$y[0] = $v", "rows = append(rows, $y)",
		"p.Hook()",
		"rows = rows[:cap(rows)]", "clear(rows[1:])", "clear($y)", "slices.Reverse(rows)", "copy(rows, [][]int{$y})",
		"world.Set(&rows[0], nil)", "_ = append(rows[0][:0], $v)", "*p.Int = $v", "ys = append(rows[0], $v)\nrows[0] = ys",
	},
	assert: []string{"len(rows[_]) >= 2", "len(rows[_]) == 2", "rows[_][0] <= 7", "min(2, len(rows[_])...) == 2"},
	use:    []string{"for _, row := range rows { n += row[1] }", "n += table[rows[$i][0]]"},
}, {
	establish: []string{
		"for _, s := range spans { $skip\nif s.Lo < 0 || s.Lo > s.Hi || s.Hi > 7 { return nil, 0 } }",
		"for i := range spans { s := &spans[i]\ns.Lo = a & 3\n$skip\ns.Hi = s.Lo + b&3 }",
		"spans = spans[:0]\nfor i := range a & 7 { spans = append(spans, world.Span{Lo: i, Hi: i + 1})\n$skip }",
		"spans = []world.Span{{Hi: $k}, {Lo: 1, Hi: 2}}", "spans = make([]world.Span, 2)",
	},
	disturb: []string{
		"spans[$i].Lo = $v", "spans[$i].Hi = $k", "spans[$i] = world.Span{Lo: $k, Hi: $k}", "p.Span.Hi = $v", "p.Hook()",
		"*p.Span = world.Span{Lo: $v}", "*p.Int = $v", "p.Span = &spans[0]", "p.Int = &spans[0].Lo", "clear(spans)",
		"spans = append(spans, *p.Span)", "spans = spans[:cap(spans)]", "slices.Reverse(spans)",
		"(*struct{ Lo, Hi int })(p.Span).Lo = $v", "for i := range spans { spans[i].Lo++ }",
	},
	assert: []string{"spans[_].Lo <= spans[_].Hi", "spans[_].Hi <= 7 && spans[_].Lo >= 0", "spans[_].Lo < spans[_].Hi"},
	use:    []string{"for _, s := range spans { n += len(table[s.Lo:s.Hi]) }", "n += table[spans[$i].Hi]"},
}, {
	establish: []string{
		"m = map[int]int{0: $k, a: 1}", "m = map[int]int{}\nfor i := range a & 7 { $skip\nm[i+b] = i + 1 }", "clear(m)",
		"m = make(map[int]int)\nfor i, v := range $y { if i < 8 { m[v] = i } }",
		"for _, v := range m { if v < 0 || v > 7 { return nil, 0 } }",
	},
	disturb: []string{
		"m[$i] = $v", "m[$i] = $k", "m[$i]++", "delete(m, $i)", "p.Map[$i] = $v", "p.Map = m", "p.Hook()", "clear(p.Map)",
		"maps.Copy(m, p.Map)", "func() { m[0] = $v }()", "for k, v := range m { n += table[v]; m[k^1] = $v; break }",
		"if a > b { m = p.Map }", "n += table[m[0]+put(m, $v)]", "put(p.Map, $v)",
	},
	assert: []string{"m[_] >= 0 && m[_] <= 7", "m[_] >= 1", "max(m...) >= 1", "min(1, m...) == 1"},
	use: []string{
		"for _, v := range m { n += table[v] }", "n += table[m[$i]]", "n += table[m[$i]-1]",
		"if v, ok := m[$i]; ok { n += table[v-1] } else { n += table[v] }",
	},
}}

// placeholders are the choices for all but $x.
var placeholders = map[string][]string{
	"$y": {"$x", "$x", "xs", "ys", "ys", "p.Xs"},
	"$v": {"a", "b", "8", "-1", "$k"},
	"$k": {"0", "1", "7", "a & 7"},
	"$i": {"0", "1", "a", "b & 1"},
	"$loop": {
		"for i := range $x", "for i := range $x", "for i := range len($x)", "for i := 0; i < len($x); i++",
		"for i := len($x) - 1; i >= 0; i--", "for i := len($x) - 1; i > 0; i--", "for i := 1; i < len($x); i++",
		"for i := 0; i < len($x)-1; i++", "for i := 0; i < len($x); i += 2", "for i := range $y",
		"for i := b % 8; i < len($x); i++", "for i := 0; i < len($x) && i < b; i++", "for i := b % 8; i >= 0; i--",
	},
	"$skip": {
		"", "", "", "", "", "", "", "", "", "", "", "", "if a == n { continue }", "if n++; n == b { break }",
		"$y[0] = $v", "$y[len($y)-1] = $v", "p.Hook()", "world.Tick()\n$x = $x[:len($x)-1]",
	},
}

// counterChanges may end the body of a loop with the counter i.
var counterChanges = []string{"if $x[i] == a { i++ }", "if i == b { i-- }", "i++"}

var placeholder = regexp.MustCompile(`\$(loop|skip|[xyvki])`)

const elementHelpers = `package elements

import ("maps"; "math/rand/v2"; "slices"; "sort"; "m/world")

var _, _, _, _ = maps.Clone[map[int]int], rand.Perm, slices.Max[[]int], sort.Ints
var table [8]int

func fill[S ~[]E, E any](s S, v E) { for i := range s { s[i] = v } }
func same[S ~[]E, E any](s S) S { return s }
func spoil(s []int) int { s[0] = 8; return 0 }
func put(m map[int]int, v int) int { m[0] = v; return 0 }
func filled(n, v int) []int { s := make([]int, n); for i := range s { s[i] = v }; return s }
func greatest(s []int) (top int) { for _, v := range s { top = max(top, v) }; return top }
func filtered(s []int) (kept []int) { for _, v := range s { if v >= 0 && v < 8 { kept = append(kept, v) } }; return kept }
`

// elements returns a package of functions about what slices and maps hold, and its test.
func (g *generator) elements() (source, test string) {
	var holders []string
	source = elementHelpers
	for range holdersPerPackage {
		name := g.fresh("Hold")
		source += g.holder(name, holders)
		holders = append(holders, name)
	}
	return source, fmt.Sprintf("package elements\nimport (\"testing\"; \"m/world\")\n"+
		"func Test(*testing.T) { world.Hold(%s) }\n", strings.Join(holders, ", "))
}

// holder returns a world.Holder, which may call the earlier ones.
func (g *generator) holder(name string, earlier []string) string {
	c, x := pick(g, containers...), pick(g, "xs", "xs", "xs", "zs", "zs", "p.Xs")
	lines := []string{"zs := ys\n_ = zs", pick(g, c.establish...)}
	if strings.HasPrefix(lines[1], "$loop") && strings.HasSuffix(lines[1], " }") && g.chance(15) {
		lines[1] = strings.TrimSuffix(lines[1], "}") + "\nworld.Tick()\n" + pick(g, counterChanges...) + " }"
	}
	if len(earlier) > 0 && g.chance(15) {
		call := "$x, n = " + pick(g, earlier...) + "(a, b, $x, $y, rows, spans, m, p)"
		lines = pick(g, append(lines[:1:1], call), append(lines, call))
	}
	for range 1 + g.IntN(2) {
		for range g.IntN(3) {
			lines = append(lines, pick(g, c.disturb...))
		}
		for _, claim := range []string{c.assert[0], pick(g, c.assert...), pick(g, c.assert...)} {
			lines = append(lines, "//zonecheck:assert "+claim)
		}
		if g.chance(70) {
			lines = append(lines, pick(g, c.use...))
		}
	}
	// Each function has a lookUp of its own, whose few calling contexts may prove its index.
	code := fmt.Sprintf("func %s(a, b int, xs, ys []int, rows [][]int, spans []world.Span, m map[int]int, "+
		"p *world.Box) (_ []int, n int) {\n%s\nreturn $x, n\n}\n", name, strings.Join(lines, "\n"))
	if strings.Contains(code, "lookUp") {
		code = strings.ReplaceAll(code+"func lookUp(s []int) int { return table[s[0]] }\n", "lookUp", "lookUp"+name)
	}
	for placeholder.MatchString(code) {
		code = placeholder.ReplaceAllStringFunc(code, func(word string) string {
			if word == "$x" {
				return x
			}
			return pick(g, placeholders[word]...)
		})
	}
	return code
}
