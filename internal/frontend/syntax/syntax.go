// Package syntax finds and quotes the source of a type-checked package. It leads from a position in the SSA form back
// to the expression that a message shows: [Index.At] finds the node, and [Index.Text] prints it, as in "s[i+1]".
package syntax

import (
	"go/ast"
	"go/printer"
	"go/token"
	"go/types"
	"iter"
	"regexp"
	"slices"
	"sort"
	"strings"
	"sync"

	"golang.org/x/tools/go/ast/inspector"
)

// An Index finds syntax by position in the files of one package. It is safe for concurrent use.
type Index struct {
	Fset  *token.FileSet
	Files []*ast.File
	Info  *types.Info

	indexes    sync.Map // ast.Decl to inspector.Cursor
	statements sync.Map // a huge ast.Decl to the []inspector.Cursor of its statements, in order
}

// FileAt returns the file that holds pos, or nil.
func (s *Index) FileAt(pos token.Pos) *ast.File {
	if i := slices.IndexFunc(s.Files, func(f *ast.File) bool { return f.FileStart <= pos && pos <= f.FileEnd }); i >= 0 {
		return s.Files[i]
	}
	return nil
}

// DeclAt returns the top-level declaration that holds pos, or nil.
func (s *Index) DeclAt(pos token.Pos) ast.Decl {
	if file := s.FileAt(pos); file != nil {
		i := sort.Search(len(file.Decls), func(i int) bool { return pos < file.Decls[i].End() })
		if i < len(file.Decls) && file.Decls[i].Pos() <= pos {
			return file.Decls[i]
		}
	}
	return nil
}

// CursorOf returns a cursor at decl. It is built on demand, because most declarations never need one.
func (s *Index) CursorOf(decl ast.Decl) inspector.Cursor {
	index, ok := s.indexes.Load(decl)
	if !ok {
		alone := &ast.File{Package: decl.Pos(), Name: &ast.Ident{NamePos: decl.Pos()}, Decls: []ast.Decl{decl}}
		file, _ := inspector.New([]*ast.File{alone}).Root().FirstChild()
		last, _ := file.LastChild()
		index, _ = s.indexes.LoadOrStore(decl, last)
	}
	return index.(inspector.Cursor)
}

// At returns the innermost node that holds the byte at pos.
func (s *Index) At(pos token.Pos) (inspector.Cursor, bool) {
	decl := s.DeclAt(pos)
	if decl == nil {
		return inspector.Cursor{}, false
	}
	if all, i := s.statementsAround(decl, pos); i > 0 {
		if c, ok := all[i-1].FindByPos(pos, pos+1); ok {
			return c, true
		}
	}
	return s.CursorOf(decl).FindByPos(pos, pos+1)
}

// A walk over a whole declaration for each of its operations takes quadratic time, which matters only if it is huge.
const (
	hugeBytes      = 16 << 10
	nearStatements = 50
)

// statementsAround returns the statements of a huge declaration, and how many of them start at pos or before.
func (s *Index) statementsAround(decl ast.Decl, pos token.Pos) (all []inspector.Cursor, before int) {
	if decl.End()-decl.Pos() < hugeBytes {
		return nil, 0
	}
	cached, ok := s.statements.Load(decl)
	if !ok {
		for c := range s.CursorOf(decl).Preorder() {
			if _, ok := c.Node().(ast.Stmt); ok {
				all = append(all, c)
			}
		}
		cached, _ = s.statements.LoadOrStore(decl, all)
	}
	all = cached.([]inspector.Cursor)
	return all, sort.Search(len(all), func(i int) bool { return all[i].Node().Pos() > pos })
}

// Near yields the nodes of some types in the declaration around pos. In a huge one, it looks only at nearby statements,
// and may yield a node more than once.
func (s *Index) Near(pos token.Pos, kinds ...ast.Node) iter.Seq[inspector.Cursor] {
	all, i := s.statementsAround(s.DeclAt(pos), pos)
	if len(all) == 0 {
		return s.CursorOf(s.DeclAt(pos)).Preorder(kinds...)
	}
	return func(yield func(inspector.Cursor) bool) {
		for _, statement := range all[max(i-nearStatements, 0):min(i+nearStatements, len(all))] {
			if n := statement.Node(); n.End()-n.Pos() >= hugeBytes {
				continue
			}
			for c := range statement.Preorder(kinds...) {
				if !yield(c) {
					return
				}
			}
		}
	}
}

// Line returns the number of the line at pos.
func (s *Index) Line(pos token.Pos) int { return s.Fset.Position(pos).Line }

// maxQuote is the most characters of one expression that a message repeats.
const maxQuote = 60

// Text returns e as gofmt would write it, on one short line.
func (s *Index) Text(e ast.Expr) string {
	var out strings.Builder
	if printer.Fprint(&out, token.NewFileSet(), e) != nil || strings.Contains(out.String(), "\n") {
		out.Reset()
		out.WriteString(strings.Join(strings.Fields(types.ExprString(e)), " "))
	}
	text := AsWritten(out.String())
	if runes := []rune(text); len(runes) > maxQuote {
		return string(runes[:maxQuote/2]) + "…" + string(runes[len(runes)-maxQuote/2+1:])
	}
	return text
}

const cgoKinds = `(?:2?func|type|var|macro|fpvar_fp|[ifs]const)`

var (
	cgoOperand = regexp.MustCompile(`(^|[^\w)\]])\(\s*\*?_C` + cgoKinds + `_(\w+)\s*\)`)
	cgoName    = regexp.MustCompile(`(?:\*_Cvar|\b_C` + cgoKinds + `)_(\w+)`)
)

// AsWritten restores the names that cgo has rewritten in a text to their spelling in the user's file.
func AsWritten(text string) string {
	if !strings.Contains(text, "_C") {
		return text
	}
	return cgoName.ReplaceAllString(cgoOperand.ReplaceAllString(text, "${1}C.$2"), "C.$1")
}

// OperandText is like Text, but adds the parentheses that e needs after a minus sign.
func (s *Index) OperandText(e ast.Expr) string {
	if binary, ok := e.(*ast.BinaryExpr); ok && binary.Op.Precedence() <= token.SUB.Precedence() {
		return "(" + s.Text(e) + ")"
	}
	return s.Text(e)
}

// IsConstant reports whether e is a constant of the language.
func (s *Index) IsConstant(e ast.Expr) bool { return s.Info.Types[e].Value != nil }

// Outward returns the parent of c, past any parentheses.
func Outward(c inspector.Cursor) inspector.Cursor {
	for c = c.Parent(); ; c = c.Parent() {
		if _, ok := c.Node().(*ast.ParenExpr); !ok {
			return c
		}
	}
}

// InTest reports whether pos is in a test file.
func (s *Index) InTest(pos token.Pos) bool {
	return strings.HasSuffix(s.Fset.File(pos).Name(), "_test.go")
}

// Statements returns the statements of a block, a case or a labelled statement.
func Statements(block ast.Node) []ast.Stmt {
	switch block := block.(type) {
	case *ast.BlockStmt:
		return block.List
	case *ast.CaseClause:
		return block.Body
	case *ast.CommClause:
		return block.Body
	case *ast.LabeledStmt:
		return []ast.Stmt{block.Stmt}
	}
	return nil
}

// StepsOf is Statements, but gives nothing for the body of a switch or a select, before whose cases no run stands.
func StepsOf(block ast.Node) []ast.Stmt {
	list := Statements(block)
	if len(list) > 0 {
		switch list[0].(type) {
		case *ast.CaseClause, *ast.CommClause:
			return nil
		}
	}
	return list
}

// A Path is a variable, or a field that is reached from one.
type Path struct {
	Root  *types.Var
	Names []string
	Type  types.Type
}

func (s *Index) PathOf(e ast.Expr) (Path, bool) {
	switch e := e.(type) {
	case *ast.Ident:
		if v, ok := s.Info.ObjectOf(e).(*types.Var); ok && !v.IsField() && e.Name != "_" &&
			!strings.HasPrefix(e.Name, "_cgo") {
			return Path{Root: v, Names: []string{e.Name}, Type: v.Type()}, true
		}
	case *ast.SelectorExpr:
		if selection := s.Info.Selections[e]; selection != nil && selection.Kind() == types.FieldVal {
			p, ok := s.PathOf(e.X)
			return Path{Root: p.Root, Names: append(p.Names, e.Sel.Name), Type: selection.Type()}, ok
		}
	}
	return Path{}, false
}

// BuiltinOf returns the name of the built-in function that is called, or "".
func (s *Index) BuiltinOf(call *ast.CallExpr) string {
	if id, ok := ast.Unparen(call.Fun).(*ast.Ident); ok {
		if builtin, ok := s.Info.Uses[id].(*types.Builtin); ok {
			return builtin.Name()
		}
	}
	return ""
}
