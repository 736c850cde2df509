package lower

import (
	"go/token"
	"go/types"
	"iter"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// Callees returns the package's functions that fn calls or makes closures of.
func (p *Package) Callees(fn *ssa.Function) []*ssa.Function { return p.callees[fn] }

// IsClosed reports whether every run of fn starts at a place that lowering
// sees: a static call, or for a closure the place where it is made.
func (p *Package) IsClosed(fn *ssa.Function) bool {
	if fn.Parent() != nil {
		// An observed package's initializer is not whole.
		return len(fn.FreeVars) > 0 || !p.open[fn] && !isInitializer(fn.Parent())
	}
	// The runtime calls main, and the compiler writes calls of the runtime.
	return fn.Object() != nil && !token.IsExported(fn.Name()) && fn.Name() != "main" && !p.open[fn] &&
		!p.source.Foreign(fn.Name()) && p.source.Pkg.Path() != "runtime"
}

func (p *Package) findCalls() {
	p.callees, p.open = make(map[*ssa.Function][]*ssa.Function), make(map[*ssa.Function]bool)
	invoked := make(map[string]bool) // method names used other than in a static call
	var operands []*ssa.Value
	for _, fn := range p.Functions {
		callees := slices.Clone(fn.AnonFuncs)
		for instr := range instructions(fn) {
			var called *ssa.Value
			if call, ok := instr.(ssa.CallInstruction); ok {
				common := call.Common()
				if common.IsInvoke() {
					invoked[common.Method.Name()] = true
				} else if callee := p.calleeOf(common); callee != nil && callee.Pkg == p.ssa && !slices.Contains(callees, callee) {
					callees = append(callees, callee)
				}
				if call.Value() != nil {
					called = &common.Value
				}
			}
			operands = instr.Operands(operands[:0])
			for _, operand := range operands {
				used, ok := (*operand).(*ssa.Function)
				if ok && isAdapter(used) && used.Object() != nil {
					invoked[used.Object().Name()] = true
				} else if ok && operand != called {
					p.open[origin(used)] = true
				}
			}
		}
		p.callees[fn] = callees
	}
	for _, fn := range p.Functions {
		if fn.Signature.Recv() != nil && invoked[fn.Name()] {
			p.open[fn] = true
		}
	}
}

func instructions(fn *ssa.Function) iter.Seq[ssa.Instruction] { return instructionsOf(fn.Blocks) }

func instructionsOf(blocks []*ssa.BasicBlock) iter.Seq[ssa.Instruction] {
	return func(yield func(ssa.Instruction) bool) {
		for _, b := range blocks {
			for _, instr := range b.Instrs {
				if !yield(instr) {
					return
				}
			}
		}
	}
}

// origin returns the generic function of which fn is an instance, or fn.
func origin(fn *ssa.Function) *ssa.Function {
	if generic := fn.Origin(); generic != nil {
		return generic
	}
	return fn
}

// isAdapter reports whether go/ssa made fn to pass a call on to a method.
func isAdapter(fn *ssa.Function) bool {
	return slices.ContainsFunc([]string{"bound method wrapper for ", "thunk for ", "wrapper for "}, func(prefix string) bool {
		return strings.HasPrefix(fn.Synthetic, prefix)
	})
}

// calleeOf returns the function that a call always runs, or nil.
func (p *Package) calleeOf(call *ssa.CallCommon) *ssa.Function {
	if call.IsInvoke() {
		return nil
	}
	callee := call.Value
	if load, ok := callee.(*ssa.UnOp); ok && load.Op == token.MUL {
		if c := p.cells[load.X]; c != nil && c.only != nil {
			callee = c.only // or nil, and then the call does not return
		}
	}
	if closure, ok := callee.(*ssa.MakeClosure); ok {
		callee = closure.Fn
	}
	fn, ok := callee.(*ssa.Function)
	if !ok {
		return nil
	}
	if !isAdapter(fn) {
		return origin(fn)
	}
	// A method expression whose receiver needs no adapting is the method.
	method, ok := fn.Object().(*types.Func)
	if ok && strings.HasPrefix(fn.Synthetic, "thunk") && types.Identical(fn.Signature.Params().At(0).Type(), method.Signature().Recv().Type()) {
		return fn.Prog.FuncValue(method.Origin())
	}
	return nil
}

// onlyCalled reports whether nothing but plain calls use the closure.
func onlyCalled(closure *ssa.MakeClosure) bool {
	return !slices.ContainsFunc(*closure.Referrers(), func(use ssa.Instruction) bool {
		call, ok := use.(*ssa.Call)
		return !ok || call.Call.Value != ssa.Value(closure) || slices.Contains(call.Call.Args, ssa.Value(closure))
	})
}

// objectOfCall returns the declared function or interface method of a call.
func (p *Package) objectOfCall(call *ssa.CallCommon) *types.Func {
	if call.IsInvoke() {
		return call.Method
	}
	if fn := p.calleeOf(call); fn != nil {
		object, _ := fn.Object().(*types.Func)
		return object
	}
	return nil
}
