package lsp

import (
	"go/ast"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
)

const hintMark = "▸ " // separates a hint from the code before it

// An invariant holds before a statement.
type invariant struct {
	explain.Hint
	statement position // its start
	shownAt   position
}

// invariants returns the document's invariants whose statement or hint is on the requested lines.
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
			if q.overlaps(inv.shownAt, inv.statement) {
				found = append(found, inv)
			}
		}
	}
	return found
}

// invariantsIn asks about one declaration, as a whole file takes long and little of it is on screen.
// An invariant at the top of a loop is shown after the loop's brace, and others at the end of their line.
func (q query) invariantsIn(decl ast.Decl) []invariant {
	var found []invariant
	for _, hint := range q.pkg.result.Hints(decl) {
		inv := invariant{Hint: hint, statement: q.position(hint.Pos)}
		if hint.Beside != hint.Pos {
			inv.shownAt = q.position(hint.Beside + 1)
		} else {
			inv.shownAt = q.doc.position(q.doc.lines[inv.statement.Line] + len(q.doc.line(inv.statement.Line)))
		}
		found = append(found, inv)
	}
	return found
}

func (q query) inlayHints() []inlayHint {
	if !q.snap.overrides.showsHints() {
		return nil
	}
	var hints []inlayHint
	for _, inv := range q.invariants() {
		if q.overlaps(inv.shownAt, inv.shownAt) {
			hints = append(hints, inlayHint{inv.shownAt, hintMark + inv.Label, markdown("", inv.Formulas), true})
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
	if slices.Contains(q.client.capabilities.TextDocument.Hover.ContentFormat, "markdown") {
		contents = markdown(found.Title, found.Formulas)
	}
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

// markdown shows the title as text and the formulas as code, whatever source text they quote.
func markdown(title string, formulas []string) markup {
	text := markdownSyntax.ReplaceAllStringFunc(title, func(match string) string {
		var escaped strings.Builder
		for _, r := range match {
			if strings.ContainsRune("\\`*_~|$&[]<-+>#=", r) {
				escaped.WriteByte('\\')
			}
			escaped.WriteRune(r)
		}
		return escaped.String()
	})
	if len(formulas) > 0 {
		code, fence := strings.Join(formulas, "\n"), "```"
		for strings.Contains(code, fence) {
			fence += "`"
		}
		text += "\n\n" + fence + "go\n" + code + "\n" + fence
	}
	return markup{"markdown", strings.TrimSpace(text)}
}
