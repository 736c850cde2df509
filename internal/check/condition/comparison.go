package condition

import (
	"go/ast"
	"go/token"
	"iter"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A relation is a comparison, read with a constant operand on the right.
type relation struct {
	subject, limit ast.Expr
	op             token.Token
}

// mirrored maps each comparison to the one that says the same of swapped operands.
var mirrored = map[token.Token]token.Token{
	token.EQL: token.EQL, token.NEQ: token.NEQ,
	token.LSS: token.GTR, token.GTR: token.LSS, token.LEQ: token.GEQ, token.GEQ: token.LEQ,
}

func (p *Checker) relationOf(e *ast.BinaryExpr) relation {
	r := relation{ast.Unparen(e.X), ast.Unparen(e.Y), e.Op}
	if p.IsConstant(e.X) {
		return r.swapped()
	}
	return r
}

func (r relation) swapped() relation { return relation{r.limit, r.subject, mirrored[r.op]} }

func (r relation) isOrdering() bool { return r.op != token.EQL && r.op != token.NEQ }

// looksAbove and looksBelow report whether r singles out the values above its limit, or those below.
func (r relation) looksAbove() bool { return r.op == token.GTR || r.op == token.LEQ }
func (r relation) looksBelow() bool { return r.op == token.LSS || r.op == token.GEQ }

// relationsOf yields the comparisons under root that have that subject on either side.
func (p *Checker) relationsOf(subject ast.Expr, root inspector.Cursor) iter.Seq2[inspector.Cursor, relation] {
	return p.relationsWithin(subject, root, root.Node())
}

// relationsWithin yields only those that lie within a stretch of the source.
func (p *Checker) relationsWithin(
	subject ast.Expr, root inspector.Cursor, stretch ast.Node,
) iter.Seq2[inspector.Cursor, relation] {
	return func(yield func(inspector.Cursor, relation) bool) {
		for at := range root.Preorder((*ast.BinaryExpr)(nil)) {
			e := at.Node().(*ast.BinaryExpr)
			if _, compares := mirrored[e.Op]; !compares || e.Pos() < stretch.Pos() || e.End() > stretch.End() {
				continue
			}
			r := p.relationOf(e)
			if syntax.SameText(r.limit, subject) {
				r = r.swapped()
			}
			if syntax.SameText(r.subject, subject) && !yield(at, r) {
				return
			}
		}
	}
}

// A comparison is a constant comparison where it stands in the source.
type comparison struct {
	fixpoint.ConstantComparison
	relation
	role
	at       inspector.Cursor
	expr     *ast.BinaryExpr
	implicit bool        // a case of a switch on a value, for which expr is made up
	values   ir.Interval // of the subject

	// dead holds the statements that the comparison never leads to, and live
	// those that run instead.
	dead, live []ast.Stmt
}

func (p *Checker) comparisonOf(constant fixpoint.ConstantComparison) (comparison, bool) {
	at, ok := p.At(constant.Site.Pos)
	if !ok {
		return comparison{}, false
	}
	c := comparison{ConstantComparison: constant, at: at, values: constant.Left}
	if c.expr, ok = at.Node().(*ast.BinaryExpr); !ok || c.expr.OpPos != constant.Site.Pos {
		if c.expr, c.implicit = caseAsComparison(at), true; c.expr == nil {
			return comparison{}, false
		}
	}
	if p.IsConstant(c.expr.X) {
		c.values = constant.Right
	}
	c.relation, c.role = p.relationOf(c.expr), roleOf(at, constant.Outcome)
	c.live, c.dead = arms(c.whole)
	if !c.pushes {
		c.live, c.dead = c.dead, c.live
	}
	return c, true
}

// caseAsComparison spells out the test that a switch makes for the value at c.
func caseAsComparison(c inspector.Cursor) *ast.BinaryExpr {
	if c.ParentEdgeKind() != edge.CaseClause_List {
		return nil
	}
	stmt, ok := c.Parent().Parent().Parent().Node().(*ast.SwitchStmt)
	if !ok || stmt.Tag == nil {
		return nil
	}
	return &ast.BinaryExpr{X: stmt.Tag, OpPos: c.Node().Pos(), Op: token.EQL, Y: c.Node().(ast.Expr)}
}
