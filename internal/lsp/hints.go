package lsp

import (
	"go/ast"
	"go/token"
	"strings"
	"unicode/utf8"
)

const (
	hintMark = "▸ " // parts a hint from the code before it
	maxLabel = 41   // in characters; with the mark, as much as VS Code shows on a line
)

// An invariant holds before a statement.
type invariant struct {
	facts     []string
	statement position // its start
	shownAt   position
}

// invariants returns those of the document whose statement or hint is on the requested lines.
func (q query) invariants() []invariant {
	if q.syntax == nil {
		return nil
	}
	var found []invariant
	for _, decl := range q.syntax.Decls {
		if !q.wantsSome(q.position(decl.Pos()), q.position(decl.End())) {
			continue
		}
		if _, known := q.pkg.invariants[decl]; !known {
			q.pkg.invariants[decl] = q.invariantsIn(decl)
		}
		for _, inv := range q.pkg.invariants[decl] {
			if q.wantsSome(inv.shownAt, inv.statement) {
				found = append(found, inv)
			}
		}
	}
	return found
}

// invariantsIn asks about one declaration, as a whole file takes long and little of it is on screen.
// An invariant at the top of a loop is shown after the loop's brace, and others at the end of their line.
func (q query) invariantsIn(decl ast.Decl) []invariant {
	part := *q.syntax
	part.Decls = []ast.Decl{decl}
	braces := loopBraces(decl)
	var found []invariant
	for _, hint := range q.pkg.result.Hints(&part) {
		inv := invariant{facts: hint.Facts, statement: q.position(hint.Pos)}
		if brace, ok := braces[hint.Pos]; ok {
			inv.shownAt = q.position(brace + 1)
		} else {
			inv.shownAt = q.doc.position(q.doc.lines[inv.statement.Line] + len(q.doc.line(inv.statement.Line)))
		}
		found = append(found, inv)
	}
	return found
}

// loopBraces maps the first statement of each loop's body to the brace before it.
func loopBraces(decl ast.Decl) map[token.Pos]token.Pos {
	braces := make(map[token.Pos]token.Pos)
	for node := range ast.Preorder(decl) {
		var body *ast.BlockStmt
		switch loop := node.(type) {
		case *ast.ForStmt:
			body = loop.Body
		case *ast.RangeStmt:
			body = loop.Body
		}
		if body != nil && len(body.List) > 0 {
			braces[body.List[0].Pos()] = body.Lbrace
		}
	}
	return braces
}

func (q query) inlayHints() []inlayHint {
	if !q.snap.settings.Hints {
		return nil
	}
	var hints []inlayHint
	for _, inv := range q.invariants() {
		if q.wantsSome(inv.shownAt, inv.shownAt) {
			hints = append(hints, inlayHint{inv.shownAt, hintMark + label(inv.facts), markdown("", inv.facts), true})
		}
	}
	return hints
}

// label joins as many facts as fit, and marks that there is more.
func label(facts []string) string {
	for n := len(facts); n > 0; n-- {
		text := strings.Join(facts[:n], " && ")
		if n < len(facts) {
			text += " …"
		}
		if utf8.RuneCountInString(text) <= maxLabel {
			return text
		}
	}
	first := []rune(facts[0])
	return string(first[:min(len(first), maxLabel-1)]) + "…"
}
