// Package lower turns Go functions into integer programs. It is the only part
// of zonecheck that knows Go's semantics: wrap-around, slices, aliasing,
// closures, defer and recover.
//
// Values are lowered on demand, from the guards, operations and results that
// ask for them, so most of a function is never looked at. Whatever is not
// understood becomes an unknown value of its type.
package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// Source is a type-checked package.
type Source struct {
	Fset  *token.FileSet
	Files []*ast.File
	Pkg   *types.Package
	Info  *types.Info
	Sizes types.Sizes
	// Foreign reports whether code that is not Go, or a linker directive, may
	// name a package-level function or variable.
	Foreign func(name string) bool
}

// A Package is the SSA form of a package, with what a look at all of it tells.
// Its methods may be called concurrently.
type Package struct {
	target
	source Source
	ssa    *ssa.Package

	// Functions lists the functions with bodies, each before its closures.
	Functions []*ssa.Function

	callees map[*ssa.Function][]*ssa.Function
	open    map[*ssa.Function]bool // it may be called from where we cannot see
	cells   map[ssa.Value]*cell    // by *ssa.Alloc and *ssa.FreeVar
	globals map[types.Object]*global
	markers map[token.Pos]*Marker

	fieldSets sync.Map // *types.Struct to uint32
	contracts sync.Map // *types.Func to *ir.Summary
}

// Build returns the SSA form of the package.
func Build(source Source) *Package {
	p := build(source, source.Files, source.Info)
	p.globals = p.findGlobals()
	return p
}

func build(source Source, files []*ast.File, info *types.Info) *Package {
	prog := ssa.NewProgram(source.Fset, ssa.BuildSerially)
	for _, imported := range source.Pkg.Imports() {
		prog.CreatePackage(imported, nil, nil, true)
	}
	p := &Package{
		target: target{intBits: 8 * int(source.Sizes.Sizeof(types.Typ[types.Int]))},
		source: source,
		ssa:    prog.CreatePackage(source.Pkg, files, info, false),
	}
	p.ssa.Build()
	for _, file := range files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok && decl.Body != nil {
				p.addFunction(prog.FuncValue(info.Defs[decl.Name].(*types.Func)))
			}
		}
	}
	p.addFunction(p.ssa.Func("init"))
	p.findCells()
	p.findCalls()
	return p
}

func (p *Package) addFunction(fn *ssa.Function) {
	if fn == nil || len(fn.Blocks) == 0 {
		return
	}
	p.Functions = append(p.Functions, fn)
	for _, closure := range fn.AnonFuncs {
		p.addFunction(closure)
	}
}

// Release lets go of the SSA form. Markers can still be made and observed.
func (p *Package) Release() {
	p.ssa, p.Functions, p.callees, p.open, p.cells = nil, nil, nil, nil, nil
}

// Knowledge is what the analysis has found out about other functions.
type Knowledge interface {
	// Summary returns fn's summary, or nil.
	Summary(fn *ssa.Function) *ir.Summary
	// Inputs returns fn's inputs if it starts from what its callers know.
	Inputs(fn *ssa.Function) []ir.Port
}
