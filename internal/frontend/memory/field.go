package memory

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// fieldTraits are what all of a package's code shows about one of its unexported fields.
type fieldTraits struct {
	// isFinal says that it is set only while its struct is new, and no other code can reach that. No call changes it.
	isFinal bool
	// ownsArray says that it is a slice whose array the package has made, and to which nothing else refers. So a store
	// of a type parameter's value there, which may be a struct with any fields, changes only elements.
	ownsArray bool
}

// selected returns the field that v selects, as an address or from a value, with its struct.
func selected(v ssa.Value) (field *types.Var, whole *types.Struct, index int) {
	switch x := v.(type) {
	case *ssa.FieldAddr:
		whole, _ = typeset.As[*types.Struct](typeset.Pointee(x.X.Type()))
		index = x.Field
	case *ssa.Field:
		whole, _ = typeset.As[*types.Struct](x.X.Type())
		index = x.Field
	}
	if whole == nil {
		return nil, nil, 0
	}
	return whole.Field(index).Origin(), whole, index
}

// A fieldScan collects what speaks against the traits of fields.
type fieldScan struct {
	*Model
	names   map[*types.Var]uint32 // of the package's unexported fields that are selected
	changed map[*types.Var]bool
	// shares goes by name, because a conversion gives the array to the same field of another type.
	shares map[uint32]bool
	traced map[ssa.Value]uint32 // the name of the field that each slice has been followed from
}

func (m *Model) findFields() {
	s := fieldScan{m, make(map[*types.Var]uint32), make(map[*types.Var]bool), make(map[uint32]bool),
		make(map[ssa.Value]uint32)}
	for _, fn := range m.pkg.Functions {
		fresh := new(families)
		for instr := range ssautil.Instructions(fn.Blocks) {
			switch x := instr.(type) {
			case *ssa.FieldAddr, *ssa.Field:
				s.noteSelection(x.(ssa.Value))
			case *ssa.Store:
				s.noteStore(x, fresh)
			}
		}
	}
	for field, name := range s.names {
		traits := fieldTraits{!s.changed[field] && m.env.Confined(field), holdsAnything(field.Type()) && !s.shares[name]}
		if traits != (fieldTraits{}) {
			m.wide.fields[field] = traits
		}
	}
}

func (s *fieldScan) noteStore(store *ssa.Store, fresh *families) {
	var fields []*types.Var
	note := func(field *types.Var) {
		if field != nil && field.Pkg() == s.pkg.Pkg && !field.Exported() && !s.changed[field] {
			fields = append(fields, field)
		}
	}
	if whole, ok := typeset.As[*types.Struct](store.Val.Type()); ok {
		for field := range whole.Fields() {
			note(field.Origin())
		}
	}
	for at, ok := store.Addr.(*ssa.FieldAddr); ok; at, ok = at.X.(*ssa.FieldAddr) {
		field, _, _ := selected(at)
		note(field)
	}
	if len(fields) == 0 || s.privateCell(s.objectOf(store.Addr)).isUncaptured() {
		return
	} else if f := fresh.of(store.Addr); f == nil || f.isExposedAt(store) {
		for _, field := range fields {
			s.changed[field] = true
		}
	}
}

// holdsAnything reports whether t is a slice whose elements have a part of a type parameter's type.
func holdsAnything(t types.Type) bool {
	slice, ok := t.Underlying().(*types.Slice)
	return ok && hasOpenPart(slice.Elem())
}

func hasOpenPart(t types.Type) bool {
	if fields, ok := t.Underlying().(*types.Struct); ok {
		return slices.ContainsFunc(slices.Collect(fields.Fields()), func(v *types.Var) bool { return hasOpenPart(v.Type()) })
	}
	return typeset.IsParam(t)
}

func (s *fieldScan) noteSelection(v ssa.Value) {
	field, whole, index := selected(v)
	if field == nil || field.Exported() || field.Pkg() != s.pkg.Pkg {
		return
	}
	name := s.fieldName(whole, index)
	if s.names[field] = name; !typeset.IsSlice(field.Type()) {
		s.shares[name] = true // Its type may be a parameter that stands for a slice.
		return
	} else if _, isValue := v.(*ssa.Field); isValue {
		s.trace(v, name)
		return
	}
	for _, user := range *v.Referrers() {
		if store, ok := user.(*ssa.Store); ok && store.Val != v {
			s.trace(store.Val, name)
		} else if load, ok := user.(*ssa.UnOp); ok {
			s.trace(load, name)
		} else {
			s.shares[name] = true
		}
	}
}

// trace follows a slice of a field to where it comes from and to where it goes.
func (s *fieldScan) trace(v ssa.Value, name uint32) {
	if c, ok := v.(*ssa.Const); ok && c.Value == nil {
		return
	}
	if other, seen := s.traced[v]; seen {
		s.shares[name], s.shares[other] = s.shares[name] || other != name, s.shares[other] || other != name
		return
	}
	s.traced[v] = name
	sources, isFresh := sourcesOf(v)
	if !isFresh && !s.isNamed(addressLoaded(v), name) {
		s.shares[name] = true
		return
	}
	var uses family
	for _, next := range slices.Concat(sources, uses.follow(v, nil)) {
		s.trace(next, name)
	}
	if uses.isReturned || slices.ContainsFunc(uses.escapes, func(escape ssa.Instruction) bool {
		store, ok := escape.(*ssa.Store)
		return !ok || store.Val != v || !s.isNamed(store.Addr, name)
	}) {
		s.shares[name] = true
	}
}

func (s *fieldScan) isNamed(selection ssa.Value, name uint32) bool {
	field, whole, index := selected(selection)
	return field != nil && s.fieldName(whole, index) == name
}

// addressLoaded returns the address that v is loaded from, or else v.
func addressLoaded(v ssa.Value) ssa.Value {
	if load, ok := v.(*ssa.UnOp); ok && load.Op == token.MUL {
		return load.X
	}
	return v
}

// isInOwnedArray reports whether an address or a slice syntactically lies in the array of a field that owns it.
func (f *Function) isInOwnedArray(v ssa.Value) bool {
	for !typeset.IsSlice(v.Type()) {
		switch x := v.(type) {
		case *ssa.FieldAddr:
			v = x.X
		case *ssa.IndexAddr:
			v = x.X
		default:
			return false
		}
	}
	if sources, _ := sourcesOf(v); len(sources) == 1 {
		_, isPhi := v.(*ssa.Phi)
		return !isPhi && f.isInOwnedArray(sources[0])
	}
	field, _, _ := selected(addressLoaded(v))
	return field != nil && f.wide.fields[field].ownsArray
}
