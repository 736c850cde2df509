// Package census finds what no code but a package's own can set: fields of its
// structs, elements of its tables, and values of its enumerations. Only of those
// can an invariant hold against every client.
//
// It lists the ways round, and leaves the values to packages lower and infer.
package census

import (
	"cmp"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/ssax"
	"github.com/zonecheck/zonecheck/internal/typeset"
)

// Surroundings are what a package's SSA form does not show.
type Surroundings struct {
	// Foreign reports whether code that is not Go, or a linker directive, may name a variable.
	Foreign func(name string) bool
	// LeftOut reports whether a Go file that this build leaves out may set a field or a
	// variable, or make a value of a type. It is asked last, as it may have to read them.
	LeftOut func(types.Object) bool
}

// A Census is what one look at all of a package's code has found.
type Census struct {
	pkg    *ssax.Package
	around Surroundings

	// Structs holds the struct types that the code uses, also those of other packages, by [Key].
	Structs  map[*types.Var]*Struct
	enums    map[*types.TypeName]*enum
	holders  map[*types.Var][]use // of each field and variable that may hold a table
	order    []*types.Var         // the keys of holders
	marked   map[mark]bool
	contents map[types.Type]content

	initialized map[*types.Var]bool
}

// A use is an instruction that takes a holder's address, or for a field of a value its content.
type use struct {
	instr ssa.Instruction
	value ssa.Value
}

// A Struct is a struct type, and the named types that share its fields.
type Struct struct {
	Name *types.TypeName // nil unless this package declares it, once, with fields like no other

	fields *types.Struct

	// Users are the functions that select each field, and Writers those that store to it.
	Users, Writers map[int][]*ssa.Function
	Makers         []*ssa.Function
	// Zeros are the places where a zero value comes about that no function goes on to fill.
	// One has no position if clients can make it.
	Zeros []token.Pos
	// Forged are the places where a value is made of another type's, or is handed to unsafe code.
	Forged []token.Pos
	// Redefined are the package-level types that are defined as it. Export data may give
	// each its own fields, and so its own key.
	Redefined []token.Pos
	// Leaks are the places where a field's address is taken for more than a load or a store.
	Leaks map[int][]token.Pos

	// Links are the fields that are compared, assigned or used as an index of one another,
	// and Limits the constants that each is compared with or given.
	Links  [][2]int
	Limits map[int][]int64
}

// Key returns what stands for a struct type and all its instances, or nil.
func Key(t types.Type) *types.Var {
	if fields, ok := t.Underlying().(*types.Struct); ok && fields.NumFields() > 0 {
		return fields.Field(0).Origin()
	}
	return nil
}

// keysOf returns the keys of the structs that a t may be, or point to.
func keysOf(t types.Type) (keys []*types.Var) {
	typeset.Every(t, func(u types.Type) bool {
		if key := cmp.Or(Key(u), Key(typeset.Pointee(u))); key != nil {
			keys = append(keys, key)
		}
		return true
	})
	return keys
}

// Take looks at all of a package's code.
func Take(pkg *ssax.Package, around Surroundings) *Census {
	c := &Census{
		pkg: pkg, around: around, Structs: make(map[*types.Var]*Struct), enums: make(map[*types.TypeName]*enum),
		holders: make(map[*types.Var][]use), marked: make(map[mark]bool), contents: make(map[types.Type]content),
	}
	c.noteDeclarations()
	var operands []*ssa.Value
	for _, fn := range pkg.Functions {
		for instr := range ssax.Instructions(fn.Blocks) {
			operands = instr.Operands(operands[:0])
			for _, operand := range operands {
				c.noteOperand(instr, *operand)
			}
			c.noteInstruction(instr)
			c.noteLinks(instr)
		}
	}
	return c
}

func (c *Census) structOf(t types.Type) *Struct {
	key := Key(t)
	s := c.Structs[key]
	if s == nil && key != nil {
		s = &Struct{Users: make(map[int][]*ssa.Function), Writers: make(map[int][]*ssa.Function), Leaks: make(map[int][]token.Pos), Limits: make(map[int][]int64)}
		s.fields, c.Structs[key] = t.Underlying().(*types.Struct), s
	}
	return s
}

// IsPrivate reports whether only the stores that the package's code shows can set a field.
func (c *Census) IsPrivate(s *Struct, field int) bool {
	return c.owns(s, field) && len(s.Leaks[field]) == 0
}

func (c *Census) owns(s *Struct, field int) bool {
	if s.Name == nil || len(s.Forged) > 0 {
		return false
	}
	v := s.fields.Field(field).Origin()
	return !v.Exported() && !c.around.LeftOut(v) && !c.around.LeftOut(s.Name)
}

func add(functions []*ssa.Function, fn *ssa.Function) []*ssa.Function {
	if len(functions) > 0 && functions[len(functions)-1] == fn {
		return functions
	}
	return append(functions, fn)
}

func (c *Census) noteOperand(instr ssa.Instruction, operand ssa.Value) {
	switch v := operand.(type) {
	case *ssa.Global:
		if object, ok := v.Object().(*types.Var); ok {
			c.noteHolder(object, use{instr, v})
		}
	case *ssa.Const:
		c.noteConstant(instr, v)
		if v.Value != nil || !typeset.IsAggregate(v.Type()) {
			return
		}
		if store, ok := instr.(*ssa.Store); ok && store.Val == operand {
			c.noteMade(instr, v.Type())
		} else {
			c.markZero(v.Type(), placeOf(instr))
		}
	}
}

// placeOf returns a position for an instruction, which may have none of its own.
func placeOf(instr ssa.Instruction) token.Pos {
	if pos := ssax.Pos(instr); pos.IsValid() {
		return pos
	}
	return instr.Parent().Pos()
}

func (c *Census) noteInstruction(instr ssa.Instruction) {
	if v, ok := instr.(ssa.Value); ok {
		c.noteComputed(v)
	}
	switch x := instr.(type) {
	case *ssa.Alloc:
		if !isTemporary(x, "varargs") { // whose elements are all stored at once
			c.noteMade(x, typeset.Pointee(x.Type()))
		}
	case *ssa.Field:
		c.noteField(x, x.X.Type(), x.Field)
	case *ssa.FieldAddr:
		c.noteField(x, typeset.Pointee(x.X.Type()), x.Field)
	case *ssa.MakeSlice:
		if n, ok := ssax.Int(x.Len); !ok || n > 0 {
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
			c.markZero(x.AssertedType, placeOf(x))
		}
	case *ssa.MakeInterface:
		c.markReflected(x.X.Type(), placeOf(x))
	case *ssa.ChangeType:
		c.noteConversion(x, x.X.Type(), x.Type())
	case *ssa.Convert:
		c.noteConversion(x, x.X.Type(), x.Type())
	case *ssa.MultiConvert:
		c.mark(x.Type(), computed, placeOf(x))
	case ssa.CallInstruction:
		if ssax.Builtin(x.Common()) == "clear" {
			c.markElements(x.Common().Args[0].Type(), x)
		}
	}
}

// isTemporary reports whether go/ssa has made a variable for some purpose. It notes
// that in the comment, where it puts the name of one that the source declares.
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

// mayGrow reports whether a slice expression may reach into spare capacity.
func mayGrow(x *ssa.Slice) bool {
	if x.High == nil || !typeset.IsSlice(x.X.Type()) {
		return false
	}
	high := x.High
	if less, ok := high.(*ssa.BinOp); ok && less.Op == token.SUB {
		if by, ok := ssax.Int(less.Y); ok && by >= 0 {
			high = less.X
		}
	}
	if length, ok := high.(*ssa.Call); ok && ssax.Builtin(&length.Call) == "len" {
		return !isUnchanged(length.Call.Args[0], x.X)
	}
	n, isConstant := ssax.Int(high)
	return !isConstant || n > 0
}

// isUnchanged reports whether two values are one, or are loaded from one place with nothing done between.
func isUnchanged(a, b ssa.Value) bool {
	if x, ok := a.(*ssa.FieldAddr); ok {
		y, ok := b.(*ssa.FieldAddr)
		return ok && x.Field == y.Field && isUnchanged(x.X, y.X)
	}
	x, isLoad := a.(*ssa.UnOp)
	y, ok := b.(*ssa.UnOp)
	if !isLoad || !ok || x.Block() != y.Block() || !isUnchanged(x.X, y.X) {
		return a == b
	}
	between := false
	for _, instr := range x.Block().Instrs {
		switch instr := instr.(type) {
		case *ssa.UnOp:
			between = between != (instr == x) != (instr == y)
			if between && instr.Op == token.ARROW {
				return false
			}
		case *ssa.FieldAddr, *ssa.BinOp:
		default:
			if call, ok := instr.(*ssa.Call); between && (!ok || ssax.Builtin(&call.Call) != "len") {
				return false
			}
		}
	}
	return true
}

func (c *Census) noteField(x ssa.Value, whole types.Type, index int) {
	fields, ok := typeset.As[*types.Struct](whole)
	if !ok {
		return
	}
	s, instr, field := c.structOf(fields), x.(ssa.Instruction), fields.Field(index).Origin()
	s.Users[index] = add(s.Users[index], instr.Parent())
	c.noteHolder(field, use{instr, x})
	if _, isAddress := x.(*ssa.FieldAddr); !isAddress {
		return
	}
	for _, user := range *x.Referrers() {
		if store, ok := user.(*ssa.Store); ok && store.Val != x {
			s.Writers[index] = add(s.Writers[index], instr.Parent())
		} else if _, isLoad := user.(*ssa.UnOp); !isLoad {
			s.Leaks[index] = append(s.Leaks[index], placeOf(instr))
		}
	}
}

// noteConversion notes the structs and enumerations that a conversion lets other code set.
func (c *Census) noteConversion(instr ssa.Instruction, from, to types.Type) {
	source, isPointer := from.Underlying().(*types.Pointer)
	target, toPointer := to.Underlying().(*types.Pointer)
	switch {
	case isPointer && toPointer && Key(source.Elem()) != nil && Key(source.Elem()) == Key(target.Elem()):
	case isPointer && toPointer && types.Identical(source.Elem(), target.Elem()):
	case isPointer || toPointer:
		for _, pointer := range [...]*types.Pointer{source, target} {
			if pointer != nil {
				c.mark(pointer.Elem(), forged, placeOf(instr))
			}
		}
	case typeset.IsString(from):
		c.mark(to, computed, placeOf(instr))
	case Key(from) != Key(to), typeset.IsParam(to) && len(keysOf(to)) > 0:
		c.mark(to, forged, placeOf(instr))
	}
}
