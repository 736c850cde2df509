package bytecode

import (
	"fmt"
	"go/types"
	"hash/crc32"
	"iter"
	"slices"
)

// Type returns the index of t in the unit, adding it if it is new.
func (c *Compiler) Type(t types.Type) int32 {
	t = types.Unalias(t)
	index, ok := c.types[t]
	if !ok {
		// The index comes first, as t may lead back to itself.
		index = int32(len(c.Unit.Types))
		c.types[t], c.Unit.Types = index, append(c.Unit.Types, Type{})
		described := c.describe(t)
		c.Unit.Types[index] = described
	}
	return index
}

func (c *Compiler) describe(t types.Type) Type {
	switch t := t.(type) {
	case *types.Basic:
		return Type{Basic: types.Default(t).(*types.Basic).Kind()}
	case *types.Pointer:
		return Type{Kind: Pointer, Elems: []int32{c.Type(t.Elem())}}
	case *types.Slice:
		return Type{Kind: Slice, Elems: []int32{c.Type(t.Elem())}}
	case *types.Array:
		return Type{Kind: Array, N: t.Len(), Elems: []int32{c.Type(t.Elem())}}
	case *types.Chan:
		return Type{Kind: Chan, N: int64(t.Dir()), Elems: []int32{c.Type(t.Elem())}}
	case *types.Map:
		return Type{Kind: Map, Elems: []int32{c.Type(t.Key()), c.Type(t.Elem())}}
	case *types.Struct:
		d := Type{Kind: Struct, Elems: c.typesOf(t.Fields())}
		for i := range t.NumFields() {
			d.Fields = append(d.Fields, Member{Name: t.Field(i).Id(), Marked: t.Field(i).Embedded(),
				Shape: crc32.ChecksumIEEE([]byte(t.Tag(i)))})
		}
		return d
	case *types.Tuple:
		return Type{Kind: Tuple, Elems: c.typesOf(t.Variables())}
	case *types.Signature:
		d := Type{Kind: Signature, Elems: []int32{c.Type(t.Params()), c.Type(t.Results())}}
		if t.Variadic() {
			d.N = 1
		}
		return d
	case *types.Interface:
		return Type{Kind: Interface, Methods: methods(t.Methods())}
	case *types.Named:
		return c.describeNamed(t)
	case *types.TypeParam:
		return Type{Kind: Param, N: int64(t.Index())}
	}
	return Type{Basic: types.UnsafePointer} // go/ssa's own iterators
}

func (c *Compiler) describeNamed(t *types.Named) Type {
	name := t.Obj()
	d := Type{Kind: Named, Name: name.Name(), Elems: []int32{c.Type(t.Origin().Underlying())},
		Methods: methods(t.Origin().Methods())}
	if name.Pkg() != nil {
		d.Path = name.Pkg().Path()
	}
	if name.Pkg() == c.pkg.Pkg && name.Parent() != name.Pkg().Scope() && t.TypeParams().Len() == 0 {
		d.Kind, d.Name = Local, fmt.Sprint(d.Name, "·", c.types[t])
	}
	for arg := range t.TypeArgs().Types() {
		d.Elems = append(d.Elems, c.Type(arg))
	}
	return d
}

func (c *Compiler) typesOf(vars iter.Seq[*types.Var]) (indexes []int32) {
	for v := range vars {
		indexes = append(indexes, c.Type(v.Type()))
	}
	return indexes
}

func methods(all iter.Seq[*types.Func]) (members []Member) {
	for m := range all {
		_, pointer := types.Unalias(m.Signature().Recv().Type()).(*types.Pointer)
		members = append(members, Member{Name: m.Id(), Marked: pointer, Shape: shape(m.Signature())})
	}
	return members
}

// shape hashes a type so that identical ones agree. It is 0 for a type that has
// type parameters in it.
func shape(t types.Type) uint32 {
	mix := func(name string, parts ...types.Type) uint32 {
		h := uint32(len(parts))
		for _, b := range []byte(name) {
			h = h*16777619 ^ uint32(b)
		}
		for _, part := range parts {
			s := shape(part)
			if s == 0 {
				return 0
			}
			h = h*16777619 ^ s
		}
		return h<<1 | 1
	}
	switch t := types.Unalias(t).(type) {
	case *types.TypeParam:
		return 0
	case *types.Basic:
		return mix(types.Typ[t.Kind()].Name())
	case *types.Named:
		return mix(qualified(t.Obj()), slices.Collect(t.TypeArgs().Types())...)
	case *types.Pointer:
		return mix("*", t.Elem())
	case *types.Map:
		return mix("map", t.Key(), t.Elem())
	case *types.Slice:
		return mix("[]", t.Elem())
	case *types.Array:
		return mix(fmt.Sprint(t.Len()), t.Elem())
	case *types.Chan:
		return mix(fmt.Sprint("chan", t.Dir()), t.Elem())
	case *types.Struct:
		return mix(fmt.Sprint("struct", t.NumFields()))
	case *types.Interface:
		return mix(fmt.Sprint("interface", t.NumMethods()))
	case *types.Signature:
		if t.Variadic() {
			return mix("func...", t.Params(), t.Results())
		}
		return mix("func", t.Params(), t.Results())
	case *types.Tuple:
		var parts []types.Type
		for v := range t.Variables() {
			parts = append(parts, v.Type())
		}
		return mix("()", parts...)
	}
	return mix("{}")
}

func qualified(name *types.TypeName) string {
	if name.Pkg() == nil {
		return name.Name()
	}
	return name.Pkg().Path() + "." + name.Name()
}

// The shapes of the methods that packages fmt and errors look for.
var (
	TextShape  = shapeOfMethod(types.Typ[types.String])
	ErrorShape = shapeOfMethod(types.Universe.Lookup("error").Type())
	IsShape    = shapeOfMethod(types.Typ[types.Bool], types.Universe.Lookup("error").Type())
	AsShape    = shapeOfMethod(types.Typ[types.Bool], types.Universe.Lookup("any").Type())
)

func shapeOfMethod(result types.Type, params ...types.Type) uint32 {
	tuple := func(parts ...types.Type) *types.Tuple {
		var vars []*types.Var
		for _, part := range parts {
			vars = append(vars, types.NewParam(0, nil, "", part))
		}
		return types.NewTuple(vars...)
	}
	return shape(types.NewSignatureType(nil, nil, nil, tuple(params...), tuple(result), false))
}
