package lsp

import (
	"fmt"
	"go/ast"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
)

const (
	hintMark     = "▸ " // separates a hint from the code before it
	maxHintsWide = 43   // VS Code cuts off the hints of a line past this many characters in all
)

// An invariant is a hint with its place in the document.
type invariant struct {
	explain.Hint
	decl    ast.Decl
	shownAt position
}

// invariants returns the document's invariants whose statement, signature or hint is on the requested lines.
func (q query) invariants() []invariant {
	if q.syntax == nil {
		return nil
	}
	var found []invariant
	for _, decl := range q.syntax.Decls {
		if !q.overlaps(q.position(decl.Pos()), q.position(decl.End())) {
			continue
		}
		if _, known := q.pkg.invariants[decl]; !known {
			q.pkg.invariants[decl] = q.invariantsIn(decl)
		}
		for _, inv := range q.pkg.invariants[decl] {
			// A summary is shown after the name that it is about, and the others before their statement.
			if at := q.position(inv.Pos); q.overlaps(inv.shownAt, at) || q.overlaps(at, inv.shownAt) {
				found = append(found, inv)
			}
		}
	}
	return found
}

// invariantsIn asks about one declaration, as a whole file takes long and little of it is on screen.
// An invariant at a return is shown at the end of its line, and others right after their brace or statement.
func (q query) invariantsIn(decl ast.Decl) []invariant {
	var found []invariant
	for _, hint := range q.pkg.result.Hints(decl) {
		shownAt := q.position(hint.Beside + 1)
		if hint.Beside == hint.Pos {
			shownAt = q.doc.position(q.doc.lines[shownAt.Line] + len(q.doc.line(shownAt.Line)))
		}
		found = append(found, invariant{hint, decl, shownAt})
	}
	return found
}

// inlayHints leaves out a hint that does not fit beside the earlier ones of its line, as half a formula misleads.
func (q query) inlayHints() []inlayHint {
	if !q.snap.overrides.showsHints() {
		return nil
	}
	var hints []inlayHint
	used := make(map[int]int) // characters, by line
	for _, inv := range q.invariants() {
		label := hintMark + inv.Label()
		width := used[inv.shownAt.Line] + utf8.RuneCountInString(label)
		if q.overlaps(inv.shownAt, inv.shownAt) && width <= maxHintsWide {
			used[inv.shownAt.Line] = width
			hints = append(hints, inlayHint{inv.shownAt, label, markdown("", inv.Formulas), true})
		}
	}
	return hints
}

func (q query) hover() *hover {
	if q.tokens == nil {
		return nil
	}
	found, ok := q.pkg.result.Hover(q.tokens.Pos(q.doc.offset(q.params.Position)), q.findingAt)
	if !ok {
		return nil
	}
	contents := plainText(found.Title, found.Formulas)
	isMarkdown := slices.Contains(q.client.capabilities.TextDocument.Hover.ContentFormat, "markdown")
	if isMarkdown {
		contents = markdown(found.Title, found.Formulas)
	}
	if len(found.Reasons) > 0 {
		contents.Value += "\n\nWhy:\n"
	}
	for _, reason := range found.Reasons {
		at := q.pkg.pass.Fset.Position(reason.Pos)
		place := fmt.Sprint("line ", at.Line)
		if at.Filename != q.doc.path {
			place = fmt.Sprint(filepath.Base(at.Filename), ":", at.Line)
		}
		if isMarkdown {
			contents.Value += fmt.Sprintf("\n- [%s](<%s#L%d>): %s",
				escapeMarkdown(place), driver.FileURI(at.Filename), at.Line, escapeMarkdown(reason.Text))
		} else {
			contents.Value += place + ": " + reason.Text + "\n"
		}
	}
	contents.Value = strings.TrimSpace(contents.Value)
	return &hover{contents, textRange{q.position(found.Pos), q.position(found.End)}}
}

// findingAt implements explain.Findings. The search may have ended since the package was analyzed.
func (q query) findingAt(pos token.Pos) (input string, found bool) {
	at := q.pkg.pass.Fset.Position(pos)
	for _, d := range q.pkg.diagnostics() {
		if d.Start == (driver.Position{File: at.Filename, Line: at.Line, Column: at.Column}) &&
			category.IsPanic(d.Category) {
			return d.Input.Quote(), true
		}
	}
	return "", false
}

func plainText(title string, formulas []string) markup {
	return markup{"plaintext", strings.TrimSpace(title + "\n" + strings.Join(formulas, "\n"))}
}

// markdownSyntax matches what could start emphasis, code, a link, HTML or a block. Other
// punctuation is left alone, as some editors show the backslashes.
var markdownSyntax = regexp.MustCompile("[\\\\`*_~|$&]|\\][(:\\[]|<[^ =]|(?m:^\\s*[-+>#=])")

func escapeMarkdown(text string) string {
	return markdownSyntax.ReplaceAllStringFunc(text, func(match string) string {
		var escaped strings.Builder
		for _, r := range match {
			if strings.ContainsRune("\\`*_~|$&[]<-+>#=", r) {
				escaped.WriteByte('\\')
			}
			escaped.WriteRune(r)
		}
		return escaped.String()
	})
}

// markdown shows the title as text and the formulas as code, whatever source text they quote.
func markdown(title string, formulas []string) markup {
	text := escapeMarkdown(title)
	if len(formulas) > 0 {
		code, fence := strings.Join(formulas, "\n"), "```"
		for strings.Contains(code, fence) {
			fence += "`"
		}
		text += "\n\n" + fence + "go\n" + code + "\n" + fence
	}
	return markup{"markdown", strings.TrimSpace(text)}
}
