// Package hazard finds the calls by which a function might write a file, start a process or use the network. A function
// that calls os.Remove on any path, for example, is hazardous.
//
// It is a rapid type analysis (Bacon and Sweeney, "Fast Static Analysis of C++ Virtual Function Calls", 1996) that
// denies by default. All code outside the standard library is followed, and what it calls of that library must be
// listed as harmless. A function counts as called once it is named.
package hazard

import (
	_ "embed"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// A Program is a test binary. Its packages need their syntax, except those of the standard library.
type Program struct {
	ssa          *ssa.Program
	library      map[*types.Package]bool
	callbacks    map[string]bool
	loggers      []types.Type // of the library's default loggers, whose output start-up code may redirect
	initializers []*ssa.Function
	startup      *walk // from the initializers
}

// IsLibrary reports whether a package is of the standard library.
func IsLibrary(pkg *packages.Package) bool {
	return pkg.Module == nil && ssautil.IsStandard(pkg.PkgPath)
}

// NewProgram builds some packages and their dependencies, which must be well typed.
func NewProgram(roots []*packages.Package) *Program {
	const mode = ssa.InstantiateGenerics | ssa.BuildSerially // so that a server can recover from a panic
	p := &Program{ssa: ssa.NewProgram(roots[0].Fset, mode), library: make(map[*types.Package]bool)}
	for pkg := range packages.Postorder(roots) {
		if !IsLibrary(pkg) {
			created := p.ssa.CreatePackage(pkg.Types, pkg.Syntax, pkg.TypesInfo, true)
			p.initializers = append(p.initializers, created.Func("init"))
			if main := created.Func("TestMain"); main != nil {
				p.initializers = append(p.initializers, main)
			}
			continue
		}
		p.library[pkg.Types] = true
		p.ssa.CreatePackage(pkg.Types, nil, nil, true)
		if pkg.PkgPath == "log" || pkg.PkgPath == "log/slog" {
			p.loggers = append(p.loggers, pkg.Types.Scope().Lookup("Logger").Type())
		}
	}
	p.ssa.Build()
	p.callbacks = callbacks(p.library)
	p.startup = p.walkFrom(p.initializers...)
	return p
}

// Reach returns the calls that fn may lead to and that are not known to be harmless, the nearest first,
// and the positions of the functions on the way.
func (p *Program) Reach(fn *types.Func) (calls []string, functions []token.Pos) {
	w := p.walkFrom(p.ssa.FuncValue(fn))
	for _, reached := range w.functions.list {
		if reached.Blocks != nil && reached.Syntax() != nil {
			functions = append(functions, reached.Pos())
		}
	}
	return w.hazards.list, functions
}

// cgoName returns the name in the source of a function that cgo has written.
func cgoName(fn *ssa.Function) (string, bool) {
	name, ok := strings.CutPrefix(strings.Replace(fn.Name(), "_C2func_", "_Cfunc_", 1), "_Cfunc_")
	return "C." + name, ok
}

// harmful holds the prefixes of calls that are known to do harm. Start-up code cannot be held to the list of
// harmless ones, since that of most dependencies registers handlers or asks the system about itself.
var harmful = strings.Fields(`os.Chmod os.Chown os.CopyFS os.Create os.Link os.Mkdir os.OpenFile os.Remove os.Rename
	os.StartProcess os.Symlink os.Truncate os.WriteFile os/exec.Cmd. io/ioutil.Temp io/ioutil.WriteFile net.Dial net.Listen
	net/http.Client. net/http.Get net/http.ListenAndServe net/http.Post`)

// StartupHarm returns a harmful call that the packages' initializers lead to by static calls, or "".
func (p *Program) StartupHarm() string {
	var called set[*ssa.Function]
	for _, fn := range p.initializers {
		called.add(fn)
	}
	for i := 0; i < len(called.list); i++ {
		if fn, ok := called.list[i].Object().(*types.Func); ok && p.library[fn.Pkg()] {
			name := nameOf(fn)
			if slices.ContainsFunc(harmful, func(prefix string) bool { return strings.HasPrefix(name, prefix) }) {
				return name
			}
		}
		for instr := range ssautil.Instructions(called.list[i].Blocks) {
			if call, ok := instr.(ssa.CallInstruction); ok && call.Common().StaticCallee() != nil {
				called.add(call.Common().StaticCallee())
			}
		}
	}
	return ""
}

//go:embed harmless.txt
var harmlessText string

var harmless = sync.OnceValue(func() map[string]bool {
	words := make(map[string]bool)
	for line := range strings.Lines(harmlessText) {
		line, _, _ = strings.Cut(line, "#")
		for word := range strings.FieldsSeq(line) {
			name, isException := strings.CutPrefix(word, "!")
			words[name] = !isException
		}
	}
	return words
})

// isHarmless reports whether a function of the standard library is listed as harmless.
func isHarmless(fn *types.Func) bool {
	for name, ok := nameOf(fn), true; ok; {
		if verdict, listed := harmless()[name]; listed {
			return verdict
		}
		dot := strings.LastIndexByte(name, '.')
		name, ok = name[:max(dot, 0)], dot >= 0
	}
	return false
}

// nameOf returns a name such as os.Remove or os/exec.Cmd.Run.
func nameOf(fn *types.Func) string {
	name := fn.Pkg().Path()
	if receiver := fn.Signature().Recv(); receiver != nil {
		t := types.Unalias(receiver.Type())
		if pointer, ok := t.(*types.Pointer); ok {
			t = types.Unalias(pointer.Elem())
		}
		if named, ok := t.(*types.Named); ok {
			name += "." + named.Obj().Name()
		}
	}
	return name + "." + fn.Name()
}

// callbacks returns the names of the methods that the harmless parts of some packages may call on a value.
func callbacks(library map[*types.Package]bool) map[string]bool {
	names := map[string]bool{"Error": true, "Unwrap": true, "Is": true, "As": true, "Timeout": true} // of unnamed interfaces
	for pkg := range library {
		if !harmless()[pkg.Path()] {
			continue
		}
		for _, name := range pkg.Scope().Names() {
			if iface, ok := pkg.Scope().Lookup(name).Type().Underlying().(*types.Interface); ok {
				for method := range iface.Methods() {
					names[method.Name()] = true
				}
			}
		}
	}
	return names
}
