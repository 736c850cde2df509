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

// Environment are what a package's SSA form does not show.
type Environment struct {
	// Foreign reports whether code that is not Go, or a linker directive, may
	// name a package-level function or variable.
	Foreign func(name string) bool
	// LibraryContract returns the library's contract for a function, or nil.
	LibraryContract func(*types.Func) *ir.Summary
}

// A Model holds the results of analyzing a whole package. It is safe for concurrent use.
type Model struct {
	env Environment
	pkg *ssautil.Package

	callees          map[*ssa.Function][]*ssa.Function
	hasUnseenCallers map[*ssa.Function]bool // it may be called from where we cannot see
	cells            map[ssa.Value]*cell    // by *ssa.Alloc and *ssa.FreeVar
	unsafeDerived    map[ssa.Value]bool
	uncertain        map[*ssa.Function][]uncertainExpr
	globals          Globals
	// startsInOrder says that no variable can be used before it is initialized.
	startsInOrder bool

	fieldSets sync.Map // *types.Struct to uint32
}

// New returns the model of a package. If pkg leaves out some of the package's code, globals must come from a model of
// the whole package. Otherwise pass nil.
func New(pkg *ssautil.Package, env Environment, globals Globals) *Model {
	m := &Model{env: env, pkg: pkg, globals: globals}
	m.findCells()
	m.findCalls()
	m.findUnsafeDerived()
	m.findUncertain()
	if globals == nil {
		m.findGlobals()
	}
	return m
}

// Globals returns what is known of the package's variables. It does not keep
// the SSA form alive.
func (m *Model) Globals() Globals { return m.globals }

// A Function answers questions about the instructions of one function.
type Function struct {
	*Model
	fn       *ssa.Function
	summary  func(*ssa.CallCommon) *ir.Summary
	globals  Globals
	families families          // made when first needed
	order    *order            // made when first needed
	tuples   []*ast.AssignStmt // found when first needed
}

// Function returns the model of fn. Given a call, summary returns what is known of the callee, or nil.
func (m *Model) Function(fn *ssa.Function, summary func(*ssa.CallCommon) *ir.Summary) *Function {
	return &Function{Model: m, fn: fn, summary: summary, globals: m.globals}
}

// Isolate makes f assume nothing about how other functions use the package's variables.
func (f *Function) Isolate() { f.globals = nil }
