package report

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check/category"
)

// Text writes a line for each diagnostic, with paths relative to Dir.
type Text struct {
	Dir      string
	Replaced driver.Replacements
	Excerpt  bool // add the source line with a marker, related places and fixes
	Color    bool
}

// Terminal styles, as SGR parameters.
const (
	bold  = "1"
	faint = "2"
	red   = "1;31"
	cyan  = "1;36"
)

func (t Text) paint(style, text string) string {
	if !t.Color {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}

func (t Text) place(p driver.Position) string {
	p.File = Relative(t.Dir, p.File)
	return p.String()
}

// Write prints sorted diagnostics.
func (t Text) Write(w io.Writer, diagnostics []driver.Diagnostic) error {
	out := bufio.NewWriter(w)
	source := sourceLines{replaced: t.Replaced}
	for _, d := range diagnostics {
		if !t.Excerpt {
			fmt.Fprintf(out, "%s: %s\n", t.place(d.Start), d.Message)
			continue
		}
		style := cyan
		if category.IsFinding(d.Category) {
			style = red
		}
		message := strings.TrimPrefix(d.Message, d.Category+": ")
		fmt.Fprintf(out, "%s %s %s\n", t.paint(bold, printable(t.place(d.Start))+":"),
			t.paint(style, d.Category+":"), printable(message))
		t.excerpt(out, &source, d.Span, style)
		for _, related := range d.Related {
			fmt.Fprintf(out, "      %s %s\n", t.paint(faint, "="), printable(t.place(related.Start)+": "+related.Message))
		}
		if len(d.Fixes) > 0 {
			fmt.Fprintf(out, "      %s -fix: %s\n", t.paint(faint, "="), printable(d.Fixes[0].Message))
		}
	}
	return out.Flush()
}

// excerpt prints the first line of a span, and marks the span under it.
func (t Text) excerpt(out io.Writer, source *sourceLines, span driver.Span, style string) {
	before, after, ok := source.at(span.Start)
	if !ok {
		return
	}
	marked := ""
	if span.End.Line == span.Start.Line {
		marked = after[:min(max(span.End.Column-span.Start.Column, 0), len(after))]
	}
	fmt.Fprintf(out, "%s %s\n", t.paint(faint, fmt.Sprintf("%5d |", span.Start.Line)), printable(before+after))
	marker := "^" + strings.Repeat("~", max(width(printable(marked))-1, 0))
	fmt.Fprintf(out, "      %s %s%s\n", t.paint(faint, "|"), strings.Repeat(" ", width(printable(before))),
		t.paint(style, marker))
}

// printable expands tabs, and keeps the source's control characters from driving the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return unicode.ReplacementChar
		}
		return r
	}, strings.ReplaceAll(text, "\t", "    "))
}

// width estimates how many terminal cells a text takes.
func width(text string) int {
	cells := 0
	for _, r := range text {
		switch {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul), '🌀' <= r && r <= '🫿':
			cells += 2
		default:
			cells++
		}
	}
	return cells
}

// maxErrors is how many errors are shown for a package; later ones tend to follow from them.
const maxErrors = 10

// Failures returns lines that say why packages were not analyzed, each once.
func Failures(dir string, results []driver.Result) []string {
	var lines []string
	seen := make(map[string]bool)
	for _, result := range results {
		for _, line := range failure(dir, result) {
			if !seen[line] {
				seen[line] = true
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// failure explains one result, with paths relative to dir unless that is empty.
func failure(dir string, result driver.Result) []string {
	if result.BrokenImport != "" {
		return []string{fmt.Sprintf("%s: not analyzed, as it depends on %s, which has errors",
			result.Package.PkgPath, result.BrokenImport)}
	}
	var lines []string
	for i, err := range result.Errors {
		switch {
		case i == maxErrors:
			return append(lines, fmt.Sprintf("%s: %d more errors", result.Package.PkgPath, len(result.Errors)-i))
		case err.Pos == "" || err.Pos == "-":
			lines = append(lines, strings.TrimSpace(err.Msg))
		default:
			lines = append(lines, Relative(dir, err.Pos)+": "+strings.TrimSpace(err.Msg))
		}
	}
	return lines
}
