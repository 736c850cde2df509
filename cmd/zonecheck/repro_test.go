package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

// The package takes the names that a test file would like, and its bugs need another package, a file and an odd text.
const reproSource = `
import (
	system "os"

	"m/lib"
)

var debug, os, strings, v int

func Load(name string) (byte, error) {
	b, err := system.ReadFile(name)
	if err != nil || len(b) == 0 {
		return 0, err
	}
	return b[1], nil
}

func Quoted(s string) byte {
	if lib.IsOdd(s) {
		return s[9]
	}
	return 0
}
`

func newReproProject(t *testing.T) project {
	return newProject(t, testmod.Files{
		"a.go":         header + reproSource,
		"third.go":     header + testmod.Third,
		"lib/a.go":     "package lib\nimport \"m/lib/odd\"\nfunc IsOdd(s string) bool { return odd.Is(s) }\n",
		"lib/odd/a.go": "package odd\nfunc Is(s string) bool { return s == \"`\\\"\\n\\xff*/\" }\n",
	})
}

func TestReproFailsUntilTheCodeIsMended(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds programs or analyzes the standard library")
	}
	t.Parallel()
	p := newReproProject(t)
	failures := func() (count int, output string) {
		output = p.goCommand("test", ".")
		return strings.Count(output, "--- FAIL"), output
	}
	for range 2 { // the second run finds its own file, and the cache
		p.expect("-repro", 1, `(.*: bounds: .* in .*\n){3}`, `zonecheck: tests written: 3; .*\n`)
	}
	if count, output := failures(); count != 3 || strings.Count(output, "index out of range") != 3 || !strings.Contains(output, "third.go:7") {
		t.Errorf("%d tests fail, want 3 with their stacks:\n%s", count, output)
	}
	if err := os.WriteFile(filepath.Join(p.dir, "third.go"), []byte(header+strings.Replace(testmod.Third, "< 2", "< 3", 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	if count, output := failures(); count != 2 {
		t.Errorf("%d tests fail, want 2:\n%s", count, output)
	}
}

// goCommand returns all that the go command prints.
func (p project) goCommand(args ...string) string {
	cmd := exec.Command("go", args...)
	cmd.Dir = p.dir
	out, _ := cmd.CombinedOutput()
	return string(out)
}

// The package takes the names of a test's imports and of builtins, and each input has another way to go wrong in a test.
const awkwardSource = `
import (
	format "fmt"
	"sync"

	"m/lib"
)

type t struct{ N int }

var testing, exec, fmt, input, dir, call, recover, append, new, nil int

var mu sync.Mutex

var TestZonecheck_a_17 int
func First(s string) byte { mu.Lock(); c := s[0]; mu.Unlock(); return c }
func Second(s string) byte { mu.Lock(); c := s[0]; mu.Unlock(); return c }
func Hidden(_ t, _ lib.Key, _ [2]lib.Public, _ []lib.Number, s string) byte { return s[0] }
func Logf(text string, args ...any) string {
	if len(text) > 0 && text[0] == '%' && text[1] == 'w' {
		return ""
	}
	return format.Sprintf(text, args...)
}
`

func TestReproStandsAlone(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds programs or analyzes the standard library")
	}
	t.Parallel()
	p := newProject(t, testmod.Files{
		"a.go":                      header + awkwardSource,
		"b_" + runtime.GOOS + ".go": "//go:build !other\n\n" + header + "func Native(s string) byte { return s[0] }\n",
		"c.go":                      "//go:build other\n\n" + header + "var os int\n",
		"lib/a.go":                  "package lib\nimport \"m/lib/internal/key\"\ntype private struct{ N int }\ntype (Key = key.Key; Public = private; Number = int)\n",
		"lib/internal/key/a.go":     "package key\ntype Key struct{ N int }\n",
	})
	p.expect("-repro", 1, anything, `zonecheck: tests written: 5; .*\n`)
	source := testmod.Read(t, p.dir, repro.FileName)
	if !strings.Contains(source, "//go:build !other && "+runtime.GOOS+"\n") || !strings.Contains(source, `os_ "os"`) {
		t.Errorf("the file does not allow for other builds:\n%s", source)
	}
	if err := os.Rename(filepath.Join(p.dir, repro.FileName), filepath.Join(p.dir, "kept_test.go")); err != nil {
		t.Fatal(err)
	}
	p.expect("-repro", 1, anything, `zonecheck: tests written: 5; .*\n`)
	if out := p.goCommand("test", "-vet=all", "."); strings.Count(out, "--- FAIL") != 10 || strings.Count(out, "index out of range") != 10 {
		t.Errorf("want 10 panics:\n%s\n%s", out, source)
	}
}

func TestReproDoesNoHarm(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds programs or analyzes the standard library")
	}
	t.Parallel()
	const imports = header + "import \"os\"\n"
	p := newProject(t, testmod.Files{
		"after/a.go":   imports + `func F(s string) { if s[0] != '.' { os.Remove("keep") } }`,
		"startup/a.go": imports + `func init() { clean() }; func clean() { os.Remove("keep") }; func F(s string) byte { return s[0] }`,
		"reads/a.go":   imports + `func F(s string) byte { os.Stat("keep"); return s[0] }`,
		"after/keep":   "", "startup/keep": "", "reads/keep": "",
	})
	p.expect("-repro ./...", 1, anything, `zonecheck: tests written: 3; .*\nzonecheck: of those, written as skipped: 2; .*\n`)
	if out := p.goCommand("test", "-v", "./..."); strings.Count(out, "--- FAIL") != 1 || !strings.Contains(out, "can reach os.Remove") {
		t.Errorf("want one test that fails and one that is skipped:\n%s", out)
	}
	testmod.Read(t, p.dir, "after/keep")
	testmod.Read(t, p.dir, "startup/keep")
}

func TestReproLeavesAnotherFileAlone(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds programs or analyzes the standard library")
	}
	t.Parallel()
	p := newProject(t, testmod.Files{"a.go": header + testmod.Third, repro.FileName: header})
	p.expect("-repro", 2, `a.go:7:.*\n`, `zonecheck: cannot write .*zonecheck did not write it\n`)
	if content, _ := os.ReadFile(filepath.Join(p.dir, repro.FileName)); string(content) != header {
		t.Errorf("the file now holds %q", content)
	}
}

func TestInputsAreTheSameEverywhere(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds programs or analyzes the standard library")
	}
	p := newReproProject(t)
	findings := func(output string) (lines []string) {
		for line := range strings.Lines(output) {
			if strings.Contains(line, ": bounds: ") {
				lines = append(lines, strings.TrimPrefix(line, "./"))
			}
		}
		return lines
	}
	want := strings.Join(findings(p.run("").stdout), "")
	if got := strings.Join(findings(p.run("vet .").stderr), ""); got != want || strings.Count(want, " in ") != 3 {
		t.Errorf("stand-alone:\n%sunder go vet:\n%s", want, got)
	}
	for _, cores := range []string{"1", "8"} {
		t.Setenv("GOMAXPROCS", cores)
		p.cache = "off"
		if got := p.run("").stdout; got != want {
			t.Errorf("on %s cores:\n%swant:\n%s", cores, got, want)
		}
	}
}
