package analyzer_test

import (
	"path/filepath"
	"testing"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/zonecheck/zonecheck/analyzer"
)

func testdata(t *testing.T) string {
	t.Helper()
	dir, err := filepath.Abs("../testdata")
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// One run serves all, since each analyzes the standard library below it again.
func TestDefaultRun(t *testing.T) {
	if testing.Short() {
		t.Skip("it analyzes the standard library")
	}
	// A requires fix fits so many unproved lines that each file would need a golden copy. Those have their own test.
	a := analyzer.New(analyzer.Config{})
	run := a.Run
	a.Run = func(pass *analysis.Pass) (any, error) {
		report := pass.Report
		pass.Report = func(d analysis.Diagnostic) {
			if d.Category == "unproved" {
				d.SuggestedFixes = nil
			}
			report(d)
		}
		return run(pass)
	}
	analysistest.RunWithSuggestedFixes(t, testdata(t), a,
		"bounds", "divide", "convert", "quiet", "tests", "condition", "minmax", "proved", "traps", "types",
		"contracts", "directives", "elements", "frames")
}

func TestInvariants(t *testing.T) {
	analysistest.Run(t, testdata(t), analyzer.New(analyzer.Config{Invariants: true}), "invariants")
}
