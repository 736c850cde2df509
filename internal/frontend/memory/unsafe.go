package memory

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// A pointer, slice or string is unsafe-derived if it comes from package unsafe, so that its type does not tell what it
// refers to. The mark spreads, as in a taint analysis, to all that its function or a closure computes from it.

// IsUnsafeDerived reports whether v may refer to memory of any type.
func (m *Model) IsUnsafeDerived(v ssa.Value) bool { return m.unsafeDerived[v] }

func (m *Model) findUnsafeDerived() {
	m.unsafeDerived = make(map[ssa.Value]bool)
	for _, fn := range m.pkg.Functions {
		for instr := range ssautil.Instructions(fn.Blocks) {
			if derivesFromUnsafe(instr) {
				m.taint(instr.(ssa.Value))
			}
			// A cast can put any pointer in a variable whose address it is given.
			if cast, ok := instr.(*ssa.Convert); ok && !isTyped(cast.Type()) &&
				slices.ContainsFunc(*cast.Referrers(), derivesFromUnsafe) {
				m.taintLoads(localAt(cast.X))
			}
		}
	}
}

func isTyped(t types.Type) bool {
	return typeset.Every(t, func(u types.Type) bool { return u != types.Typ[types.UnsafePointer] })
}

func derivesFromUnsafe(instr ssa.Instruction) bool {
	switch x := instr.(type) {
	case *ssa.Convert:
		return !isTyped(x.X.Type()) && isTyped(x.Type())
	case *ssa.MultiConvert:
		return !isTyped(x.X.Type())
	case *ssa.Call:
		name := ssautil.Builtin(&x.Call)
		return name == "Slice" || name == "String"
	case *ssa.IndexAddr:
		// go/ssa indexes a variable that may be an array or a slice as if it were an array.
		indexed := typeset.Pointee(x.X.Type())
		return typeset.IsParam(indexed) && !typeset.Are[*types.Array](indexed)
	}
	return false
}

// taint marks v, and the values that may refer to what it does.
func (m *Model) taint(v ssa.Value) {
	if m.unsafeDerived[v] || !mayRefer(v.Type()) {
		return
	}
	m.unsafeDerived[v] = true
	for _, use := range *v.Referrers() {
		switch use := use.(type) {
		case *ssa.Store:
			if use.Val == v {
				m.taintLoads(localAt(use.Addr))
			}
		case *ssa.BinOp: // Concatenation makes a copy.
		case *ssa.UnOp:
			// A loaded value can be trusted, unless it is loaded straight through the cast, as in *(*[]byte)(p).
			if _, cast := v.(*ssa.Convert); cast && !typeset.IsAggregate(use.Type()) {
				m.taint(use)
			}
		case ssa.Value:
			m.taint(use)
		}
	}
}

// mayRefer reports whether a t can hold a typed reference to memory.
func mayRefer(t types.Type) bool {
	if results, ok := t.(*types.Tuple); ok {
		return slices.ContainsFunc(slices.Collect(results.Variables()), func(v *types.Var) bool {
			return mayRefer(v.Type())
		})
	}
	return !typeset.Are[*types.Basic](t) || typeset.IsString(t)
}

// localAt returns the local or captured variable that an address lies in, or nil.
func localAt(address ssa.Value) ssa.Value {
	switch x := address.(type) {
	case *ssa.FieldAddr:
		return localAt(x.X)
	case *ssa.IndexAddr:
		return localAt(x.X)
	case *ssa.Slice:
		return localAt(x.X)
	case *ssa.Alloc, *ssa.FreeVar:
		return x
	}
	return nil
}

// taintLoads marks all that is loaded from a variable, by any function that has it.
func (m *Model) taintLoads(variable ssa.Value) {
	c := m.cells[variable]
	if c == nil || c.holdsUnsafeDerived {
		return
	}
	c.holdsUnsafeDerived = true
	var follow func(address ssa.Value)
	follow = func(address ssa.Value) {
		for _, use := range *address.Referrers() {
			switch use := use.(type) {
			case *ssa.UnOp:
				if use.Op == token.MUL {
					m.taint(use)
				}
			case *ssa.FieldAddr, *ssa.IndexAddr, *ssa.Slice:
				follow(use.(ssa.Value))
			case *ssa.MakeClosure:
				follow(use.Fn.(*ssa.Function).FreeVars[slices.Index(use.Bindings, address)])
			}
		}
	}
	follow(c.alloc)
}
