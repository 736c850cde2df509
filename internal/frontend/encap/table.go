package encap

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// A Table is the integers in the arrays, slices or maps of one field or package-level variable, its holder. Nothing
// else may ever refer to them, so that every store is known:
//
//	var widths = [...]int{1, 2, 4} // a table, unless some code calls f(widths[:])
type Table struct {
	Holder *types.Var
	// Constants is the hull of the stored constants, and of zero if an unset element can be read. It may be empty.
	Constants ir.Interval
	// Stores are the instructions that store values other than constants.
	Stores []ssa.Instruction
	Users  []*ssa.Function
}

func (c *Analysis) noteHolder(holder *types.Var, u use) {
	// An embedded field is handed to its promoted methods by code that is not in the package's functions.
	if holder.Pkg() == c.pkg.Pkg && !holder.Exported() && !holder.Embedded() && holdsIntegers(holder.Type()) {
		if c.holders[holder] == nil {
			c.order = append(c.order, holder)
		}
		c.holders[holder] = append(c.holders[holder], u)
	}
}

func holdsIntegers(t types.Type) bool {
	var elem types.Type
	switch t := t.Underlying().(type) {
	case *types.Slice:
		elem = t.Elem()
	case *types.Map:
		elem = t.Elem()
	case *types.Array:
		elem = t.Elem()
	default:
		return false
	}
	return typeset.IsInteger(elem) || isArray(elem) && holdsIntegers(elem)
}

func isArray(t types.Type) bool { _, ok := t.Underlying().(*types.Array); return ok }

// HolderOf returns the field or variable that a container syntactically comes from, or nil.
func HolderOf(v ssa.Value) *types.Var {
	switch x := v.(type) {
	case *ssa.Global:
		holder, _ := x.Object().(*types.Var)
		return holder
	case *ssa.FieldAddr:
		return ssautil.FieldOf(typeset.Pointee(x.X.Type()), x.Field)
	case *ssa.Field:
		return ssautil.FieldOf(x.X.Type(), x.Field)
	case *ssa.UnOp:
		if x.Op == token.MUL {
			return HolderOf(x.X)
		}
	case *ssa.Slice:
		return HolderOf(x.X)
	case *ssa.IndexAddr:
		return HolderOf(x.X)
	case *ssa.Index:
		return HolderOf(x.X)
	case *ssa.Lookup:
		return HolderOf(x.X)
	case *ssa.Extract:
		if next, ok := x.Tuple.(*ssa.Next); ok && x.Index == 2 {
			return HolderOf(next.Iter.(*ssa.Range).X)
		} else if x.Index == 0 {
			return HolderOf(x.Tuple)
		}
	}
	return nil
}

// Tables returns the tables whose holder is used by a wanted function.
func (c *Analysis) Tables(wanted func(*ssa.Function) bool) (tables []*Table) {
	for _, holder := range c.order {
		uses := c.holders[holder]
		if !slices.ContainsFunc(uses, func(u use) bool { return wanted(u.instr.Parent()) }) {
			continue
		}
		t := &tracker{Table: &Table{Holder: holder, Constants: ir.Interval{Lo: tflp.PosInf(), Hi: tflp.NegInf()}}}
		if isArray(holder.Type()) || typeset.Are[*types.Map](holder.Type()) {
			t.include(0)
		}
		if !slices.ContainsFunc(uses, t.escapesAt) && c.isPrivateHolder(holder, uses[0].value) {
			tables = append(tables, t.Table)
		}
	}
	return tables
}

func (c *Analysis) isPrivateHolder(holder *types.Var, used ssa.Value) bool {
	switch x := used.(type) {
	case *ssa.FieldAddr:
		return c.owns(c.structOf(typeset.Pointee(x.X.Type())), x.Field)
	case *ssa.Field:
		return c.owns(c.structOf(x.X.Type()), x.Field)
	}
	return !c.env.Foreign(holder.Name()) && !c.env.LeftOut(holder)
}

// A tracker checks that all uses of a table are harmless, and collects what they store.
type tracker struct{ *Table }

func (t *tracker) include(n int64) { t.Constants = t.Constants.Hull(ir.Between(n, n)) }

// escapesAt reports whether a use of the holder lets code that we cannot follow reach the elements.
func (t *tracker) escapesAt(u use) bool {
	t.Users = add(t.Users, u.instr.Parent())
	if _, isGlobal := u.value.(*ssa.Global); isGlobal {
		return !t.mayUse(u.value, u.instr)
	}
	return !t.mayUseAll(u.value, nil)
}

// mayUseAll reports whether each use of v is harmless, with one exception or none.
func (t *tracker) mayUseAll(v ssa.Value, except ssa.Instruction) bool {
	if isArray(v.Type()) || typeset.IsInteger(v.Type()) {
		return true // It is a copy.
	}
	return !slices.ContainsFunc(*v.Referrers(), func(user ssa.Instruction) bool {
		return user != except && !t.mayUse(v, user)
	})
}

// mayUse reports whether an instruction does no harm with v, which refers to the table's elements.
func (t *tracker) mayUse(v ssa.Value, user ssa.Instruction) bool {
	switch x := user.(type) {
	case *ssa.UnOp, *ssa.IndexAddr:
		return t.mayUseAll(x.(ssa.Value), nil)
	case *ssa.Slice:
		if mayGrow(x) {
			t.include(0)
		}
		return t.mayUseAll(x, nil)
	case *ssa.Store:
		if x.Val == v {
			return HolderOf(x.Addr) == t.Holder
		}
		return t.mayStore(x, x.Val)
	case *ssa.MapUpdate:
		return x.Map == v && t.mayStore(x, x.Value)
	case *ssa.Lookup:
		return x.X == v
	case *ssa.Range, *ssa.BinOp:
		return true
	case *ssa.Convert:
		return typeset.IsString(x.Type())
	case *ssa.Call:
		switch args := x.Call.Args; ssautil.Builtin(&x.Call) {
		case "len", "cap", "delete":
			return true
		case "clear":
			t.include(0)
			return true
		case "append":
			return args[0] != v || t.mayStore(x, args[1]) && t.mayUseAll(x, nil)
		case "copy":
			return args[0] != v || t.mayStore(x, args[1])
		}
	}
	return false
}

// mayStore reports whether an instruction may put v in the table: an integer, or a container of them.
func (t *tracker) mayStore(at ssa.Instruction, v ssa.Value) bool {
	if !typeset.IsInteger(v.Type()) {
		return HolderOf(v) == t.Holder || t.isMadeFor(at, v)
	}
	if n, ok := ssautil.Int(v); ok {
		t.include(n)
	} else if !slices.Contains(t.Stores, at) {
		t.Stores = append(t.Stores, at)
	}
	return len(t.Stores) <= maxStores
}

// isMadeFor reports whether a container is new, and is only filled before the instruction puts it in the table.
func (t *tracker) isMadeFor(at ssa.Instruction, v ssa.Value) bool {
	if c, ok := v.(*ssa.Const); ok {
		if isArray(v.Type()) {
			t.include(0)
		}
		return c.Value == nil
	}
	// A container with a second user might be shared by two tables.
	if v.Referrers() == nil || slices.ContainsFunc(*v.Referrers(), func(user ssa.Instruction) bool {
		return user != at && !fills(user, v)
	}) {
		return false
	}
	switch x := v.(type) {
	case *ssa.MakeMap:
	case *ssa.MakeSlice:
		if n, ok := ssautil.Int(x.Len); !ok || n > 0 {
			t.include(0)
		}
	case *ssa.Alloc:
		if !isFilledAtOnce(x) {
			t.include(0)
		}
	case *ssa.Slice:
		if mayGrow(x) {
			t.include(0)
		}
		return t.isMadeFor(x, x.X) && t.mayUseAll(v, at)
	case *ssa.UnOp:
		return x.Op == token.MUL && isArray(v.Type()) && t.isMadeFor(x, x.X)
	case *ssa.Call:
		args := x.Call.Args
		return ssautil.Builtin(&x.Call) == "append" && t.mayStore(x, args[0]) && t.mayStore(x, args[1]) &&
			t.mayUseAll(v, at)
	default:
		return false
	}
	return t.mayUseAll(v, at)
}

// fills reports whether an instruction only stores in the container v.
func fills(instr ssa.Instruction, v ssa.Value) bool {
	switch x := instr.(type) {
	case *ssa.IndexAddr:
		return !slices.ContainsFunc(*x.Referrers(), func(user ssa.Instruction) bool { return !fills(user, x) })
	case *ssa.Store:
		return x.Addr == v
	case *ssa.MapUpdate:
		return x.Map == v
	}
	return false
}

// isFilledAtOnce reports whether an array is a list of integers that has all its elements before any can be read.
func isFilledAtOnce(array *ssa.Alloc) bool {
	t, ok := typeset.Pointee(array.Type()).Underlying().(*types.Array)
	if !ok || !isTemporary(array, "varargs") && !isTemporary(array, "slicelit") || isArray(t.Elem()) {
		return false
	}
	stored := int64(0)
	for _, user := range *array.Referrers() {
		if element, ok := user.(*ssa.IndexAddr); ok && len(*element.Referrers()) == 1 {
			// The compiler emits a package-level literal as static data, and stores its non-constant elements later.
			if store, ok := (*element.Referrers())[0].(*ssa.Store); ok {
				if _, isConstant := ssautil.Int(store.Val); isConstant || !ssautil.IsInitializer(array.Parent()) {
					stored++
				}
			}
		}
	}
	return stored == t.Len()
}
