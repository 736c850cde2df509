package condition

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// guardReach is how many statements after a check count as beside it.
const guardReach = 3

// guardsOperation reports whether c spares the reader from working out that an
// operation beside it is safe.
func (p *Checker) guardsOperation(c comparison) bool {
	for _, root := range c.guarded() {
		for n := range ast.Preorder(root) {
			if n.Pos() > c.expr.End() && p.needsGuard(n, c) {
				return true
			}
		}
	}
	return false
}

// guarded returns the code that runs next because of the outcome of c.
func (c comparison) guarded() (nodes []ast.Node) {
	if !c.decides {
		nodes = append(nodes, c.chain.Node())
	}
	next := c.live
	if len(next) == 0 && c.whole.ParentEdgeKind() == edge.IfStmt_Cond {
		next = following(c.whole.Parent()) // the dead arm would have made room
	}
	for _, stmt := range next[:min(len(next), guardReach)] {
		nodes = append(nodes, stmt)
	}
	return nodes
}

// needsGuard reports whether n is an operation that goes wrong for some values of
// what c compares, and for none that c lets through.
func (p *Checker) needsGuard(n ast.Node, c comparison) bool {
	switch n := n.(type) {
	case *ast.IndexExpr:
		_, isMap := typeset.As[*types.Map](p.Info.TypeOf(n.X))
		return !isMap && p.boundsPosition(c, n.X, n.Index)
	case *ast.SliceExpr:
		return p.boundsPosition(c, n.X, n.Low) || p.boundsPosition(c, n.X, n.High)
	case *ast.BinaryExpr:
		return p.guardsArithmetic(c, n.X, n.Op, n.Y)
	case *ast.AssignStmt:
		return p.guardsArithmetic(c, n.Lhs[0], updates[n.Tok], n.Rhs[0])
	case *ast.CallExpr:
		if p.isConversion(n) {
			return p.narrows(n) && syntax.SameText(n.Args[0], p.unconverted(c.subject)) &&
				p.rangeOfType(p.Info.TypeOf(n)).Contains(c.values)
		}
		return p.isChoosy(n) && slices.ContainsFunc(n.Args, func(arg ast.Expr) bool { return p.overlap(arg, c.subject) })
	}
	return false
}

// boundsPosition reports whether c is about a position in the sequence, or about
// the length that a fixed position needs.
func (p *Checker) boundsPosition(c comparison, sequence, position ast.Expr) bool {
	return position != nil && (p.overlap(position, c.expr) || p.IsConstant(position) && p.isLengthOf(c.subject, sequence))
}

func (p *Checker) guardsArithmetic(c comparison, x ast.Expr, op token.Token, y ast.Expr) bool {
	switch y = p.unconverted(y); op {
	case token.QUO, token.REM:
		return syntax.SameText(y, p.unconverted(c.subject))
	case token.SHL, token.SHR:
		return syntax.SameText(y, p.unconverted(c.subject)) && ir.Between(0, 63).Contains(c.values)
	case token.SUB:
		return c.isOrdering() &&
			(syntax.SameText(x, c.subject) && syntax.SameText(y, c.limit) ||
				syntax.SameText(x, c.limit) && syntax.SameText(y, c.subject))
	}
	return false
}

// isChoosy reports whether a call panics on arguments that are out of range.
func (p *Checker) isChoosy(call *ast.CallExpr) bool {
	fn, _ := typeutil.Callee(p.Info, call).(*types.Func)
	stated := p.Lowered.LibraryContract(fn)
	return p.BuiltinOf(call) == "make" || stated != nil && len(stated.Requires)+len(stated.InferredPre) > 0
}
