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
		for instr := range instructions(fn) {
			operands = instr.Operands(operands[:0])
			for _, operand := range operands {
				if v, ok := (*operand).(*ssa.Global); ok && globals[v.Object()] != nil {
					p.noteUse(globals[v.Object()], v, instr)
				}
			}
		}
	}
	return globals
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
		if aspect == ir.Value && v.Value != nil && v.Value.Kind() == constant.Int {
			return constant.Int64Val(v.Value)
		}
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
