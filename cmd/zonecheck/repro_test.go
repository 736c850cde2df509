package main

import (
	"os"
	"os/exec"
	"path/filepath"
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
	t.Parallel()
	p := newReproProject(t)
	failures := func() (count int, output string) {
		cmd := exec.Command("go", "test", ".")
		cmd.Dir = p.dir
		out, _ := cmd.CombinedOutput()
		return strings.Count(string(out), "--- FAIL"), string(out)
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

func TestReproLeavesAnotherFileAlone(t *testing.T) {
	t.Parallel()
	p := newProject(t, testmod.Files{"a.go": header + testmod.Third, repro.FileName: header})
	p.expect("-repro", 2, `a.go:7:.*\n`, `zonecheck: cannot write .*zonecheck did not write it\n`)
	if content, _ := os.ReadFile(filepath.Join(p.dir, repro.FileName)); string(content) != header {
		t.Errorf("the file now holds %q", content)
	}
}

func TestInputsAreTheSameEverywhere(t *testing.T) {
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
