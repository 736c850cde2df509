package encap

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// noteZeros notes the zero values that an instruction can give.
func (c *Analysis) noteZeros(instr ssa.Instruction) {
	switch x := instr.(type) {
	case *ssa.Alloc:
		if !isTemporary(x, "varargs") { // Its elements are all stored at once.
			c.noteMade(x, typeset.Pointee(x.Type()))
		}
	case *ssa.MakeSlice:
		if n, ok := ssautil.Int(x.Len); !ok || n > 0 {
			c.markElements(x.Type(), x)
		}
	case *ssa.MakeChan:
		c.markElements(x.Type(), x)
	case *ssa.Lookup:
		c.markElements(x.X.Type(), x)
	case *ssa.Slice:
		if mayGrow(x) {
			c.markElements(x.Type(), x)
		}
	case *ssa.TypeAssert:
		if x.CommaOk {
			c.markZero(x.AssertedType, posOf(x))
		}
	case ssa.CallInstruction:
		if ssautil.Builtin(x.Common()) == "clear" {
			c.markElements(x.Common().Args[0].Type(), x)
		}
	}
}

// isTemporary reports whether go/ssa made v for a purpose such as "varargs". It records the purpose in v.Comment, which
// also holds the name of a declared variable, so a variable of that name must not be in scope.
func isTemporary(v *ssa.Alloc, purpose string) bool {
	if v.Comment != purpose {
		return false
	}
	scope := v.Parent().Pkg.Pkg.Scope().Innermost(v.Pos())
	if scope == nil {
		return true
	}
	_, namesake := scope.LookupParent(purpose, token.NoPos)
	return namesake == nil
}

// mayGrow reports whether a slice expression may expose zero elements in the spare capacity, as s[:n] may and
// s[:len(s)-1] cannot.
func mayGrow(x *ssa.Slice) bool {
	if x.High == nil || !typeset.IsSlice(x.X.Type()) {
		return false
	}
	high := x.High
	if less, ok := high.(*ssa.BinOp); ok && less.Op == token.SUB {
		if by, ok := ssautil.Int(less.Y); ok && by >= 0 {
			high = less.X
		}
	}
	if length, ok := high.(*ssa.Call); ok && ssautil.Builtin(&length.Call) == "len" {
		return !isUnchanged(length.Call.Args[0], x.X, x)
	}
	n, isConstant := ssautil.Int(high)
	return !isConstant || n > 0
}

// isUnchanged reports whether two values are the same, or are loaded from one address with no write from the first
// load up to an instruction. A later call of the loads' own statement may run between them.
func isUnchanged(a, b ssa.Value, upTo ssa.Instruction) bool {
	if x, ok := a.(*ssa.FieldAddr); ok {
		y, ok := b.(*ssa.FieldAddr)
		return ok && x.Field == y.Field && isUnchanged(x.X, y.X, upTo)
	}
	x, isLoad := a.(*ssa.UnOp)
	y, ok := b.(*ssa.UnOp)
	if a == b || !isLoad || !ok || !isUnchanged(x.X, y.X, upTo) {
		return a == b
	}
	list, found := upTo.Block().Instrs, 0
	for i := slices.Index(list, upTo) - 1; i >= 0 && found < 2 && onlyReads(list[i]); i-- {
		if list[i] == x || list[i] == y {
			found++
		}
	}
	return found == 2
}

func onlyReads(instr ssa.Instruction) bool {
	switch x := instr.(type) {
	case *ssa.UnOp:
		return x.Op != token.ARROW
	case *ssa.Call:
		return ssautil.Builtin(&x.Call) == "len"
	case *ssa.FieldAddr, *ssa.BinOp:
		return true
	}
	return false
}

// A content is the structs that a value holds: as itself or in fields, and within arrays.
type content struct{ direct, inArrays []*Struct }

func (found content) all() []*Struct { return slices.Concat(found.direct, found.inArrays) }

func (c *Analysis) contentOf(t types.Type) content {
	if !typeset.IsAggregate(t) {
		return content{}
	}
	found, ok := c.contents[t]
	if ok {
		return found
	}
	union := func(all []*Struct, more ...*Struct) []*Struct {
		for _, s := range more {
			if s != nil && !slices.Contains(all, s) {
				all = append(all, s)
			}
		}
		return all
	}
	if array, ok := typeset.As[*types.Array](t); ok {
		found.inArrays = union(nil, c.contentOf(array.Elem()).all()...)
	} else if fields, ok := typeset.As[*types.Struct](t); ok {
		found.direct = union(nil, c.structOf(fields))
		for field := range fields.Fields() {
			inner := c.contentOf(field.Type())
			found = content{union(found.direct, inner.direct...), union(found.inArrays, inner.inArrays...)}
		}
	}
	c.contents[t] = found
	return found
}

// markZero notes a zero value that is used unfilled. Pass no position if it is not to be reported.
func (c *Analysis) markZero(t types.Type, at token.Pos) {
	for _, s := range c.contentOf(t).all() {
		s.markZero(at)
	}
}

func (s *Struct) markZero(at token.Pos) {
	if s.MayBeZero = true; at.IsValid() {
		s.zeros = append(s.zeros, at)
	}
}

// noteMade notes a zero value that a function may go on to fill, field by field.
func (c *Analysis) noteMade(instr ssa.Instruction, t types.Type) {
	found := c.contentOf(t)
	for _, s := range found.direct {
		s.Makers = add(s.Makers, instr.Parent())
	}
	for _, s := range found.inArrays {
		s.markZero(posOf(instr))
	}
}

func (c *Analysis) markElements(of types.Type, at ssa.Instruction) {
	for _, u := range typeset.Of(of) {
		if t, ok := u.(container); ok {
			c.markZero(t.Elem(), posOf(at))
		}
	}
}
