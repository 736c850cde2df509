package settings

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

func TestTheNearestFileOfTheRepositoryCounts(t *testing.T) {
	dir := testmod.New(t, testmod.Files{
		FileName: "strict = true", "one/.git": "", "two/.git/HEAD": "",
		"two/" + FileName: "prove = ['divide']\nunused-ignores = true\nbaseline = 'a/b'\n", "two/deep/er/x": "",
	})
	two := filepath.Join(dir, "two")
	for from, want := range map[string]Settings{
		"one":         {Dir: filepath.Join(dir, "one")},
		"two/deep/er": {Prove: []string{"divide"}, UnusedIgnores: true, Baseline: "a/b", Dir: two},
	} {
		got, err := Find(filepath.Join(dir, from))
		if diff := cmp.Diff(want, got); diff != "" || err != nil {
			t.Errorf("from %s: error %v (-want +got):\n%s", from, err, diff)
		}
	}
}

func TestAMistakeGetsItsLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"strcit = true":            `:2: unknown key "strcit"; did you mean "strict"?`,
		"[zonecheck]\ntags = []":   `:2: unknown key "zonecheck"; the keys are`,
		"strict = 'yes'":           `:2: "strict" must be true or false`,
		"search = 3":               `:2: "search" must be a string`,
		"\n'exclude' = 'gen'":      `:3: "exclude" must be a list of strings`,
		"tags = [1]":               `:2: "tags" must be a list of strings`,
		"[disable]":                `:2: "disable" must be a list of strings`,
		"disable = ['bonds']":      `:2: unknown category "bonds"`,
		"exclude = ['a[']":         `:2: the pattern "a[" is malformed`,
		"strict = true\nstrict = ": ":3: ",
	} {
		_, err := Find(testmod.New(t, testmod.Files{FileName: "# Ours.\n" + text}))
		if err == nil || !strings.Contains(err.Error(), FileName+want) {
			t.Errorf("%q: error %v lacks %s", text, err, want)
		}
	}
}

func TestExcludes(t *testing.T) {
	for pattern, want := range map[string]string{
		"*.go": "a.go", "gen": "gen/a.go gen/x/b_mock.go", "./gen/": "gen/a.go gen/x/b_mock.go", "gen/*.go": "gen/a.go",
		"gen/**": "gen/a.go gen/x/b_mock.go", "**/a.go": "a.go gen/a.go", "**/*_mock.go": "gen/x/b_mock.go", "../*.go": "../a.go", "ge": "",
	} {
		s := Settings{Dir: filepath.FromSlash("/r/m"), Exclude: []string{pattern}}
		var got []string
		for _, file := range []string{"a.go", "gen/a.go", "gen/x/b_mock.go", "../a.go"} {
			if s.Excludes(filepath.Join(s.Dir, file)) {
				got = append(got, file)
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s excludes %q, want %s", pattern, got, want)
		}
	}
}
