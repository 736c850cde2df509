package memory

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// Callees returns the package's functions that fn calls or makes closures of.
func (m *Model) Callees(fn *ssa.Function) []*ssa.Function { return m.callees[fn] }

// IsClosed reports whether all callers of fn are visible in the package. For a closure, the instruction that makes it
// counts as its caller.
func (m *Model) IsClosed(fn *ssa.Function) bool {
	if fn.Parent() != nil {
		// A package that is rebuilt for queries may have only part of its initializer.
		return len(fn.FreeVars) > 0 || !m.hasUnseenCallers[fn] && !ssautil.IsInitializer(fn.Parent())
	}
	// The runtime calls main, and the compiler writes calls of the runtime.
	return fn.Object() != nil && !token.IsExported(fn.Name()) && fn.Name() != "main" && !m.hasUnseenCallers[fn] &&
		!m.env.Foreign(fn.Name()) && m.pkg.Pkg.Path() != "runtime"
}

// RunsLater reports whether a go or a defer statement calls fn.
func (m *Model) RunsLater(fn *ssa.Function) bool { return m.runsLater[fn] }

func (m *Model) findCalls() {
	m.callees, m.hasUnseenCallers = make(map[*ssa.Function][]*ssa.Function), make(map[*ssa.Function]bool)
	m.runsLater = make(map[*ssa.Function]bool)
	m.findImplementations()
	invokers := make(map[string][]*ssa.Function) // of each method name that is used other than in a static call
	for _, fn := range m.pkg.Functions {
		refs, callees := ssautil.ReferencesOf(fn), slices.Clone(fn.AnonFuncs)
		for _, call := range refs.Calls {
			if callee := m.Callee(call); callee != nil && callee.Pkg == m.pkg.Package && !slices.Contains(callees, callee) {
				callees = append(callees, callee)
			}
		}
		for _, name := range refs.Methods {
			invokers[name] = append(invokers[name], fn)
		}
		for _, ref := range refs.Funcs {
			if ref.Call == nil {
				m.hasUnseenCallers[ref.Func] = true
			} else if ref.Call.Value() == nil {
				m.runsLater[ref.Func] = true
			}
		}
		m.callees[fn] = callees
	}
	m.addDispatches(invokers)
	for _, fn := range m.pkg.Functions {
		if fn.Signature.Recv() != nil && invokers[fn.Name()] != nil {
			m.hasUnseenCallers[fn] = true
		}
	}
}

// Callee returns the function that a call always runs, or nil.
func (m *Model) Callee(call *ssa.CallCommon) *ssa.Function {
	if call.IsInvoke() {
		return nil
	}
	callee := call.Value
	if load, ok := callee.(*ssa.UnOp); ok && load.Op == token.MUL {
		if c := m.cells[load.X]; c != nil && c.only != nil {
			callee = c.only // The variable may still be nil, but then the call does not return.
		}
	}
	if closure, ok := callee.(*ssa.MakeClosure); ok {
		callee = closure.Fn
	}
	fn, ok := callee.(*ssa.Function)
	if !ok {
		return nil
	}
	if !ssautil.IsAdapter(fn) {
		return ssautil.Origin(fn)
	}
	// A method expression whose receiver needs no adapting is the method.
	method, ok := fn.Object().(*types.Func)
	if ok && strings.HasPrefix(fn.Synthetic, "thunk") &&
		types.Identical(fn.Signature.Params().At(0).Type(), method.Signature().Recv().Type()) {
		return fn.Prog.FuncValue(method.Origin())
	}
	return nil
}

// OnlyCalled reports whether nothing but calls, also by go and defer, use the closure.
func OnlyCalled(closure *ssa.MakeClosure) bool {
	return !slices.ContainsFunc(*closure.Referrers(), func(use ssa.Instruction) bool {
		call, ok := use.(ssa.CallInstruction)
		return !ok || slices.Contains(call.Common().Args, ssa.Value(closure))
	})
}

// Declared returns the declared function or interface method of a call.
func (m *Model) Declared(call *ssa.CallCommon) *types.Func {
	if call.IsInvoke() {
		return call.Method
	}
	if fn := m.Callee(call); fn != nil {
		object, _ := fn.Object().(*types.Func)
		return object
	}
	return nil
}
