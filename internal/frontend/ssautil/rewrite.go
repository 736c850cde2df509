package ssautil

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// A Rewrite makes a changed copy of a package's syntax, and leaves the original as it is. It copies only the
// nodes on the way to a change, and shares the rest.
type Rewrite struct {
	// At holds the positions of the nodes to change.
	At []token.Pos
	// Change is called bottom-up with each node that contains such a position, and with its copy. It returns the node's
	// replacement, and adds the types of any new nodes to info.
	Change func(info *types.Info, original, copied ast.Node) ast.Node
	// KeepsBody reports whether a function keeps its body; nil keeps all. If it is set, package-level variables also
	// lose their initial values, except those that are changed.
	KeepsBody func(*ast.FuncDecl) bool

	info   *types.Info
	values map[ast.Expr]ast.Expr // the copy of each variable's initial value that has one
}

// Apply returns the changed files and their types.
func (r Rewrite) Apply(files []*ast.File, original *types.Info) ([]*ast.File, *types.Info) {
	r.At, r.info, r.values = slices.Sorted(slices.Values(r.At)), new(*original), make(map[ast.Expr]ast.Expr)
	if len(r.At) > 0 {
		r.copyInfo(files, original)
	}
	r.info.FileVersions, r.info.InitOrder = make(map[*ast.File]string), nil
	copies := make([]*ast.File, len(files))
	for i, file := range files {
		copies[i] = r.file(file)
		r.info.FileVersions[copies[i]] = original.FileVersions[file]
	}
	for _, initializer := range original.InitOrder {
		// go/ssa finds a value's language version by its identity in a declaration.
		if value := r.values[initializer.Rhs]; value != nil {
			r.info.InitOrder = append(r.info.InitOrder, &types.Initializer{Lhs: initializer.Lhs, Rhs: value})
		} else if r.KeepsBody == nil {
			r.info.InitOrder = append(r.info.InitOrder, initializer)
		}
	}
	return copies, r.info
}

// copyInfo gives r maps of its own to add to. If bodies are left out, so are their entries, which are nearly all.
func (r *Rewrite) copyInfo(files []*ast.File, original *types.Info) {
	if r.KeepsBody == nil {
		r.info.Types, r.info.Uses = maps.Clone(original.Types), maps.Clone(original.Uses)
		r.info.Implicits, r.info.Selections = maps.Clone(original.Implicits), maps.Clone(original.Selections)
		return
	}
	r.info.Types, r.info.Uses = make(map[ast.Expr]types.TypeAndValue), make(map[*ast.Ident]types.Object)
	r.info.Implicits, r.info.Selections = make(map[ast.Node]types.Object), make(map[*ast.SelectorExpr]*types.Selection)
	for _, file := range files {
		for _, decl := range file.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && r.KeepsBody(fn) || r.isChanged(decl) {
				for n := range ast.Preorder(decl) {
					r.carryInfo(original, n, n)
				}
			}
		}
	}
}

func (r *Rewrite) isChanged(n ast.Node) bool {
	next, _ := slices.BinarySearch(r.At, n.Pos())
	return next < len(r.At) && r.At[next] < n.End()
}

func (r *Rewrite) file(file *ast.File) *ast.File {
	copied := new(*file)
	copied.Decls = slices.Clone(file.Decls)
	for i, decl := range file.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && r.KeepsBody != nil && !r.KeepsBody(fn) {
			bare := *fn
			bare.Body, copied.Decls[i] = nil, &bare
		} else {
			copied.Decls[i] = r.node(decl).(ast.Decl)
		}
	}
	return copied
}

func (r *Rewrite) node(n ast.Node) ast.Node {
	if _, isName := n.(*ast.Ident); isName || !r.isChanged(n) {
		return n
	}
	fields := reflect.New(reflect.TypeOf(n).Elem()).Elem()
	fields.Set(reflect.ValueOf(n).Elem())
	for i := range fields.NumField() {
		r.field(fields.Field(i))
	}
	copied := fields.Addr().Interface().(ast.Node)
	r.carryInfo(r.info, n, copied)
	copied = r.Change(r.info, n, copied)
	if spec, ok := n.(*ast.ValueSpec); ok {
		for i, value := range spec.Values {
			if changed := copied.(*ast.ValueSpec).Values[i]; changed != value {
				r.values[value] = changed
			}
		}
	}
	return copied
}

func (r *Rewrite) field(f reflect.Value) {
	switch f.Kind() {
	case reflect.Slice:
		f.Set(reflect.AppendSlice(reflect.Zero(f.Type()), f))
		for i := range f.Len() {
			r.field(f.Index(i))
		}
	case reflect.Pointer, reflect.Interface:
		if child, ok := f.Interface().(ast.Node); ok && !f.IsNil() {
			f.Set(reflect.ValueOf(r.node(child)))
		}
	}
}

func (r *Rewrite) carryInfo(info *types.Info, from, to ast.Node) {
	if object, ok := info.Implicits[from]; ok {
		r.info.Implicits[to] = object
	}
	if e, ok := from.(ast.Expr); ok {
		if tv, ok := info.Types[e]; ok {
			r.info.Types[to.(ast.Expr)] = tv
		}
	}
	switch from := from.(type) {
	case *ast.Ident:
		if object := info.Uses[from]; object != nil {
			r.info.Uses[to.(*ast.Ident)] = object
		}
	case *ast.SelectorExpr:
		if selection := info.Selections[from]; selection != nil {
			r.info.Selections[to.(*ast.SelectorExpr)] = selection
		}
	}
}

// unfold stops go/ssa from folding the length of an array that a call returns. That is not a constant in Go, but go/ssa
// makes it one and then converts it without wrapping. So
//
//	uint8(len(page()))
//
// becomes uint8(len(page()) + 0).
func unfold(files []*ast.File, info *types.Info) ([]*ast.File, *types.Info) {
	var r Rewrite
	lengths := make(map[ast.Node]bool)
	for _, file := range files {
		for n := range ast.Preorder(file) {
			if conversion, ok := n.(*ast.CallExpr); ok && len(conversion.Args) == 1 {
				if length := arrayLength(conversion.Args[0], info); length != nil && info.Types[conversion.Fun].IsType() {
					r.At, lengths[length] = append(r.At, length.Lparen), true
				}
			}
		}
	}
	if len(r.At) == 0 {
		return files, info
	}
	r.Change = func(info *types.Info, original, copied ast.Node) ast.Node {
		if !lengths[original] {
			return copied
		}
		length := copied.(*ast.CallExpr)
		zero := &ast.BasicLit{ValuePos: length.Rparen, Kind: token.INT, Value: "0"}
		sum := &ast.BinaryExpr{X: length, OpPos: length.Rparen, Op: token.ADD, Y: zero}
		info.Types[sum] = info.Types[length]
		info.Types[zero] = types.TypeAndValue{Type: info.TypeOf(length), Value: constant.MakeInt64(0)}
		return sum
	}
	return r.Apply(files, info)
}

// arrayLength returns e if it is a non-constant len or cap of what may be an array, and otherwise nil.
func arrayLength(e ast.Expr, info *types.Info) *ast.CallExpr {
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		if e.Op == token.ADD {
			return arrayLength(e.X, info)
		}
	case *ast.CallExpr:
		builtin, ok := typeutil.Callee(info, e).(*types.Builtin)
		if ok && (builtin.Name() == "len" || builtin.Name() == "cap") && info.Types[e].Value == nil &&
			typeset.MayBeArray(info.TypeOf(e.Args[0])) {
			return e
		}
	}
	return nil
}
