package search

import (
	"go/constant"
	"go/types"
	"math/bits"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// A shape is a grammar for the ways in which a client can write a value of some type.
type shape struct {
	kind kind
	typ  types.Type
	run  *interp.Type
	// parts are the element; the key and the element; the fields; the arguments;
	// the alternatives; or what is pointed to or put in an interface.
	parts []*shape

	fields   []int    // of a structure, for each part
	options  []option // of an enumeration
	variable *types.Var
	callee   *callee
	body     *ssa.Function // of an entry
	index    int32         // of that body, in the unit
	stream   string        // of a scene, the name of what its second part is read from
	feeds    []*feed       // of a scene, for each further part
	// bare marks a literal of a struct whose package also sets its fields, so that it may need a constructor.
	bare bool
	// calls marks the list of a session's earlier calls.
	calls bool
}

type kind uint8

const (
	zero kind = iota
	boolean
	parameter // an integer that says how many or which, for which the caller is responsible
	datum     // an integer that is part of the data
	enumeration
	float
	text
	reader
	list
	array
	mapping
	structure
	address
	boxed
	stub
	variable
	choice
	call
	session // a receiver, some calls of its methods, and a last one
	channel // a closed one, with the elements of a list
	unknown
	entry // a call that only the package itself can make
	scene // some calls, and the outside data that they come across
)

// A maker derives shapes from types.
type maker struct {
	*searcher
	// private lets it set unexported fields, as only the package itself can.
	private bool
	// decodes says that the values are those that a decoder sets.
	decodes bool
	known   map[shapeKey]*shape
}

type shapeKey struct {
	typ    types.Type
	depth  int
	inData bool
}

func (mk *maker) new(kind kind, t types.Type, parts ...*shape) *shape {
	return &shape{kind: kind, typ: t, run: mk.typeOf(t), parts: parts}
}

// shapeOf returns the shape of a t. With inData set, it is an element of a list.
func (mk *maker) shapeOf(t types.Type, depth int, inData bool) *shape {
	t = types.Unalias(t)
	key := shapeKey{t, depth, inData}
	s := mk.known[key]
	if s == nil {
		if s = mk.new(zero, t); mk.decodes && depth > maxDepth {
			s.kind = unknown
		} else if mk.decodes {
			s = mk.decoded(t, depth)
		} else if depth <= maxDepth && mk.canName(t, 0) {
			s = mk.oneOf(t, mk.ways(t, depth, inData))
		}
		mk.known[key] = s
	}
	return s
}

func (mk *maker) oneOf(t types.Type, ways []*shape) *shape {
	switch len(ways) {
	case 0:
		return mk.new(zero, t)
	case 1:
		return ways[0]
	}
	return mk.new(choice, t, ways...)
}

// ways returns the shapes that make a t, the likeliest first.
func (mk *maker) ways(t types.Type, depth int, inData bool) []*shape {
	if typeset.IsInterface(t) {
		return mk.implementations(t, depth)
	}
	made, mandatory := mk.constructors(t, depth)
	if mandatory {
		return made
	}
	if literal := mk.literal(t, depth, inData); literal != nil {
		return slices.Insert(made, 0, literal)
	}
	return made
}

// literal returns the shape of a t that is written out, or nil.
func (mk *maker) literal(t types.Type, depth int, inData bool) *shape {
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return mk.basic(t, u, inData)
	case *types.Slice:
		if isText(t) {
			return mk.new(text, t)
		}
		return mk.new(list, t, mk.shapeOf(u.Elem(), depth+1, true))
	case *types.Array:
		if u.Len() <= maxElements {
			return mk.new(array, t, mk.shapeOf(u.Elem(), depth+1, true))
		}
	case *types.Map:
		if _, plain := u.Key().Underlying().(*types.Basic); plain {
			return mk.new(mapping, t, mk.shapeOf(u.Key(), depth+1, true), mk.shapeOf(u.Elem(), depth+1, true))
		}
	case *types.Struct:
		return mk.structure(t, u, depth, inData)
	case *types.Chan:
		if elements := types.NewSlice(u.Elem()); u.Dir() == types.RecvOnly && !mk.decodes {
			return mk.new(channel, t, mk.new(list, elements, mk.shapeOf(u.Elem(), depth+1, true)))
		}
	case *types.Pointer:
		if mk.decodes {
			return mk.new(address, t, mk.shapeOf(u.Elem(), depth+1, true))
		} else if target := mk.literal(types.Unalias(u.Elem()), depth, inData); target != nil {
			return mk.new(address, t, target)
		}
		return mk.new(address, t, mk.new(zero, u.Elem()))
	case *types.Signature:
		return mk.new(stub, t)
	}
	return nil
}

func isText(t types.Type) bool {
	return typeset.IsString(t) || typeset.IsSliceOf(t, types.Byte) || typeset.IsSliceOf(t, types.Rune)
}

func (mk *maker) basic(t types.Type, u *types.Basic, inData bool) *shape {
	switch info := u.Info(); {
	case info&types.IsBoolean != 0:
		return mk.new(boolean, t)
	case info&types.IsString != 0:
		return mk.new(text, t)
	case info&types.IsFloat != 0:
		return mk.new(float, t)
	case info&types.IsInteger == 0:
		return nil
	}
	if options := mk.optionsOf(t); len(options) > 0 && !mk.decodes {
		s := mk.new(enumeration, t)
		s.options = options
		return s
	}
	if inData || mk.Aim == UnprovedConversions || u.Name() == "byte" || u.Name() == "rune" {
		return mk.new(datum, t)
	}
	return mk.new(parameter, t)
}

func (mk *maker) structure(t types.Type, fields *types.Struct, depth int, inData bool) *shape {
	s := mk.new(structure, t)
	s.bare = mk.index.isFilled(t)
	for i := range fields.NumFields() {
		field := fields.Field(i)
		settable := field.Exported() || mk.private && field.Pkg() == mk.pkg && field.Name() != "_"
		if !settable || !mk.index.read[field.Origin()] || len(s.parts) == maxFields {
			continue
		}
		// An integer among other fields usually describes them, as a count does, so the client must keep it right.
		part := mk.shapeOf(field.Type(), depth+1, inData && fields.NumFields() == 1)
		isSwitch := part.kind == boolean || part.kind == enumeration
		if part.kind != zero && (isSwitch || mk.private || !mk.index.managed[field.Origin()] && field.Pkg() == mk.pkg ||
			typeset.IsInterface(field.Type())) {
			s.parts, s.fields = append(s.parts, part), append(s.fields, i)
		}
	}
	return s
}

// canName reports whether a test in the package can write t down.
func (s *searcher) canName(t types.Type, depth int) bool {
	all := func(parts ...types.Type) bool {
		return depth < typeset.MaxDepth && !slices.ContainsFunc(parts, func(part types.Type) bool {
			return !s.canName(part, depth+1)
		})
	}
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return t.Kind() != types.UnsafePointer
	case *types.Named:
		return s.canRefer(t.Obj()) && all(slices.Collect(t.TypeArgs().Types())...)
	case *types.Map:
		return all(t.Key(), t.Elem())
	case *types.Signature:
		return all(typesOf(t.Params())...) && all(typesOf(t.Results())...)
	case *types.Struct:
		return t.NumFields() == 0
	case *types.Interface:
		return t.Empty()
	case interface{ Elem() types.Type }:
		return all(t.Elem())
	}
	return false
}

func (s *searcher) canRefer(object types.Object) bool {
	pkg := object.Pkg()
	switch pkg {
	case nil:
		return true
	case s.pkg:
		return object.Parent() == pkg.Scope() && !s.inTest(object.Pos())
	}
	hidden := strings.Contains("/"+pkg.Path()+"/", "/internal/") || strings.Contains("/"+pkg.Path(), "/vendor/")
	return object.Exported() && (!hidden || slices.Contains(s.pkg.Imports(), pkg))
}

func typesOf(tuple *types.Tuple) (all []types.Type) {
	for v := range tuple.Variables() {
		all = append(all, v.Type())
	}
	return all
}

// An option is a value of an enumeration: a constant, or several flags together.
type option []*types.Const

func (o option) bits() (all uint64) {
	for _, c := range o {
		value := constant.ToInt(c.Val())
		if n, fits := constant.Int64Val(value); fits {
			all |= uint64(n)
		} else if n, fits := constant.Uint64Val(value); fits {
			all |= n
		}
	}
	return all
}

// optionsOf returns the values that a client can name of a named type.
func (mk *maker) optionsOf(t types.Type) (options []option) {
	named, ok := t.(*types.Named)
	if !ok {
		return nil
	}
	var flags option
	for _, object := range mk.membersOf(named.Obj().Pkg()) {
		if c, ok := object.(*types.Const); ok && c.Type() == t {
			if options = append(options, option{c}); bits.OnesCount64(option{c}.bits()) == 1 {
				flags = append(flags, c)
			}
		}
	}
	// A type that counts has 1 and 2, but also few other powers of two.
	if len(flags) < 2 || flags.bits() < 4 || 2*len(flags) <= len(options) ||
		slices.ContainsFunc(options, func(o option) bool { return o.bits() == 3 }) && len(flags) < 5 {
		return options
	}
	for i := range flags[:min(len(flags), maxPairedFlags)] {
		for j := range i {
			options = append(options, option{flags[j], flags[i]})
		}
	}
	if len(flags) > 2 {
		options = slices.Insert(options, 1, flags)
	}
	return options
}
