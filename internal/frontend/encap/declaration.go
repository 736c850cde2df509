package encap

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// noteDeclarations notes what the syntax shows and the instructions do not.
func (c *Analysis) noteDeclarations() {
	initialized := make(map[types.Object]bool)
	for _, initializer := range c.pkg.Info.InitOrder {
		for _, lhs := range initializer.Lhs {
			initialized[lhs] = true
		}
	}
	scope := c.pkg.Pkg.Scope()
	for _, name := range scope.Names() {
		object := scope.Lookup(name)
		if object.Exported() && c.pkg.Pkg.Name() != "main" {
			c.escape(object.Type(), throughMethods, token.NoPos)
		}
		if c.env.Foreign(name) {
			c.escape(object.Type(), throughMemory, object.Pos())
		}
		if _, isVariable := object.(*types.Var); isVariable && initialized[object] {
			c.markZero(object.Type(), token.NoPos) // A method may see it early.
		} else if isVariable {
			c.markZero(object.Type(), object.Pos())
		}
	}
	c.noteSyntax()
}

// containerPackages are those whose generic code only moves values of its type arguments and makes zero values.
var containerPackages = []string{"cmp", "iter", "maps", "slices", "sync", "sync/atomic", "unique", "weak"}

// noteInstance notes what generic code can do to its type arguments.
func (c *Analysis) noteInstance(id *ast.Ident, instance types.Instance) {
	generic := c.pkg.Info.ObjectOf(id)
	var params *types.TypeParamList
	if t, ok := generic.Type().(interface{ TypeParams() *types.TypeParamList }); ok {
		params = t.TypeParams()
	}
	for i, arg := range slices.Collect(instance.TypeArgs.Types()) {
		if slices.Contains(containerPackages, generic.Pkg().Path()) {
			c.markZero(arg, id.Pos())
			continue
		}
		if c.escape(arg, throughMethods, id.Pos()); c.castsTypeParam && generic.Pkg() == c.pkg.Pkg {
			c.escape(arg, throughMemory, id.Pos())
		}
		// A constraint that repeats the fields, as in [T ~struct{ n int }], lets the code set them under another type.
		for _, own := range structsOf(arg) {
			if i < params.Len() && slices.ContainsFunc(structsOf(params.At(i)), func(t types.Type) bool {
				return Key(t) != Key(own)
			}) {
				c.escape(own, toValue, id.Pos())
			}
		}
	}
}

// structsOf returns the structs that a t may be, or point to.
func structsOf(t types.Type) (all []types.Type) {
	for _, u := range typeset.Of(t) {
		all = append(all, u, typeset.Pointee(u))
	}
	return slices.DeleteFunc(all, func(u types.Type) bool { return Key(u) == nil })
}

// noteSyntax names each struct type whose list of fields occurs once in the package. If it occurs twice, generic code
// can turn values of one type into the other with no visible conversion.
func (c *Analysis) noteSyntax() {
	spelt, declared := make(map[string]int), make(map[*types.TypeName]string)
	spelling := func(t *ast.StructType) string {
		var names strings.Builder
		if fields, ok := c.pkg.Info.TypeOf(t).(*types.Struct); ok {
			for field := range fields.Fields() {
				if names.WriteString(field.Name() + " "); field.Embedded() {
					c.embedded[nameOf(field.Type())] = true
				}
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
				name, _ := c.pkg.Info.Defs[node.Name].(*types.TypeName)
				if name == nil || name.IsAlias() || Key(name.Type()) == nil {
					break
				}
				if t, ok := ast.Unparen(node.Type).(*ast.StructType); ok {
					declared[name] = spelling(t)
				} else if s := c.structOf(name.Type()); name.Parent() == c.pkg.Pkg.Scope() {
					s.redefined = append(s.redefined, name.Pos())
				}
			case *ast.FuncDecl:
				c.noteFunction(node)
			}
		}
	}
	for name, fields := range declared {
		s := c.structOf(name.Type())
		if s.notePromoted(); spelt[fields] == 1 {
			s.Name = name
		}
	}
}

// noteFunction notes a function that does more than its Go body says, such as one in assembly or C.
func (c *Analysis) noteFunction(decl *ast.FuncDecl) {
	object, ok := c.pkg.Info.Defs[decl.Name].(*types.Func)
	if !ok || decl.Body != nil && !memory.IsOpaque(c.pkg.Prog.FuncValue(object)) && !c.env.Foreign(object.Name()) {
		return
	}
	c.escape(object.Type(), throughMemory, decl.Pos())
	if receiver := object.Signature().Recv(); receiver != nil {
		c.escape(receiver.Type(), throughMemory, decl.Pos())
	}
}

// notePromoted notes the embedded fields whose address a promoted method gets, with no selection to show it.
func (s *Struct) notePromoted() {
	for i, field := range s.Fields {
		t := field.Type()
		if field.Embedded() && types.NewMethodSet(types.NewPointer(t)).Len() > types.NewMethodSet(t).Len() {
			s.Fields[i].addressTaken = append(field.addressTaken, field.Pos())
		}
	}
}
