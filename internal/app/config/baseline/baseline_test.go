package baseline

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

// stored is format 1, which every later release must read and match.
const stored = "# zonecheck baseline, format 1\n" +
	"example.com/m/p/a.go\tT.Head\tassert\tzonecheck:assert i<9\n" +
	"example.com/m/p/a.go\tT.Head\tbounds\tb[min(i,0xf)]\n"

const recorded = "package p\n\nfunc (*T) Head(b []byte, i int) byte {\n\t§//zonecheck:assert i < 9\n\treturn b¶[min(i, 0XF)]\n}\n"

// findingsOf makes a checkout of its own. A sign in the source stands before each finding.
func findingsOf(t *testing.T, marked string) (*Source, []driver.Diagnostic) {
	file := filepath.Join(testmod.New(t, testmod.Files{"go.mod": "module example.com/m/v2\n"}), "p", "a.go")
	var findings []driver.Diagnostic
	source := ""
	for _, r := range marked {
		if category, ok := map[rune]string{'§': "assert", '¶': "bounds", '¿': "unproved"}[r]; ok {
			at := driver.Position{File: file, Line: 1 + strings.Count(source, "\n"), Column: len(source) - strings.LastIndex(source, "\n")}
			findings = append(findings, driver.Diagnostic{Span: driver.Span{Start: at}, Category: category})
		} else {
			source += string(r)
		}
	}
	return NewSource(func(string) []byte { return []byte(source) }), findings
}

func load(t *testing.T, text string) (Entries, error) {
	return Load(filepath.Join(testmod.New(t, testmod.Files{"file": text}), "file"))
}

func TestTheFormatStays(t *testing.T) {
	source, findings := findingsOf(t, recorded)
	if diff := cmp.Diff(stored, string(source.Entries(findings).Bytes())); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	odd := Entries{{"# a\tb.go", "-", "bounds", "\"\xff\n\"[i]"}, {"a.go", "-", "internal", ""}}
	if again, err := load(t, string(odd.Bytes())); err != nil || len(again) != 2 || !cmp.Equal(again.Bytes(), odd.Bytes()) {
		t.Errorf("read back %q, %v", again, err)
	}
}

func TestWhatAnEntrySurvives(t *testing.T) {
	entries, err := load(t, "\uFEFF"+strings.ReplaceAll(stored, "\n", "\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ old, new, want string }{
		{"\n", "\r\n", "new [] spare 0"},
		{"func", "// Moved.\nfunc", "new [] spare 0"},
		{"(i, 0XF)", "(\ni, // why\n0xf,\n)", "new [] spare 0"},
		{"Head", "Renamed", "new [] spare 0"},
		{"¶", "¿", "new [] spare 0"},
		{"¶", "", "new [] spare 1"},
		{"0XF", "16", "new [5] spare 1"},
		{"}\n", "\treturn b¶[min(i, 0xF)]\n}\n", "new [6] spare 0"},
		{"func", "func Copy() { _ = b¶[min(i, 0xF)] }\nfunc", "new [3] spare 0"},
	} {
		source, findings := findingsOf(t, strings.ReplaceAll(recorded, c.old, c.new))
		known, stale := entries.Match(source, findings)
		var lines []int
		for _, d := range driver.Without(findings, known) {
			lines = append(lines, d.Start.Line)
		}
		if got := fmt.Sprint("new ", lines, " spare ", len(stale)); got != c.want {
			t.Errorf("with %q: %s, want %s", c.new, got, c.want)
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 ":1: this is no baseline",
		"# zonecheck baseline, format 2\n": ":1: format 2 needs a newer",
		stored + "<<<<<<< ours\n":          ":4: a merge has left a conflict",
		stored + "a.go\tF":                 ":4: an entry is",
	} {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v lacks %q", text, err, want)
		}
	}
}

func TestAnEntrySurvivesTheBracketsThatGofmtDrops(t *testing.T) {
	entriesOf := func(index string) Entries {
		source, findings := findingsOf(t, "package p\n\nvar _ = s¶["+index+"]\n")
		return source.Entries(findings)
	}
	if diff := cmp.Diff(entriesOf("(i+1)*2"), entriesOf("((i + 1)) * 2")); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestAnEarlierEntryUnderALineDirectiveStillServes(t *testing.T) {
	source := NewSource(func(file string) []byte {
		return map[string][]byte{"a.go": []byte("package a\nvar _ = s[2]\n")}[file]
	})
	finding := driver.Diagnostic{Category: "bounds"}
	finding.Start = driver.Position{File: "gram.y", Line: 100, Column: 1}
	stored := source.Entries([]driver.Diagnostic{finding})
	finding.Physical = driver.Position{File: "a.go", Line: 2, Column: 10}
	if matched, stale := stored.Match(source, []driver.Diagnostic{finding}); len(matched) != 1 || len(stale) != 0 {
		t.Errorf("%v matches %d findings, and leaves %v", stored, len(matched), stale)
	}
}
