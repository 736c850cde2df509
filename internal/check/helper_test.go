package check_test

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/options"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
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

func analyze(t testing.TB, source string, opts options.Options, changes ...func(*analysis.Pass)) *run {
	t.Helper()
	r, pass := newRun(t, source)
	for _, change := range changes {
		change(pass)
	}
	r.Package = check.Run(t.Context(), pass, opts)
	return r
}

// newRun returns a run that records what is reported to the pass.
func newRun(t testing.TB, source string) (*run, *analysis.Pass) {
	t.Helper()
	c := testmod.TypeCheck(t, source)
	r := &run{source: source, fset: c.Fset, file: c.Files[0], facts: make(map[string][]byte)}
	return r, &analysis.Pass{
		ReadFile: func(string) ([]byte, error) { return []byte(source), nil },
		Fset:     c.Fset, Files: c.Files, Pkg: c.Pkg, TypesInfo: c.Info, TypesSizes: c.Sizes,
		Report:            func(d analysis.Diagnostic) { r.diagnostics = append(r.diagnostics, d) },
		ImportObjectFact:  func(types.Object, analysis.Fact) bool { return false },
		ImportPackageFact: func(*types.Package, analysis.Fact) bool { return false },
		ExportPackageFact: func(analysis.Fact) {},
		ExportObjectFact: func(object types.Object, fact analysis.Fact) {
			var data bytes.Buffer
			if err := gob.NewEncoder(&data).Encode(fact); err != nil {
				t.Error(err)
			}
			if fn, ok := object.(*types.Func); ok {
				r.facts[fn.FullName()] = data.Bytes()
			}
		},
	}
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
