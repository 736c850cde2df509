package encap

import (
	"go/token"
	"go/types"
	"regexp"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// A type escapes if code that we cannot see gets hold of it: a client, generic code, reflection or
// unsafe code. Such code can make a zero value of the type and of all that it leads to, set their
// exported fields, and give an integer type any value. Unsafe code can set the other fields too.

// An access says how far code can go from a type.
type access uint8

const (
	throughFields  access = iota // exported fields and elements, as a decoder does
	throughMethods               // those, and the signatures of functions and exported methods
	throughMemory                // all fields and elements, as unsafe code does
	toValue                      // every field of the value itself, and no further, as a conversion does
)

// A route is a type and how far code can go from it.
type route struct {
	typ    types.Type
	access access
}

// An escape is a position at which a type escapes.
type escape struct {
	route
	pos token.Pos
}

// A container is an array, a slice, a map, a channel or a pointer.
type container interface {
	types.Type
	Elem() types.Type
}

// escape notes that a type escapes. Pass no position for an escape that is not to be reported as a violation.
func (c *Analysis) escape(t types.Type, a access, at token.Pos) {
	if at.IsValid() {
		c.escapes = append(c.escapes, escape{route{t, a}, at})
	}
	c.walk(route{t, a}, c.escaped, func(r route) {
		if param, ok := r.typ.(*types.TypeParam); ok && r.access == throughMemory && param.Obj().Pkg() == c.pkg.Pkg {
			c.castsTypeParam = true
		}
		c.leaked[nameOf(r.typ)] = true
		if e := c.enumOf(r.typ); e != nil {
			e.unbounded = true
		}
		if s := c.structOf(r.typ); s != nil {
			s.escapes, s.exposed = true, s.exposed || r.access >= throughMemory
		}
		c.markZero(r.typ, token.NoPos)
	})
}

// walk visits the types that a route leads to, apart from those already seen.
func (c *Analysis) walk(r route, seen map[route]bool, visit func(route)) {
	r.typ = types.Unalias(r.typ)
	if _, isBasic := r.typ.(*types.Basic); isBasic || seen[r] {
		return
	}
	seen[r] = true
	if visit(r); r.access == toValue {
		return
	}
	for _, next := range c.successors(r) {
		c.walk(next, seen, visit)
	}
}

// successors returns the routes that are one step from r.
func (c *Analysis) successors(r route) (next []route) {
	step := func(t types.Type) { next = append(next, route{t, r.access}) }
	// Type inference lets a client use the types in a constraint without naming them.
	stepToParams := func(params *types.TypeParamList) {
		for param := range params.TypeParams() {
			step(param)
		}
	}
	switch t := r.typ.(type) {
	case *types.Named:
		for arg := range t.TypeArgs().Types() {
			step(arg)
		}
		if r.access == throughMethods && t.Obj().Pkg() != c.pkg.Pkg {
			r.access = throughFields // Its methods can name this package's types only as its arguments.
		}
		if step(t.Origin().Underlying()); r.access == throughMethods {
			stepToParams(t.TypeParams())
			for method := range t.Origin().Methods() {
				if method.Exported() {
					step(method.Type())
				}
			}
		}
	case *types.Struct:
		for field := range t.Fields() {
			if field.Exported() || field.Embedded() || r.access == throughMemory {
				step(field.Type())
			}
		}
	case *types.Signature:
		if r.access != throughFields {
			stepToParams(t.TypeParams())
			for _, v := range slices.Concat(slices.Collect(t.Params().Variables()),
				slices.Collect(t.Results().Variables())) {
				step(v.Type())
			}
		}
	case *types.Interface:
		for method := range t.Methods() {
			step(method.Type())
		}
		for embedded := range t.EmbeddedTypes() {
			step(embedded)
		}
	case *types.TypeParam:
		step(t.Constraint())
	case *types.Union:
		for term := range t.Terms() {
			step(term.Type())
		}
	case *types.Map:
		step(t.Key())
		step(t.Elem())
	case container:
		step(t.Elem())
	}
	return next
}

// harmless matches the library functions that neither keep what they are handed in an interface, nor
// make or set anything by reflection. fmt.Errorf does keep an error.
var harmless = regexp.MustCompile(`^(fmt\.(Errorf|(Print|Sprint|Fprint|Append)(f|ln)?)` +
	`|(log|\(\*log\.Logger\))\.(Print|Fatal|Panic)(f|ln)?|\(\*testing\.common\)\.(Log|Error|Fatal|Skip)f?` +
	`|sort\.(Slice|SliceStable|SliceIsSorted))$`)

// noteBoxed notes a value that is put in an interface, where reflection can get at it.
func (c *Analysis) noteBoxed(x *ssa.MakeInterface) {
	isError := types.Implements(x.X.Type(), types.Universe.Lookup("error").Type().Underlying().(*types.Interface))
	if isError || !c.noteSorted(x) && !goesOnlyToHarmless(x) {
		c.escape(x.X.Type(), throughMethods, posOf(x))
	}
}

// goesOnlyToHarmless reports whether v is used only as an argument of harmless functions, variadic or not.
func goesOnlyToHarmless(v ssa.Value) bool {
	return !slices.ContainsFunc(*v.Referrers(), func(user ssa.Instruction) bool {
		switch x := user.(type) {
		case *ssa.Call:
			callee := x.Call.StaticCallee()
			return callee == nil || callee.Pkg == nil || !ssautil.IsStandard(callee.Pkg.Pkg.Path()) ||
				!harmless.MatchString(callee.String())
		case *ssa.Store:
			if element, ok := x.Addr.(*ssa.IndexAddr); ok {
				list, ok := element.X.(*ssa.Alloc)
				return !ok || !isTemporary(list, "varargs") || !goesOnlyToHarmless(list)
			}
		case *ssa.IndexAddr: // An argument is stored in its list.
			return false
		case *ssa.Slice:
			return !goesOnlyToHarmless(x)
		}
		return true
	})
}

// noteConversion notes what a conversion lets code set under the name of another type.
func (c *Analysis) noteConversion(instr ssa.Instruction, from, to types.Type) {
	for _, source := range typeset.Of(from) {
		for _, target := range typeset.Of(to) {
			old, fromPointer := source.(*types.Pointer)
			now, toPointer := target.(*types.Pointer)
			switch at := posOf(instr); {
			case types.IsInterface(target):
			case fromPointer && toPointer:
				if !types.Identical(old.Elem(), now.Elem()) &&
					(Key(old.Elem()) == nil || Key(old.Elem()) != Key(now.Elem())) {
					c.escape(old.Elem(), toValue, at)
					c.escape(now.Elem(), toValue, at)
				}
			case fromPointer: // The other side is an unsafe.Pointer.
				c.escape(source, throughMemory, at)
			case toPointer && !typeset.IsSlice(source):
				c.escape(target, throughMemory, at)
			case typeset.IsString(source) && typeset.IsSlice(target):
				c.escape(target, throughFields, at)
			case Key(source) != Key(target):
				c.escape(target, toValue, at)
			}
		}
	}
}
