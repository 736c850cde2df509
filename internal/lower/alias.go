package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// Two places can be the same only if they hold the same kind of value: without
// package unsafe, a pointer converts only between identical underlying types.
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
	if !every(t, func(u types.Type) bool { kinds |= kindOf(u); return true }) {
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

// fieldName names a field of all struct types with the same field names, which
// covers conversions and the instances of a generic type.
func (p *Package) fieldName(t *types.Struct, field int) uint32 {
	set, ok := p.fieldSets.Load(t)
	if !ok {
		names := make([]string, t.NumFields())
		for i := range names {
			names[i] = t.Field(i).Name()
		}
		set, _ = p.fieldSets.LoadOrStore(t, hash(names...))
	}
	return set.(uint32) + uint32(field)*0x9e3779b1
}

func globalName(v *ssa.Global) uint32 { return hash(v.Pkg.Pkg.Path(), v.Name()) }

// A label says how a place is reached, which is how effects refer to it.
type label struct {
	way  way
	name uint32
}

type way uint8

const (
	byPointer way = iota
	byName        // a field or a variable
	byIndex
)

// storeEffects returns the effects of storing a t in a place with that label.
func (p *Package) storeEffects(t types.Type, at label, depth int) ir.Effects {
	var e ir.Effects
	if isTypeParam(t) || depth == maxTypeDepth {
		if kindsOf(t) == allKinds {
			return ir.Effects{Pointees: allKinds} // it may be a struct, with fields of any name
		}
	} else if fields, ok := t.Underlying().(*types.Struct); ok {
		for i := 0; i < fields.NumFields() && !e.All; i++ {
			e.Add(p.storeEffects(fields.Field(i).Type(), label{byName, p.fieldName(fields, i)}, depth+1))
		}
		return e
	} else if array, ok := t.Underlying().(*types.Array); ok {
		return p.storeEffects(array.Elem(), label{way: byIndex}, depth+1)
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

func (p *Package) labelOf(address ssa.Value) label {
	switch address := address.(type) {
	case *ssa.FieldAddr:
		if fields, ok := as[*types.Struct](pointee(address.X.Type())); ok {
			return label{byName, p.fieldName(fields, address.Field)}
		}
	case *ssa.IndexAddr:
		return label{way: byIndex}
	case *ssa.Global:
		return label{byName, globalName(address)}
	case *ssa.Alloc, *ssa.FreeVar:
		if c := p.cells[address]; c != nil {
			return label{byName, c.name}
		}
	}
	return label{}
}

// pointee returns what a pointer type points to, or the invalid type.
func pointee(t types.Type) types.Type {
	if pointer, ok := as[*types.Pointer](t); ok {
		return pointer.Elem()
	}
	return types.Typ[types.Invalid]
}

// objectOf returns the allocation or global that a pointer or slice plainly
// points into, if any, and whether package unsafe has made the pointer.
func (p *Package) objectOf(v ssa.Value) (object ssa.Value, forged bool) {
	for {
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
			return v, false
		case *ssa.FreeVar:
			if c := p.cells[x]; c != nil {
				return c.alloc, false
			}
			return nil, false
		case *ssa.Convert:
			basic, ok := x.X.Type().Underlying().(*types.Basic)
			return nil, ok && basic.Kind() == types.UnsafePointer
		case *ssa.Call:
			return nil, builtinName(&x.Call) == "Slice"
		default:
			return nil, false
		}
	}
}

func builtinName(call *ssa.CallCommon) string {
	if builtin, ok := call.Value.(*ssa.Builtin); ok {
		return builtin.Name()
	}
	return ""
}

// privateCell returns the cell that object is, if no pointer can reach it.
func (p *Package) privateCell(object ssa.Value) *cell {
	if object == nil {
		return nil
	}
	if c := p.cells[object]; c != nil && !c.escapes {
		return c
	}
	return nil
}

// reaches reports whether something with these effects, other than a store of
// the function itself, may write the place.
func (l *lowerer) reaches(e *ir.Effects, at *place) bool {
	hasName := func(name uint32) bool { _, found := slices.BinarySearch(e.Names, name); return found }
	if c := l.privateCell(at.object); c != nil {
		exposed := c.shared || c.alloc.Parent() != l.source && !c.final
		return exposed && (e.All || hasName(c.name))
	}
	g := l.globalAt(at)
	if g.isConstant() && !isInitializer(l.source) {
		return false
	}
	kinds := kindsOf(at.typ)
	if e.All || e.Pointees&kinds != 0 && (g == nil || g.escapes || e.Pointees == allKinds) {
		return true
	}
	switch at.label.way {
	case byName:
		return hasName(at.label.name)
	case byIndex:
		return e.Elements&kinds != 0
	}
	return (e.Named|e.Elements)&kinds != 0
}

func (l *lowerer) globalAt(at *place) *global {
	if v, ok := at.object.(*ssa.Global); ok && l.mode != Local {
		return l.globals[v.Object()]
	}
	return nil
}
