package ssautil_test

import (
	"fmt"
	"go/ast"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

func build(t *testing.T, source string) *ssautil.Package {
	t.Helper()
	c := testmod.TypeCheck(t, "package p; "+source)
	return ssautil.Build(c.Fset, c.Pkg, c.Files, c.Info)
}

func TestFunctionsComeBeforeTheirClosures(t *testing.T) {
	p := build(t, `func f() { func() {}() }; func noBody(); func g() {}`)
	if got := fmt.Sprint(p.Functions); got != "[p.f p.f$1 p.g p.init]" {
		t.Errorf("got %s", got)
	}
}

func TestReferencesOf(t *testing.T) {
	const decls = `func a() {}; func b() {}; func g[T any]() {}; func use(func()) {}; type T int; func (T) M() {}; `
	for body, want := range map[string]string{
		`b(); a(); b()`: "3 [] [call b call a call b]",
		`use(a)`:        "1 [] [call use value a]",
		`defer a()`:     "1 [] [call a]",
		`g[int]()`:      "1 [] [call g]",
		`v()`:           "1 [] []",
		`i.M()`:         "0 [M] []",
		`use(T(0).M)`:   "1 [M] [call use]",
	} {
		refs := ssautil.ReferencesOf(build(t, decls+"func f(v func(), i interface{ M() }) {"+body+"}").Func("f"))
		var funcs []string
		for _, ref := range refs.Funcs {
			funcs = append(funcs, map[bool]string{true: "value ", false: "call "}[ref.Call == nil]+ref.Func.Name())
		}
		if got := fmt.Sprint(len(refs.Calls), refs.Methods, funcs); got != want {
			t.Errorf("%s: got %s, want %s", body, got, want)
		}
	}
}

func TestReversePostorderFollowsTheSource(t *testing.T) {
	var got []string
	for _, b := range ssautil.ReversePostorder(build(t, `func f(c bool) { if c { print(1) } else { print(2) } }`).Func("f")) {
		got = append(got, b.Comment)
	}
	if strings.Join(got, " ") != "entry if.then if.else if.done" {
		t.Errorf("got %v", got)
	}
}

func TestTheLengthOfAReturnedArrayIsNotFolded(t *testing.T) {
	f := build(t, `func page() (p [300]byte) { return }; func f() uint8 { return uint8(len(page())) }`).Func("f")
	if n, isConstant := ssautil.Int(ssautil.Last(f.Blocks[0]).(*ssa.Return).Results[0]); isConstant {
		t.Errorf("the uint8 is the constant %d", n)
	}
}

func TestRewriteLeavesTheOriginal(t *testing.T) {
	c := testmod.TypeCheck(t, `package p; func f() {}; func g() {}`)
	rewrite := ssautil.Rewrite{KeepsBody: func(decl *ast.FuncDecl) bool { return decl.Name.Name == "g" }}
	files, _ := rewrite.Apply(c.Files, c.Info)
	var got []bool
	for _, decl := range slices.Concat(c.Files[0].Decls, files[0].Decls) {
		got = append(got, decl.(*ast.FuncDecl).Body != nil)
	}
	if want := []bool{true, true, false, true}; !slices.Equal(got, want) {
		t.Errorf("the bodies are %v, want %v", got, want)
	}
}

func TestIsStandard(t *testing.T) {
	for path, want := range map[string]bool{"fmt": true, "net/http": true, "app": false, "example.com/fmt": false} {
		if got := ssautil.IsStandard(path); got != want {
			t.Errorf("%s: got %t", path, got)
		}
	}
}
