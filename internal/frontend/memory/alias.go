package memory

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// fieldName identifies a field across all struct types that have the same field names, because conversions and generic
// instances let those types alias.
func (m *Model) fieldName(t *types.Struct, field int) uint32 {
	set, ok := m.fieldSets.Load(t)
	if !ok {
		set, _ = m.fieldSets.LoadOrStore(t, hashOfFields(t))
	}
	return nameOfField(set.(uint32), field)
}

func hashOfFields(t *types.Struct) uint32 {
	names := make([]string, t.NumFields())
	for i := range names {
		names[i] = t.Field(i).Name()
	}
	return hash(names...)
}

func nameOfField(fields uint32, field int) uint32 { return fields + uint32(field)*0x9e3779b1 }

func globalName(v *ssa.Global) uint32 { return hash(v.Pkg.Pkg.Path(), v.Name()) }

// A label says how a location is reached: by name, by index or through a pointer. Effects are expressed in labels.
type label struct {
	way  way
	name uint32
}

type way uint8

const (
	byPointer way = iota
	byName        // a field or a variable
	byIndex
	byKey // a value of a map
)

// storeEffects returns the effects of storing a t in a location with that label.
func (m *Model) storeEffects(t types.Type, at label, depth int) ir.Effects {
	var e ir.Effects
	if typeset.IsParam(t) || depth == typeset.MaxDepth {
		if kindsOf(t) == allKinds {
			return ir.Effects{Pointees: allKinds} // it may be a struct, with fields of any name
		}
	} else if fields, ok := t.Underlying().(*types.Struct); ok {
		for i := 0; i < fields.NumFields() && !e.All; i++ {
			e.Add(m.storeEffects(fields.Field(i).Type(), label{byName, m.fieldName(fields, i)}, depth+1))
		}
		return e
	} else if array, ok := t.Underlying().(*types.Array); ok {
		return m.storeEffects(array.Elem(), label{way: byIndex}, depth+1)
	}
	switch at.way {
	case byName:
		e.Named, e.Names = kindsOf(t), []uint32{at.name}
	case byIndex:
		e.Elements = kindsOf(t)
	default:
		e.Pointees = kindsOf(t)
	}
	return e
}

func (m *Model) labelOf(address ssa.Value) label {
	switch address := address.(type) {
	case *ssa.FieldAddr:
		if fields, ok := typeset.As[*types.Struct](typeset.Pointee(address.X.Type())); ok {
			return label{byName, m.fieldName(fields, address.Field)}
		}
	case *ssa.IndexAddr:
		return label{way: byIndex}
	case *ssa.Global:
		return label{byName, globalName(address)}
	case *ssa.Alloc, *ssa.FreeVar:
		if c := m.cells[address]; c != nil {
			return label{byName, c.name}
		}
	}
	return label{}
}

// privateCell returns the cell that object is, if no pointer can reach it.
func (m *Model) privateCell(object ssa.Value) *cell {
	if object == nil {
		return nil
	}
	if c := m.cells[object]; c != nil && !c.escapes {
		return c
	}
	return nil
}

// objectOf returns the allocation or global that a pointer or slice syntactically
// points into, if any.
func (m *Model) objectOf(v ssa.Value) ssa.Value {
	for !m.unsafeDerived[v] {
		switch x := v.(type) {
		case *ssa.FieldAddr:
			v = x.X
		case *ssa.IndexAddr:
			v = x.X
		case *ssa.Slice:
			v = x.X
		case *ssa.ChangeType:
			v = x.X
		case *ssa.Alloc, *ssa.Global, *ssa.MakeSlice:
			return v
		case *ssa.FreeVar:
			if c := m.cells[x]; c != nil {
				return c.alloc
			}
			return nil
		default:
			return nil
		}
	}
	return nil
}

// A Location is an abstract location: the properties of a piece of memory that decide what may write it.
type Location struct {
	Type types.Type
	// Object is the allocation or global that it lies in, if that is known.
	Object ssa.Value
	// UnsafeDerived says that anything may alias it.
	UnsafeDerived bool
	// Old says that it existed before the function was called.
	Old bool

	label  label
	family *family
	made   ssa.Instruction // what gave the pointer or the slice that leads to it, if that is known

	inElement, inFinalField bool
	// isReceiver says that it is the struct of a method that is not re-entered. For an unexported field of that
	// struct, shielded is the field's index plus 1.
	isReceiver bool
	shielded   int
}

// At returns the location that an address of type *t, or a slice of t, refers
// to. The address is nil if it has no instruction.
func (f *Function) At(address ssa.Value, t types.Type) Location {
	return Location{
		Type: t, Object: f.objectOf(address), UnsafeDerived: f.unsafeDerived[address],
		label: f.labelOf(address), family: f.familyOf(address), made: madeInOrder(address),
		isReceiver: f.isReceiver(address),
	}
}

func (f *Function) familyOf(v ssa.Value) *family {
	if f.privateCell(f.objectOf(v)) != nil {
		return nil
	}
	return f.families.of(v)
}

// InMap returns the values of the map at whole.
func (whole Location) InMap() Location {
	whole.label = label{way: byKey}
	return whole
}

// Field returns a field of the struct at whole.
func (f *Function) Field(whole Location, field int) Location {
	fields, _ := typeset.As[*types.Struct](whole.Type)
	if whole.isReceiver && !fields.Field(field).Exported() {
		whole.shielded = field + 1
	}
	// An element can be overwritten with no store to its struct, as by copy.
	isFinal := !whole.inElement && f.wide.fields[fields.Field(field).Origin()].isFinal
	whole.isReceiver, whole.inFinalField = false, whole.inFinalField || isFinal
	whole.Type, whole.label = fields.Field(field).Type(), label{byName, f.fieldName(fields, field)}
	return whole
}

// Element returns an element, of type t, of the array or slice at whole.
func (whole Location) Element(t types.Type) Location {
	whole.Type, whole.label, whole.inElement = t, label{way: byIndex}, true
	return whole
}

// IsFinal reports whether at lies in a local variable that is never written after a closure captures it.
func (m *Model) IsFinal(at Location) bool {
	c := m.privateCell(at.Object)
	return c != nil && c.final
}

// MayWrite reports whether w may change what at holds.
func (f *Function) MayWrite(w *Write, at Location) bool {
	if at.UnsafeDerived {
		return true
	} else if keepsApart(w, at) || at.shielded > 0 && f.leavesAlone(w.instr, at.shielded-1) {
		return false
	}
	if w.object == nil && w.family == nil && (at.inFinalField || f.isOutOfReach(f.privateCell(at.Object), w.instr)) {
		return false
	}
	if w.object != nil {
		if f.privateCell(w.object) != nil {
			return w.object == at.Object
		}
		fresh, isLocal := w.object.(ssa.Instruction)
		if w.object != at.Object && at.Object != nil || at.Old && isLocal && fresh.Parent() == f.fn {
			return false
		}
	}
	return f.reaches(&w.Effects, at)
}

// reaches reports whether something with these effects, other than a store of
// the function itself to a private cell, may write at.
func (f *Function) reaches(e *ir.Effects, at Location) bool {
	hasName := func(name uint32) bool { _, found := slices.BinarySearch(e.Names, name); return found }
	if c := f.privateCell(at.Object); c != nil {
		exposed := c.shared || c.alloc.Parent() != f.fn && !c.final
		return exposed && (e.All || hasName(c.name))
	}
	if at.label.way == byKey {
		return e.All || e.Maps
	}
	g := f.globalAt(at)
	if g.isConstant() && !ssautil.IsInitializer(f.fn) {
		return false
	}
	kinds := kindsOf(at.Type)
	if e.All || e.Pointees&kinds != 0 && (g == nil || g.escapes || e.Pointees == allKinds) {
		return true
	}
	switch at.label.way {
	case byName:
		return hasName(at.label.name) || at.inElement && e.Elements == allKinds
	case byIndex:
		return e.Elements&kinds != 0
	}
	return (e.Named|e.Elements)&kinds != 0
}

// Writes is the union of what some instructions may write. The zero value is empty.
type Writes struct {
	effects ir.Effects
	cells   map[ssa.Value]bool // the private cells that are written
	each    []*Write           // the first few
}

// Include adds w to all.
func (f *Function) Include(all *Writes, w *Write) {
	if len(all.each) <= maxListedWrites {
		all.each = append(all.each, w)
	}
	if f.privateCell(w.object) == nil {
		all.effects.Add(w.Effects)
		return
	}
	if all.cells == nil {
		all.cells = make(map[ssa.Value]bool)
	}
	all.cells[w.object] = true
}

// AnyMayWrite reports whether one of the writes may change what at holds.
func (f *Function) AnyMayWrite(all *Writes, at Location) bool {
	return at.UnsafeDerived || all.cells[at.Object] || f.reaches(&all.effects, at) &&
		(len(all.each) > maxListedWrites || slices.ContainsFunc(all.each, func(w *Write) bool { return f.MayWrite(w, at) }))
}

// Two locations can alias only if they hold the same kind of value: without package unsafe, a pointer converts only
// between identical underlying types.
const (
	kindInt8 ir.Kinds = 1 << iota
	kindInt16
	kindInt32
	kindWord
	kindBool
	kindString
	kindSlice
	kindPointer
	kindInterface
	kindOther

	integerKinds = kindInt8 | kindInt16 | kindInt32 | kindWord
	allKinds     = 2*kindOther - 1
)

// kindsOf returns the kind of a value that is not a struct or an array.
func kindsOf(t types.Type) ir.Kinds {
	var kinds ir.Kinds
	if !typeset.Every(t, func(u types.Type) bool { kinds |= kindOf(u); return true }) {
		return allKinds
	}
	return kinds
}

func kindOf(t types.Type) ir.Kinds {
	switch t := t.(type) {
	case *types.Basic:
		switch kind := t.Kind(); {
		case kind == types.Int8 || kind == types.Uint8:
			return kindInt8
		case kind == types.Int16 || kind == types.Uint16:
			return kindInt16
		case kind == types.Int32 || kind == types.Uint32:
			return kindInt32
		case t.Info()&types.IsInteger != 0:
			return kindWord
		case kind == types.Bool:
			return kindBool
		case kind == types.String:
			return kindString
		}
	case *types.Slice:
		return kindSlice
	case *types.Pointer:
		return kindPointer
	case *types.Interface:
		return kindInterface
	case *types.Struct, *types.Array:
		return allKinds
	}
	return kindOther
}

// MayChangePath reports whether a call with some effects may change what the fields of an access path lead to from a
// value of type t, which the call gets a copy of.
func MayChangePath(e ir.Effects, t types.Type, steps []int) bool {
	inMemory := false
	for i, step := range steps {
		if _, ok := typeset.As[*types.Pointer](t); ok {
			t, inMemory = typeset.Pointee(t), true
		}
		if step == ir.Deref && i == len(steps)-1 {
			return e.All || (e.Named|e.Elements|e.Pointees)&kindsOf(t) != 0
		}
		fields, ok := typeset.As[*types.Struct](t)
		if !ok || step == ir.Deref {
			return true
		}
		t = fields.Field(step).Type()
		if inMemory && (e.All || e.Pointees&kindsOf(t) != 0 ||
			slices.Contains(e.Names, nameOfField(hashOfFields(fields), step))) {
			return true
		}
	}
	return false
}
