package census

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/typeset"
)

// A power is what some code can do to the values of a type, unseen.
type power uint8

const (
	computed power = iota // set its numbers, as generic code can; a struct's only if they are exported
	decoded               // that, and make zero values of what it leads to, as a decoder does
	named                 // a client's: that, also through methods, and make its own zero value
	forged                // set all of it
)

// A container is an array, a slice, a map, a channel or a pointer.
type container interface {
	types.Type
	Elem() types.Type
}

type mark struct {
	typ   types.Type
	power power
}

// mark notes a power over a type, and over what a value of it holds or leads to.
func (c *Census) mark(t types.Type, p power, at token.Pos) {
	t = types.Unalias(t)
	if _, isBasic := t.(*types.Basic); isBasic || c.marked[mark{t, p}] {
		return
	}
	if c.marked[mark{t, p}] = true; p == named {
		c.markZero(t, token.NoPos)
	}
	switch t := t.(type) {
	case *types.Named:
		c.markNamed(t, p, at)
	case *types.Struct:
		if s := c.structOf(t); s != nil && p == forged {
			s.Forged = append(s.Forged, at)
		}
		for field := range t.Fields() {
			if p == forged && !typeset.IsNilable(field.Type()) || p != forged && (field.Exported() || field.Embedded()) {
				c.mark(field.Type(), p, at)
			}
		}
	case *types.Tuple:
		for v := range t.Variables() {
			c.mark(v.Type(), p, at)
		}
	case *types.Signature:
		c.markParams(t.TypeParams(), p, at)
		c.mark(t.Params(), p, at)
		c.mark(t.Results(), p, at)
	case *types.Interface:
		for method := range t.Methods() {
			c.mark(method.Type(), p, at)
		}
		for embedded := range t.EmbeddedTypes() {
			c.mark(embedded, p, at)
		}
	case *types.TypeParam:
		c.mark(t.Constraint(), p, at)
	case *types.Union:
		for term := range t.Terms() {
			c.mark(term.Type(), p, at)
		}
	case container:
		if keyed, ok := t.(*types.Map); ok {
			c.mark(keyed.Key(), p, at)
		}
		if c.mark(t.Elem(), p, at); p == decoded {
			c.markZero(t.Elem(), token.NoPos)
		}
		if p <= decoded && !isArray(t) {
			c.markSettable(t.Elem(), at)
		}
	}
}

// markParams marks the types in constraints, which inference lets a client use without naming them.
func (c *Census) markParams(params *types.TypeParamList, p power, at token.Pos) {
	for param := range params.TypeParams() {
		c.mark(param, p, at)
	}
}

// markSettable notes that reflection may have the address of a t, and so of the exported fields in it.
func (c *Census) markSettable(t types.Type, at token.Pos) {
	found := c.contentOf(t)
	for _, s := range slices.Concat(found.direct, found.inArrays) {
		for i := range s.fields.NumFields() {
			if s.fields.Field(i).Exported() && len(s.Leaks[i]) == 0 {
				s.Leaks[i] = append(s.Leaks[i], at)
			}
		}
	}
}

func (c *Census) markNamed(t *types.Named, p power, at token.Pos) {
	if e := c.enumOf(t); e != nil {
		e.open = true
	}
	for arg := range t.TypeArgs().Types() {
		c.mark(arg, p, at)
	}
	// Another package's type can hold this one's only as its arguments.
	if t.Obj().Pkg() == c.pkg.Pkg || p == forged {
		c.mark(t.Origin().Underlying(), p, at)
		c.markParams(t.TypeParams(), p, at)
	}
	for method := range t.Origin().Methods() {
		if p == named && method.Exported() && t.Obj().Pkg() == c.pkg.Pkg {
			c.mark(method.Type(), p, at)
		}
	}
}

// markReflected marks what reflection can do with a value that it is handed.
func (c *Census) markReflected(t types.Type, at token.Pos) {
	switch u := t.Underlying().(type) {
	case *types.Basic:
	case *types.Pointer:
		c.mark(u.Elem(), decoded, at)
		c.markSettable(u.Elem(), at)
	case *types.Map:
		c.mark(t, decoded, at)
	default:
		c.mark(t, computed, at)
	}
}

// A content is the structs that a value holds: as itself or in fields, and within arrays.
type content struct{ direct, inArrays []*Struct }

func (c *Census) contentOf(t types.Type) content {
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
		inner := c.contentOf(array.Elem())
		found.inArrays = union(slices.Clone(inner.direct), inner.inArrays...)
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

// markZero notes a zero value that is used as it is.
func (c *Census) markZero(t types.Type, at token.Pos) {
	found := c.contentOf(t)
	for _, s := range slices.Concat(found.direct, found.inArrays) {
		s.Zeros = append(s.Zeros, at)
	}
}

// noteMade notes a zero value that a function may go on to fill, field by field.
func (c *Census) noteMade(instr ssa.Instruction, t types.Type) {
	found := c.contentOf(t)
	for _, s := range found.direct {
		s.Makers = add(s.Makers, instr.Parent())
	}
	for _, s := range found.inArrays {
		s.Zeros = append(s.Zeros, placeOf(instr))
	}
}

func (c *Census) markElements(of types.Type, at ssa.Instruction) {
	typeset.Every(of, func(u types.Type) bool {
		if t, ok := u.(container); ok {
			c.markZero(t.Elem(), placeOf(at))
		}
		return true
	})
}

func (c *Census) noteDeclarations() {
	scope := c.pkg.Pkg.Scope()
	for _, name := range scope.Names() {
		switch object := scope.Lookup(name); {
		case object.Exported() && c.pkg.Pkg.Name() != "main":
			c.mark(object.Type(), named, token.NoPos)
		case c.around.Foreign(name):
			c.mark(object.Type(), forged, object.Pos())
		}
		if v, ok := scope.Lookup(name).(*types.Var); ok && !c.isInitialized(v) {
			c.markZero(v.Type(), v.Pos())
		} else if ok {
			c.markZero(v.Type(), token.NoPos) // a method may see it early
		}
	}
	// In order, since a power is noted at the first place that gives it.
	for _, id := range slices.SortedFunc(maps.Keys(c.pkg.Info.Instances), func(a, b *ast.Ident) int { return cmp.Compare(a.Pos(), b.Pos()) }) {
		c.noteInstance(id)
	}
	c.nameStructs()
}

// noteInstance notes what generic code can do to its type arguments.
func (c *Census) noteInstance(id *ast.Ident) {
	var params *types.TypeParamList
	if generic, ok := c.pkg.Info.ObjectOf(id).Type().(interface{ TypeParams() *types.TypeParamList }); ok {
		params = generic.TypeParams()
	}
	for i, arg := range slices.Collect(c.pkg.Info.Instances[id].TypeArgs.Types()) {
		c.markZero(arg, id.Pos())
		if c.mark(arg, computed, id.Pos()); typeset.IsStruct(arg) {
			c.markReflected(types.NewPointer(arg), id.Pos())
		}
		// A constraint that spells the fields again lets the code set them as another struct's.
		if own := keysOf(arg); len(own) > 0 && i < params.Len() && slices.ContainsFunc(keysOf(params.At(i)), func(key *types.Var) bool { return !slices.Contains(own, key) }) {
			c.mark(arg, forged, id.Pos())
		}
	}
}

func (c *Census) isInitialized(v *types.Var) bool {
	if c.initialized == nil {
		c.initialized = make(map[*types.Var]bool)
		for _, initializer := range c.pkg.Info.InitOrder {
			for _, lhs := range initializer.Lhs {
				c.initialized[lhs] = true
			}
		}
	}
	return c.initialized[v]
}

// notePromoted notes the embedded fields whose address a promoted method gets, with no selection to show it.
func (s *Struct) notePromoted() {
	for i, field := range slices.Collect(s.fields.Fields()) {
		if t := field.Type(); field.Embedded() && !typeset.IsAggregate(t) && types.NewMethodSet(types.NewPointer(t)).Len() > types.NewMethodSet(t).Len() {
			s.Leaks[i] = append(s.Leaks[i], field.Pos())
		}
	}
}

// nameStructs names each struct type that the package spells once. Values of another
// that has the same fields can become its own, in generic code with no conversion to show it.
func (c *Census) nameStructs() {
	spelt, declared := make(map[string]int), make(map[*types.TypeName]string)
	spelling := func(t *ast.StructType) string {
		var names strings.Builder
		if fields, ok := c.pkg.Info.TypeOf(t).(*types.Struct); ok {
			for field := range fields.Fields() {
				names.WriteString(field.Name() + " ")
			}
		}
		return names.String()
	}
	for _, file := range c.pkg.Files {
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.StructType:
				spelt[spelling(node)]++
			case *ast.TypeSpec:
				if t, ok := node.Type.(*ast.StructType); ok && !node.Assign.IsValid() && node.Name.Name != "_" {
					declared[c.pkg.Info.Defs[node.Name].(*types.TypeName)] = spelling(t)
				} else if name := c.pkg.Info.Defs[node.Name]; name != nil && !node.Assign.IsValid() && name.Parent() == c.pkg.Pkg.Scope() {
					if s := c.structOf(name.Type()); s != nil {
						s.Redefined = append(s.Redefined, name.Pos())
					}
				}
			case *ast.FuncDecl:
				if fn, ok := c.pkg.Info.Defs[node.Name].(*types.Func); ok && node.Body == nil {
					c.mark(fn.Type(), forged, node.Pos())
					if receiver := fn.Signature().Recv(); receiver != nil {
						c.mark(receiver.Type(), forged, node.Pos())
					}
				}
			}
		}
	}
	for name, fields := range declared {
		if s := c.structOf(name.Type()); s != nil {
			if s.notePromoted(); spelt[fields] == 1 {
				s.Name = name
			}
		}
	}
}
