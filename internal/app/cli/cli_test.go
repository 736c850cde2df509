package cli

import (
	"slices"
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

func TestFlagsMayFollowPackages(t *testing.T) {
	inv, err := parse([]string{"./a", "-strict", "./b"})
	if err != nil || !inv.options.Strict || !slices.Equal(inv.query.Patterns, []string{"./a", "./b"}) {
		t.Errorf("got %+v, %v", inv, err)
	}
}

func TestBadCommandLines(t *testing.T) {
	for line, want := range map[string]string{
		"-stirct":             "did you mean -strict?",
		"-diff":               "-diff needs -fix",
		"-json -sarif":        "-json and -sarif cannot be used together",
		"-html=":              "-html needs a path",
		"-html ./...":         "took ./... for that",
		"-html go.mod":        "go.mod has another use",
		"-html x -baseline x": "x has another use",
	} {
		inv, err := parse(strings.Fields(line))
		if err == nil {
			err = inv.checkOutputs()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got error %v, want %q", line, err, want)
		}
	}
}

func TestFlagsOverrideSettings(t *testing.T) {
	t.Chdir(testmod.New(t, testmod.Files{".zonecheck.toml": "strict = true\ngenerated = true\n"}))
	inv, err := parse([]string{"-strict=false"})
	if err != nil {
		t.Fatal(err)
	}
	if err := inv.configure(); err != nil || inv.options.Strict || !inv.options.Generated {
		t.Errorf("got %+v, %v; want only Generated", inv.options, err)
	}
}

func TestExitCodes(t *testing.T) {
	t.Setenv(cache.EnvVar, "off")
	t.Chdir(testmod.New(t, testmod.Files{
		"go.mod":      testmod.GoMod,
		"good/p.go":   "package p\n" + testmod.Fill,
		"bug/p.go":    "package p\n" + testmod.Third,
		"broken/p.go": "package p\nvar _ = missing\n",
	}))
	for _, test := range []struct {
		line   string
		code   int
		output string
	}{
		{"./good", exitClean, ""},
		{"-invariants ./good", exitClean, "invariant: "},
		{"./bug", exitFindings, "bounds: b[2]"},
		{"-json ./bug", exitClean, `"category": "bounds"`},
		{"./broken", exitFailure, "undefined: missing"},
	} {
		var out strings.Builder
		code := Command{Stdout: &out, Stderr: &out}.Check(t.Context(), strings.Fields(test.line))
		if code != test.code || !strings.Contains(out.String(), test.output) {
			t.Errorf("%s: exit %d with %q, want %d with %q", test.line, code, &out, test.code, test.output)
		}
	}
}

func TestEveryTopicHasText(t *testing.T) {
	for name, text := range topics() {
		if text == "" {
			t.Errorf("the help topic %s is empty", name)
		}
	}
}

func TestCalledByVet(t *testing.T) {
	t.Chdir(testmod.New(t, testmod.Files{"vet.cfg": "{}", "dir.cfg/p.go": "package p\n"}))
	for line, want := range map[string]bool{
		"-V=full": true, "-flags": true, "-strict vet.cfg": true, "": false, "./...": false, "./dir.cfg": false,
	} {
		if got := CalledByVet(strings.Fields(line)); got != want {
			t.Errorf("CalledByVet(%q) = %v, want %v", line, got, want)
		}
	}
}
