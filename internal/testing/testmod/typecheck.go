package testmod

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"sync"
	"testing"
)

// A Checked is a type-checked package of one file.
type Checked struct {
	Fset  *token.FileSet
	Files []*ast.File
	Pkg   *types.Package
	Info  *types.Info
	Sizes types.Sizes
}

var (
	stdImporter = importer.Default()
	importing   sync.Mutex
)

// TypeCheck checks a file that imports only the standard library, for amd64.
// The package's path is its name.
func TypeCheck(t testing.TB, source string) Checked {
	t.Helper()
	c := Checked{Fset: token.NewFileSet(), Sizes: types.SizesFor("gc", "amd64"), Info: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Selections: map[*ast.SelectorExpr]*types.Selection{},
		Scopes: map[ast.Node]*types.Scope{}, Instances: map[*ast.Ident]types.Instance{},
		FileVersions: map[*ast.File]string{},
	}}
	file, err := parser.ParseFile(c.Fset, "p.go", source, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	c.Files = []*ast.File{file}
	importing.Lock()
	defer importing.Unlock()
	config := types.Config{Importer: stdImporter, Sizes: c.Sizes, GoVersion: "go1.26"}
	if c.Pkg, err = config.Check(file.Name.Name, c.Fset, c.Files, c.Info); err != nil {
		t.Fatal(err)
	}
	return c
}
