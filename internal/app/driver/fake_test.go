package driver_test

import (
	"context"
	"go/ast"
	"go/types"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/app/driver"
)

// A docFact is a function's doc comment.
type docFact struct{ text string }

func (*docFact) AFact()                       {}
func (f *docFact) GobEncode() ([]byte, error) { return []byte(f.text), nil }
func (f *docFact) GobDecode(data []byte) error {
	f.text = string(data)
	return nil
}

// A fake reports each call of a documented function with its comment, and logs its runs.
type fake struct {
	mu  sync.Mutex
	log []string
}

func (f *fake) analysis() driver.Analysis {
	return driver.Analysis{
		Analyzer: &analysis.Analyzer{Name: "fake", FactTypes: []analysis.Fact{new(docFact)}},
		Facts: func(_ context.Context, pass *analysis.Pass) driver.Extras {
			f.export("facts ", pass)
			return driver.Extras{}
		},
	}
}

// runs returns the runs since it was last called, sorted.
func (f *fake) runs() []string {
	runs := slices.Sorted(slices.Values(f.log))
	f.log = nil
	return runs
}

func (f *fake) export(mode string, pass *analysis.Pass) {
	f.mu.Lock()
	f.log = append(f.log, mode+pass.Pkg.Path())
	f.mu.Unlock()
	for _, file := range pass.Files {
		for _, decl := range file.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Doc.Text() != "" {
				pass.ExportObjectFact(pass.TypesInfo.Defs[fn.Name], &docFact{strings.TrimSpace(fn.Doc.Text())})
			}
		}
	}
}

func (f *fake) run(_ context.Context, pass *analysis.Pass) driver.Extras {
	f.export("full ", pass)
	for _, file := range pass.Files {
		for node := range ast.Preorder(file) {
			call, ok := node.(*ast.CallExpr)
			if !ok {
				continue
			}
			var doc docFact
			if callee, ok := typeutil.Callee(pass.TypesInfo, call).(*types.Func); ok && pass.ImportObjectFact(callee.Origin(), &doc) {
				remove := analysis.SuggestedFix{TextEdits: []analysis.TextEdit{{Pos: call.Pos(), End: call.End()}}}
				pass.Report(analysis.Diagnostic{Pos: call.Pos(), End: call.End(), Message: doc.text, SuggestedFixes: []analysis.SuggestedFix{remove}})
			}
		}
	}
	return driver.Extras{}
}
