package soundness

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

const stopping = `package p

func Stop() { panic("stop") }

func Pass(n int) int {
	if n > 0 { Stop(); n++ }
	if n > 1 {
		return 1
	}
	return 0
}

type T struct{}

func (*T) Spin() { for {} }
`

func TestFindUnreachable(t *testing.T) {
	zonecheck := mustBinary(t)
	dir, patterns := testmod.New(t, testmod.Files{"go.mod": testmod.GoMod, "p.go": stopping}), []string{"."}
	pkgs, err := load(t.Context(), dir, patterns)
	if err != nil {
		t.Fatal(err)
	}
	reported := make(map[string][]diagnostic)
	if err := findUnreachable(t.Context(), zonecheck, dir, patterns, pkgs, reported); err != nil {
		t.Fatal(err)
	}
	want := []diagnostic{
		{Category: unreachableCategory, Posn: filepath.Join(dir, "p.go:6:21")},
		{Category: unreachableCategory, Posn: filepath.Join(dir, "p.go:8:3")},
	}
	if !slices.Equal(reported["m"], want) {
		t.Errorf("got %v, want %v", reported, want)
	}
}

func TestNeverReturning(t *testing.T) {
	dir := testmod.New(t, testmod.Files{"go.mod": testmod.GoMod, "p.go": stopping, "internal/p/p.go": stopping})
	got, err := NeverReturning(t.Context(), dir, []string{"./..."})
	if want := []string{"(*m.T).Spin", "m.Stop"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q and %v, want %q", got, err, want)
	}
}
