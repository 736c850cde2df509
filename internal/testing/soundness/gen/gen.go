// Package gen writes seeded random Go programs, with tests that run them, for package soundness to compare with
// what zonecheck claims. This is random program generation, as in Csmith (Yang, Chen, Eide and Regehr, 2011).
//
// The programs are built to provoke unsound claims. A function mostly tests a condition, does something that may
// invalidate it, and then relies on it. The tests pass arguments that alias in every way that the types allow.
//
//	if i < len(p.Buf) { q.Buf = nil; _ = p.Buf[i] } // p may be q
package gen

import (
	_ "embed"
	"fmt"
	"go/format"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// The size of a program.
const (
	functionsPerPackage = 16 // keeps a program near 2,500 lines
	subjectsPerKind     = 6  // how often each kind of subject is drawn for a package
)

// worldSource is what all programs share: types, helpers and their inputs.
//
//go:embed testdata/world/world.go
var worldSource string

// Programs adds count programs to the module in dir, from the seed first on. Each
// is two packages, of which the second calls the first, a third of types with private state,
// a fourth of minima and maxima, a fifth about what slices and maps hold, and a sixth of calls that call back.
func Programs(dir string, first uint64, count int) error {
	files := map[string]string{"world/world.go": worldSource}
	for i := range uint64(count) {
		if err := addProgram(files, first+i); err != nil {
			return err
		}
	}
	return writeModule(dir, files)
}

func writeModule(dir string, files map[string]string) error {
	files["go.mod"] = "module m\n\ngo 1.26\n"
	for name, content := range files {
		path := filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			return err
		}
	}
	return nil
}

func addProgram(files map[string]string, seed uint64) error {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	root := fmt.Sprint("seed", seed)
	sources := map[string]string{"lib/lib.go": g.pkg("lib", root), "app/app.go": g.pkg("app", root)}
	sources["private/private.go"], sources["private/private_test.go"] = g.private(root)
	sources["extrema/extrema.go"], sources["app/extrema.go"], sources["app/extrema_test.go"] = g.extrema(root)
	sources["elements/elements.go"], sources["elements/elements_test.go"] = g.elements()
	sources["reentry/reentry.go"], sources["reentry/reentry_test.go"] = g.reentry()
	for name, code := range sources {
		source, err := format.Source([]byte(code))
		if err != nil {
			return fmt.Errorf("seed %d: %w", seed, err)
		}
		files[root+"/"+name] = string(source)
	}
	files[root+"/app/app_test.go"] = g.test(root)
	return nil
}

type generator struct {
	*rand.Rand
	out     strings.Builder
	helpers strings.Builder // declarations that statements need, for the end of the file
	pkgName string
	callees []callee
	names   int // how many have been made up
	scope
}

// A callee is a generated function. All have the parameters of world.Func.
type callee struct {
	pkg, name string
	shape     shape
}

type shape int

const (
	exported shape = iota
	unexported
	generic
	valueMethod // of a struct that embeds the parameter p
	pointerMethod
	shapes
)

// value returns code for c as a function, with p for its receiver's parameter p.
func (c callee) value(from, p string) string {
	name := c.name
	if c.pkg != from {
		name = c.pkg + "." + name
	}
	switch c.shape {
	case valueMethod:
		return "(" + name + "{T: " + p + "}).Do"
	case pointerMethod:
		return "(&" + name + "{T: " + p + "}).Do"
	}
	return name
}

func (g *generator) linef(format string, args ...any) { fmt.Fprintf(&g.out, format+"\n", args...) }

func (g *generator) declaref(format string, args ...any) {
	fmt.Fprintf(&g.helpers, format+"\n", args...)
}

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

func (g *generator) fresh(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

func (g *generator) pkg(name, root string) string {
	g.out.Reset()
	g.helpers.Reset()
	g.pkgName = name
	g.linef("package %s", name)
	g.linef(`import ("crypto/subtle"; "math"; "slices"; "sort"; "strings"; "sync"; "unicode/utf8"; "unsafe"; "m/world")`)
	if name != "lib" {
		g.linef("import %q\nvar _ = lib.Shared", "m/"+root+"/lib")
	}
	g.linef("var _, _, _, _, _ = math.Abs, slices.Sort[[]int], sort.Search, strings.Index, utf8.RuneLen")
	g.linef("var _ sync.Once\nvar Shared, count int\nvar table = []int{1, 2, 3, 4}\nvar state world.Inner")
	g.linef("var _, _ = subtle.XORBytes, unsafe.Sizeof(0)")
	g.initializers()
	for i := range functionsPerPackage {
		// The first are short, so that their summaries say much.
		g.function(shape(g.IntN(int(shapes))), min(2+i*i/4, 18), g.statement)
	}
	// Deep in a random function a corner is seldom reached, so each also starts one.
	for _, corner := range g.corners() {
		g.function(pick(g, exported, generic), 0, corner)
	}
	return g.out.String() + g.helpers.String()
}

// function writes a function of about size statements, the first of them by first.
func (g *generator) function(s shape, size int, first func()) {
	c := callee{g.pkgName, g.fresh("F"), s}
	const rest = "str string, p, q *world.T) (r int, ok bool) {"
	switch c.shape {
	case unexported:
		c.name = strings.ToLower(c.name)
		fallthrough
	case exported:
		g.linef("func %s(a, b int, u uint8, s []int, %s", c.name, rest)
	case generic:
		g.linef("func %s[N ~uint8 | ~int8 | ~uint64, S ~[]int](a, b int, u N, s S, %s", c.name, rest)
	case valueMethod:
		g.linef("type %s struct{ *world.T }\nfunc (w %[1]s) Do(a, b int, u uint8, s []int, %s", c.name, rest)
	case pointerMethod:
		g.linef("type %s struct{ *world.T }\nfunc (w *%[1]s) Do(a, b int, u uint8, s []int, %s", c.name, rest)
	}
	g.enter(c.shape, size)
	if g.chance(25) {
		g.linef("world.Tick()")
		g.callees = append(g.callees, c) // so that it may call itself
	} else {
		defer func() { g.callees = append(g.callees, c) }()
	}
	if g.chance(15) {
		g.deferred()
		g.use()
	}
	first()
	for g.budget > 0 {
		g.statement()
	}
	g.ret()
	g.linef("}\n")
}

func (g *generator) test(root string) string {
	g.out.Reset()
	g.linef("package app_test\n\nimport (\n\t%q\n\n\t%q\n\t%q\n\t%q\n)\n", "testing", "m/"+root+"/app",
		"m/"+root+"/lib", "m/world")
	g.linef("var _, _ = app.Shared, lib.Shared\n")
	g.linef("func Test(t *testing.T) {\n\tworld.Run([]*int{&app.Shared, &lib.Shared}, " +
		"func(p *world.T) []world.Func {\n\t\treturn []world.Func{")
	for _, c := range g.callees {
		switch c.shape {
		case unexported:
		case generic:
			g.linef("\t\t\t%s[uint8, []int],\n\t\t\tworld.Adapt(%[1]s[int8, world.List]),\n"+
				"\t\t\tworld.Adapt(%[1]s[uint64, []int]),", c.value("", "p"))
		default:
			g.linef("\t\t\t%s,", c.value("", "p"))
		}
	}
	g.linef("\t\t}\n\t})\n}")
	return g.out.String()
}
