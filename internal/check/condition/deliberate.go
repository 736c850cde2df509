package condition

import (
	"cmp"
	"go/ast"
	"go/types"
	"regexp"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"
)

// A constant comparison is a mistake only if its author thought that it could
// go both ways. These rules recognize those who knew better.

// isDeliberate reports whether c looks written in the knowledge that it always
// has that outcome.
func (p *Checker) isDeliberate(c comparison) bool {
	// A comparison that is passed as an argument is most often an assertion.
	return p.isRoundTrip(c.expr) || c.whole.ParentEdgeKind() == edge.CallExpr_Args || p.onlyFails(c.dead) ||
		c.pushes && restatesLastCase(c.whole)
}

// isRoundTrip reports whether e compares a value with a round trip of
// itself, as in int64(int(n)) == n or n+k < n.
func (p *Checker) isRoundTrip(e *ast.BinaryExpr) bool {
	within := func(part, whole ast.Expr) (found bool) {
		text := types.ExprString(ast.Unparen(part))
		for n := range ast.Preorder(whole) {
			if sub, ok := n.(ast.Expr); ok && sub != ast.Unparen(whole) && types.ExprString(sub) == text {
				return !p.IsConstant(part)
			}
		}
		return false
	}
	return within(e.X, e.Y) || within(e.Y, e.X)
}

// onlyFails reports whether the statements are calls and end in one that does
// not return, or in one that fails a test.
func (p *Checker) onlyFails(list []ast.Stmt) bool {
	for _, stmt := range list {
		called, ok := stmt.(*ast.ExprStmt)
		if !ok {
			return false
		}
		if call, ok := called.X.(*ast.CallExpr); ok && p.fails(call) {
			return true
		}
	}
	return false
}

func (p *Checker) fails(call *ast.CallExpr) bool {
	fn, ok := typeutil.Callee(p.Info, call).(*types.Func)
	if !ok {
		return p.BuiltinOf(call) == "panic"
	}
	if fn.Pkg() != nil && fn.Pkg().Path() == "testing" {
		return true
	}
	summary := cmp.Or(p.Lowered.LibraryContract(fn), p.Summary(fn))
	return summary != nil && summary.Ensures.IsFalse() || alarming.MatchString(fn.Name())
}

// alarming matches the names of functions that report a broken assumption.
var alarming = regexp.MustCompile(`(?i)^(fatal|panic|throw|assert|unreachable|bug|abort|die)`)

// restatesLastCase reports whether the condition at c spells out what is left
// after the earlier arms of its switch or else-if chain.
func restatesLastCase(c inspector.Cursor) bool {
	if c.ParentEdgeKind() == edge.CaseClause_List {
		return true
	}
	return c.ParentEdgeKind() == edge.IfStmt_Cond && c.Parent().ParentEdgeKind() == edge.IfStmt_Else
}
