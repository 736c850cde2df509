// Package memory says what a store or a call may change, and when. It holds the
// rules for aliasing, effects, the call graph, package-level variables and the
// order of evaluation, and with them every way in which the compiled program is
// known to differ from its go/ssa form.
//
// A [Model] covers a package, and a [Function] one function of it. An answer of
// "may" can be too wide, never too narrow.
package memory

import (
	"go/ast"
	"go/types"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// Surroundings are what a package's SSA form does not show.
type Surroundings struct {
	// Foreign reports whether code that is not Go, or a linker directive, may
	// name a package-level function or variable.
	Foreign func(name string) bool
	// LibraryContract returns the library's contract for a function, or nil.
	LibraryContract func(*types.Func) *ir.Summary
}

// A Model is what a look at a whole package tells. It is safe for concurrent use.
type Model struct {
	env Surroundings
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

// New returns the model of a package. If pkg leaves out some of the package's
// code, globals must be those of the whole; else nil.
func New(pkg *ssautil.Package, env Surroundings, globals Globals) *Model {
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

// A Function reads the instructions of one function.
type Function struct {
	*Model
	fn      *ssa.Function
	summary func(*ssa.CallCommon) *ir.Summary
	globals Globals
	order   *order            // made when first needed
	tuples  []*ast.AssignStmt // found when first needed
}

// Function returns a reader of fn. For a call, summary returns what is known of
// the callee, or nil.
func (m *Model) Function(fn *ssa.Function, summary func(*ssa.CallCommon) *ir.Summary) *Function {
	return &Function{Model: m, fn: fn, summary: summary, globals: m.globals}
}

// Isolate makes f ignore what other functions do or leave undone with the
// package's variables.
func (f *Function) Isolate() { f.globals = nil }
