package check

import (
	"bytes"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"regexp"
	"strings"

	"golang.org/x/tools/go/analysis"
)

// leftOut knows what the Go files that build constraints exclude may do. An invariant must hold in the builds that
// include them too, so each name that they may set is assumed to be set.
type leftOut struct {
	pass    *analysis.Pass
	texts   [][]byte // each is set to nil once it is parsed
	read    bool
	unknown bool // some file could not be read
	sets    map[string]bool
}

var neverBuilt = regexp.MustCompile(`(?m)^//go:build ignore\s*$`)

// mayChange reports whether such a file may set a field or a variable, or make a value of a type.
func (l *leftOut) mayChange(object types.Object) bool {
	if !l.read {
		l.readAll()
	}
	for i, text := range l.texts {
		if !bytes.Contains(text, []byte(object.Name())) {
			continue
		}
		// A file that does not parse counts only for the names in it, so that the order of calls does not matter.
		file, err := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
		if err != nil {
			return true
		}
		if l.texts[i] = nil; file.Name.Name == l.pass.Pkg.Name() {
			l.note(file)
		}
	}
	if field, ok := object.(*types.Var); ok && field.IsField() {
		return l.unknown || l.sets["."+object.Name()]
	}
	return l.unknown || l.sets[object.Name()]
}

func (l *leftOut) readAll() {
	l.read, l.sets = true, make(map[string]bool)
	for _, name := range l.pass.IgnoredFiles {
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			continue
		}
		if l.unknown = l.pass.ReadFile == nil; l.unknown {
			return
		}
		text, err := l.pass.ReadFile(name)
		if l.unknown = err != nil; l.unknown {
			return
		}
		if !neverBuilt.Match(text[:min(len(text), 1024)]) {
			l.texts = append(l.texts, text)
		}
	}
}

// note records each name except a type behind a pointer, and each field that is not syntactically just read.
func (l *leftOut) note(file *ast.File) {
	ast.PreorderStack(file, nil, func(node ast.Node, stack []ast.Node) bool {
		id, ok := node.(*ast.Ident)
		if !ok {
			return true
		}
		switch parent := stack[len(stack)-1].(type) {
		case *ast.SelectorExpr:
			if parent.Sel == id {
				l.sets["."+id.Name] = l.sets["."+id.Name] || !isOnlyRead(parent, stack[:len(stack)-1])
				return true
			}
		case *ast.StarExpr:
			if _, inSignature := stack[len(stack)-2].(*ast.Field); inSignature {
				return true
			}
		case *ast.KeyValueExpr:
			l.sets["."+id.Name] = true
		}
		l.sets[id.Name] = true
		return true
	})
}

// isOnlyRead reports whether the enclosing nodes show that an expression is only read.
func isOnlyRead(e ast.Expr, stack []ast.Node) bool {
	switch parent := stack[len(stack)-1].(type) {
	case *ast.BinaryExpr:
		return true
	case *ast.IndexExpr:
		return parent.Index == e || isOnlyRead(parent, stack[:len(stack)-1])
	case *ast.SliceExpr:
		return parent.X != e
	case *ast.CallExpr:
		name, ok := parent.Fun.(*ast.Ident)
		return ok && (name.Name == "len" || name.Name == "cap")
	}
	return false
}
