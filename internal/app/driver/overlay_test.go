package driver_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

// overlaid is a module whose overlay replaces one file, adds one and leaves out one that is broken.
func overlaid(t *testing.T) string {
	dir := testmod.New(t, layers)
	testmod.Write(t, dir, testmod.Files{
		"top/broken.go":       "package top\n\nvar _ = missing\n",
		"_other/low.txt":      strings.Replace(lowSource, "// method", "// replaced", 1),
		"_other/added.txt":    "package top\n\nimport \"m/mid\"\n\nvar _ = mid.New()\n",
		"_other/overlay.json": `{"Replace": {"low/low.go": "_other/low.txt", "./top/added.go": "_other/added.txt", "top/broken.go": ""}}`,
	})
	return dir
}

var overlaidOutput = []string{"top/added.go:5:9: function", "top/top.go:6:7: function", "top/top.go:7:2: replaced"}

func checkTop(t *testing.T, dir string, c *cache.Cache, edited driver.Overlay) []string {
	t.Helper()
	graph, f := load(t, driver.Query{Dir: dir, Patterns: []string{"./top"}, Overlay: edited}), new(fake)
	results, err := driver.NewSession(f.analysis(), c).Check(t.Context(), graph, driver.Request{Run: f.run, Overlay: edited})
	if err != nil {
		t.Fatal(err)
	}
	return describe(dir, results...)
}

func TestOverlayFlagSpellings(t *testing.T) {
	dir := overlaid(t)
	for _, flags := range []string{
		"-overlay=_other/overlay.json",
		"-overlay=missing.json -trimpath --overlay=_other/overlay.json",
		"'-overlay=" + filepath.Join(dir, "_other", "overlay.json") + "'",
	} {
		t.Setenv("GOFLAGS", flags)
		expect(t, flags, checkTop(t, dir, nil, nil), overlaidOutput...)
	}
	t.Setenv("GOFLAGS", "-overlay=_other/overlay.json -overlay=")
	expect(t, "turned off", checkTop(t, dir, nil, nil), "m/top has errors")

	testmod.Write(t, dir, testmod.Files{"_other/env": "GOFLAGS=-overlay=_other/overlay.json\n"})
	t.Setenv("GOFLAGS", "")
	t.Setenv("GOENV", filepath.Join(dir, "_other", "env"))
	expect(t, "set by go env -w", checkTop(t, dir, nil, nil), overlaidOutput...)
}

func TestCacheFollowsReplacement(t *testing.T) {
	t.Setenv(cache.EnvVar, t.TempDir())
	c, err := cache.FromEnv()
	if err != nil {
		t.Fatal(err)
	}
	dir := testmod.New(t, layers)
	testmod.Write(t, dir, testmod.Files{"overlay.json": `{"Replace": {"low/low.go": "low.txt"}}`})
	expect(t, "before", checkTop(t, dir, c, nil), layersOutput...)
	t.Setenv("GOFLAGS", "-overlay=overlay.json")
	for _, word := range []string{"first", "second"} {
		testmod.Write(t, dir, testmod.Files{"low.txt": strings.Replace(lowSource, "method", word, 1)})
		expect(t, word, checkTop(t, dir, c, nil), layersOutput[0], "top/top.go:7:2: "+word)
	}
	t.Setenv("GOFLAGS", "")
	expect(t, "after", checkTop(t, dir, c, nil), layersOutput...)
}

func TestEditorAndOverlayFlagCombine(t *testing.T) {
	dir := overlaid(t)
	t.Setenv("GOFLAGS", "-overlay=_other/overlay.json")
	edited := driver.Overlay{
		filepath.Join(dir, "top", "broken.go"):  []byte("package top\n\nvar _ = stillMissing\n"),
		filepath.Join(dir, "top", "unsaved.go"): []byte("package top\n\nimport \"m/mid\"\n\nvar x = mid.New()\n"),
	}
	expect(t, "both", checkTop(t, dir, nil, edited), append(overlaidOutput, "top/unsaved.go:5:9: function")...)
}

func TestUnreadableOverlayIsAnError(t *testing.T) {
	dir := testmod.New(t, layers)
	for _, file := range []string{"missing.json", "go.mod"} {
		t.Setenv("GOFLAGS", "-overlay="+file)
		if _, err := driver.Load(t.Context(), driver.Query{Dir: dir, Patterns: []string{"./top"}}); err == nil || !strings.Contains(err.Error(), file) {
			t.Errorf("%s: the error is %v", file, err)
		}
	}
}
