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

	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
)

// A Reason is a piece of source that a proof rests on, or at which one fails.
type Reason struct {
	Pos, End token.Pos
	Text     string
}

// NewInquiry returns a batch that knows all that the findings know, the callers of a function included. It can say
// why about the declarations at the given positions.
func (p *Package) NewInquiry(about ...token.Pos) *Batch {
	s := p.NewBatch()
	s.knowsCallers = true
	s.Trace(about...)
	return s
}

// Trace lets the batch's next run say why about the declarations at the given positions.
func (s *Batch) Trace(positions ...token.Pos) {
	for _, pos := range positions {
		if decl := s.DeclAt(pos); decl != nil && !slices.Contains(s.traced, decl) {
			s.traced = append(s.traced, decl)
		}
	}
}

// functionAt returns, after Run, the innermost function whose body holds pos, or nil.
func (s *Batch) functionAt(pos token.Pos) *why.Function {
	var found *interproc.Result
	for _, r := range s.results { // A function comes before its closures.
		var body *ast.BlockStmt
		switch fn := r.Func.Syntax().(type) {
		case *ast.FuncDecl:
			body = fn.Body
		case *ast.FuncLit:
			body = fn.Body
		case *ast.RangeStmt:
			body = fn.Body
		}
		if body != nil && r.Func.Syntax().Pos() <= pos && pos < body.End() && (body.Pos() <= pos || r.Func.Synthetic == "") {
			found = r
		}
	}
	if found == nil || found.Failure != "" {
		return nil
	} else if s.functions[found] == nil {
		s.functions[found] = why.Of(found.Variator)
	}
	return s.functions[found]
}

// cause returns why a goal at pos is not proved.
func (s *Batch) cause(pos token.Pos, goal why.Goal) (c why.Cause) {
	if f := s.functionAt(pos); f != nil {
		c = f.Cause(goal)
	}
	return c
}

// reasons returns what the proof of a goal at pos rests on. What happens within subject, if that is not nil, is part
// of the goal.
func (s *Batch) reasons(pos token.Pos, goal why.Goal, subject ast.Node) (reasons []Reason) {
	f := s.functionAt(pos)
	if f == nil {
		return nil
	}
	premises, ok := f.Reasons(goal, func(i lower.Influence) (lower.Influence, bool) {
		isOwn := subject != nil && subject.Pos() <= i.Pos && i.End <= subject.End()
		return s.groupOf(i), !isOwn || i.Kind == lower.Outcome
	})
	if !ok {
		return nil
	}
	for _, premise := range premises {
		reasons = append(reasons, s.reasonFor(premise))
	}
	return reasons
}

// groupOf widens an influence to the test or the statement that it is part of.
func (p *Package) groupOf(i lower.Influence) lower.Influence {
	c, ok := p.nodeOf(i)
	if !ok || i.Kind > lower.Survival {
		return i
	}
	for i.Kind == lower.Computation && isPartOfStep(c) {
		c = c.Parent()
	}
	if _, isRange := c.Node().(*ast.RangeStmt); isRange {
		c = c.ChildAt(edge.RangeStmt_X, -1)
	}
	i.Pos, i.End = c.Node().Pos(), c.Node().End()
	return i
}

func (p *Package) nodeOf(i lower.Influence) (inspector.Cursor, bool) {
	decl := p.DeclAt(i.Pos)
	if decl == nil {
		return inspector.Cursor{}, false
	}
	return p.CursorOf(decl).FindByPos(i.Pos, i.End)
}

// isPartOfStep reports whether the node at c is less than one test or one simple statement.
func isPartOfStep(c inspector.Cursor) bool {
	if _, isExpr := c.Node().(ast.Expr); !isExpr {
		return false
	}
	switch parent := c.Parent().Node().(type) {
	case *ast.BinaryExpr:
		return parent.Op != token.LAND && parent.Op != token.LOR
	case ast.Expr, *ast.AssignStmt, *ast.IncDecStmt, *ast.ValueSpec, *ast.ExprStmt:
		return true
	}
	return false
}

func (p *Package) reasonFor(i lower.Influence) Reason {
	r := Reason{Pos: i.Pos, End: i.End}
	c, ok := p.nodeOf(i)
	switch {
	case i.Kind == lower.Precondition:
		r.Text = "the function requires this"
	case i.Kind == lower.Trust:
		r.Text = "this is taken on trust"
	case i.Kind == lower.TypeInvariant:
		r.Text = "the invariant of " + i.Name
	case !ok:
		r.Text = "this"
	case i.Kind == lower.Callers:
		if r.Text = "what holds where the function is made"; isCall(c.Node()) {
			r.Pos, r.End, r.Text = c.Node().Pos(), c.Node().End(), "what holds at the call "+p.quote(c.Node())
		}
	case i.Kind == lower.Outcome:
		r.Text = "what " + p.quote(c.Node()) + " ensures"
	case i.Kind == lower.Survival:
		r.Text = p.quote(c.Node()) + " has not panicked"
	case c.ParentEdgeKind() == edge.RangeStmt_X:
		r.Text = "the range over " + p.quote(c.Node())
	default:
		if _, isTest := c.Node().(ast.Expr); isTest {
			r.Text = "the test "
		}
		r.Text += p.quote(c.Node())
	}
	return r
}

func isCall(n ast.Node) bool {
	_, ok := n.(*ast.CallExpr)
	return ok
}

// quote writes an expression or a simple statement on one short line.
func (p *Package) quote(n ast.Node) string {
	list := func(exprs []ast.Expr) string {
		texts := make([]string, len(exprs))
		for i, e := range exprs {
			texts[i] = p.Text(e)
		}
		return strings.Join(texts, ", ")
	}
	switch n := n.(type) {
	case ast.Expr:
		return p.Text(n)
	case *ast.ExprStmt:
		return p.Text(n.X)
	case *ast.SelectStmt:
		return "what the select receives"
	case *ast.IncDecStmt:
		return p.Text(n.X) + n.Tok.String()
	case *ast.AssignStmt:
		return list(n.Lhs) + " " + n.Tok.String() + " " + list(n.Rhs)
	case *ast.ValueSpec:
		var names []ast.Expr
		for _, name := range n.Names {
			names = append(names, name)
		}
		if n.Values == nil {
			return "var " + list(names) + " " + syntax.AsWritten(types.ExprString(n.Type))
		}
		return "var " + list(names) + " = " + list(n.Values)
	}
	return "this statement"
}

// HasCallers reports whether something is known of all the calls of the function that is declared at pos.
func (p *Package) HasCallers(pos token.Pos) bool {
	decl, ok := p.DeclAt(pos).(*ast.FuncDecl)
	return ok && len(p.Contexts[p.Info.Defs[decl.Name]]) > 0
}

// runOnce is Run for a question that has no context to end it.
func (s *Batch) runOnce() (ok bool) {
	return !slices.ContainsFunc(s.Run(context.Background()), func(r *interproc.Result) bool { return r.Failure != "" })
}
