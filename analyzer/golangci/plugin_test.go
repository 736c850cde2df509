package golangci

import (
	"strings"
	"testing"

	"github.com/golangci/plugin-module-register/register"
	"github.com/google/go-cmp/cmp"

	"github.com/zonecheck/zonecheck/internal/check/options"
)

func TestSettings(t *testing.T) {
	create, err := register.GetPlugin("zonecheck")
	if err != nil {
		t.Fatal(err)
	}
	created, err := create(map[string]any{"invariants": true, "strict": true, "generated": true, "disable": []any{"limit"}, "search": "deep", "prove": []any{"convert"}, "unused-ignores": true})
	if err != nil {
		t.Fatal(err)
	}
	want := options.Options{Invariants: true, Strict: true, Generated: true, Disable: []string{"limit"}, Search: "deep", Prove: []string{"convert"}, UnusedIgnores: true, AnyPackage: true, NoRelated: true}
	if diff := cmp.Diff(want, created.(plugin).options, cmp.AllowUnexported(want)); diff != "" {
		t.Errorf("options (-want +got):\n%s", diff)
	}
	if _, err := create(nil); err != nil {
		t.Errorf("no settings: %v", err)
	}
	for want, wrong := range map[string]map[string]any{
		`did you mean "strict"`: {"strcit": true},
		`"colour"`:              {"colour": true},
		"bounds":                {"disable": []any{"bonds"}},
		"divide":                {"prove": []any{"division"}},
		"quick":                 {"search": "fast"},
		"bool":                  {"strict": "yes"},
	} {
		if _, err := create(wrong); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: error %v lacks %s", wrong, err, want)
		}
	}
}
