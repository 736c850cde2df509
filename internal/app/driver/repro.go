package driver

import (
	"context"
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"path/filepath"

	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro/testfile"
)

// Tests returns a test for each diagnostic that has a failing input.
func Tests(diagnostics []Diagnostic) (tests []repro.Test) {
	for _, d := range diagnostics {
		if d.Input != nil {
			tests = append(tests, repro.Test{Input: d.Input, File: d.Start.File, Line: d.Start.Line})
		}
	}
	return tests
}

// TestFile returns the file of tests for some inputs of a package. It loads the package anew, since
// summaries do not tell what the functions of a dependency call.
func (g *Graph) TestFile(ctx context.Context, overlay Overlay, pkg *packages.Package,
	tests []repro.Test) (testfile.File, error) {
	query := g.query
	query.Tests, query.Overlay = true, g.Replaced.overlay()
	maps.Copy(query.Overlay, overlay)
	maps.Copy(query.Overlay, testfile.Probes(pkg, tests))
	config := g.config(ctx, query)
	config.Mode |= packages.NeedSyntax | packages.NeedTypes | packages.NeedTypesInfo | packages.NeedTypesSizes
	config.ParseFile = func(fset *token.FileSet, name string, content []byte) (*ast.File, error) {
		file, err := parser.ParseFile(fset, name, content, parser.ParseComments|parser.SkipObjectResolution)
		if IsWithin(filepath.Join(g.goroot, "src"), name) {
			dropBodies(file)
		}
		return file, err
	}
	loaded, err := packages.Load(config, pkg.Dir)
	if err != nil {
		return testfile.File{}, goListError(err)
	}
	var internal, external []*packages.Package
	for _, p := range loaded {
		if p.ForTest == p.PkgPath && p.Name == pkg.Name {
			internal = append(internal, p)
		} else if p.ForTest != "" {
			external = append(external, p)
		}
	}
	if internal == nil {
		return testfile.File{}, errors.New("the go command does not build this package from its directory")
	}
	return testfile.Source(append(internal, external...), tests)
}

// dropBodies saves type-checking the standard library's function bodies, which testfile does not look into.
func dropBodies(file *ast.File) {
	for _, decl := range file.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok {
			fn.Body = nil
		}
	}
}
