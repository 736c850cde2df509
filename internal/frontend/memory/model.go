// Package memory says what a store or a call may change, and when. It combines a type-based alias analysis (Diwan,
// McKinley and Moss, "Type-Based Alias Analysis", 1998) with mod sets, which summarize what each function may write:
//
//	p.n = 1 // may change q.n, and *r for an r of type *int, but not q.m or s[i]
//
// It also holds the call graph, and every known way in which the compiled program differs from its go/ssa form, such as
// an unspecified order of evaluation. A [Model] covers a package, and a [Function] one function of it. An answer of
// "may" can be too wide, but never too narrow.
package memory

import (
	"go/ast"
	"go/types"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// An Environment tells what a package's SSA form does not show.
type Environment struct {
	// Foreign reports whether code that is not Go, or a linker directive, may
	// name a package-level function or variable.
	Foreign func(name string) bool
	// LibraryContract returns the library's contract for a function, or nil.
	LibraryContract func(*types.Func) *ir.Summary
	// Confined reports whether a field can be changed only by the package's stores to it, or to just its struct.
	Confined func(field *types.Var) bool
}

// PackageWide holds the results that take all of a package's code to find. It does not keep the SSA form alive.
type PackageWide struct {
	globals map[types.Object]*global
	fields  map[types.Object]fieldTraits
}

// Carry returns the same results for a later version of the package, given each object's counterpart or nil.
func (w *PackageWide) Carry(counterpart func(types.Object) types.Object) *PackageWide {
	return &PackageWide{carry(w.globals, counterpart), carry(w.fields, counterpart)}
}

func carry[T *global | fieldTraits](known map[types.Object]T,
	counterpart func(types.Object) types.Object) map[types.Object]T {
	moved := make(map[types.Object]T, len(known))
	for object, traits := range known {
		if later := counterpart(object); later != nil {
			moved[later] = traits
		}
	}
	return moved
}

// A Model holds the results of analyzing a whole package. It is safe for concurrent use.
type Model struct {
	env Environment
	pkg *ssautil.Package

	callees          map[*ssa.Function][]*ssa.Function
	hasUnseenCallers map[*ssa.Function]bool // it may be called from where we cannot see
	runsLater        map[*ssa.Function]bool
	implementations  map[string][]*ssa.Function // of each unexported method
	cells            map[ssa.Value]*cell        // by *ssa.Alloc and *ssa.FreeVar
	unsafeDerived    map[ssa.Value]bool
	uncertain        map[*ssa.Function][]uncertainExpr
	wide             PackageWide
	// startsInOrder says that no variable can be used before it is initialized.
	startsInOrder bool

	fieldSets sync.Map // *types.Struct to uint32
}

// New returns the model of a package. If pkg leaves out some of the package's code, wide must come from a model of
// the whole package. Otherwise pass nil.
func New(pkg *ssautil.Package, env Environment, wide *PackageWide) *Model {
	m := &Model{env: env, pkg: pkg}
	m.findCells()
	m.findCalls()
	m.findUnsafeDerived()
	m.findUncertain()
	if wide != nil {
		m.wide = *wide
		return m
	}
	m.wide = PackageWide{make(map[types.Object]*global), make(map[types.Object]fieldTraits)}
	m.findGlobals()
	m.findFields()
	return m
}

// PackageWide returns what is known of the package's variables and fields.
func (m *Model) PackageWide() *PackageWide { return new(m.wide) }

// A Function answers questions about the instructions of one function.
type Function struct {
	*Model
	fn       *ssa.Function
	summary  func(*ssa.CallCommon) *ir.Summary
	wide     PackageWide
	families families
	// handsOver maps the values that lead to a field of the receiver to that field, if re-entry is forbidden.
	handsOver map[ssa.Value]int
	order     *order            // made when first needed
	tuples    []*ast.AssignStmt // found when first needed
}

// Function returns the model of fn. Given a call, summary returns what is known of the callee, or nil.
func (m *Model) Function(fn *ssa.Function, summary func(*ssa.CallCommon) *ir.Summary) *Function {
	return &Function{Model: m, fn: fn, summary: summary, wide: m.wide, families: families{summary: summary}}
}

// Isolate makes f assume nothing about how other functions use the package's variables and fields.
func (f *Function) Isolate() { f.wide = PackageWide{} }
