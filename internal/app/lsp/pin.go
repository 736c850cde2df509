package lsp

import (
	"bytes"
	"go/ast"
	"slices"
	"strings"
)

// assertion returns the edit that asserts an invariant, unless that is done already or there is no line for it.
func (q query) assertion(inv invariant) (workspaceEdit, bool) {
	at, directive := q.position(inv.Pos), assertDirective+strings.Join(inv.Formulas, " && ")
	line, indent := at.Line, q.indent(at.Line)
	if last := statementBefore(inv); last != nil {
		rest := bytes.TrimSpace(q.doc.line(line)[q.doc.offset(at)-q.doc.lines[line]:])
		endsLine := len(rest) == 0 || bytes.HasPrefix(rest, []byte("//"))
		return q.insert(position{line + 1, 0}, q.indent(q.position(last.Pos()).Line)+directive+"\n"),
			endsLine && !states(q.comments(line+1, +1), assertDirective, inv.Formulas)
	}
	if at.Character > len(indent) { // the statement must move to a line of its own
		return q.insert(at, "\n"+indent+"\t"+directive+"\n"+indent+"\t"), true
	}
	above := q.comments(line-1, -1)
	if len(above) > 0 && strings.HasPrefix(above[0], ignoreDirective) {
		line-- // it must stay next to its statement
	}
	return q.insert(position{line, 0}, indent+directive+"\n"), !states(above, assertDirective, inv.Formulas)
}

// statementBefore returns the last statement of a block if the invariant holds at its end, and otherwise nil.
func statementBefore(inv invariant) ast.Node {
	for n := range ast.Preorder(inv.decl) {
		switch n.(type) {
		case *ast.CaseClause, *ast.CommClause, *ast.LabeledStmt: // These are indented less than what they hold.
		case ast.Stmt:
			if n.End() == inv.Pos {
				return n
			}
		}
	}
	return nil
}

// postcondition returns the edit that makes a summary an ensures directive, unless that is done already.
func (q query) postcondition(inv invariant) (workspaceEdit, bool) {
	at, text := q.position(inv.decl.Pos()), ensuresDirective+strings.Join(inv.Formulas, " && ")+"\n"
	// gofmt parts the directives from the prose with an empty line. Text leaves out both directives and empty lines.
	if doc := inv.decl.(*ast.FuncDecl).Doc; doc != nil {
		if last := doc.List[len(doc.List)-1:]; (&ast.CommentGroup{List: last}).Text() != "" {
			text = "//\n" + text
		}
	}
	startsLine := at.Character == len(q.indent(at.Line))
	return q.insert(position{at.Line, 0}, text),
		startsLine && !states(q.comments(at.Line-1, -1), ensuresDirective, inv.Formulas)
}

// comments returns the run of comment lines that starts at a line and goes down or up, by step.
func (q query) comments(line, step int) (texts []string) {
	for ; 0 <= line && line < len(q.doc.lines); line += step {
		text := string(bytes.TrimSpace(q.doc.line(line)))
		if !strings.HasPrefix(text, "//") {
			break
		}
		texts = append(texts, text)
	}
	return texts
}

// states reports whether the comments have each formula as a conjunct of such a directive, however it is spaced.
func states(comments []string, directive string, formulas []string) bool {
	squeeze := strings.NewReplacer(" ", "", "\t", "", "(", "", ")", "").Replace
	stated := "&&"
	for _, comment := range comments {
		if text, ok := strings.CutPrefix(comment, directive); ok {
			text, _, _ = strings.Cut(text, "//")
			stated += squeeze(text) + "&&"
		}
	}
	return !slices.ContainsFunc(formulas, func(f string) bool { return !strings.Contains(stated, "&&"+squeeze(f)+"&&") })
}
