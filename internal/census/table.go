package census

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/ssax"
	"github.com/zonecheck/zonecheck/internal/typeset"
	"github.com/zonecheck/zonecheck/tflp"
)

// A Table is the integers in the arrays, slices or maps that one field or
// package-level variable holds, if nothing else ever refers to those.
type Table struct {
	Holder *types.Var
	// Constants is the hull of the constants that are stored, with zero if that can be seen. It may be empty.
	Constants ir.Interval
	// Stores put other values there.
	Stores []ssa.Instruction
	Users  []*ssa.Function
}

func (c *Census) noteHolder(holder *types.Var, u use) {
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

// HolderOf returns the field or variable that a container plainly comes from, or nil.
func HolderOf(v ssa.Value) *types.Var {
	switch x := v.(type) {
	case *ssa.Global:
		holder, _ := x.Object().(*types.Var)
		return holder
	case *ssa.FieldAddr:
		return fieldOf(typeset.Pointee(x.X.Type()), x.Field)
	case *ssa.Field:
		return fieldOf(x.X.Type(), x.Field)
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

func fieldOf(t types.Type, index int) *types.Var {
	if fields, ok := typeset.As[*types.Struct](t); ok {
		return fields.Field(index).Origin()
	}
	return nil
}

// Tables returns the tables of which a function that is wanted reads an element.
func (c *Census) Tables(wanted func(*ssa.Function) bool) (tables []*Table) {
	for _, holder := range c.order {
		uses := c.holders[holder]
		if !slices.ContainsFunc(uses, func(u use) bool { return wanted(u.instr.Parent()) }) {
			continue
		}
		t := &tracker{Table: &Table{Holder: holder, Constants: ir.Interval{Lo: tflp.PosInf(), Hi: tflp.NegInf()}}, seen: make(map[ssa.Value]bool)}
		if isArray(holder.Type()) || typeset.Are[*types.Map](holder.Type()) {
			t.include(0)
		}
		if !slices.ContainsFunc(uses, t.isLostAt) && c.keepsToItself(holder, uses[0].value) {
			tables = append(tables, t.Table)
		}
	}
	return tables
}

func (c *Census) keepsToItself(holder *types.Var, used ssa.Value) bool {
	switch x := used.(type) {
	case *ssa.FieldAddr:
		return c.owns(c.structOf(typeset.Pointee(x.X.Type())), x.Field)
	case *ssa.Field:
		return c.owns(c.structOf(x.X.Type()), x.Field)
	}
	return !c.around.Foreign(holder.Name()) && !c.around.LeftOut(holder)
}

// A tracker follows the values that refer to a table's elements, back to where they are
// made and on to all their uses.
type tracker struct {
	*Table
	seen map[ssa.Value]bool
}

func (t *tracker) include(n int64) { t.Constants = t.Constants.Hull(ir.Between(n, n)) }

// isLostAt reports whether a use of the holder lets elements in or out unseen.
func (t *tracker) isLostAt(u use) bool {
	t.Users = add(t.Users, u.instr.Parent())
	if _, isGlobal := u.value.(*ssa.Global); isGlobal {
		return !t.mayUse(u.value, u.instr)
	}
	return !t.follow(u.value)
}

// follow reports whether v is made and used only in ways that are understood. It is the holder's
// address, a container, or the address of an array or an element within one.
func (t *tracker) follow(v ssa.Value) bool {
	if t.seen[v] {
		return true
	}
	t.seen[v] = true
	if !t.mayMake(v) {
		return false
	}
	// An array that is a value is a copy, and a global's uses are each looked at.
	return v.Referrers() == nil || isArray(v.Type()) || !slices.ContainsFunc(*v.Referrers(), func(user ssa.Instruction) bool { return !t.mayUse(v, user) })
}

func (t *tracker) mayMake(v ssa.Value) bool {
	switch x := v.(type) {
	case *ssa.Global, *ssa.FieldAddr, *ssa.Field:
		return HolderOf(v) == t.Holder
	case *ssa.Const:
		if isArray(v.Type()) {
			t.include(0)
		}
	case *ssa.MakeMap:
	case *ssa.MakeSlice:
		if n, ok := ssax.Int(x.Len); !ok || n > 0 {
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
		return t.follow(x.X)
	case *ssa.UnOp:
		return x.Op == token.MUL && t.follow(x.X)
	case *ssa.IndexAddr:
		return t.follow(x.X)
	case *ssa.ChangeType:
		return t.follow(x.X)
	case *ssa.Phi:
		return !slices.ContainsFunc(x.Edges, func(edge ssa.Value) bool { return !t.follow(edge) })
	case *ssa.Call:
		args := x.Call.Args
		return ssax.Builtin(&x.Call) == "append" && t.follow(args[0]) && !typeset.IsString(args[1].Type()) && t.follow(args[1])
	default:
		return false
	}
	return true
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
			// The compiler lays a package's literal down first, and fills in what is not constant later.
			if store, ok := (*element.Referrers())[0].(*ssa.Store); ok {
				if _, isConstant := ssax.Int(store.Val); isConstant || !ssax.IsInitializer(array.Parent()) {
					stored++
				}
			}
		}
	}
	return stored == t.Len()
}

func (t *tracker) mayUse(v ssa.Value, user ssa.Instruction) bool {
	switch x := user.(type) {
	case *ssa.UnOp:
		return typeset.IsInteger(x.Type()) || t.follow(x)
	case *ssa.IndexAddr, *ssa.Slice, *ssa.Phi, *ssa.ChangeType:
		return t.follow(x.(ssa.Value))
	case *ssa.Store:
		if x.Val == v {
			return t.follow(x.Addr)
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
		return t.mayCall(v, x)
	}
	return false
}

func (t *tracker) mayStore(at ssa.Instruction, stored ssa.Value) bool {
	if !typeset.IsInteger(stored.Type()) {
		return t.follow(stored)
	}
	if n, ok := ssax.Int(stored); ok {
		t.include(n)
	} else if !slices.Contains(t.Stores, at) {
		t.Stores = append(t.Stores, at)
	}
	return len(t.Stores) <= maxStores
}

// maxStores is the most places that may store computed values in one table.
const maxStores = 16

func (t *tracker) mayCall(v ssa.Value, call *ssa.Call) bool {
	args := call.Call.Args
	switch ssax.Builtin(&call.Call) {
	case "len", "cap", "delete":
		return true
	case "clear":
		t.include(0)
		return true
	case "append":
		return args[0] != v || t.follow(call)
	case "copy":
		return args[0] != v || !typeset.IsString(args[1].Type()) && t.follow(args[1])
	}
	return false
}
