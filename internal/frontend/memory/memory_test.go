package memory_test

import (
	"go/token"
	"go/types"
	"strings"
	"testing"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

// A sample is a package, whose callees are all unknown.
type sample struct {
	*memory.Model
	code   *ssautil.Package
	source string
}

func load(t *testing.T, source string) sample {
	t.Helper()
	if !strings.HasPrefix(source, "package") {
		source = "package p\nimport \"unsafe\"\nvar _ unsafe.Pointer\ntype T struct{ n, m int; s string; b []byte }\n" + source
	}
	c := testmod.TypeCheck(t, source)
	code := ssautil.Build(c.Fset, c.Pkg, c.Files, c.Info)
	around := memory.Environment{
		Foreign: func(string) bool { return false }, LibraryContract: func(*types.Func) *ir.Summary { return nil },
		Confined: func(*types.Var) bool { return false },
	}
	return sample{memory.New(code, around, nil), code, source}
}

func (s sample) function(name string) *memory.Function {
	return s.Function(s.code.Func(name), func(*ssa.CallCommon) *ir.Summary { return nil })
}

// marked returns the last T of function f that stands right after a comment.
func marked[T ssa.Instruction](t *testing.T, s sample, comment string) (found T) {
	t.Helper()
	pos, ok := s.code.Files[0].FileStart+token.Pos(strings.Index(s.source, comment)+len(comment)), false
	for instr := range ssautil.Instructions(s.code.Func("f").Blocks) {
		if candidate, is := instr.(T); is && ssautil.Pos(instr) == pos {
			found, ok = candidate, true
		}
	}
	if !ok {
		t.Fatalf("no %T at %s in\n%s", found, comment, s.source)
	}
	return found
}

func TestAStoreMayReachALoad(t *testing.T) {
	for source, want := range map[string]bool{
		`func f(p, q *T) int { p./*w*/n = 1; return q./*r*/n }`:                                                                true,
		`func f(p, q *T) int { p./*w*/m = 1; return q./*r*/n }`:                                                                false,
		`func f(p *int, q *T) int { /*w*/*p = 1; return q./*r*/n }`:                                                            true,
		`func f(p *int, w []int) int { (*(*[]byte)(unsafe.Pointer(&w)))/*w*/[0] = 1; return /*r*/*p }`:                         true,
		`func f(p *int8, q *T) int { /*w*/*p = 1; return q./*r*/n }`:                                                           false,
		`func f(a []int, q *T) int { a/*w*/[0] = 1; return q./*r*/n }`:                                                         false,
		`func f(b []int) int { var a [1]int; a/*w*/[0] = 1; return b/*r*/[0] }`:                                                false,
		`func f[A [1]int | []int](a A, b []int) int { a/*w*/[0] = 1; return b/*r*/[0] }`:                                       true,
		`func f(p *int) int { (*[8]byte)(unsafe.Pointer(p))/*w*/[0] = 1; return /*r*/*p }`:                                     true,
		`func f(p *int, b *byte) int { (*[8]byte)(unsafe.Slice(b, 8))/*w*/[0] = 1; return /*r*/*p }`:                           true,
		`func f(p *int, b *byte) int { v := unsafe.Slice(b, 8); for len(v) > 1 { v = v[1:] }; v/*w*/[0] = 1; return /*r*/*p }`: true,
		`func f(p *int, b *byte) int { var v []byte; func() { v = unsafe.Slice(b, 8) }(); v/*w*/[0] = 1; return /*r*/*p }`:     true,
		`func f(p *int, b *byte) int { v := append(unsafe.Slice(b, 8)[:0], 1); v/*w*/[0] = 1; return /*r*/*p }`:                true,
	} {
		s := load(t, source)
		f, read := s.function("f"), marked[*ssa.UnOp](t, s, "/*r*/")
		w := f.WriteOf(marked[*ssa.Store](t, s, "/*w*/"))
		if got := f.MayWrite(&w, f.At(read.X, read.Type())); got != want {
			t.Errorf("%s: got %t", source, got)
		}
	}
}

func TestACallMayComeBeforeALoad(t *testing.T) {
	for body, want := range map[string]bool{
		`_ = p./*r*/n + g()`: true,
		`var a []int; for a[p./*r*/n], a[g()] = range a {}`: true,
		`_ = any(p./*r*/s).(string)[g()]`:                   true,
		`_ = h(p./*r*/n) + g()`:                             false,
		`_ = p./*r*/n > 0 && g() > 0`:                       false,
		`p.b = append(p./*r*/b, 1)`:                         false,
		`_, _ = unsafe.Slice(p, p./*r*/n), g()`:             true,
		`_ = text()[p./*r*/n]`:                              true,
		`_ = string(p./*r*/b)[g()]`:                         true,
		`_ = p./*r*/n + <-make(chan int)`:                   true,
		`_ = <-make([]chan int, 1)[p./*r*/n]`:               false,
		`if n := p./*r*/n; g() > n { _ = h(p.m) }`:          false,
	} {
		s := load(t, "func g() int\nfunc h(int) int\nfunc text() string\nfunc f(p *T) {"+body+"}")
		f, read := s.function("f"), marked[*ssa.UnOp](t, s, "/*r*/")
		if got := f.MayChangeFirst(read, f.At(read.X, read.Type())); got != want {
			t.Errorf("%s: got %t", body, got)
		}
	}
}

func TestCertainty(t *testing.T) {
	for body, want := range map[string]memory.Certainty{
		`for _, x := range a/**/[i] { _ = x }`: memory.Certain,
		`for range a/**/[i] { break }`:         memory.Skipped,
		`for k, _ := range a/**/[i] { _ = k }`: memory.Unspecified,
		`for range a/**/[g()] {}`:              memory.Unspecified,
		`for range b/**/[i] {}`:                memory.Unspecified,
		`var c chan int; var ok []bool; select { case i, ok/**/[i] = <-c: default: }`: memory.Unspecified,
		`_ = len(b/**/[i])`:           memory.Unspecified,
		`_ = unsafe.Sizeof(b/**/[i])`: memory.Skipped,
	} {
		s := load(t, "func g() int\nfunc f[A [2]int](a [][2]int, b []A, i int) {"+body+"}")
		if got := s.Certainty(marked[*ssa.IndexAddr](t, s, "/**/")); got != want {
			t.Errorf("%s: got %d, want %d", body, got, want)
		}
	}
}

func TestAVariableKeepsItsInitialValue(t *testing.T) {
	const prelude = `package p
import "crypto/rand"
type I interface{ Read([]byte) (int, error) }
type M struct{}
func (M) Read([]byte) (int, error) { return early, nil }
func f() int { return /*early*/early + /*other*/other }
`
	for before, dispatches := range map[string]bool{
		`type G[T any] int; func (G[T]) m() int { return early }; var _ = G[int](0).m()`: true,
		`var _ = func() int { panic(M{}) }()`:                                            true,
		`var _ I = M{}`:                                                                  false,
		`var _, _ = rand.Read(nil)`:                                                      false,
		`var _, _ = I(M{}).Read(nil)`:                                                    true,
		`var _ = func() int { rand.Reader = M{}; return 0 }()`:                           true,
		`var _ = func() int { go I(M{}).Read(nil); return 0 }()`:                         true,
		`var c chan I; var _ = func() int { c <- M{}; return 0 }()`:                      true,
	} {
		s := load(t, prelude+before+"\nvar early, other = 1, 2\nvar _ = rand.Text")
		for comment, want := range map[string]bool{"/*early*/": !dispatches, "/*other*/": true} {
			read := marked[*ssa.UnOp](t, s, comment)
			if _, got := s.function("f").Initial(s.function("f").At(read.X, read.Type()), ir.Value); got != want {
				t.Errorf("%s: %s: got %t", before, comment, got)
			}
		}
	}
}

func TestEffects(t *testing.T) {
	type outcome struct{ writes, recovers, returns bool }
	for body, want := range map[string]outcome{
		`var t T; t.n = 1; _ = t`:            {returns: true},
		`p.n = 1`:                            {writes: true, returns: true},
		`if p.m > 0 { p.n = 1; panic(0) }`:   {returns: true},
		`panic(0)`:                           {},
		`recover()`:                          {recovers: true, returns: true},
		`defer g(); panic(0)`:                {writes: true, returns: true},
		`for range each { defer recover() }`: {writes: true, recovers: true, returns: true},
	} {
		e, returns := load(t, "func g()\nfunc each(func() bool)\nfunc f(p *T) {"+body+"}").function("f").Effects()
		if got := (outcome{e.All || len(e.Names) > 0, e.Recovers, returns}); got != want {
			t.Errorf("%s: got %+v", body, got)
		}
	}
}

func TestIsClosed(t *testing.T) {
	for rest, want := range map[string]bool{
		`func G() { f() }`:       true,
		`var G = f`:              false,
		`func G() { go f() }`:    true,
		`func G() { defer f() }`: true,
	} {
		if s := load(t, "func f() {}\n"+rest); s.IsClosed(s.code.Func("f")) != want {
			t.Errorf("%s: want %t", rest, want)
		}
	}
}

func TestIsOpaque(t *testing.T) {
	for source, want := range map[string]bool{
		`package math; func f() int { panic("intrinsic") }`:              true,
		`package math; func f(e error) int { panic(e) }`:                 false,
		`package app; func f() int { panic("never") }`:                   false,
		"package app\n//go:cgo_unsafe_args\nfunc f() (r int) { return }": true,
	} {
		if memory.IsOpaque(load(t, source).code.Func("f")) != want {
			t.Errorf("%s: want %t", source, want)
		}
	}
}
