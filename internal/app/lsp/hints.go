package lsp

import (
	"go/ast"

	"github.com/zonecheck/zonecheck/internal/explain"
)

const hintMark = "▸ " // parts a hint from the code before it

// An invariant holds before a statement.
type invariant struct {
	explain.Hint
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
			hints = append(hints, inlayHint{inv.shownAt, hintMark + inv.Label, markdown("", inv.Facts), true})
		}
	}
	return hints
}
