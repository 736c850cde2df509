package directive

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func scan(src string) (*Set, *token.File, error) {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "p.go", src, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return nil, nil, err
	}
	return Scan(fset, []*ast.File{file}), fset.File(file.Pos()), nil
}

func mustScan(t *testing.T, src string) (*Set, *token.File) {
	t.Helper()
	set, lines, err := scan(src)
	if err != nil {
		t.Fatal(err)
	}
	return set, lines
}

// describe lists what src holds, by physical line.
func describe(t *testing.T, src string) []string {
	t.Helper()
	set, lines := mustScan(t, src)
	var got []string
	note := func(pos token.Pos, format string, args ...any) {
		got = append(got, fmt.Sprint(lines.PositionFor(pos, false).Line, " ")+fmt.Sprintf(format, args...))
	}
	for decl, fn := range set.Funcs {
		note(decl.Pos(), "requires %v, ensures %v, strict %v", fn.Requires[0].Formula, fn.Ensures[0].Formula, fn.Prove == Bounds)
	}
	for _, p := range set.Points {
		note(p.Pos, "%v %v in %T at %d", p.Assert, p.Terms, p.Block, p.Index)
	}
	for _, p := range set.Problems {
		note(p.Pos, "%s", p.Message)
	}
	for n := 1; n <= lines.LineCount(); n++ {
		if pos := lines.LineStart(n); set.Ignored(pos) {
			note(pos, "ignored")
		}
	}
	return append(got, fmt.Sprint("strict ", set.Prove == Bounds))
}

const sample = `//zonecheck:strict
package p

// f has every directive.
//
//zonecheck:requires n > 0 // a comment
//zonecheck:ensures result < n
//zonecheck:strict
func f(n int, c chan int) int {
	//zonecheck:assert n>0
	switch n {
	case 1:
		//zonecheck:show
	case 2:
		n++ //zonecheck:ignore this line
		//zonecheck:show n, n+1
	}
	select {
	case <-c:
		//zonecheck:assert(true) //zonecheck:ignore the assertion
		n--
	}
	//zonecheck:ignore the next line of code,
	// for a long reason
//line other.y:100
	n++
	_ = func() {
		//zonecheck:ignore the assertion
		//zonecheck:assert false
	}
again:
	//zonecheck:show n
	return 0 //nolint:all //zonecheck:ignore both tools
	//zonecheck:show
}

//zonecheck:ignore all of it
func g() {
}
`

func TestPlaces(t *testing.T) {
	want := []string{
		"9 requires n > 0, ensures result < n, strict true",
		"10 n > 0 [] in *ast.BlockStmt at 0",
		"13 <nil> [] in *ast.CaseClause at 0",
		"16 <nil> [n n + 1] in *ast.CaseClause at 1",
		"20 true [] in *ast.CommClause at 0",
		"29 false [] in *ast.BlockStmt at 0",
		"32 <nil> [n] in *ast.LabeledStmt at 0",
		"34 <nil> [] in *ast.BlockStmt at 5",
		"15 ignored", "20 ignored", "26 ignored", "29 ignored", "33 ignored",
		"37 ignored", "38 ignored", "39 ignored",
		"strict true",
	}
	for name, src := range map[string]string{
		"plain": sample,
		"BOM":   "\ufeff" + sample,
		"CRLF":  strings.ReplaceAll(sample, "\n", "\r\n"),
		"cgo":   strings.ReplaceAll(sample, "n++", "/*line :7:1*/n++/*line :900:4*/"),
	} {
		if diff := cmp.Diff(want, describe(t, src)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func inBody(text string) string { return "package p\nfunc f() {\n" + text + "\nf()\n}\n" }
func inDoc(text string) string  { return "package p\n" + text + "\nfunc f() {}\n" }

var problems = []struct{ src, advice, mend string }{
	{inBody("// zonecheck:assert x > 0"), "write exactly", "//zonecheck:assert x > 0"},
	{inBody("// zonecheck:assert ok"), "write exactly", "//zonecheck:assert ok"},
	{inBody("// zonecheck:assert x = 0"), "write exactly", ""},
	{inBody("// zonecheck:show"), "write exactly", "//zonecheck:show"},
	{inBody("// zonecheck: assert x > 0"), "write exactly", "//zonecheck:assert x > 0"},
	{inBody("// zonecheck assert x > 0"), "write exactly", "//zonecheck:assert x > 0"},
	{inBody("//zonecheck: assert x > 0"), "write exactly", "//zonecheck:assert x > 0"},
	{inBody("//zonecheck assert x > 0"), "write exactly", "//zonecheck:assert x > 0"},
	{inBody("//zonecheck:assert: x > 0"), "write exactly", "//zonecheck:assert x > 0"},
	{inBody("///zonecheck:assert x > 0"), "write exactly", "//zonecheck:assert x > 0"},
	{inBody("//ZoneCheck:Assert X > 0"), "lower case", "//zonecheck:assert X > 0"},
	{inBody("//zonechek:show"), "write exactly", "//zonecheck:show"},
	{inBody("//zone-check:show"), "write exactly", "//zonecheck:show"},
	{inBody("//zonecheck:asert x > 0"), "did you mean //zonecheck:assert?", "//zonecheck:assert x > 0"},
	{inBody("/*zonecheck:assert x > 0*/"), "/* */", "//zonecheck:assert x > 0"},
	{inBody("/* zonecheck:assert x > 0 */ f()"), "/* */", ""},
	{inBody("f() // zonecheck:ignore it is fine"), "write exactly", "//zonecheck:ignore it is fine"},
	{inDoc("// f is short\n// zonecheck:requires n > 0"), "write exactly", "//zonecheck:requires n > 0"},
	{inBody("//zonecheck:believe x > 0"), "one of assert, assume, show", ""},
	{inBody("// zonecheck:believe x > 0"), "one of assert, assume, show", ""},
	{inBody("//zonecheck:"), "one of assert, assume, show", ""},
	{inBody("//zonecheck:assume x > 0"), "give a reason", ""},
	{inBody("//zonecheck:assume x > 0 //"), "give a reason", ""},
	{inBody("//zonecheck:assume // it is so"), "give a formula", ""},
	{inBody("//zonecheck:assume x = 0 // it is so"), "write ==", ""},
	{inBody("//zonecheck:asume x > 0 // it is so"), "did you mean", "//zonecheck:assume x > 0 // it is so"},
	{inBody("f() //zonecheck:assume x > 0 // it is so"), "line of its own", ""},
	{inDoc("//zonecheck:assume x > 0 // it is so"), "use requires or ensures", ""},
	{"package p\n//zonecheck:noreentry\ntype T struct{ n int }", "give a reason", ""},
	{"package p\n//zonecheck:noreentry it is so\ntype T int", "struct type", ""},
	{inDoc("//zonecheck:noreentry it is so"), "struct type", ""},
	{inBody("//zonecheck:assert // soon"), "give a formula", ""},
	{inBody("//zonecheck:assert x = 0"), "write ==", ""},
	{inBody("//zonecheck:ignore"), "give a reason", ""},
	{inDoc("//zonecheck:strict true"), "no argument", ""},
	{inBody("f() //zonecheck:assert true"), "line of its own", ""},
	{inBody("if true { //zonecheck:show\n}"), "line of its own", ""},
	{inBody("f(\n//zonecheck:show\n)"), "inside a statement", ""},
	{inBody("switch {\ncase a,\n//zonecheck:show\nb:\n}"), "inside a statement", ""},
	{inBody("switch {\n//zonecheck:show\ndefault:\n}"), "into a case", ""},
	{inDoc("//zonecheck:assert true"), "use requires or ensures", ""},
	{inDoc("//zonecheck:show\n"), "function's body", ""},
	{inBody("//zonecheck:requires true"), "use assert", ""},
	{inDoc("//zonecheck:ensures true\n"), "no blank line", ""},
	{inBody("//zonecheck:strict"), "function or package", ""},
	{inBody("//zonecheck:ignore nothing\n"), "no code follows", ""},
	{"package p\n//zonecheck:ignore nothing", "no code follows", ""},
	{"//zonecheck:ignore all\npackage p", "cannot cover a package", ""},
}

func TestProblems(t *testing.T) {
	for _, p := range problems {
		set, _ := mustScan(t, p.src)
		if len(set.Problems) != 1 || !strings.Contains(set.Problems[0].Message, p.advice) || set.Problems[0].Mend != p.mend {
			t.Errorf("%s\ngot %+v, want %q and mend %q", p.src, set.Problems, p.advice, p.mend)
		}
		if len(set.Points)+len(set.Funcs)+len(set.Assumptions)+len(set.NoReentry)+len(set.ignored) > 0 {
			t.Errorf("%s\ntakes effect: %+v", p.src, set)
		}
	}
}

func TestProseIsQuiet(t *testing.T) {
	for _, text := range []string{
		"// zonecheck requires Go 1.26.",
		"// zonecheck requires go",
		"// zonecheck ignores this.",
		"// Zonecheck finds faults.",
		"// zonecheck: a pass for go vet",
		"// zonecheck: show the user what is wrong",
		"// zonecheck:assert is checked, never assumed.",
		"// zonecheck:assert, once proved, is silent.",
		"// Silence it with\n// zonecheck:ignore and a reason.",
		"// Write:\n//\n//\tzonecheck:assert x > 0",
		"// Write:\n//\n//\t//zonecheck:assert x > 0",
		"// See //zonecheck:ignore for more.",
		"// //zonecheck:assert x > 0",
		"/*\nzonecheck:assert x > 0\n*/",
		"//typecheck:ignore it",
		"//zero:assert x",
		"//zonecheck",
	} {
		if got := describe(t, inDoc(text)); len(got) != 1 {
			t.Errorf("%s\ngot %q", text, got)
		}
	}
}

// FuzzScan checks that problems lie in the file, and that a mend leaves no near miss.
func FuzzScan(f *testing.F) {
	f.Add(sample)
	for _, p := range problems {
		f.Add(p.src)
	}
	f.Fuzz(func(t *testing.T, src string) {
		set, lines, err := scan(src)
		if err != nil {
			return
		}
		for _, p := range set.Problems {
			if int(p.Pos) < lines.Base() || p.End < p.Pos || int(p.End) > lines.Base()+lines.Size() {
				t.Fatalf("%+v is not in the file", p)
			}
			if s, ok := spellingOf(p.Mend); p.Mend != "" && (!ok || !s.exact) {
				t.Fatalf("the mend %q is no directive", p.Mend)
			}
		}
	})
}
