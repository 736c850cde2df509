package explain

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
)

// A maker is a statement that may make a minimum or a maximum: an if, a switch or a loop that assigns a term, or an
// assignment of what a call returns.
type maker struct {
	stmt    ast.Stmt
	assigns []string // the texts of terms
	// isLiteral says that it is an assignment that calls min or max, and so has said what it makes.
	isLiteral bool
}

// addAfterMakers adds a point after each run of makers in a block.
func (s *Batch) addAfterMakers(block inspector.Cursor) {
	list := syntax.Statements(block.Node())
	if _, isLabel := block.Node().(*ast.LabeledStmt); isLabel || len(list) == 0 {
		return
	}
	var run []maker
	end := func(index int) {
		// A point at the end of a block has no statement to be reported at.
		if len(run) > 0 && (len(run) > 1 || !run[0].isLiteral) && (index < len(list) || s.forHints) {
			s.pointAt(block, index, list[index-1].End()).makers = run
		}
		run = nil
	}
	c, _ := block.FindNode(list[0])
	for i := range list {
		if m := s.makerAt(c); len(m.assigns) > 0 {
			run = append(run, m)
		} else {
			end(i)
		}
		c, _ = c.NextSibling()
	}
	end(len(list))
}

func (s *Batch) makerAt(c inspector.Cursor) maker {
	m, isBranching := maker{stmt: c.Node().(ast.Stmt)}, false
	switch m.stmt.(type) {
	case *ast.IfStmt, *ast.SwitchStmt, *ast.ForStmt, *ast.RangeStmt, *ast.LabeledStmt:
		isBranching = true
	case *ast.AssignStmt, *ast.DeclStmt:
		var hasForm bool
		if hasForm, m.isLiteral = s.callsWithForms(c); !hasForm && !m.isLiteral {
			return m
		}
	default:
		return m
	}
	for target := range c.Preorder((*ast.Ident)(nil), (*ast.SelectorExpr)(nil)) {
		switch target.ParentEdgeKind() {
		case edge.AssignStmt_Lhs, edge.IncDecStmt_X, edge.ValueSpec_Names:
			path, ok := s.PathOf(target.Node().(ast.Expr))
			if ok && isMeasured(path) && (!isBranching || path.Root.Pos() < m.stmt.Pos() ||
				path.Root.Parent() == s.Types.Scope()) {
				m.assigns = append(m.assigns, termOf(path).String())
			}
		}
	}
	return m
}

// callsWithForms reports whether the code at c calls a function that has a closed form, and whether it calls min or max.
func (s *Batch) callsWithForms(c inspector.Cursor) (hasForm, isLiteral bool) {
	for at := range c.Preorder((*ast.CallExpr)(nil)) {
		switch callee := typeutil.Callee(s.Info, at.Node().(*ast.CallExpr)).(type) {
		case *types.Builtin:
			isLiteral = isLiteral || callee.Name() == "min" || callee.Name() == "max"
		case *types.Func:
			summary := s.Config.Outside(callee)
			hasForm = hasForm || summary != nil && len(summary.Forms) > 0
		}
	}
	return hasForm, isLiteral && !hasForm
}

// madeTerms returns the texts of the terms that the makers before a point assign, but for those that one of them alone
// has written out with min and max.
func (pt *point) madeTerms() (texts []string) {
	for i, m := range pt.makers {
		for _, text := range m.assigns {
			if !m.isLiteral || slices.ContainsFunc(pt.makers[:i],
				func(other maker) bool { return slices.Contains(other.assigns, text) }) {
				texts = append(texts, text)
			}
		}
	}
	return texts
}

// makerOf returns the statement that completes a form: the last maker to assign one of its terms. It is nil if no
// maker has made the form's subject.
func (pt *point) makerOf(f form) ast.Stmt {
	for _, m := range slices.Backward(pt.makers) {
		if slices.Contains(pt.madeTerms(), f.subject.text) && slices.ContainsFunc(pt.terms, func(t term) bool {
			return f.cond.Mentions(t.v) && slices.Contains(m.assigns, t.text)
		}) {
			return m.stmt
		}
	}
	return nil
}

// isShownNext reports whether the return that ends a point's block shows a form too.
func (s *Batch) isShownNext(pt *point, f form) bool {
	next := s.byKey[pointKey{pt.query.Block, len(syntax.Statements(pt.query.Block)) - 1}]
	return next != nil && next != pt && next.topic != nil && slices.Contains(textsOf(next.forms), f.text)
}
