package ssautil

import (
	"go/types"

	"golang.org/x/tools/go/ssa"
)

// References are the ways in which one function can lead to others, in the order of its instructions. They are the
// raw edges of a call graph: each user resolves the dynamic ones as precisely or as soundly as it needs to.
type References struct {
	Calls   []*ssa.CallCommon // all but those through an interface
	Methods []string          // called through an interface, or used as a method value or expression
	Funcs   []FuncRef
}

// A FuncRef is a mention of a function. An instance of a generic function counts as that function.
type FuncRef struct {
	Func *ssa.Function
	Call ssa.CallInstruction // the call, go or defer that runs it, or nil if it is used as a value
}

// ReferencesOf scans the body of fn.
func ReferencesOf(fn *ssa.Function) (refs References) {
	for instr, operand := range Operands(fn) {
		call, _ := instr.(ssa.CallInstruction)
		if call == nil || operand != &call.Common().Value {
			call = nil
		} else if common := call.Common(); common.IsInvoke() {
			refs.Methods = append(refs.Methods, common.Method.Name())
		} else {
			refs.Calls = append(refs.Calls, common)
		}
		if used, ok := (*operand).(*ssa.Function); ok && IsAdapter(used) && used.Object() != nil {
			refs.Methods = append(refs.Methods, used.Object().Name())
		} else if ok {
			refs.Funcs = append(refs.Funcs, FuncRef{Origin(used), call})
		}
	}
	return refs
}

// Variadic returns the arguments in a list of interfaces that is made for one call, as for fmt.Sprint(a, b).
func Variadic(v ssa.Value) (args []ssa.Value, ok bool) {
	list, ok := v.(*ssa.Slice)
	if !ok || len(*list.Referrers()) != 1 {
		return nil, false
	}
	array, ok := list.X.(*ssa.Alloc)
	if t, isSlice := list.Type().(*types.Slice); !ok || !isSlice || !types.IsInterface(t.Elem()) {
		return nil, false
	}
	for _, user := range *array.Referrers() {
		if element, ok := user.(*ssa.IndexAddr); ok && len(*element.Referrers()) == 1 {
			if store, ok := (*element.Referrers())[0].(*ssa.Store); ok && store.Addr == ssa.Value(element) {
				args = append(args, store.Val)
				continue
			}
		}
		if user != ssa.Instruction(list) {
			return nil, false
		}
	}
	return args, true
}
