package lower

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// A global is a package-level variable that only this package can name.
type global struct {
	escapes bool // its address is used for more than loads and stores
	written bool // other than by its initializer
	// initial holds the aspects that its initializer makes plain.
	initial map[ir.Aspect]int64
}

func (g *global) isConstant() bool { return g != nil && !g.escapes && !g.written }

func (p *Package) findGlobals() map[types.Object]*global {
	globals := make(map[types.Object]*global)
	for name, member := range p.ssa.Members {
		if v, ok := member.(*ssa.Global); ok && v.Object() != nil && !token.IsExported(name) && !p.source.Foreign(name) {
			globals[v.Object()] = new(global)
		}
	}
	var operands []*ssa.Value
	for _, fn := range p.Functions {
		blocks := fn.Blocks
		if isInitializer(fn) {
			blocks = reversePostorder(fn)
		}
		early := false // a method may have run, which the order of initialization does not allow for
		for instr := range instructionsOf(blocks) {
			if call, ok := instr.(*ssa.Call); ok && isInitializer(fn) && !early {
				early = p.mayDispatch(&call.Call, make(map[*ssa.Function]bool))
			}
			operands = instr.Operands(operands[:0])
			for _, operand := range operands {
				if v, ok := (*operand).(*ssa.Global); ok && globals[v.Object()] != nil {
					p.noteUse(globals[v.Object()], v, instr)
					if _, stores := instr.(*ssa.Store); stores && early {
						clear(globals[v.Object()].initial)
					}
				}
			}
		}
	}
	return globals
}

// mayDispatch reports whether a call may reach code of this package that it does
// not name. That code could read a variable that is not initialized yet.
func (p *Package) mayDispatch(call *ssa.CallCommon, seen map[*ssa.Function]bool) bool {
	callee, stated := p.calleeOf(call), p.Stated(p.objectOfCall(call))
	switch {
	case builtinName(call) != "" || seen[callee] || stated != nil && !stated.Effects.All:
		return false
	case callee == nil:
		return true
	case callee.Pkg != p.ssa:
		return callee.TypeParams().Len() > 0 || slices.ContainsFunc(call.Args, func(arg ssa.Value) bool { return !isPlainData(arg) })
	}
	seen[callee] = true
	for instr := range instructions(callee) {
		if inner, ok := instr.(ssa.CallInstruction); ok && p.mayDispatch(inner.Common(), seen) {
			return true
		}
	}
	return false
}

// isPlainData reports whether v can hold no value with methods of this package.
func isPlainData(v ssa.Value) bool {
	_, isConstant := v.(*ssa.Const)
	_, isBasic := v.Type().(*types.Basic)
	return isBasic || isConstant && isNilable(v.Type()) || isBytes(v.Type())
}

func isInitializer(fn *ssa.Function) bool { return fn.Synthetic == "package initializer" }

// noteUse records one use of an address within g.
func (p *Package) noteUse(g *global, address ssa.Value, use ssa.Instruction) {
	switch use := use.(type) {
	case *ssa.UnOp:
	case *ssa.Store:
		g.escapes = g.escapes || use.Val == address
		g.written = g.written || !isInitializer(use.Parent())
		if _, whole := address.(*ssa.Global); whole && !g.written {
			g.written, g.initial = g.initial != nil, make(map[ir.Aspect]int64)
			for aspect := range ir.NonNil + 1 {
				if c, ok := p.plainAspect(use.Val, aspect); ok {
					g.initial[aspect] = c
				}
			}
		}
	case *ssa.FieldAddr, *ssa.IndexAddr:
		part := use.(ssa.Value)
		for _, next := range *part.Referrers() {
			p.noteUse(g, part, next)
		}
	default:
		g.escapes = true
	}
}

// plainAspect returns an aspect of a global's initial value, if that is plain.
// A string is left out: the linker's -X flag can replace it.
func (p *Package) plainAspect(initial ssa.Value, aspect ir.Aspect) (int64, bool) {
	switch v := initial.(type) {
	case *ssa.Const:
		r, _ := p.rangeOf(v.Type(), ir.Value)
		c, ok := constantInt(v)
		return c, ok && aspect == ir.Value && IsInteger(v.Type()) && r.Contains(ir.Between(c, c))
	case *ssa.Slice:
		if array, ok := v.X.(*ssa.Alloc); ok && aspect == ir.Len && v.Low == nil {
			if v.High != nil {
				return constantInt(v.High)
			}
			r, _ := p.rangeOf(array.Type(), ir.Len)
			return r.Constant()
		}
	case *ssa.Convert:
		text, ok := v.X.(*ssa.Const)
		if ok && aspect == ir.Len && isString(text.Type()) && isBytes(v.Type()) {
			return int64(len(constant.StringVal(text.Value))), true
		}
	case *ssa.MakeInterface:
		return 1, aspect == ir.NonNil
	case *ssa.Call:
		if s := p.Stated(p.objectOfCall(&v.Call)); s != nil && aspect == ir.NonNil {
			result := ir.Var(1 + slices.IndexFunc(s.Slots, ir.Slot{Root: ir.Result, Aspect: ir.NonNil}.Equal))
			return 1, result != ir.Zero && slices.ContainsFunc(s.Ensures.Conjuncts(), ir.IsSet(ir.Term{Var: result}).Equal)
		}
	}
	return 0, false
}

func constantInt(v ssa.Value) (int64, bool) {
	if c, ok := v.(*ssa.Const); ok && c.Value != nil && c.Value.Kind() == constant.Int {
		return constant.Int64Val(c.Value)
	}
	return 0, false
}

func isBytes(t types.Type) bool {
	return every(t, func(u types.Type) bool {
		slice, ok := u.(*types.Slice)
		return ok && kindsOf(slice.Elem()) == kindInt8
	})
}
