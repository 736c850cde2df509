package soundness

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func (c *Claim) outcome() string {
	switch {
	case !c.Checked:
		return "unchecked"
	case !c.Reached:
		return "unreached"
	case c.Broken:
		return "broken"
	}
	return "held"
}

// TestChecks gives the checker true and false claims in place of zonecheck's.
func TestChecks(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds and runs a program")
	}
	const id = "github.com/zonecheck/zonecheck/internal/testing/soundness/testdata/marked"
	path, err := filepath.Abs("testdata/marked/marked_test.go")
	if err != nil {
		t.Fatal(err)
	}
	source, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var reported []diagnostic
	want, got := make(map[string][]string), make(map[string][]string)
	marker := regexp.MustCompile(`/\*(([a-z]+): .*?)\*/ ?`)
	for i, line := range strings.Split(string(source), "\n") {
		place := fmt.Sprint(path, ":", i+1)
		if m := marker.FindStringSubmatchIndex(line); m != nil {
			reported = append(reported, diagnostic{line[m[4]:m[5]], fmt.Sprint(place, ":", m[1]+1), line[m[2]:m[3]]})
		}
		if _, outcomes, ok := strings.Cut(line, "// want "); ok {
			want[place] = strings.Fields(outcomes)
		}
	}
	dir, patterns := filepath.Dir(path), []string{"."}
	pkgs, err := load(t.Context(), dir, patterns)
	if err != nil {
		t.Fatal(err)
	}
	report, err := checkClaims(t.Context(), pkgs, map[string][]diagnostic{id + " [" + id + ".test]": reported}, dir, patterns)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range report.Claims {
		place := c.Position[:strings.LastIndex(c.Position, ":")]
		got[place] = append(got[place], c.outcome())
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("outcomes (-want +got):\n%s", diff)
	}
	if len(report.Faults) != 1 || !strings.Contains(report.Faults[0], "undefined: absent") || len(report.Failed) > 0 {
		t.Errorf("faults %q and failed tests %q, want only the unknown name", report.Faults, report.Failed)
	}
}
