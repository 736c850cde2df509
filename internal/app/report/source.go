// Package report writes diagnostics as text, JSON, SARIF 2.1.0 and HTML, and applies their fixes. A line of text
// is:
//
//	head.go:7:10: bounds: b[2] is out of range in Third([]byte("aa"))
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
	content  []byte
	lines    [][]byte
}

func (s *sourceLines) load(file string) {
	if s.file == file {
		return
	}
	content, err := os.ReadFile(s.replaced.Actual(file))
	if s.file, s.content, s.lines = file, content, nil; err == nil {
		s.lines = bytes.Split(content, []byte("\n"))
	}
}

// position returns the line and column of a byte offset.
func (s *sourceLines) position(file string, offset int) driver.Position {
	s.load(file)
	before := s.content[:min(offset, len(s.content))]
	line, column := bytes.Count(before, []byte("\n"))+1, len(before)-bytes.LastIndexByte(before, '\n')
	return driver.Position{File: file, Line: line, Column: column}
}

func (s *sourceLines) hasCRLF(file string) bool {
	s.load(file)
	return bytes.Contains(s.content, []byte("\r\n"))
}

// at splits a position's line there, without a byte-order mark or line ending.
// It reports false if there is no such line.
func (s *sourceLines) at(p driver.Position) (before, after string, ok bool) {
	s.load(p.File)
	if p.Line < 1 || p.Line > len(s.lines) {
		return "", "", false
	}
	line := strings.TrimSuffix(string(s.lines[p.Line-1]), "\r")
	column := min(p.Column-1, len(line))
	return strings.TrimPrefix(line[:column], byteOrderMark), line[column:], true
}
