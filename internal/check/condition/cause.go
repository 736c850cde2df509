package condition

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// These functions find what is in plain view of a comparison: its operand's type, and the test just before it.

// looksPastType reports whether c asks if a value is beyond an end of its type, and would do so in every build.
func (p *Checker) looksPastType(c comparison) bool {
	subject, limit, looksBelow := c.expr.X, c.expr.Y, c.expr.Op == token.LSS || c.expr.Op == token.GEQ
	if p.IsConstant(subject) {
		subject, limit, looksBelow = limit, subject, !looksBelow
	}
	if c.expr.Op == token.EQL || c.expr.Op == token.NEQ || !p.IsConstant(limit) || !p.isFixed(c.expr) {
		return false
	}
	// A named type, like a field of another package, may have another sign or size on another system.
	basic, ok := p.Info.TypeOf(subject).(*types.Basic)
	if !ok {
		return false
	}
	whole := p.Lowered.RangeOf(basic, ir.Value)
	call, isCall := ast.Unparen(subject).(*ast.CallExpr)
	if isCall && (p.BuiltinOf(call) == "len" || p.BuiltinOf(call) == "cap") {
		whole.Lo = ir.Num{}
	}
	end := whole.Hi
	if looksBelow {
		end = whole.Lo
	}
	return constant.ToInt(p.Info.Types[limit].Value).ExactString() == end.String()
}

// isFixed reports whether e names no variable or field of another package, and no constant that could be tuned.
func (p *Checker) isFixed(e ast.Expr) bool {
	return !p.names(e, func(object types.Object) bool {
		_, isVariable := object.(*types.Var)
		_, isConstant := object.(*types.Const)
		return isVariable && object.Pkg() != p.Pkg || isConstant && !isOfMath(object)
	})
}

// namesWordLimit reports whether e names a limit of int. The analysis for the other size of int cannot change those.
func (p *Checker) namesWordLimit(e ast.Expr) bool {
	return p.names(e, func(object types.Object) bool {
		return isOfMath(object) && slices.Contains([]string{"MinInt", "MaxInt", "MaxUint"}, object.Name())
	})
}

func isOfMath(object types.Object) bool { return object.Pkg() != nil && object.Pkg().Path() == "math" }

// names reports whether e names something that passes the test.
func (p *Checker) names(e ast.Expr, test func(types.Object) bool) bool {
	for n := range ast.Preorder(e) {
		if id, ok := n.(*ast.Ident); ok && p.Info.Uses[id] != nil && test(p.Info.Uses[id]) {
			return true
		}
	}
	return false
}

// testsBefore returns the operators of the integer comparisons just before c: earlier in its own condition, in the if
// statement or the case directly above, and in the condition that it is nested in.
func (p *Checker) testsBefore(c comparison) (operators []token.Pos) {
	add := func(conditions ...ast.Expr) {
		for _, condition := range conditions {
			for n := range ast.Preorder(condition) {
				if e, ok := n.(*ast.BinaryExpr); ok && e.End() <= c.expr.Pos() &&
					typeset.IsBoolean(p.Info.TypeOf(e)) && typeset.IsInteger(p.Info.TypeOf(e.X)) {
					operators = append(operators, e.OpPos)
				}
			}
		}
	}
	branch := roleOf(c).whole.Parent()
	add(conditionsOf(branch)...)
	if above, ok := branch.PrevSibling(); ok && branch.ParentEdgeKind() != edge.IfStmt_Else {
		add(conditionsOf(above)...)
	}
	for outer := range branch.Parent().Enclosing((*ast.IfStmt)(nil), (*ast.ForStmt)(nil), (*ast.CaseClause)(nil)) {
		add(conditionsOf(outer)...)
		break
	}
	return operators
}

// conditionsOf returns what an if statement, a for statement or a case tests.
func conditionsOf(branch inspector.Cursor) []ast.Expr {
	switch n := branch.Node().(type) {
	case *ast.IfStmt:
		return []ast.Expr{n.Cond}
	case *ast.CaseClause:
		return n.List
	case *ast.ForStmt:
		if n.Cond != nil {
			return []ast.Expr{n.Cond}
		}
	}
	return nil
}
