package encap_test

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

// analyze analyzes some declarations. Assembly can name "foreign", and a file outside the build can set "leftOut".
func analyze(t *testing.T, source string) (*encap.Analysis, *ssautil.Package) {
	t.Helper()
	var imports strings.Builder
	for _, path := range []string{"fmt", "unsafe"} {
		if strings.Contains(source, path+".") {
			fmt.Fprintf(&imports, "import %q; ", path)
		}
	}
	c := testmod.TypeCheck(t, "package p; "+imports.String()+source)
	code := ssautil.Build(c.Fset, c.Pkg, c.Files, c.Info)
	return encap.Analyze(code, encap.Environment{
		Foreign: func(name string) bool { return name == "foreign" },
		LeftOut: func(object types.Object) bool { return object.Name() == "leftOut" },
	}), code
}

func keyOfT(code *ssautil.Package) *types.Var { return encap.Key(code.Pkg.Scope().Lookup("t").Type()) }

func TestIsPrivate(t *testing.T) {
	const decl = "type t struct{ n int }; "
	for source, want := range map[string]bool{
		decl + `func f(p *t) { p.n++ }`:                                   true,
		decl + `func F() *t { return new(t) }`:                            true,
		decl + `func f(p *t) any { return p }`:                            true, // Reflection cannot set n.
		decl + `func f(p *t) *int { return &p.n }`:                        false,
		decl + `func f(p *t, q **int) { *q = &p.n }`:                      false,
		decl + `func f(p *t) unsafe.Pointer { return unsafe.Pointer(p) }`: false,
		decl + `func f(p unsafe.Pointer) *t { return (*t)(p) }`:           false,
		decl + `func f(p *[]t) { _ = unsafe.Pointer(p) }`:                 false,
		decl + `type twin struct{ n int }`:                                false,
		decl + `func inAssembly(p *t)`:                                    false,
		decl + `var foreign t`:                                            false,
		`type t struct{ N int }`:                                          false,
		`type t struct{ leftOut int }`:                                    false,
		`type t struct{ c }; type c int; func (p *c) inc() { *p++ }`:      false,
	} {
		a, code := analyze(t, source)
		if got := a.IsPrivate(a.Structs[keyOfT(code)], 0); got != want {
			t.Errorf("%s: got %t", source, got)
		}
	}
}

func TestMayBeZero(t *testing.T) {
	for source, want := range map[string]bool{
		`func f() *t { return &t{n: 1} }`:              false,
		`func f(n int) []t { return make([]t, 0, n) }`: false,
		`func f(s []t) []t { return s[:len(s)-1] }`:    false,
		`func f(p *t) { fmt.Println(p) }`:              false,
		`type Box struct{ hidden *t }`:                 false,
		`var v t`:                                      true,
		`func f() []t { return make([]t, 1) }`:         true,
		`func f() *[2]t { return new([2]t) }`:          true,
		`func f(s []t, n int) []t { return s[:n] }`:    true,
		`func f(s []t) { clear(s) }`:                   true,
		`func f(m map[int]t) t { return m[0] }`:        true,
		`func f() chan t { return make(chan t) }`:      true,
		`func f(x any) t { v, _ := x.(t); return v }`:  true,
		`func f(p *t) any { return p }`:                true,
		`func g[T any](*T) {}; func f(p *t) { g(p) }`:  true,
		`func F() *t { return nil }`:                   true,
		`type Box struct{ Shown *t }`:                  true,
		`type I int; func (I) Get() *t { return nil }`: true,
	} {
		a, code := analyze(t, "type t struct{ n int }; "+source)
		if got := a.Structs[keyOfT(code)].MayBeZero; got != want {
			t.Errorf("%s: got %t", source, got)
		}
	}
}

func TestTables(t *testing.T) {
	const decl = "var v = []int{3, 5}; "
	for source, want := range map[string]*ir.Interval{
		decl + `func f(i int) int { return v[i] }`:                new(ir.Between(3, 5)),
		decl + `func f() { v[0] = 9 }`:                            new(ir.Between(3, 9)),
		decl + `func f() { v = append(v, 1) }`:                    new(ir.Between(1, 5)),
		decl + `func f(s []int) { copy(s, v) }`:                   new(ir.Between(3, 5)),
		decl + `func f() { clear(v) }`:                            new(ir.Between(0, 5)),
		decl + `func f(n int) { v = v[:n] }`:                      new(ir.Between(0, 5)),
		`var v = map[string]int{"a": 2}`:                          new(ir.Between(0, 2)),
		decl + `func f() []int { return v }`:                      nil,
		decl + `func f() *int { return &v[0] }`:                   nil,
		decl + `func f(s []int) { v = s }`:                        nil,
		decl + `func f(s []int) { copy(v, s) }`:                   nil,
		decl + `func f(g func([]int)) { g(v[1:]) }`:               nil,
		decl + `func f(p *[]int) { *p = v }`:                      nil,
		`var v, w []int; func f() { s := []int{1}; v, w = s, s }`: nil,
		`var V = []int{1}`:                                        nil,
		`var foreign = []int{1}`:                                  nil,
		`var leftOut = []int{1}`:                                  nil,
	} {
		a, _ := analyze(t, source)
		var got *ir.Interval
		if tables := a.Tables(func(*ssa.Function) bool { return true }); len(tables) > 0 {
			got = &tables[0].Constants
		}
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: got %v, want %v", source, got, want)
		}
	}
}

func TestATableListsItsComputedStores(t *testing.T) {
	a, _ := analyze(t, `var v [4]int; func f(n int) { v[0], v[1] = n, 7 }`)
	if tables := a.Tables(func(*ssa.Function) bool { return true }); len(tables) != 1 || len(tables[0].Stores) != 1 {
		t.Errorf("got %v, want one table with one store", tables)
	}
}

func TestEnums(t *testing.T) {
	for source, want := range map[string]bool{
		`func f(k kind) bool { return k == 9 }`:        true,
		`func f(k kind) { fmt.Println(k) }`:            true,
		`func f(c chan kind) kind { return <-c }`:      true,
		`func f(k kind) kind { return k + 1 }`:         false,
		`func f(k kind) kind { return -k }`:            false,
		`func f(n int) kind { return kind(n) }`:        false,
		`func f(p *kind) *int { return (*int)(p) }`:    false,
		`func f(p *kind) any { return p }`:             false,
		`func g[T ~int](T) {}; func f() { g(last()) }`: false,
		`func F(kind) {}`:                              false,
		`type T struct{ K kind }`:                      false,
	} {
		a, code := analyze(t, "type kind int; func last() kind { return 2 }; "+source)
		enum, got := a.Enums()[code.Pkg.Scope().Lookup("kind").(*types.TypeName)]
		if got != want || got && fmt.Sprint(enum.Values) != fmt.Sprint(ir.Between(0, 2)) {
			t.Errorf("%s: got %t, with values %v", source, got, enum.Values)
		}
	}
}

func TestViolations(t *testing.T) {
	positive := &ir.Summary{
		Paths:    []ir.AccessPath{{Steps: []int{0}}},
		Requires: []ir.Claim{{Text: "the first field is positive", Cond: ir.Less(ir.Term{}, ir.Term{Var: 1})}},
	}
	const decl = "type t struct{ n, other int }; "
	for source, want := range map[string][]encap.ViolationKind{
		decl + `func f() *t { return &t{n: 1} }`:                nil,
		decl + `func f(p *t) *int { return &p.other }`:          nil,
		decl + `func f(p *t) { fmt.Println(p) }`:                nil,
		decl + `func f() []t { return make([]t, 1) }`:           {encap.MakesZero},
		decl + `func f(p *t) *int { return &p.n }`:              {encap.TakesAddress},
		decl + `func f(p unsafe.Pointer) *t { return (*t)(p) }`: {encap.ExposesMemory},
		decl + `type u t`:                                       {encap.Redefines},
		decl + `func f(p *t) any { return p }`:                  {encap.LetsZero},
		`type t struct{ N int }; func f(p *t) any { return p }`: {encap.LetsSet},
		decl + `var v t; func f(p *t) *int { return &p.n }`:     {encap.MakesZero, encap.TakesAddress},
	} {
		a, code := analyze(t, source)
		declared := map[*types.Var]*ir.Summary{keyOfT(code): positive}
		var got []encap.ViolationKind
		for _, v := range a.Violations(func(key *types.Var) *ir.Summary { return declared[key] }) {
			got = append(got, v.Kind)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", source, got, want)
		}
	}
}

func TestLinksAndLimits(t *testing.T) {
	a, code := analyze(t, `type t struct{ buf []byte; off, n int }
		func f(p *t) bool { return p.buf[p.off+1] == 0 && p.n < 8 }`)
	s := a.Structs[keyOfT(code)]
	if !slices.Equal(s.Links, [][2]int{{0, 1}}) || !slices.Equal(s.Fields[2].Limits, []int64{8}) {
		t.Errorf("got links %v and limits %v", s.Links, s.Fields[2].Limits)
	}
}
