package cli

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/zonecheck/zonecheck/internal/app/config/settings"
)

var projectFiles = []string{"go.mod", "go.sum", "go.work", "go.work.sum", settings.FileName}

// checkOutputs refuses to write over a file that the run reads, or to write two things to one file.
func (inv *invocation) checkOutputs() error {
	for _, output := range []struct {
		flag, path string
		taken      []string
	}{
		{"write-baseline", inv.writeBaseline, []string{inv.config}},
		{"html", inv.html, []string{inv.config, inv.baseline, inv.writeBaseline}},
	} {
		isOutput := func(path string) bool { return path != "" && inv.isSameFile(path, output.path) }
		if slices.Contains(projectFiles, filepath.Base(output.path)) || slices.ContainsFunc(output.taken, isOutput) {
			return fmt.Errorf("-%s needs a path of its own, but %s has another use", output.flag, output.path)
		}
	}
	return nil
}

// isSameFile reports whether two paths lead to one regular file, or would once it is written.
func (inv *invocation) isSameFile(a, b string) bool {
	first, err := os.Stat(a)
	if err != nil {
		return inv.absolute(a) == inv.absolute(b)
	}
	second, err := os.Stat(b)
	return err == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

func (inv *invocation) absolute(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(inv.query.Dir, path)
}

// root is where the paths of SARIF and of a diff start.
func (inv *invocation) root() string {
	return cmp.Or(settings.RepositoryOf(inv.query.Dir), inv.query.Dir)
}
