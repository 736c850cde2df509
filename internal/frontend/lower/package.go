// Package lower turns Go functions into integer programs. It knows Go's numbers
// and slices, and asks package memory what may have changed between two reads.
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

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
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
	code   *ssautil.Package
	Memory *memory.Model
	// NamesVariables says that integer programs are to be printed, and need the names of the source.
	NamesVariables bool

	isPart    bool // most bodies are left out
	globals   memory.Globals
	setters   map[*types.Func]setter
	points    map[token.Pos]*QueryPoint
	contracts sync.Map // *types.Func to *ir.Summary
}

// Build returns the SSA form of the package.
func Build(source Source) *Package {
	p := build(source, source.Files, source.Info, nil)
	p.findSetters()
	return p
}

func build(source Source, files []*ast.File, info *types.Info, globals memory.Globals) *Package {
	p := &Package{
		target: target{intBits: 8 * int(source.Sizes.Sizeof(types.Typ[types.Int]))},
		source: source,
		code:   ssautil.Build(source.Fset, source.Pkg, files, info),
	}
	p.Memory = memory.New(p.code, memory.Surroundings{Foreign: source.Foreign, LibraryContract: p.LibraryContract}, globals)
	p.globals = p.Memory.Globals()
	return p
}

// Code returns the SSA form.
func (p *Package) Code() *ssautil.Package { return p.code }

// Release lets go of the SSA form. Markers can still be made and observed.
func (p *Package) Release() { p.code, p.Memory = nil, nil }

// Knowledge is what the analysis has found out about other functions.
type Knowledge interface {
	// Summary returns fn's summary, or nil.
	Summary(fn *ssa.Function) *ir.Summary
	// Inputs returns fn's inputs if it starts from what its callers know.
	Inputs(fn *ssa.Function) []ir.Port
	// Invariant returns that of the struct type with a given [census.Key], or nil. It is
	// the claims that a function would require of its first parameter, over direct fields.
	// A path of two fields stands for their product.
	Invariant(key *types.Var) *ir.Summary
	// Values returns the range of an enumeration's values, or of the elements of a holder's table.
	Values(object types.Object) (ir.Interval, bool)
	// TableAt returns the holder of the table that an instruction stores a computed value in, or nil.
	TableAt(instr ssa.Instruction) *types.Var
}
