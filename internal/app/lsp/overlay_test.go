package lsp

import (
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

func TestImportsFollowTheOverlayFlag(t *testing.T) {
	t.Setenv("GOFLAGS", "-overlay=overlay.json")
	e, _ := start(t, testmod.Files{
		"go.mod":       testmod.GoMod,
		"lib/lib.go":   "package lib\n" + testmod.Shorter,
		"longer.txt":   "package lib\n" + strings.Replace(testmod.Shorter, "min", "max", 1),
		"overlay.json": `{"Replace": {"lib/lib.go": "longer.txt"}}`,
	}, nil)
	e.Open("a.go", header+testmod.UseShorter)
	if got := e.Diagnostics("a.go", 1)[0]; got.Code != "assert" {
		t.Errorf("got %+v, want the assertion to fail as it does with the replacement", got)
	}
}
