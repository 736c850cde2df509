package analyzer_test

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/analysis/passes/nilness"
	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/analyzer"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

// loadModule loads a module whose root package, m, may import m/lib.
func loadModule(t *testing.T, source string) []*packages.Package {
	t.Helper()
	dir := testmod.New(t, testmod.Files{
		"go.mod":     testmod.GoMod,
		"a.go":       "package m\n" + source,
		"lib/lib.go": "package lib\n" + testmod.Shorter + testmod.Fill + testmod.Third,
	})
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.LoadAllSyntax | packages.NeedModule}, ".")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatalf("cannot load: %v", err)
	}
	return loaded
}

func runAnalyzers(t *testing.T, loaded []*packages.Package, analyzers ...*analysis.Analyzer) *checker.Graph {
	t.Helper()
	graph, err := checker.Analyze(analyzers, loaded, &checker.Options{SanityCheck: true})
	if err != nil {
		t.Fatal(err)
	}
	for action := range graph.All() {
		if action.Err != nil {
			t.Fatalf("%v: %v", action, action.Err)
		}
	}
	return graph
}

func expectCategories(t *testing.T, graph *checker.Graph, want ...string) {
	t.Helper()
	var got []string
	for _, root := range graph.Roots {
		for _, d := range root.Diagnostics {
			got = append(got, d.Category)
		}
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Errorf("categories %q, want %q", got, want)
	}
}

func TestBesideOtherAnalyzers(t *testing.T) {
	t.Parallel()
	loaded := loadModule(t, testmod.UseShorter+testmod.Third+"\nfunc Nil() int { var p *int; return *p }\n")
	expectCategories(t, runAnalyzers(t, loaded, analyzer.Analyzer, nilness.Analyzer), "bounds", "nilderef")
}

func TestAnalyzersKeepTheirOwnOptions(t *testing.T) {
	t.Parallel()
	loaded := loadModule(t, testmod.Third+testmod.At)
	for want, a := range map[string]*analysis.Analyzer{
		"bounds":   analyzer.New(analyzer.Config{}),
		"unproved": analyzer.New(analyzer.Config{Strict: true, Disable: []string{"bounds"}}),
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			expectCategories(t, runAnalyzers(t, loaded, a), want)
		})
	}
}

// Bazel's nogo sets options through Flags, does not analyze the standard library, and gives no
// Module and no ReadFile.
func TestNogoConditions(t *testing.T) {
	t.Parallel()
	const usesStd = `
func Width(b []byte) int {
	_, size := utf8.DecodeRune(b)
	//zonecheck:assert size <= len(b)
	return size
}
`
	loaded := loadModule(t, "import \"unicode/utf8\"\n"+testmod.UseShorter+usesStd+testmod.At+testmod.NearMiss)
	a := analyzer.New(analyzer.Config{})
	if err := a.Flags.Set("strict", "true"); err != nil {
		t.Fatal(err)
	}
	run := a.Run
	a.Run = func(pass *analysis.Pass) (any, error) {
		if pass.Module == nil || pass.Module.Path != "m" {
			return reflect.Zero(a.ResultType).Interface(), nil
		}
		pass.Module, pass.ReadFile = nil, nil
		return run(pass)
	}
	expectCategories(t, runAnalyzers(t, loaded, a), "directive", "unproved")
}

func TestFactsEncodeTheSameWay(t *testing.T) {
	t.Parallel()
	encode := func(config analyzer.Config) map[string]string {
		encoded := make(map[string]string)
		for action := range runAnalyzers(t, loadModule(t, testmod.UseShorter), analyzer.New(config)).All() {
			for _, f := range action.AllObjectFacts() {
				var data bytes.Buffer
				if err := gob.NewEncoder(&data).Encode(f.Fact); err != nil {
					t.Fatal(err)
				}
				encoded[f.Object.String()] = fmt.Sprintf("%x", data.Bytes())
			}
		}
		return encoded
	}
	first := encode(analyzer.Config{})
	if diff := cmp.Diff(first, encode(analyzer.Config{Strict: true, Invariants: true})); diff != "" || len(first) == 0 {
		t.Errorf("%d facts; in another directory, with other options:\n%s", len(first), diff)
	}
}
