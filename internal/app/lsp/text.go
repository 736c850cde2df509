package lsp

import (
	"bytes"
	"net/url"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/zonecheck/zonecheck/internal/app/driver"
)

// A text is a file's content, which converts between byte offsets and the protocol's positions.
type text struct {
	content []byte
	lines   []int // where each starts; a lone \r ends one too, though not for Go
}

func newText(content []byte) text {
	lines := []int{0}
	for i, b := range content {
		if b == '\n' || b == '\r' && (i+1 == len(content) || content[i+1] != '\n') {
			lines = append(lines, i+1)
		}
	}
	return text{content, lines}
}

// line returns a line without its ending.
func (t text) line(n int) []byte {
	end := len(t.content)
	if n+1 < len(t.lines) {
		end = t.lines[n+1]
	}
	return bytes.TrimRight(t.content[t.lines[n]:end], "\r\n")
}

// offset moves a position that is beyond the end of its line or of the file back to that end.
func (t text) offset(p position) int {
	if p.Line >= len(t.lines) {
		return len(t.content)
	} else if p.Line < 0 {
		return 0
	}
	line, column := t.line(p.Line), 0
	for units := 0; column < len(line); {
		r, size := utf8.DecodeRune(line[column:])
		if units += utf16.RuneLen(r); units > p.Character {
			break
		}
		column += size
	}
	return t.lines[p.Line] + column
}

func (t text) position(offset int) position {
	n, exact := slices.BinarySearch(t.lines, offset)
	if !exact {
		n--
	}
	line, units := t.line(n), 0
	for _, r := range string(line[:min(offset-t.lines[n], len(line))]) {
		units += utf16.RuneLen(r)
	}
	return position{n, units}
}

func (t text) rangeOf(start, end int) textRange {
	return textRange{t.position(start), t.position(end)}
}

// goOffset returns the offset of a line and column as Go counts them.
func (t text) goOffset(p driver.Position) int {
	start, n := 0, 1
	for line := range bytes.Lines(t.content) {
		if n == p.Line {
			return start + min(p.Column-1, len(bytes.TrimSuffix(line, []byte("\n"))))
		}
		start, n = start+len(line), n+1
	}
	return start
}

func (t text) rangeOfSpan(span driver.Span) textRange {
	start := t.goOffset(span.Start)
	return t.rangeOf(start, max(start, t.goOffset(span.End)))
}

// withLineEndings gives new text the file's line endings.
func (t text) withLineEndings(s string) string {
	if bytes.Contains(t.content, []byte("\r\n")) {
		return strings.ReplaceAll(strings.ReplaceAll(s, "\r\n", "\n"), "\n", "\r\n")
	}
	return s
}

func (t text) apply(change contentChange) text {
	if change.Range == nil {
		return newText([]byte(change.Text))
	}
	start := t.offset(change.Range.Start)
	end := max(start, t.offset(change.Range.End))
	return newText(slices.Concat(t.content[:start], []byte(change.Text), t.content[end:]))
}

// A document is one version of an open file.
type document struct {
	text
	uri, path string
	version   int
}

// goFilePath returns the path that a URI names, or "" unless that is a Go file.
func goFilePath(uri string) string {
	u, err := url.Parse(uri)
	if err != nil || u.Scheme != "file" || !strings.HasSuffix(u.Path, ".go") {
		return ""
	}
	path := u.Path
	if runtime.GOOS == "windows" {
		if len(path) > 2 && path[2] == ':' {
			path = strings.ToUpper(path[1:2]) + path[2:] // as the go command spells a drive
		} else if u.Host != "" {
			path = "//" + u.Host + path
		}
	}
	return filepath.Clean(filepath.FromSlash(path))
}
