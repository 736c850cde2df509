package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

func TestABaselineLetsOnlyNewFindingsFail(t *testing.T) {
	t.Parallel()
	p := newProject(t, testmod.Files{".git": "", "bug/a.go": header + testmod.Third, "other/a.go": header + testmod.Third, ".zonecheck.toml": "baseline = 'known'"})
	p.expect("./...", 2, "", `zonecheck: .*known: .*; -write-baseline makes it\n`)
	p.expect("-write-baseline=known ./...", 0, "", `.*recorded in known: 2\n`)
	p.expect("-C bug -search=off -invariants", 0, `.*invariant.*\n`, "")
	p.expect("-baseline= ./bug", 1, bug, "")
	for _, args := range []string{"-html=./known", "-html=go.mod", "-write-baseline=.zonecheck.toml", "-html=new -write-baseline=new"} {
		p.expect(args, 2, "", `.* needs a path of its own, but .* has another use\n`)
	}

	testmod.Write(t, p.dir, testmod.Files{"bug/a.go": header + strings.Replace(testmod.Third, "Third", "Copy", 1) + testmod.Third, "other/a.go": header})
	p.expect("./...", 1, `bug/a.go:7:\d+: bounds: .*Copy.*\n`, `.*no longer needed: 1;.*\n`)
	p.expect("-search=off ./other", 0, "", "")
	if log := p.run("-C bug -sarif").stdout; strings.Count(log, `"ruleId"`) != 1 || !strings.Contains(log, `"uri": "bug/a.go"`) {
		t.Errorf("SARIF: %s", log)
	}

	before := testmod.Read(t, p.dir, "known")
	testmod.Write(t, p.dir, testmod.Files{"other/a.go": header + "var _ = missing"})
	if p.expect("-write-baseline=known ./...", 2, "", anything+`known is not written.*\n`); testmod.Read(t, p.dir, "known") != before {
		t.Error("a failed run has changed the baseline")
	}
}

func TestSettingsAndFlags(t *testing.T) {
	t.Parallel()
	p := newProject(t, testmod.Files{
		".zonecheck.toml": "strict = true\nexclude = ['bug']", "other.toml": "\nstrcit = true",
		"at/a.go": header + testmod.At + testmod.Fill, "bug/a.go": header + testmod.Third,
		"quiet/a.go": header + strings.Replace(testmod.Third, "func", "//nolint:gosec,zonecheck // padded\nfunc", 1),
	})
	p.expect("./...", 1, `at/a.go:3:\d+: unproved: .*\n`, "")
	p.expect("-C at -strict=false ../...", 0, "", "")
	p.expect("-config=off ./...", 1, bug, "")
	p.expect("-config=other.toml", 2, "", `.*other.toml:2: unknown key "strcit"; did you mean "strict"\?\n`)
	p.expect("-config=off -stats ./at ./bug", 1, bug+`package .*\nm/at +2 +0 +1 +66%\nm/bug +0 +1 +0 +0%\ntotal +2 +1 +1 +50%\n`, "")
	p.expect("-html ./...", 2, "", `.*-html needs a path of its own.*\n`)
	p.expect("--version", 0, `zonecheck \S+ go.*\n`, "")
}

func TestWhatIsTakenOnTrust(t *testing.T) {
	t.Parallel()
	p := newProject(t, testmod.Files{"a.go": header + `
//zonecheck:noreentry the hook does not know of it
type T struct{ n int }

func At(b [4]byte, i uint) byte {
	//zonecheck:assume i < 4 // it is a corner
	return b[i]
}
`})
	p.expect("-strict -search=off -stats", 0, `package .* trusted\nm +1 +0 +0 +100% +2\ntotal +1 +0 +0 +100% +2\n`, "")
	p.expect("", 1, `a.go:\d+:2: assert: i < 4 is assumed, but is false in At\(.*\)\n`, "")
	p.expect("query -why a.go:8 i<4", 0, `i<4 is proved\n\ta.go:7:2: this is taken on trust\n`, "")
}

func TestUnusedIgnoresAreRemoved(t *testing.T) {
	t.Parallel()
	const needed = header + `
func At(b []byte, i int) (byte, uint8) {
	//zonecheck:ignore only -strict lists it
	c := b[i]
	return c, uint8(i) //zonecheck:ignore only -prove does
}
`
	const fixed = needed + "\nfunc One() int {\n\tn := 1\n\treturn n\n}\n\nvar Two = 2 //nolint:mnd // stays\n"
	source := strings.NewReplacer("\tn := 1", "\t//zonecheck:ignore old\n\tn := 1", "return n", "return n //zonecheck:ignore see https://go.dev",
		"//nolint", "//zonecheck:ignore old //nolint").Replace(fixed)
	p := newProject(t, testmod.Files{"a.go": source})
	p.expect("-unused-ignores", 1, `(a.go:1[025]:\d+: directive: this ignore silences nothing\n){3}`, "")
	p.expect("-unused-ignores -fix -diff", 1, `diff --git a/a.go b/a.go\n--- a/a.go\n\+\+\+ b/a.go\n`+anything+`\n\+\treturn n\n }\n`+anything, "")
	p.expect("-unused-ignores -fix", 0, "", `.*applied: 3\n`)
	if got := testmod.Read(t, p.dir, "a.go"); got != fixed {
		t.Errorf("got\n%s", got)
	}
}

func TestFixStaysInTheMainModule(t *testing.T) {
	t.Parallel()
	const source = header + testmod.Third
	p := newProject(t, testmod.Files{"dep/go.mod": "module dep\n", "dep/a.go": source, "use.go": header + `import _ "dep"`})
	testmod.Write(t, p.dir, testmod.Files{"go.mod": testmod.GoMod + "require dep v0.0.0\nreplace dep => ./dep\n"})
	if err := os.Symlink(filepath.Join("dep", "a.go"), filepath.Join(p.dir, "link.go")); err != nil {
		t.Skip(err)
	}
	if p.expect("-fix . dep", 1, `dep/a.go:.*\nlink.go:.*\n`, `(zonecheck: -fix skips (dep/a|link).go: .*\n){2}`); testmod.Read(t, p.dir, "dep/a.go") != source {
		t.Error("the dependency has been edited")
	}
}

func TestLineDirectivesHideNothing(t *testing.T) {
	t.Parallel()
	for _, directive := range []string{"//line gram.y:100\n", "/*line a.go:50:1*/"} {
		p := newProject(t, testmod.Files{"a.go": header + directive + "func A(s string) byte { return s[0] }\n"})
		p.expect("-stats", 1, anything+`total +0 +1 +0 .*\n`, "")
		p.expect("-write-baseline=base", 0, "", anything)
		p.expect("-baseline=base", 0, "", "")
		testmod.Write(t, p.dir, testmod.Files{"a.go": header + directive + "func B(t string) byte { return t[0] }\n"})
		p.expect("-baseline=base", 1, `.*t\[0\].*\n`, anything)
	}
}
