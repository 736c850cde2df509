package memory

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A global describes a package-level variable that only its package can name.
type global struct {
	escapes bool // its address is used for more than loads and stores
	changes bool // some function may see it with two values
	// initial holds the attributes, such as the length, that its initializer sets to a constant.
	initial map[ir.Attribute]int64
}

func (g *global) isConstant() bool { return g != nil && !g.escapes && !g.changes }

func (f *Function) globalAt(at Location) *global {
	if v, ok := at.Object.(*ssa.Global); ok {
		return f.wide.globals[v.Object()]
	}
	return nil
}

// Initial returns an attribute of a package-level variable, if it always keeps the constant that its initializer gives
// it. After "var t = []int{1, 2}", with no other store to t, the length is 2.
func (f *Function) Initial(at Location, attribute ir.Attribute) (int64, bool) {
	g := f.globalAt(at)
	if !g.isConstant() || ssautil.IsInitializer(f.fn) {
		return 0, false
	}
	c, ok := g.initial[attribute]
	return c, ok
}

// HoldsStoredValue reports whether at is sure to hold the stored value just after a store or an allocation.
//
// That can fail in the package initializer. The compiler may have emitted the value as static data, which an earlier
// write has changed since, and the linker's -X flag can replace a string.
func (f *Function) HoldsStoredValue(at Location) bool {
	_, isNew := at.Object.(*ssa.Alloc)
	return !ssautil.IsInitializer(f.fn) || isNew && f.startsInOrder ||
		!typeset.IsString(at.Type) && f.globalAt(at).isConstant()
}

func (m *Model) findGlobals() {
	for name, member := range m.pkg.Members {
		if v, ok := member.(*ssa.Global); ok && v.Object() != nil && !token.IsExported(name) && !m.env.Foreign(name) {
			m.wide.globals[v.Object()] = new(global)
		}
	}
	for _, fn := range m.pkg.Functions {
		for instr, operand := range ssautil.Operands(fn) {
			if v, ok := (*operand).(*ssa.Global); ok && m.wide.globals[v.Object()] != nil {
				m.noteUse(m.wide.globals[v.Object()], v, instr)
			}
		}
	}
	early := m.readBeforeInitialized()
	m.startsInOrder = len(early) == 0
	for v := range early {
		if g := m.wide.globals[v.Object()]; g != nil {
			g.changes = true
		}
	}
}

// noteUse records one use of an address within g.
func (m *Model) noteUse(g *global, address ssa.Value, use ssa.Instruction) {
	switch use := use.(type) {
	case *ssa.UnOp:
	case *ssa.Store:
		g.escapes = g.escapes || use.Val == address
		g.changes = g.changes || !ssautil.IsInitializer(use.Parent())
		if _, whole := address.(*ssa.Global); whole && !g.changes {
			g.changes, g.initial = g.initial != nil, make(map[ir.Attribute]int64)
			for attribute := range ir.NonNil + 1 {
				if c, ok := m.constantAttribute(use.Val, attribute); ok {
					g.initial[attribute] = c
				}
			}
		}
	case *ssa.FieldAddr, *ssa.IndexAddr:
		part := use.(ssa.Value)
		for _, next := range *part.Referrers() {
			m.noteUse(g, part, next)
		}
	default:
		g.escapes = true
	}
}

// constantAttribute returns an attribute of a global's initial value, if it is syntactically a constant. Strings are
// left out, because the linker's -X flag can replace them.
func (m *Model) constantAttribute(initial ssa.Value, attribute ir.Attribute) (int64, bool) {
	switch v := initial.(type) {
	case *ssa.Const:
		c, ok := ssautil.Int(v)
		return c, ok && attribute == ir.Value && typeset.IsInteger(v.Type())
	case *ssa.Slice:
		if array, ok := v.X.(*ssa.Alloc); ok && attribute == ir.Len && v.Low == nil {
			if v.High != nil {
				return ssautil.Int(v.High)
			}
			return typeset.Pointee(array.Type()).Underlying().(*types.Array).Len(), true
		}
	case *ssa.Convert:
		text, ok := v.X.(*ssa.Const)
		if ok && attribute == ir.Len && typeset.IsString(text.Type()) && typeset.IsSliceOf(v.Type(), types.Byte) {
			return int64(len(constant.StringVal(text.Value))), true
		}
	case *ssa.MakeInterface:
		return 1, attribute == ir.NonNil
	case *ssa.Call:
		if s := m.env.LibraryContract(m.Declared(&v.Call)); s != nil && attribute == ir.NonNil {
			result := ir.Var(1 + slices.IndexFunc(s.Paths, ir.AccessPath{Root: ir.Result, Attribute: ir.NonNil}.Equal))
			return 1, result != ir.Zero && slices.ContainsFunc(s.Ensures.Conjuncts(), ir.IsSet(ir.Term{Var: result}).Equal)
		}
	}
	return 0, false
}
