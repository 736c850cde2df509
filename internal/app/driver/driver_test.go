package driver_test

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

const lowSource = "package low\n\ntype T[E any] struct{}\n\n// method\nfunc (T[E]) M() { _ = 1 }\n"

// layers is a module in which top calls a method of low without importing it.
var layers = testmod.Files{
	"go.mod":     testmod.GoMod,
	"low/low.go": lowSource,
	"mid/mid.go": "package mid\n\nimport \"m/low\"\n\n// function\nfunc New() low.T[int] { return low.T[int]{} }\n",
	"top/top.go": "package top\n\nimport \"m/mid\"\n\nfunc F() {\n\tt := mid.New()\n\tt.M()\n}\n",
}

var layersOutput = []string{"top/top.go:6:7: function", "top/top.go:7:2: method"}

func load(t *testing.T, query driver.Query) *driver.Graph {
	t.Helper()
	graph, err := driver.Load(t.Context(), query)
	if err != nil {
		t.Fatal(err)
	}
	return graph
}

// describe gives a line for each diagnostic and failure.
func describe(dir string, results ...driver.Result) []string {
	var lines []string
	for _, result := range results {
		for _, d := range result.Diagnostics {
			lines = append(lines, filepath.ToSlash(strings.TrimPrefix(d.Start.String(), dir+string(filepath.Separator)))+": "+d.Message)
		}
		if len(result.Errors) > 0 {
			lines = append(lines, result.Package.ID+" has errors")
		} else if result.Failed() {
			lines = append(lines, result.Package.ID+" needs "+result.BrokenImport)
		}
	}
	return lines
}

func checkOnce(t *testing.T, f *fake, c *cache.Cache, graph *driver.Graph, settings string) []driver.Result {
	t.Helper()
	results, err := driver.NewSession(f.analysis(), c).Check(t.Context(), graph, driver.Request{Run: f.run, Settings: settings})
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func expect(t *testing.T, what string, got []string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestCacheRepeatsOnlyWhatChanged(t *testing.T) {
	t.Parallel()
	dir, cacheDir := testmod.New(t, layers), t.TempDir()
	c, err := cache.Open(cacheDir)
	if err != nil {
		t.Fatal(err)
	}
	graph := load(t, driver.Query{Dir: dir, Patterns: []string{"./top"}})
	var f fake
	step := func(name, settings string, output []string, runs ...string) {
		t.Helper()
		expect(t, name+": output", describe(dir, checkOnce(t, &f, c, graph, settings)...), output...)
		expect(t, name+": runs", f.runs(), runs...)
	}
	everything := []string{"facts m/low", "facts m/mid", "full m/top"}
	step("first run", "", layersOutput, everything...)
	step("no change", "", layersOutput)
	step("other settings", "strict", layersOutput, "full m/top")

	testmod.Write(t, dir, testmod.Files{"low/low.go": strings.Replace(lowSource, "= 1", "= 2", 1)})
	step("same summary", "", layersOutput, "facts m/low")

	testmod.Write(t, dir, testmod.Files{"low/low.go": strings.Replace(lowSource, "method", "METHOD", 1)})
	changed := []string{layersOutput[0], "top/top.go:7:2: METHOD"}
	step("indirect fact", "", changed, everything...)

	entries, _ := filepath.Glob(filepath.Join(cacheDir, "*"))
	for _, entry := range entries {
		if err := os.Truncate(entry, 9); err != nil {
			t.Fatal(err)
		}
	}
	step("damaged cache", "", changed, everything...)
}

func TestProjectShapes(t *testing.T) {
	const calls = "\n\n// doc\nfunc F() { F() }\n"
	tests := []struct {
		name  string
		files testmod.Files
		query driver.Query
		want  []string
	}{{
		name: "a broken package spares the others",
		files: testmod.Files{
			"bad/a.go": "package bad\n\nvar X int = nil\n", "syntax/a.go": "package syntax\n\nfunc {\n",
			"user/a.go": "package user\n\nimport _ \"m/bad\"\n", "good/a.go": "package good" + calls,
		},
		query: driver.Query{Patterns: []string{"./..."}},
		want:  []string{"m/bad has errors", "good/a.go:4:12: doc", "m/syntax has errors", "m/user needs m/bad"},
	}, {
		name:  "an import cycle",
		files: testmod.Files{"a/a.go": "package a\n\nimport _ \"m/b\"\n", "b/b.go": "package b\n\nimport _ \"m/a\"\n"},
		query: driver.Query{Patterns: []string{"./a"}},
		want:  []string{"m/a has errors", "m/b has errors"},
	}, {
		name: "each file once with tests",
		files: testmod.Files{
			"a.go": "package m" + calls, "a_test.go": "package m\n\nfunc g() { F() }\n",
			"x_test.go": "package m_test\n\nimport \"m\"\n\nfunc g() { m.F() }\n",
		},
		query: driver.Query{Patterns: []string{"."}, Tests: true},
		want:  []string{"a.go:4:12: doc", "a_test.go:3:12: doc", "x_test.go:5:12: doc"},
	}, {
		name:  "broken tests spare their package",
		files: testmod.Files{"a.go": "package m" + calls, "a_test.go": "package m\n\nvar _ = missing\n"},
		query: driver.Query{Patterns: []string{"."}, Tests: true},
		want:  []string{"a.go:4:12: doc", "m [m.test] has errors"},
	}, {
		name:  "build tags",
		files: testmod.Files{"a.go": "//go:build !x\n\npackage m" + calls, "b.go": "//go:build x\n\npackage m" + calls},
		query: driver.Query{Patterns: []string{"."}, Tags: "x,y"},
		want:  []string{"b.go:6:12: doc"},
	}, {
		name:  "a single file",
		files: testmod.Files{"a.go": "package m" + calls, "b.go": "package m" + calls},
		query: driver.Query{Patterns: []string{"b.go"}},
		want:  []string{"b.go:4:12: doc"},
	}, {
		name:  "a line directive",
		files: testmod.Files{"a.go": "package m" + calls + "\n//line grammar.y:40\nfunc g() { F() }\n"},
		query: driver.Query{Patterns: []string{"."}},
		want:  []string{"a.go:4:12: doc", "grammar.y:40:1: doc"},
	}, {
		name:  "the module's language version",
		files: testmod.Files{"go.mod": "module m\n\ngo 1.21\n", "a.go": "package m\n\nfunc f() {\n\tfor range 3 {\n\t}\n}\n"},
		query: driver.Query{Patterns: []string{"."}},
		want:  []string{"m has errors"},
	}, {
		name: "a workspace",
		files: testmod.Files{
			"go.work": "go 1.26\n\nuse (\n\t.\n\t./lib\n)\n", "a.go": "package m\n\nimport \"lib\"\n\nfunc g() { lib.F() }\n",
			"lib/go.mod": "module lib\n\ngo 1.26\n", "lib/a.go": "package lib" + calls,
		},
		query: driver.Query{Patterns: []string{"work"}},
		want:  []string{"lib/a.go:4:12: doc", "a.go:5:12: doc"},
	}, {
		name: "a vendored module",
		files: testmod.Files{
			"go.mod":             testmod.GoMod + "\nrequire example.com/lib v1.0.0\n",
			"vendor/modules.txt": "# example.com/lib v1.0.0\n## explicit; go 1.26\nexample.com/lib\n",
			"a.go":               "package m\n\nimport \"example.com/lib\"\n\nfunc g() { lib.F() }\n",

			"vendor/example.com/lib/a.go": "package lib" + calls,
		},
		query: driver.Query{Patterns: []string{"./..."}},
		want:  []string{"a.go:5:12: doc"},
	}}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			test.query.Dir = testmod.New(t, testmod.Files{"go.mod": testmod.GoMod})
			testmod.Write(t, test.query.Dir, test.files)
			results := checkOnce(t, new(fake), nil, load(t, test.query), "")
			expect(t, "output", describe(test.query.Dir, results...), test.want...)
		})
	}
}

func TestCgoPositionsAreTheUsers(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs cgo")
	}
	t.Parallel()
	if out, _ := exec.Command("go", "env", "CGO_ENABLED").Output(); strings.TrimSpace(string(out)) != "1" {
		t.Skip("cgo is off")
	}
	dir := testmod.New(t, testmod.Files{
		"go.mod": testmod.GoMod,
		"a.go":   "package m\n\n// int one() { return 1; }\nimport \"C\"\n\n// doc\nfunc F() { _ = C.one(); F() }\n",
	})
	results := checkOnce(t, new(fake), nil, load(t, driver.Query{Dir: dir, Patterns: []string{"."}}), "")
	expect(t, "output", describe(dir, results...), "a.go:7:25: doc")
	for _, d := range results[0].Diagnostics {
		if len(d.Fixes) > 0 || !d.FixesCgo {
			t.Errorf("the fix of cgo's output is not withheld: %+v", d)
		}
	}
}

func TestUnmatchedPatterns(t *testing.T) {
	t.Parallel()
	dir := testmod.New(t, layers)
	expect(t, "alone", load(t, driver.Query{Dir: dir, Patterns: []string{"m/tpo/..."}}).Unmatched, "m/tpo/...")
	expect(t, "among others", load(t, driver.Query{Dir: dir, Patterns: []string{"./low/.../", "m/tpo/...", "./mid"}}).Unmatched, "m/tpo/...")
}

func TestCancelledWorkIsNotCached(t *testing.T) {
	t.Parallel()
	dir := testmod.New(t, layers)
	c, err := cache.Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	graph := load(t, driver.Query{Dir: dir, Patterns: []string{"./top"}})
	var f fake
	ctx, cancel := context.WithCancel(t.Context())
	request := driver.Request{Run: func(context.Context, *analysis.Pass) driver.Extras { cancel(); return driver.Extras{} }}
	if _, err := driver.NewSession(f.analysis(), c).Check(ctx, graph, request); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v, want cancellation", err)
	}
	expect(t, "next run", describe(dir, checkOnce(t, &f, c, graph, "")...), layersOutput...)
}

func TestPanicFailsOnePackage(t *testing.T) {
	t.Parallel()
	dir := testmod.New(t, layers)
	var f fake
	results, err := driver.NewSession(f.analysis(), nil).Check(t.Context(), load(t, driver.Query{Dir: dir, Patterns: []string{"./..."}}), driver.Request{
		Run: func(_ context.Context, pass *analysis.Pass) driver.Extras {
			if pass.Pkg.Name() == "mid" {
				panic("bug")
			}
			return driver.Extras{}
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	expect(t, "output", describe(dir, results...), "m/mid has errors", "m/top needs m/mid")
}

func TestInspectFollowsTheOverlay(t *testing.T) {
	t.Parallel()
	dir := testmod.New(t, layers)
	graph := load(t, driver.Query{Dir: dir, Patterns: []string{"./top"}})
	var f fake
	session := driver.NewSession(f.analysis(), nil)
	var version driver.Version
	step := func(name, low string, output []string, runs ...string) {
		t.Helper()
		overlay := driver.Overlay{filepath.Join(dir, "low", "low.go"): []byte(low)}
		inspection, err := session.Inspect(t.Context(), graph, graph.Roots[0].Package, version, driver.Request{Run: f.run, Overlay: overlay})
		if err != nil {
			t.Fatal(err)
		}
		version = inspection.Version
		expect(t, name+": output", describe(dir, inspection.Result), output...)
		expect(t, name+": runs", f.runs(), runs...)
	}
	step("first", lowSource, layersOutput, "facts m/low", "facts m/mid", "full m/top")
	step("no change", lowSource, nil)
	step("same summary", strings.Replace(lowSource, "= 1", "= 2", 1), nil, "facts m/low")
	step("broken", "package low\n\nfunc {", []string{"m/top needs m/low"})
	step("mended", lowSource, layersOutput, "facts m/low", "full m/top")
	step("no fact", strings.Replace(lowSource, "// method", "", 1), layersOutput[:1], "facts m/low", "facts m/mid", "full m/top")
}

func TestCheckGoVersion(t *testing.T) {
	for _, supported := range []string{"", "go1.21", runtime.Version(), "go1.26.99 X:jsonv2"} {
		if err := driver.CheckGoVersion(supported); err != nil {
			t.Errorf("%q: %v", supported, err)
		}
	}
	if err := driver.CheckGoVersion("go1.99.1"); err == nil || !strings.Contains(err.Error(), "rebuild it with go1.99") {
		t.Errorf("go1.99.1: error %v", err)
	}
}
