package explain

import (
	"context"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A Hover is what is known about a piece of source.
type Hover struct {
	Pos, End token.Pos
	Note
	Reasons []Reason
}

// Findings tells whether the operation at a position is reported as failing, and quotes its input, if it has one.
type Findings func(token.Pos) (input string, found bool)

// Hover returns what is known of the variable, operation, function or type at pos. It has no title if that is nothing.
func (p *Package) Hover(pos token.Pos, findings Findings) (h Hover) {
	c, ok := p.subjectAt(pos)
	if !ok {
		return h
	}
	h.Pos, h.End = c.Node().Pos(), c.Node().End()
	switch e := c.Node().(type) {
	case *ast.Ident:
		h.Note, h.Reasons = p.describe(c, e)
	case *ast.SelectorExpr:
		h.Note, h.Reasons = p.describe(c, e.Sel)
	default:
		h.Note, h.Reasons = p.verdict(c, findings)
	}
	if e, ok := c.Node().(ast.Expr); ok && h.Title == "" {
		h.Note, h.Reasons = p.describeValue(e)
	} else if ok && h.Verdict == Proved && !isCall(e) && p.isVariableInteger(e) {
		value, _ := p.describeValue(e)
		if len(h.Formulas) == 0 && len(value.Formulas) > 0 {
			h.Title += " Known here:"
		}
		h.Formulas = append(h.Formulas, value.Formulas...)
	}
	return h
}

// subjectAt returns the node that a reader who points at pos has in mind.
func (p *Package) subjectAt(pos token.Pos) (inspector.Cursor, bool) {
	c, ok := p.At(pos)
	if !ok {
		return c, false
	}
	if _, isLiteral := c.Node().(*ast.BasicLit); isLiteral || c.ParentEdgeKind() == edge.SelectorExpr_Sel {
		c = c.Parent()
	}
	if call, ok := c.Parent().Node().(*ast.CallExpr); ok && call.Fun == c.Node() &&
		(p.isChecked(call) || p.BuiltinOf(call) != "" || p.Unproved[call.Lparen] != nil) {
		c = c.Parent()
	}
	return c, true
}

func (p *Package) describe(c inspector.Cursor, id *ast.Ident) (h Note, reasons []Reason) {
	switch object := p.Info.ObjectOf(id).(type) {
	case *types.Func:
		h.Title, h.Formulas = p.describeFunction(object)
		return h, nil
	case *types.TypeName:
		if h.Formulas = p.typeConjuncts(object, asInGo); len(h.Formulas) > 0 {
			h.Title = "Invariant of " + object.Name() + ":"
		}
		return h, nil
	}
	path, ok := p.PathOf(c.Node().(ast.Expr))
	if !ok || !isMeasured(path) {
		return h, nil
	}
	s := p.NewInquiry(id.Pos())
	pt, terms, where := s.watchNear(c, []formula.Expr{termOf(path)})
	if len(terms) == 0 {
		return h, nil
	}
	pt.subjects = []string{terms[0].text}
	s.runOnce()
	s.FindForms(context.Background(), false)
	goal := why.Goal{Point: pt.query, Cond: ir.False()}
	if pt.state == nil {
		return Note{Title: "This is never reached."}, s.reasons(pt.query.Pos, goal, nil)
	}
	own := pt.whole(terms, func(ir.Cond) bool { return true })
	relations := pt.about(terms[0])
	relations.conjuncts = slices.DeleteFunc(relations.conjuncts, func(c conjunct) bool {
		return len(c.cond.Lin.Monos) == 1 || isArtifact(c.cond)
	})
	relations.conjuncts = relations.conjuncts[:min(len(relations.conjuncts), maxRelations)]
	if h.Formulas = slices.Concat(pt.formsOf(terms, relations), own.phrase(asInGo),
		relations.phrase(asInGo)); len(h.Formulas) == 0 {
		return Note{Title: where + ", nothing is known of " + terms[0].text + " beyond its type."}, nil
	}
	h.Title = where + ":"
	if q, err := pt.read(strings.Join(h.Formulas, " && ")); err == nil {
		goal.Cond = q.cond
		reasons = s.reasons(pt.query.Pos, goal, nil)
	}
	return h, reasons
}

func (s *Batch) watchNear(c inspector.Cursor, exprs []formula.Expr) (pt *point, terms []term, where string) {
	block, index, where := s.pointNear(c)
	if where == "" {
		return nil, nil, ""
	}
	pt = s.pointAt(block, index, block.Node().End())
	if s.isShadowedAt(pt, c) {
		return pt, nil, where
	}
	for _, e := range exprs {
		if t, err := pt.watch(e); err == nil && t.v != ir.Zero {
			terms = append(terms, t)
		}
	}
	return pt, terms, where
}

// isShadowedAt reports whether the name of a variable under c means another variable at a point, as that of the second
// x does in the body of if x := x + 1; x > 0.
func (p *Package) isShadowedAt(pt *point, c inspector.Cursor) bool {
	for id := range c.Preorder((*ast.Ident)(nil)) {
		if path, ok := p.PathOf(id.Node().(ast.Expr)); ok {
			if _, other := pt.scope.LookupParent(path.Root.Name(), pt.query.Pos); other != nil && other != path.Root {
				return true
			}
		}
	}
	return false
}

// pointNear returns the point between statements at which the node at c has the
// value that a reader has in mind.
func (p *Package) pointNear(c inspector.Cursor) (block inspector.Cursor, index int, where string) {
	e, _ := c.Node().(ast.Expr)
	_, isPath := p.PathOf(e)
	assigned := isPath && (c.ParentEdgeKind() == edge.AssignStmt_Lhs || c.ParentEdgeKind() == edge.ValueSpec_Names)
	for inner := range c.Enclosing() {
		kind, i := inner.ParentEdge()
		switch parent := inner.Parent(); kind {
		case edge.BlockStmt_List, edge.CaseClause_Body, edge.CommClause_Body:
			switch inner.Node().(type) {
			case *ast.CaseClause, *ast.CommClause:
				continue
			}
			if assigned {
				return parent, i + 1, "After this statement"
			}
			if block, index, ok := p.stepBefore(inner); ok {
				return block, index, "Before this statement"
			}
			return block, 0, ""
		case edge.ForStmt_Init, edge.ForStmt_Cond, edge.ForStmt_Post:
			return parent.ChildAt(edge.ForStmt_Body, -1), 0, "At the start of the loop's body"
		case edge.RangeStmt_Key, edge.RangeStmt_Value:
			return parent.ChildAt(edge.RangeStmt_Body, -1), 0, "At the start of the loop's body"
		case edge.IfStmt_Init, edge.IfStmt_Cond:
			if parent.Node().(*ast.IfStmt).Init != nil || parent.ParentEdgeKind() == edge.IfStmt_Else {
				return parent.ChildAt(edge.IfStmt_Body, -1), 0, "Where the condition holds"
			}
		case edge.FuncDecl_Type, edge.FuncDecl_Recv:
			if parent.Node().(*ast.FuncDecl).Body != nil {
				return parent.ChildAt(edge.FuncDecl_Body, -1), 0, "On entry"
			}
		case edge.FuncLit_Type:
			return parent.ChildAt(edge.FuncLit_Body, -1), 0, "On entry"
		case edge.File_Decls:
			return block, 0, ""
		}
	}
	return block, 0, ""
}
