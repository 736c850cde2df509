package main

import (
	"regexp"
	"testing"

	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

func TestFixLeavesOverlaidFile(t *testing.T) {
	// The two are equal, so that no check of the content can be what stops the fix.
	const source = header + testmod.NearMiss
	p := newProject(t, testmod.Files{
		"a.go": source, "a.txt": source, "plain/a.go": source,
		"overlay.json": `{"Replace": {"a.go": "a.txt"}}`,
	})
	t.Setenv("GOFLAGS", "-overlay=overlay.json")
	p.expect("-fix ./...", 1, `a.go:\d+:\d+: directive: .*\n`, `zonecheck: -fix skips a.go: .*overlaid\nzonecheck: fixes applied: 1\n`)
	for _, name := range []string{"a.go", "a.txt"} {
		if got := testmod.Read(t, p.dir, name); got != source {
			t.Errorf("%s was changed:\n%s", name, got)
		}
	}
}

func TestSARIFQuotesReplacement(t *testing.T) {
	want := newProject(t, testmod.Files{"a.go": header + testmod.Third})
	got := newProject(t, testmod.Files{"a.go": header, "a.txt": header + testmod.Third, "overlay.json": `{"Replace": {"a.go": "a.txt"}}`})
	fingerprint := regexp.MustCompile(`"zonecheck/v1": ?"[^"]+"`)
	plain := fingerprint.FindString(want.run("-sarif").stdout)
	t.Setenv("GOFLAGS", "-overlay=overlay.json")
	if overlaid := fingerprint.FindString(got.run("-sarif").stdout); overlaid != plain || plain == "" {
		t.Errorf("the fingerprint is %s, and %s without an overlay", overlaid, plain)
	}
}
