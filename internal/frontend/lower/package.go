// Package lower translates Go functions from SSA form into integer programs, the input of the abstract interpreter.
// Each integer, length, capacity and nil flag becomes a variable, each branch a guard, and each operation that can
// panic a check site with proof obligations. For example
//
//	if i < len(s) { return s[i] }
//
// becomes an edge with the guard i < len(s), and a site with the obligations 0 <= i and i < len(s).
//
// Loads are resolved in a memory SSA form that is built on demand, after Braun et al., Simple and Efficient
// Construction of Static Single Assignment Form (2013). Package memory says which writes may reach which reads. Values
// too are lowered on demand, so most of a function is never looked at. Whatever is not understood becomes an unknown
// value of its type.
package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/encap"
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
	// LeftOut is that of [encap.Environment].
	LeftOut func(types.Object) bool

	// Assumptions are the points of the assume directives, and NoReentry has the keys of the structs with a noreentry
	// directive.
	Assumptions []*QueryPoint
	NoReentry   map[*types.Var]bool
}

func (s *Source) target() target {
	return target{intBits: 8 * int(s.Sizes.Sizeof(types.Typ[types.Int]))}
}

// A Package is the SSA form of a package, with the results of its package-wide analyses. Its methods may be called
// concurrently.
type Package struct {
	target
	source Source
	code   *ssautil.Package
	Memory *memory.Model
	// Encapsulation analyzes the package when it is first called. That needs all of the package's code.
	Encapsulation func() *encap.Analysis
	// NamesVariables says that integer programs are to be printed, and need the names of the source.
	NamesVariables bool
	// FindsOrigins says that the causes of unproved operations are wanted. Those of directives always are.
	FindsOrigins bool

	isPart    bool // most bodies are left out
	wide      *memory.PackageWide
	setters   map[*types.Func]setter
	points    map[token.Pos]*QueryPoint
	watched   map[span]*QueryPoint // the points that are for an expression
	copies    map[token.Pos]bool   // see markCopies
	contracts sync.Map             // *types.Func to *ir.Summary
}

// Build returns the SSA form of the package.
func Build(source Source) *Package {
	files, info, points := source.instrument(ssautil.Rewrite{}, nil)
	p := build(source, ssautil.Build(source.Fset, source.Pkg, files, info), nil)
	p.points = points
	p.findSetters()
	return p
}

func build(source Source, code *ssautil.Package, wide *memory.PackageWide) *Package {
	p := &Package{
		target: source.target(),
		source: source,
		code:   code,
	}
	p.Encapsulation = sync.OnceValue(func() *encap.Analysis {
		return encap.Analyze(code, encap.Environment{Foreign: source.Foreign, LeftOut: source.LeftOut})
	})
	p.Memory = memory.New(code, memory.Environment{
		Foreign: source.Foreign, LibraryContract: p.LibraryContract,
		Confined: func(field *types.Var) bool { return p.Encapsulation().IsConfined(field) },
	}, wide)
	p.wide = p.Memory.PackageWide()
	return p
}

// Source returns what the package was built from.
func (p *Package) Source() *Source { return &p.source }

// Code returns the SSA form.
func (p *Package) Code() *ssautil.Package { return p.code }

// IsTraced reports whether the package can be lowered without some influences.
func (p *Package) IsTraced() bool { return p.code.Mentions != nil }

// Release frees the SSA form. Query points can still be made and analyzed.
func (p *Package) Release() { p.code, p.Memory, p.Encapsulation = nil, nil, nil }

// Knowledge is what the analysis has found out about other functions.
type Knowledge interface {
	// Summary returns fn's summary, or nil.
	Summary(fn *ssa.Function) *ir.Summary
	// Inputs returns fn's inputs if it is analyzed in the context of its callers.
	Inputs(fn *ssa.Function) []ir.Port
	// Invariant returns the invariant of the struct type with a given [encap.Key], or nil. It has the form of a
	// precondition on the fields of a first parameter.
	Invariant(key *types.Var) *ir.Summary
	// Values returns the range of an enumeration's values, or of the elements of a holder's table.
	Values(object types.Object) (ir.Interval, bool)
	// TableAt returns the holder of the table that an instruction stores a computed value in, or nil.
	TableAt(instr ssa.Instruction) *types.Var
}
