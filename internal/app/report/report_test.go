package report

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

const source = "package p\n\nfunc f(b []byte) {\n\t_, _ = \"😀\x1b\", b[2]\n}\n"

// spanOf finds text in a file's content.
func spanOf(file, content, text string) driver.Span {
	before, _, _ := strings.Cut(content, text)
	start := driver.Position{File: file, Line: strings.Count(before, "\n") + 1, Column: len(before) - strings.LastIndex(before, "\n")}
	end := start
	end.Column += len(text)
	return driver.Span{Start: start, End: end}
}

func replace(file, content, old, with string) driver.Fix {
	start := strings.Index(content, old)
	edit := driver.Edit{File: file, Sum: driver.SumOf([]byte(content)), Start: start, End: start + len(old), New: with}
	return driver.Fix{Message: "use " + with, Edits: []driver.Edit{edit}}
}

// finding writes content to a file, and returns its directory and a diagnostic in it.
func finding(t *testing.T, content string) (string, driver.Diagnostic) {
	dir := testmod.New(t, testmod.Files{"a b.go": content})
	file := filepath.Join(dir, "a b.go")
	return dir, driver.Diagnostic{
		Span:     spanOf(file, content, "b[2]"),
		Category: "bounds",
		Message:  "bounds: b[2] needs len(b) > 2",
		Related:  []driver.Related{{Span: spanOf(file, content, "b []byte"), Message: "declared here"}},
		Fixes:    []driver.Fix{replace(file, content, "b[2]", "b[1]")},
	}
}

func TestText(t *testing.T) {
	const line = "a b.go:4:18: bounds: b[2] needs len(b) > 2\n"
	const excerpt = line +
		"    4 |     _, _ = \"😀\uFFFD\", b[2]\n" +
		"      |                   ^~~~\n" +
		"      = a b.go:3:8: declared here\n" +
		"      = -fix: use b[1]\n"
	for _, content := range []string{source, byteOrderMark + strings.ReplaceAll(source, "\n", "\r\n")} {
		dir, d := finding(t, content)
		write := func(text Text) string {
			var out strings.Builder
			if err := text.Write(&out, []driver.Diagnostic{d}); err != nil {
				t.Fatal(err)
			}
			return out.String()
		}
		if diff := cmp.Diff(line, write(Text{Dir: dir})); diff != "" {
			t.Errorf("plain (-want +got):\n%s", diff)
		}
		if diff := cmp.Diff(excerpt, write(Text{Dir: dir, Excerpt: true})); diff != "" {
			t.Errorf("excerpt (-want +got):\n%s", diff)
		}
		if got := write(Text{Dir: dir, Excerpt: true, Color: true}); !strings.Contains(got, "\x1b[1;31mbounds:\x1b[0m") {
			t.Errorf("no red category in %q", got)
		}
	}
}

func TestRelative(t *testing.T) {
	for _, test := range [][3]string{
		{"/home/u/m", "/home/u/m/a.go", "a.go"},
		{"/home/u/m/x/y", "/home/u/m/a.go", "../../a.go"},
		{"/home/u/m", "/usr/go/a.go", "/usr/go/a.go"},
		{"/", "/usr/a.go", "usr/a.go"},
	} {
		if got := Relative(filepath.FromSlash(test[0]), filepath.FromSlash(test[1])); filepath.ToSlash(got) != test[2] {
			t.Errorf("Relative(%q, %q) = %q, want %q", test[0], test[1], got, test[2])
		}
	}
}

func TestJSON(t *testing.T) {
	d := driver.Diagnostic{Span: spanOf("/a.go", "x < y", "x"), Category: "condition", Message: "condition: x < y"}
	d.Related = []driver.Related{{Span: spanOf("/a.go", "x < y", "y"), Message: "here"}}
	d.Fixes = []driver.Fix{replace("/a.go", "x < y", "<", "<=")}
	var out strings.Builder
	err := JSON(&out, []driver.Result{
		{Package: &packages.Package{ID: "clean"}},
		{Package: &packages.Package{ID: "found"}, Findings: driver.Findings{Diagnostics: []driver.Diagnostic{d}}},
		{Package: &packages.Package{ID: "broken"}, Errors: []packages.Error{{Pos: "/b.go:1:2", Msg: "oops"}}},
	})
	const want = `{"broken": {"zonecheck": {"error": "/b.go:1:2: oops"}},` +
		`"found": {"zonecheck": [{"category": "condition","posn": "/a.go:1:1","end": "/a.go:1:2","message": "condition: x < y",` +
		`"suggested_fixes": [{"message": "use <=","edits": [{"filename": "/a.go","start": 2,"end": 3,"new": "<="}]}],` +
		`"related": [{"posn": "/a.go:1:5","end": "/a.go:1:6","message": "here"}]}]}}`
	if diff := cmp.Diff(want, strings.NewReplacer("\n", "", "\t", "").Replace(out.String())); diff != "" || err != nil {
		t.Errorf("error %v (-want +got):\n%s", err, diff)
	}
}

func sarifOf(t *testing.T, dir string, diagnostics ...driver.Diagnostic) []sarifResult {
	t.Helper()
	var out strings.Builder
	var log sarifLog
	if err := (SARIF{Dir: dir}).Write(&out, diagnostics, nil); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal([]byte(out.String()), &log); err != nil {
		t.Fatal(err)
	}
	return log.Runs[0].Results
}

func TestSARIF(t *testing.T) {
	dir, d := finding(t, source)
	d.Message = "bounds: fs[i](T{0}) and b[2]"
	other := d
	other.Message = "bounds: the same place"
	results := sarifOf(t, dir, d, other)
	want := sarifPhysicalLocation{sarifArtifact{"a%20b.go", "%SRCROOT%"}, sarifRegion{4, 16, 4, 20}}
	if diff := cmp.Diff(want, results[0].Locations[0].PhysicalLocation); diff != "" {
		t.Errorf("location (-want +got):\n%s", diff)
	}
	if got, want := results[0].Message.Text, `bounds: fs\[i\](T{{0}}) and b[2] [(line 3)](1)`; got != want {
		t.Errorf("message %q, want %q", got, want)
	}
	if cmp.Equal(results[0].PartialFingerprints, results[1].PartialFingerprints) {
		t.Error("two results share a fingerprint")
	}
	dir, moved := finding(t, "// Moved.\n"+strings.ReplaceAll(source, "\t", "\t\t"))
	if diff := cmp.Diff(results[0].PartialFingerprints, sarifOf(t, dir, moved)[0].PartialFingerprints); diff != "" {
		t.Errorf("moving the line changed its fingerprint:\n%s", diff)
	}
}

func TestSARIFFixesHaveTextRegions(t *testing.T) {
	const content = byteOrderMark + "package p // b []byte\r\n\r\nvar _, _ = \"😀é\", b[2]\r\n"
	for old, want := range map[string]sarifRegion{"package": {1, 1, 1, 8}, "b[2]": {3, 19, 3, 23}, "]\r\n": {3, 22, 4, 1}} {
		dir, d := finding(t, content)
		d.Fixes = []driver.Fix{replace(d.Start.File, content, old, "x\n")}
		got := sarifOf(t, dir, d)[0].Fixes[0].ArtifactChanges[0].Replacements[0]
		if got != (sarifReplacement{want, sarifText{"x\r\n"}}) {
			t.Errorf("%q: got %+v, want %+v", old, got, want)
		}
	}
}

func TestApplyFixes(t *testing.T) {
	crlf := byteOrderMark + strings.ReplaceAll(source, "\n", "\r\n")
	tests := []struct {
		name, content string
		fixes         [][2]string
		want          string
		made          int
		failure       string
	}{
		{"overlap", source, [][2]string{{"b[2]", "b[1]"}, {"2]", "0]"}}, strings.Replace(source, "b[2]", "b[1]", 1), 1, ""},
		{"shared edit", source, [][2]string{{"2", "1"}, {"2", "1"}}, strings.Replace(source, "2", "1", 1), 2, ""},
		{"stays formatted", source, [][2]string{{"2", " 1 "}}, strings.Replace(source, "2", "1", 1), 1, ""},
		{"line endings", crlf, [][2]string{{"}", "\n}"}}, strings.Replace(crlf, "}", "\r\n}", 1), 1, ""},
		{"bad result", source, [][2]string{{"}", ""}}, source, 0, "would not parse"},
	}
	for _, test := range tests {
		dir, d := finding(t, test.content)
		diagnostics := convert(test.fixes, func(f [2]string) driver.Diagnostic {
			return driver.Diagnostic{Fixes: []driver.Fix{replace(d.Start.File, test.content, f[0], f[1])}}
		})
		made, err := applyFixes(diagnostics)
		if made != test.made || (err == nil) != (test.failure == "") || err != nil && !strings.Contains(err.Error(), test.failure) {
			t.Errorf("%s: made %d, error %v; want %d, %q", test.name, made, err, test.made, test.failure)
		}
		if diff := cmp.Diff(test.want, testmod.Read(t, dir, "a b.go")); diff != "" {
			t.Errorf("%s (-want +got):\n%s", test.name, diff)
		}
	}
}

func TestApplyFixesSparesAChangedFile(t *testing.T) {
	dir, d := finding(t, source)
	if err := os.WriteFile(d.Start.File, []byte("package p\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := applyFixes([]driver.Diagnostic{d}); err == nil || testmod.Read(t, dir, "a b.go") != "package p\n" {
		t.Errorf("error %v, content %q", err, testmod.Read(t, dir, "a b.go"))
	}
}

func TestApplyFixesGoesOnPastAFileThatItSkips(t *testing.T) {
	_, locked := finding(t, source)
	dir, open := finding(t, source)
	if err := os.Chmod(locked.Start.File, 0o444); err != nil {
		t.Fatal(err)
	}
	made, err := applyFixes([]driver.Diagnostic{locked, open})
	if made != 1 || err == nil || !strings.Contains(err.Error(), locked.Start.File) || testmod.Read(t, dir, "a b.go") == source {
		t.Errorf("made %d, error %v", made, err)
	}
}

func applyFixes(diagnostics []driver.Diagnostic) (int, error) {
	fixes, err := PlanFixes(diagnostics)
	if err != nil {
		return 0, err
	}
	return fixes.Apply()
}
