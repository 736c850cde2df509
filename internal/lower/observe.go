package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"
)

// Observe returns a second SSA form of the declarations that hold markers.
//
// go/ssa drops a variable that nothing reads, and a comment reads nothing. So
// each marker becomes a call, println(variables...), in a copy of the syntax.
// The first form stays as it was, and with it every summary and finding.
func (p *Package) Observe(markers []*Marker) *Package {
	original := p.source.Info
	info := *original
	info.Types, info.Uses = maps.Clone(original.Types), maps.Clone(original.Uses)
	info.Implicits, info.Selections = maps.Clone(original.Implicits), maps.Clone(original.Selections)
	info.FileVersions, info.InitOrder = maps.Clone(original.FileVersions), nil

	c := copier{info: &info, markers: make(map[ast.Node][]*Marker), values: make(map[ast.Expr]ast.Expr)}
	byPos := make(map[token.Pos]*Marker, len(markers))
	for _, m := range markers {
		c.markers[m.Block], byPos[m.Pos] = append(c.markers[m.Block], m), m
		c.blocks = append(c.blocks, m.Block.Pos())
	}
	slices.Sort(c.blocks)
	files := make([]*ast.File, len(p.source.Files))
	for i, file := range p.source.Files {
		files[i] = c.file(file)
	}
	for _, initializer := range original.InitOrder {
		// go/ssa finds a value's language version by its identity in a declaration.
		if value := c.values[initializer.Rhs]; value != nil {
			info.InitOrder = append(info.InitOrder, &types.Initializer{Lhs: initializer.Lhs, Rhs: value})
		}
	}
	observed := build(p.source, files, &info, p.globals)
	observed.markers, observed.setters = byPos, p.setters
	return observed
}

// A copier copies the nodes on the way to each marker, and shares the rest.
type copier struct {
	info    *types.Info
	markers map[ast.Node][]*Marker
	blocks  []token.Pos           // where their blocks start, sorted
	values  map[ast.Expr]ast.Expr // the copy of each variable's initial value that has one
}

func (c *copier) holdsMarker(n ast.Node) bool {
	i, _ := slices.BinarySearch(c.blocks, n.Pos())
	return i < len(c.blocks) && c.blocks[i] < n.End()
}

// file leaves out the bodies of the functions with no marker.
func (c *copier) file(file *ast.File) *ast.File {
	copied := *file
	copied.Decls = slices.Clone(file.Decls)
	for i, decl := range file.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok {
			bare := *fn
			if bare.Body = nil; fn.Body != nil && c.holdsMarker(fn.Body) {
				bare.Body = c.node(fn.Body).(*ast.BlockStmt)
			}
			copied.Decls[i] = &bare
		} else {
			copied.Decls[i] = c.node(decl).(ast.Decl)
		}
	}
	if version, ok := c.info.FileVersions[file]; ok {
		c.info.FileVersions[&copied] = version
	}
	return &copied
}

func (c *copier) node(n ast.Node) ast.Node {
	if _, isLabel := n.(*ast.Ident); isLabel || !c.holdsMarker(n) {
		return n
	}
	fields := reflect.New(reflect.TypeOf(n).Elem()).Elem()
	fields.Set(reflect.ValueOf(n).Elem())
	for i := range fields.NumField() {
		c.field(fields.Field(i))
	}
	copied := fields.Addr().Interface().(ast.Node)
	c.carryInfo(n, copied)
	switch copied := copied.(type) {
	case *ast.BlockStmt:
		copied.List = c.insert(copied.List, c.markers[n])
	case *ast.CaseClause:
		copied.Body = c.insert(copied.Body, c.markers[n])
	case *ast.ValueSpec:
		for i, value := range n.(*ast.ValueSpec).Values {
			if copied.Values[i] != value {
				c.values[value] = copied.Values[i]
			}
		}
	case *ast.CommClause:
		copied.Body = c.insert(copied.Body, c.markers[n])
	case *ast.LabeledStmt:
		if markers := c.markers[n]; markers != nil {
			copied.Stmt = &ast.BlockStmt{List: c.insert([]ast.Stmt{copied.Stmt}, markers)}
		}
	}
	return copied
}

func (c *copier) field(f reflect.Value) {
	switch f.Kind() {
	case reflect.Slice:
		f.Set(reflect.AppendSlice(reflect.Zero(f.Type()), f))
		for i := range f.Len() {
			c.field(f.Index(i))
		}
	case reflect.Pointer, reflect.Interface:
		if child, ok := f.Interface().(ast.Node); ok && !f.IsNil() {
			f.Set(reflect.ValueOf(c.node(child)))
		}
	}
}

func (c *copier) carryInfo(from, to ast.Node) {
	if object, ok := c.info.Implicits[from]; ok {
		c.info.Implicits[to] = object
	}
	if e, ok := from.(ast.Expr); ok {
		if tv, ok := c.info.Types[e]; ok {
			c.info.Types[to.(ast.Expr)] = tv
		}
	}
	if e, ok := from.(*ast.SelectorExpr); ok && c.info.Selections[e] != nil {
		c.info.Selections[to.(*ast.SelectorExpr)] = c.info.Selections[e]
	}
}

func (c *copier) insert(list []ast.Stmt, markers []*Marker) []ast.Stmt {
	slices.SortFunc(markers, func(a, b *Marker) int { return a.Index - b.Index })
	var merged []ast.Stmt
	done := 0
	for _, m := range markers {
		merged = append(append(merged, list[done:m.Index]...), c.call(m))
		done = m.Index
	}
	return append(merged, list[done:]...)
}

func (c *copier) call(m *Marker) ast.Stmt {
	use := func(object types.Object, t types.Type) *ast.Ident {
		id := &ast.Ident{NamePos: m.Pos, Name: object.Name()}
		c.info.Uses[id], c.info.Types[id] = object, types.TypeAndValue{Type: t}
		return id
	}
	call := &ast.CallExpr{Lparen: m.Pos, Rparen: m.Pos}
	var params []*types.Var
	for _, v := range m.vars {
		call.Args = append(call.Args, use(v, v.Type()))
		params = append(params, types.NewParam(m.Pos, nil, "", v.Type()))
	}
	call.Fun = use(types.Universe.Lookup("println"), types.NewSignatureType(nil, nil, nil, types.NewTuple(params...), nil, false))
	c.info.Types[call] = types.TypeAndValue{Type: types.NewTuple()}
	return &ast.ExprStmt{X: call}
}
