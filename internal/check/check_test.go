package check_test

import (
	"fmt"
	"go/ast"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/check/options"
)

// eachSample runs a test on each file of testdata and the examples that imports
// only the standard library.
func eachSample(t *testing.T, test func(t *testing.T, source string)) {
	t.Helper()
	files, _ := filepath.Glob("../../testdata/src/*/*.go")
	libraries, _ := filepath.Glob("../../testdata/src/*/*/*.go")
	examples, _ := filepath.Glob("../../examples/*/*.go")
	if len(files) == 0 || len(examples) == 0 {
		t.Fatal("no samples")
	}
	for _, file := range slices.Concat(files, libraries, examples) {
		source, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		text := strings.Replace(string(source), `import "contracts/lib"`, "", 1)
		if text != string(source) {
			library, _ := os.ReadFile(libraries[0])
			_, declarations, _ := strings.Cut(string(library), "package lib\n")
			text = strings.ReplaceAll(text, "lib.", "") + declarations
		}
		t.Run(filepath.Base(file), func(t *testing.T) { test(t, text) })
	}
}

// directiveFor returns the directive that states what a diagnostic says, and the offset before which it goes.
func directiveFor(d analysis.Diagnostic, source string, at int) (name string, before int) {
	switch {
	case d.Category == "summary":
		return "ensures", strings.LastIndex(source[:at], "\nfunc ") + 1
	case d.Category != "invariant" || source[at] == '/':
		return "", 0
	case strings.HasSuffix(source[:at], "type "):
		return "invariant", at - len("type ")
	}
	return "assert", at
}

// Each kind is pasted apart, as a declared invariant can leave nothing unproved, and then no others are inferred.
func TestWhatIsPrintedIsProvedWhenPastedBack(t *testing.T) {
	pasted := map[string]int{"assert": 0, "ensures": 0, "invariant": 0}
	eachSample(t, func(t *testing.T, original string) {
		first := analyze(t, original, options.Options{Invariants: true})
		for kind := range pasted {
			source := original
			for _, d := range slices.Backward(first.diagnostics) {
				if name, at := directiveFor(d, original, first.fset.Position(d.Pos).Offset); name == kind {
					_, text, _ := strings.Cut(d.Message, ": ")
					head := strings.TrimSuffix(source[:at], "\n")
					source = head + "\n//zonecheck:" + name + " " + text + " // pasted\n" + source[at:]
					pasted[kind]++
				}
			}
			if source == original {
				continue
			}
			second, lines := analyze(t, source, options.Options{}), strings.Split(source, "\n")
			for _, d := range second.diagnostics {
				line := lines[second.fset.Position(d.Pos).Line-1]
				if strings.HasSuffix(line, "// pasted") || kind == "ensures" && isNew(d, first) {
					t.Errorf("%s\n\t%s", line, d.Message)
				}
			}
		}
	})
	if pasted["assert"] < 100 || pasted["ensures"] < 20 || pasted["invariant"] < 5 {
		t.Errorf("pasted back only %v", pasted)
	}
}

// isNew reports whether d is a broken contract that an earlier result does not have.
func isNew(d analysis.Diagnostic, earlier *run) bool {
	return d.Category == "contract" &&
		!slices.ContainsFunc(earlier.diagnostics, func(e analysis.Diagnostic) bool { return e.Message == d.Message })
}

func TestFactsDependOnNoOption(t *testing.T) {
	eachSample(t, func(t *testing.T, source string) {
		all := analyze(t, source, options.Options{Invariants: true, Strict: true})
		only := analyze(t, source, options.Options{FactsOnly: true})
		if diff := cmp.Diff(all.facts, only.facts); diff != "" || len(only.diagnostics) > 0 {
			t.Errorf("with FactsOnly, %d diagnostics and other facts:\n%s", len(only.diagnostics), diff)
		}
	})
}

func TestFixedCodeCompilesAndLosesTheFinding(t *testing.T) {
	fixes := 0
	eachSample(t, func(t *testing.T, source string) {
		before := analyze(t, source, options.Options{})
		for _, d := range before.diagnostics {
			if d.Category != "bounds" || len(d.SuggestedFixes) == 0 {
				continue
			}
			fixes++
			edit, at := d.SuggestedFixes[0].TextEdits[0], before.fset.Position(d.Pos)
			after := analyze(t, source[:edit.Pos-before.file.FileStart]+string(edit.NewText)+source[edit.End-before.file.FileStart:], options.Options{Strict: true})
			for _, left := range after.diagnostics {
				if after.fset.Position(left.Pos).Line == at.Line {
					t.Errorf("%s: after the fix: %s", at, left.Message)
				}
			}
		}
	})
	if fixes < 8 {
		t.Errorf("tried only %d fixes", fixes)
	}
}

func TestTheStrictExamplesNeedTheirDirectives(t *testing.T) {
	for example, directives := range map[string][]string{
		"record/record.go": {"requires"}, "batch/batch.go": {"requires", "assume", "noreentry"},
	} {
		source, err := os.ReadFile("../../examples/" + example)
		if err != nil {
			t.Fatal(err)
		}
		if got := analyze(t, string(source), options.Options{}).messages(""); len(got) > 0 {
			t.Errorf("%s: got %q", example, got)
		}
		for _, name := range directives {
			bare := strings.ReplaceAll(string(source), "//zonecheck:"+name, "//")
			if len(analyze(t, bare, options.Options{}).messages("unproved")) == 0 {
				t.Errorf("%s is all proved without %s, so it shows nothing", example, name)
			}
		}
	}
}

func TestAFailureCostsOneFunction(t *testing.T) {
	r := analyze(t, `package p
import "os"
func broken() int { os.Getpid(); return 0 }
func caller(a [1]int) int { return a[broken()] }
func fine(b []byte) byte { if len(b) < 2 { return 0 }; return b[2] }
`, options.Options{Strict: true}, func(pass *analysis.Pass) {
		pass.ImportObjectFact = func(object types.Object, _ analysis.Fact) bool {
			if object.Name() == "Getpid" {
				panic("on purpose")
			}
			return false
		}
	})
	var got []string
	for _, d := range r.diagnostics {
		got = append(got, fmt.Sprint(r.fset.Position(d.Pos).Line, " ", d.Category))
	}
	if diff := cmp.Diff([]string{"3 internal", "4 unproved", "5 bounds"}, got); diff != "" {
		t.Error(diff, r.messages(""))
	}
}

func TestASpentBudgetStaysSoundAndSaysSo(t *testing.T) {
	var body strings.Builder
	const depth = 14
	for i := range depth {
		fmt.Fprintf(&body, "for i%d := 0; i%d < n; i%d++ {\n", i, i, i)
	}
	body.WriteString("s[i0]++\n//zonecheck:assert i0 < 5\n//zonecheck:assert i0 < n\n" + strings.Repeat("}\n", depth))
	source := "package p\nfunc f(s []int, n int) {\n" + body.String() + "}\n"
	r := analyze(t, source, options.Options{Strict: true})
	for _, category := range []string{"limit", "unproved", "assert"} {
		if got := r.messages(category); len(got) != 1 {
			t.Errorf("%s: got %q, want one", category, got)
		}
	}
	if got := analyze(t, source, options.Options{}).messages("limit"); len(got) > 0 {
		t.Errorf("with neither flag: %q", got)
	}
}

func TestWidthsFollowTheTarget(t *testing.T) {
	const source = "package p\nfunc f(a [3]int, h uint32) int { return a[int(h)%3] }\n"
	for arch, want := range map[string]int{"amd64": 0, "386": 1} {
		r := analyze(t, source, options.Options{Strict: true}, func(pass *analysis.Pass) {
			pass.TypesSizes = types.SizesFor("gc", arch)
		})
		if len(r.diagnostics) != want {
			t.Errorf("%s: got %q, want %d", arch, r.messages(""), want)
		}
	}
}

func TestAFormulaThatMultipliesOutIsRefused(t *testing.T) {
	sum := strings.Repeat("max(a, b) + ", 40)
	got := analyze(t, "package p\nfunc f(a, b int) {\n//zonecheck:assert "+sum+"0 >= 0\n}\n",
		options.Options{}).messages("")
	if len(got) != 1 || !strings.Contains(got[0], "3: directive: the formula has too many cases") {
		t.Errorf("got %q", got)
	}
}

const fillSource = `package p

func Fill(dst, src []byte, k int) int {
	n := 0
	for n < len(dst) && n < len(src) {
		dst[n] = src[k]
		n++
	}
	return n
}
`

func TestBound(t *testing.T) {
	r := analyze(t, fillSource, options.Options{})
	body := r.file.Decls[0].(*ast.FuncDecl).Body
	for _, c := range []struct {
		stmt       ast.Stmt
		p, q, want string
	}{
		{body.List[2], "n", "min(len(dst), len(src))", "0 <nil>"},
		{body.List[1], "5", "n", "5 <nil>"},
		{body.List[2], "0", "7", "-7 <nil>"},
		{body.List[2], "min(n, -3)", "0", "-3 <nil>"},
		{body.List[2], "0", "1" + strings.Repeat("0", 40), "<nil> the bound on"},
		{body.List[0], "n", "0", "<nil> n is not in scope here"},
		{body, "k", "0", "<nil> the statement does not stand in a block of this package"},
	} {
		if got := fmt.Sprintln(r.Bound(c.stmt, c.p, c.q)); !strings.HasPrefix(got, c.want) {
			t.Errorf("%s - %s: got %s want %s", c.p, c.q, got, c.want)
		}
	}
}

func TestStrictShowsABrokenRequiresInAGeneratedFile(t *testing.T) {
	const source = `// Code generated by a tool. DO NOT EDIT.
package p
//zonecheck:requires i == 0
func at(a [1]int, i int) int { return a[i] }
func F(a [1]int, i int) int { return at(a, i) + a[i+1] }
`
	if got := analyze(t, source, options.Options{}).messages(""); len(got) > 0 {
		t.Errorf("by default: %q", got)
	}
	if got := analyze(t, source, options.Options{Strict: true}).messages(""); len(got) != 1 ||
		!strings.HasPrefix(got[0], "5: assert: at requires") {
		t.Errorf("with Strict: %q", got)
	}
}

func TestOnlyTheUsersLinesOfCgoOutputAreReported(t *testing.T) {
	const source = `// Code generated by cmd/cgo; DO NOT EDIT.
package p
func _Cfunc_own(b []byte) byte { return b[0] }
//line user.go:20:1
func F(b []byte) byte { return b[0] }
`
	if got := analyze(t, source, options.Options{Strict: true, Generated: true}).messages(""); len(got) != 1 ||
		!strings.HasPrefix(got[0], "20: unproved") {
		t.Errorf("got %q", got)
	}
}

func TestDebugTracesOneFunction(t *testing.T) {
	trace := analyze(t, fillSource+"func Other(s []int) int { return s[0] }", options.Options{Debug: "Fill"}).Trace()
	for _, want := range []string{"check index: 0 <= k#", "# summary of p.Fill", "entries that may reach it: [Fill]"} {
		if !strings.Contains(trace, want) || strings.Contains(trace, "Other") || strings.Contains(trace, "malformed") {
			t.Errorf("want %q, and only Fill, in\n%s", want, trace)
		}
	}
}
