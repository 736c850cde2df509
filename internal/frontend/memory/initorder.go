package memory

import (
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// Go initializes a variable before any other whose initializer names it, even
// through functions. A method that is reached through an interface or a type
// parameter is not named, and the compiler overlooks one of a generic type. So
// those can run too early.

// readBeforeInitialized returns the variables that a method may use before the
// initializer has set them.
func (m *Model) readBeforeInitialized() map[*ssa.Global]bool {
	late := make(map[*ssa.Global]bool)
	dispatched, seen := false, make(map[*ssa.Function]bool)
	for instr := range ssautil.Instructions(ssautil.ReversePostorder(m.pkg.Func("init"))) {
		dispatched = dispatched || m.mayDispatch(instr, seen)
		if store, ok := instr.(*ssa.Store); ok && dispatched {
			if v, ok := m.objectOf(store.Addr).(*ssa.Global); ok {
				late[v] = true
			}
		}
	}
	if len(late) == 0 {
		return nil
	}
	used := m.usedByMethods()
	maps.DeleteFunc(late, func(v *ssa.Global, _ bool) bool { return !used[v] })
	return late
}

// usedByMethods returns the functions and variables that the package's methods name, directly or not. It need not look
// into a variable that holds a function: Go initializes all that this function names first.
func (m *Model) usedByMethods() map[ssa.Value]bool {
	used := make(map[ssa.Value]bool)
	var visit func(fn *ssa.Function)
	visit = func(fn *ssa.Function) {
		if used[fn] {
			return
		}
		used[fn] = true
		for _, operand := range ssautil.Operands(fn) {
			switch v := (*operand).(type) {
			case *ssa.Function:
				visit(ssautil.Origin(v))
			case *ssa.Global:
				used[v] = true
			}
		}
	}
	for _, fn := range m.pkg.Functions {
		if fn.Signature.Recv() != nil || m.env.Foreign(fn.Name()) {
			visit(fn)
		}
	}
	return used
}

// mayDispatch reports whether instr may run a method that it does not name, or
// put a value where other code can find it and do so.
func (m *Model) mayDispatch(instr ssa.Instruction, seen map[*ssa.Function]bool) bool {
	switch x := instr.(type) {
	case *ssa.Store:
		return !isMethodFree(x.Val) && !m.isOwn(x.Addr)
	case *ssa.MapUpdate:
		_, fresh := x.Map.(*ssa.MakeMap)
		return !fresh && (!isMethodFree(x.Key) || !isMethodFree(x.Value))
	case *ssa.Panic: // the runtime prints it by its methods
		boxed, ok := x.X.(*ssa.MakeInterface)
		return !ok || boxed.X.Type() != types.Typ[types.String]
	case *ssa.Send, *ssa.Select:
		return true
	case ssa.CallInstruction:
		return m.callMayDispatch(x.Common(), seen)
	}
	return false
}

func (m *Model) callMayDispatch(call *ssa.CallCommon, seen map[*ssa.Function]bool) bool {
	callee, stated := m.Callee(call), m.env.LibraryContract(m.Declared(call))
	switch builtin := ssautil.Builtin(call); {
	case builtin == "append" || builtin == "copy":
		return !isMethodFree(call.Args[0]) && !m.isOwn(call.Args[0])
	case builtin != "" || seen[callee] || stated != nil && !stated.Effects.All:
		return false
	case callee == nil || callee.Signature.RecvTypeParams().Len() > 0:
		return true
	case callee.Pkg != m.pkg.Package || len(callee.Blocks) == 0:
		return callee.TypeParams().Len() > 0 || m.env.Foreign(callee.Name()) ||
			slices.ContainsFunc(call.Args, func(arg ssa.Value) bool { return !isMethodFree(arg) })
	}
	seen[callee] = true
	return IsOpaque(callee) || has(callee, func(instr ssa.Instruction) bool { return m.mayDispatch(instr, seen) })
}

// isOwn reports whether an address syntactically lies in memory that this package allocates or declares.
func (m *Model) isOwn(address ssa.Value) bool {
	object := m.objectOf(address)
	v, isGlobal := object.(*ssa.Global)
	return object != nil && (!isGlobal || v.Pkg == m.pkg.Package)
}

// isMethodFree reports whether other code can reach no method of this package through v.
func isMethodFree(v ssa.Value) bool {
	_, isConstant := v.(*ssa.Const)
	t := v.Type()
	if slice, ok := t.Underlying().(*types.Slice); ok {
		t = slice.Elem()
	}
	basic, isBasic := t.Underlying().(*types.Basic)
	return isConstant || isBasic && basic.Kind() != types.UnsafePointer
}
