package e2e

import (
	"strings"
	"testing"

	"github.com/zonecheck/zonecheck/internal/testing/testmod"
)

func TestCompletion(t *testing.T) {
	t.Parallel()
	need(t, "bash")
	need(t, "zsh")
	sh, binary := inModule(t, testmod.Files{"good.go": header}), build(t, commandPath)
	testmod.Write(t, sh.dir, testmod.Files{"bash": sh.run(0, binary, "completion", "bash"), "zsh": sh.run(0, binary, "completion", "zsh")})
	for words, want := range map[string]string{
		"-wri": "-write-baseline", "-search = d": "deep", "-prove = bounds,c": "bounds,convert", "help sett": "settings", "so": "solve", "-config = go.": "go.mod",
		"query -w": "-why", "query -why go": "good.go", "query -search = d": "deep",
	} {
		script := "source ./bash; COMP_WORDS=(zonecheck " + words + `); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _zonecheck; echo "${COMPREPLY[@]}"`
		if got := strings.TrimSpace(sh.run(0, "bash", "-c", script)); got != want {
			t.Errorf("bash completes %q to %q, want %q", words, got, want)
		}
	}
	const typing = `zmodload zsh/zpty; zpty shell zsh -f
zpty -w shell 'autoload -U compinit; compinit -uD; source ./zsh; zonecheck() { print "got $*."; }'
zpty -w shell $'zonecheck -wri\tgo.m\t -search=de\t'
zpty -w shell $'zonecheck query -wh\tgo\t'
zpty -w shell exit
zpty -r shell`
	expectMatch(t, sh.run(0, "zsh", "-fc", typing), `got -write-baseline=go.mod -search=deep\.`, `got query -why good.go\.`)
}

func TestGitAppliesTheDiff(t *testing.T) {
	t.Parallel()
	need(t, "git")
	source := strings.ReplaceAll(header+testmod.Third, "\n", "\r\n")
	sh := inModule(t, testmod.Files{"sub/a é.go": strings.TrimSpace(source)})
	sh.run(0, "git", "init")
	testmod.Write(t, sh.dir, testmod.Files{"patch": sh.run(1, build(t, commandPath), "-C", "sub", "-fix", "-diff")})
	sh.run(0, "git", "apply", "patch")
	if got, want := testmod.Read(t, sh.dir, "sub/a é.go"), strings.TrimSpace(strings.Replace(source, "< 2", "< 3", 1)); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
