package check

import (
	"go/ast"
	"go/printer"
	"go/token"
	"go/types"
	"slices"
	"sort"
	"strings"
	"sync"

	"golang.org/x/tools/go/ast/inspector"
)

// syntax finds and quotes the source. It is safe for concurrent use.
type syntax struct {
	fset  *token.FileSet
	files []*ast.File
	info  *types.Info

	indexes sync.Map // ast.Decl to inspector.Cursor
}

func (s *syntax) fileAt(pos token.Pos) *ast.File {
	if i := slices.IndexFunc(s.files, func(f *ast.File) bool { return f.FileStart <= pos && pos <= f.FileEnd }); i >= 0 {
		return s.files[i]
	}
	return nil
}

// declAt returns the top-level declaration that holds pos, or nil.
func (s *syntax) declAt(pos token.Pos) ast.Decl {
	if file := s.fileAt(pos); file != nil {
		i := sort.Search(len(file.Decls), func(i int) bool { return pos < file.Decls[i].End() })
		if i < len(file.Decls) && file.Decls[i].Pos() <= pos {
			return file.Decls[i]
		}
	}
	return nil
}

// cursorOf returns a cursor at decl. Most declarations never need one.
func (s *syntax) cursorOf(decl ast.Decl) inspector.Cursor {
	index, ok := s.indexes.Load(decl)
	if !ok {
		alone := &ast.File{Package: decl.Pos(), Name: &ast.Ident{NamePos: decl.Pos()}, Decls: []ast.Decl{decl}}
		file, _ := inspector.New([]*ast.File{alone}).Root().FirstChild()
		last, _ := file.LastChild()
		index, _ = s.indexes.LoadOrStore(decl, last)
	}
	return index.(inspector.Cursor)
}

// at returns the innermost node that holds the byte at pos.
func (s *syntax) at(pos token.Pos) (inspector.Cursor, bool) {
	decl := s.declAt(pos)
	if decl == nil {
		return inspector.Cursor{}, false
	}
	return s.cursorOf(decl).FindByPos(pos, pos+1)
}

func (s *syntax) line(pos token.Pos) int { return s.fset.Position(pos).Line }

// maxQuote is the most characters of one expression that a message repeats.
const maxQuote = 60

// text returns e as gofmt would write it, on one short line.
func (s *syntax) text(e ast.Expr) string {
	var out strings.Builder
	if printer.Fprint(&out, token.NewFileSet(), e) != nil || strings.Contains(out.String(), "\n") {
		out.Reset()
		out.WriteString(strings.Join(strings.Fields(types.ExprString(e)), " "))
	}
	if runes := []rune(out.String()); len(runes) > maxQuote {
		return string(runes[:maxQuote/2]) + "…" + string(runes[len(runes)-maxQuote/2+1:])
	}
	return out.String()
}

// operandText is text, fit to follow a minus sign.
func (s *syntax) operandText(e ast.Expr) string {
	if binary, ok := e.(*ast.BinaryExpr); ok && binary.Op.Precedence() <= token.SUB.Precedence() {
		return "(" + s.text(e) + ")"
	}
	return s.text(e)
}

func (s *syntax) isConstant(e ast.Expr) bool { return s.info.Types[e].Value != nil }

// outward returns the parent of c, past any parentheses.
func outward(c inspector.Cursor) inspector.Cursor {
	for c = c.Parent(); ; c = c.Parent() {
		if _, ok := c.Node().(*ast.ParenExpr); !ok {
			return c
		}
	}
}

func (s *syntax) inTest(pos token.Pos) bool {
	return strings.HasSuffix(s.fset.File(pos).Name(), "_test.go")
}
