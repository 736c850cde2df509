//go:build linux

package e2e

import (
	"io"
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

// onTerminal returns the arguments that run a command line on a pseudo-terminal.
func onTerminal(t *testing.T, line string) []string {
	need(t, "script")
	build(t, commandPath)
	return []string{"script", "--quiet", "--return", "--command", "exec " + line, "/dev/null"}
}

func TestTerminalShowsTheSource(t *testing.T) {
	t.Parallel()
	sh, args := inModule(t, testmod.Files{"a.go": header + testmod.Third}), onTerminal(t, "zonecheck")
	sh.env = []string{"TERM=xterm", "NO_COLOR="}
	expectMatch(t, sh.run(1, args...), `\x1b\[1;31mbounds:`)
	sh.env = []string{"TERM=xterm", "NO_COLOR=1"}
	expectMatch(t, sh.run(1, args...), `^[^\x1b]*$`, `7 \|     return b\[2\]\r\n +\| +\^`)
}

func TestProgressAndInterrupt(t *testing.T) {
	t.Parallel()
	sh := inModule(t, testmod.Files{})
	sh.env = []string{"ZONECHECK_CACHE=off", "GOMAXPROCS=1", "CGO_ENABLED=0"}
	cmd := sh.command(onTerminal(t, "zonecheck std cmd")...)
	keyboard, _ := cmd.StdinPipe()
	screen, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	var shown strings.Builder
	for !strings.Contains(shown.String(), " of ") {
		if _, err := io.CopyN(&shown, screen, 1); err != nil {
			t.Fatalf("no progress in %q", shown.String())
		}
	}
	if _, err := keyboard.Write([]byte{'C' & 0x1f}); err != nil {
		t.Fatal(err)
	}
	rest, _ := io.ReadAll(screen)
	const interrupted = 130
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != interrupted {
		t.Errorf("after Ctrl-C: %v\n%s", err, rest)
	}
}
