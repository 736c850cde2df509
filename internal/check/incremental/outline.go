package incremental

import (
	"crypto/sha256"
	"go/ast"
	"go/token"
	"sort"

	"golang.org/x/tools/go/analysis"
)

// An outline identifies a version of a package: the text outside function bodies as a whole, and each body by itself.
type outline struct {
	sum   [sha256.Size]byte
	decls []outlined // in the order of their positions
}

type outlined struct {
	pos, end token.Pos
	sum      [sha256.Size]byte // of its body
}

func outlineOf(pass *analysis.Pass) (o outline, ok bool) {
	rest := sha256.New()
	for _, file := range pass.Files {
		tokens := pass.Fset.File(file.FileStart)
		text, err := pass.ReadFile(tokens.Name())
		if err != nil || len(text) != tokens.Size() {
			return o, false
		}
		rest.Write([]byte(tokens.Name()))
		done := 0
		for _, decl := range file.Decls {
			d := outlined{pos: decl.Pos(), end: decl.End()}
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Body != nil {
				start, end := tokens.Offset(fn.Body.Lbrace)+1, tokens.Offset(fn.Body.Rbrace)
				rest.Write(text[done:start])
				d.sum, done = sha256.Sum256(text[start:end]), end
			}
			o.decls = append(o.decls, d)
		}
		rest.Write(text[done:])
	}
	rest.Sum(o.sum[:0])
	return o, true
}

// find returns the number of the declaration that holds pos, or -1.
func (o outline) find(pos token.Pos) int {
	if i := sort.Search(len(o.decls), func(i int) bool { return pos < o.decls[i].end }); i < len(o.decls) &&
		o.decls[i].pos <= pos {
		return i
	}
	return -1
}
