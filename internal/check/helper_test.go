package check_test

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/check"
)

// A run is the analysis of one file, with no facts about its imports.
type run struct {
	*check.Package
	source      string
	fset        *token.FileSet
	file        *ast.File
	diagnostics []analysis.Diagnostic
	facts       map[string][]byte // by function, as a driver would store them
}

var stdImporter = importer.Default()

func analyze(t testing.TB, source string, opts check.Options, changes ...func(*analysis.Pass)) *run {
	t.Helper()
	r := &run{source: source, fset: token.NewFileSet(), facts: make(map[string][]byte)}
	var err error
	if r.file, err = parser.ParseFile(r.fset, "p.go", source, parser.ParseComments|parser.SkipObjectResolution); err != nil {
		t.Fatal(err)
	}
	pass := &analysis.Pass{
		Fset: r.fset, Files: []*ast.File{r.file}, TypesSizes: types.SizesFor("gc", "amd64"),
		TypesInfo: &types.Info{
			Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
			Implicits: map[ast.Node]types.Object{}, Selections: map[*ast.SelectorExpr]*types.Selection{},
			Scopes: map[ast.Node]*types.Scope{}, Instances: map[*ast.Ident]types.Instance{}, FileVersions: map[*ast.File]string{},
		},
		Report:           func(d analysis.Diagnostic) { r.diagnostics = append(r.diagnostics, d) },
		ImportObjectFact: func(types.Object, analysis.Fact) bool { return false },
		ExportObjectFact: func(object types.Object, fact analysis.Fact) {
			var data bytes.Buffer
			if err := gob.NewEncoder(&data).Encode(fact); err != nil {
				t.Error(err)
			}
			r.facts[object.(*types.Func).FullName()] = data.Bytes()
		},
	}
	for _, change := range changes {
		change(pass)
	}
	config := types.Config{Importer: stdImporter, Sizes: pass.TypesSizes}
	if pass.Pkg, err = config.Check("p", r.fset, pass.Files, pass.TypesInfo); err != nil {
		t.Fatal(err)
	}
	r.Package = check.Run(t.Context(), pass, opts)
	return r
}

// messages returns "line: message" for the diagnostics of a category, or of all.
func (r *run) messages(category string) []string {
	var lines []string
	for _, d := range r.diagnostics {
		if category == "" || d.Category == category {
			lines = append(lines, fmt.Sprintf("%d: %s", r.fset.Position(d.Pos).Line, d.Message))
		}
	}
	return lines
}

// pos returns the position of the last occurrence of text.
func (r *run) pos(text string) token.Pos {
	return r.file.FileStart + token.Pos(strings.LastIndex(r.source, text))
}
