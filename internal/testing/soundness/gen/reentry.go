package gen

import (
	"fmt"
	"strings"
)

// hostsPerPackage is how many types a program has whose method may be re-entered.
const hostsPerPackage = 30

// In these templates, $T is a struct type with the slice field xs, h points to one, and $cut may shorten that slice.
// The method run tests a slice, makes some calls, and then relies on the test. The last field keeps the types apart,
// since structs with the same fields can alias.
const hostTemplate = `
type $T struct { xs []int; count int; hook func(); only$T bool }
func (h *$T) cut() { $cut }
func (h *$T) tally() { h.count++ }

type loud$T struct{ h *$T }
func (l loud$T) String() string { l.h.cut(); return "" }
func (l loud$T) Write(p []byte) (int, error) { l.h.cut(); return len(p), nil }
func (l loud$T) MarshalText() ([]byte, error) { l.h.cut(); return nil, nil }

type actor$T interface{ act$T() int }
type quiet$T struct{}
type busy$T struct{ h *$T }
func (quiet$T) act$T() int { return 0 }
func (b busy$T) act$T() int { h := b.h; $act }

type order$T struct{ h *$T }
func (o order$T) Len() int { return len(o.h.xs) }
func (o order$T) Less(i, j int) bool { return o.h.xs[i] > o.h.xs[j] }
func (o order$T) Swap(i, j int) { h := o.h; h.xs[i], h.xs[j] = h.xs[j], h.xs[i]; $swapped }

func (h *$T) run(i int, f func(), s fmt.Stringer, a actor$T) (n int) {
	$subject
	if i < 0 || i >= len($xs) { return 0 }
	$call
	$call
	//zonecheck:assert i < len($xs)
	return n + $xs[i]
}

func Drive$T(size, i int, reenters bool) {
	h := &$T{xs: []int{1, 2, 3, 4}[:size&3], hook: func() {}}
	f, s, a := func() {}, fmt.Stringer(time.Second), actor$T(quiet$T{})
	if reenters { h.hook, f, s, a = h.cut, func() { h.cut() }, loud$T{h}, busy$T{h} }
	h.run(i, f, s, a)
}
`

var (
	// hostChoices lists each placeholder with its choices, in the order in which they are filled in.
	hostChoices = [][]string{
		{"$call", "$harmless", "$harmless", "$reenters"},
		{
			"$harmless", "", "h.tally()", `_ = fmt.Sprintf("%d %v", i, h.xs)`, "n += len(strconv.Quote(`a`))",
			"_, _ = fmt.Sscan(`1`, &n)", "_, _ = json.Marshal(i)", "_ = fmt.Sprint(time.Second)", "sort.Ints(h.xs)",
			"func() { n++ }()", "defer h.tally()", "n += quiet$T{}.act$T()",
		},
		{
			"$reenters", "f()", "f()", "h.hook()", "h.cut()", "n += a.act$T()", "n += a.act$T()", "_ = s.String()",
			"_ = fmt.Sprint(s)", "_ = fmt.Sprint(loud$T{h})", "_ = fmt.Sprint([]any{i, loud$T{h}}...)",
			"_ = fmt.Sprint(struct{ L []loud$T }{[]loud$T{{h}}})", "fmt.Fprint(loud$T{h}, i)",
			"_, _ = json.Marshal(map[int]loud$T{0: {h}})", "_ = strings.Map(func(r rune) rune { f(); return r }, `a`)",
			"_ = json.Unmarshal([]byte(`[]`), &$xs)", "sort.Sort(order$T{h})", "func() { defer f() }()",
			"for range slices.Values(h.xs) { f() }",
		},
		{"$act", "h.tally(); return 1", "h.tally(); return 1", "h.cut(); return 1", "h.hook(); return 1"},
		{"$swapped", "", "h.tally()", "h.cut()", "h.hook()"},
		// The first two leave the field final.
		{"$cut", "h.count--", "clear(h.xs)", "h.xs = h.xs[:len(h.xs)/2]", "h.xs = nil", "*h = $T{hook: h.hook}"},
	}
	// hostSubjects are the slices that run may test: a field of the receiver or of a new struct, or a captured variable.
	hostSubjects = []struct{ slice, setup string }{
		{"h.xs", ""}, {"h.xs", ""}, {"h.xs", ""}, {"h.xs", ""},
		{"own.xs", "own := &$T{xs: h.xs}; own.tally()"},
		{"own.xs", "own := &$T{xs: h.xs}; h.hook, f = own.cut, own.cut"},
		{"own.xs", "own := &$T{xs: h.xs}; if i&1 == 0 { h = own; h.hook = f }"},
		{"xs", "xs := h.xs; drop := func() { xs = nil }; if i == 2 { drop() }"},
		{"xs", "xs := h.xs; drop := func() { xs = nil }; f = func() { drop() }"},
	}
)

const hostHeader = `package reentry

import ("encoding/json"; "fmt"; "slices"; "sort"; "strconv"; "strings"; "time")

var _, _, _, _ = json.Marshal, slices.Values[[]int], strconv.Quote, strings.Map
var _ sort.Interface
`

const hostTest = `package reentry

import "testing"

func Test(*testing.T) {
	for _, drive := range []func(int, int, bool){%s} {
		for n := range 32 {
			func() { defer func() { _ = recover() }(); drive(n&3, n>>2&3, n >= 16) }()
		}
	}
}
`

// reentry returns a package of methods whose calls may call back and shorten a slice, and its test.
func (g *generator) reentry() (source, test string) {
	var drivers []string
	source = hostHeader
	for range hostsPerPackage {
		code, name, subject := hostTemplate, g.fresh("host"), pick(g, hostSubjects...)
		for _, choices := range hostChoices {
			for strings.Contains(code, choices[0]) {
				code = strings.Replace(code, choices[0], pick(g, choices[1:]...), 1)
			}
		}
		code = strings.NewReplacer("$subject", subject.setup, "$xs", subject.slice).Replace(code)
		source, drivers = source+strings.ReplaceAll(code, "$T", name), append(drivers, "Drive"+name)
	}
	return source, fmt.Sprintf(hostTest, strings.Join(drivers, ", "))
}
