// Package report writes diagnostics as text, JSON, SARIF and HTML, and applies their fixes.
package report

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"

	"github.com/zonecheck/zonecheck/internal/app/driver"
)

// Diagnostics returns the diagnostics of all results, sorted, each once.
func Diagnostics(results []driver.Result) []driver.Diagnostic {
	var all []driver.Diagnostic
	for _, result := range results {
		all = append(all, result.Diagnostics...)
	}
	return driver.Sort(all)
}

// Relative returns path relative to dir, unless they have only the root in common.
func Relative(dir, path string) string {
	relative, err := filepath.Rel(dir, path)
	if err != nil {
		return path
	}
	const separator = string(filepath.Separator)
	depth := strings.Count(strings.TrimPrefix(dir, filepath.VolumeName(dir)), separator)
	if strings.HasPrefix(relative, strings.Repeat(".."+separator, depth)) {
		return path
	}
	return relative
}

const byteOrderMark = "\uFEFF"

// sourceLines reads the lines that diagnostics point at. It holds one file at a time, as they
// come sorted.
type sourceLines struct {
	replaced driver.Replacements
	file     string
	lines    [][]byte
}

// at splits a position's line there, without a byte-order mark or line ending.
// It reports false if there is no such line.
func (s *sourceLines) at(p driver.Position) (before, after string, ok bool) {
	if s.file != p.File {
		s.file, s.lines = p.File, nil
		if content, err := os.ReadFile(s.replaced.Actual(p.File)); err == nil {
			s.lines = bytes.Split(content, []byte("\n"))
		}
	}
	if p.Line < 1 || p.Line > len(s.lines) {
		return "", "", false
	}
	line := strings.TrimSuffix(string(s.lines[p.Line-1]), "\r")
	column := min(p.Column-1, len(line))
	return strings.TrimPrefix(line[:column], byteOrderMark), line[column:], true
}
