package condition

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
)

// These functions find the code that a comparison cuts off.

// A role is the part that a constant comparison plays in the whole condition that it stands in.
type role struct {
	whole   inspector.Cursor
	pushes  bool // the outcome towards which it pushes the whole
	decides bool // the whole always has that outcome
}

func roleOf(c comparison) role {
	r := role{whole: c.at, pushes: c.Outcome, decides: true}
	for ; ; r.whole = r.whole.Parent() {
		switch e := r.whole.Parent().Node().(type) {
		case *ast.ParenExpr:
		case *ast.UnaryExpr:
			r.pushes = !r.pushes
		case *ast.BinaryExpr:
			if e.Op != token.LAND && e.Op != token.LOR {
				return r
			}
			r.decides = r.decides && r.pushes == (e.Op == token.LOR)
		default:
			return r
		}
	}
}

// cutsOffCode reports whether the program does less than its author meant, because c has only one outcome. A value
// that is beyond its type has wrapped around, so there even a fallback is missed.
func (p *Checker) cutsOffCode(c comparison, byType bool) bool {
	r := roleOf(c)
	yes, no := arms(r.whole)
	switch {
	case !r.decides:
		// The arm still runs for the other operands, but one of the reasons for an error is never checked.
		return !byType && !r.pushes && p.returnsError(yes)
	case r.pushes && r.whole.ParentEdgeKind() == edge.ForStmt_Cond:
		return byType // the loop's end is cut off
	}
	dead := yes
	if r.pushes {
		dead = no
	}
	return len(dead) > 0 && !slices.ContainsFunc(dead, p.aborts) && (byType || !onlyAssigns(dead))
}

// arms returns the statements that only run if a condition holds, and those that only run if it does not. A test
// in a chain of cases or else-ifs often spells out what is left, so the rest of the chain is not counted.
func arms(condition inspector.Cursor) (yes, no []ast.Stmt) {
	branch := condition.Parent()
	switch n := branch.Node().(type) {
	case *ast.ForStmt:
		return n.Body.List, nil
	case *ast.CaseClause:
		if len(n.List) == 1 && branch.Parent().ParentEdgeKind() == edge.SwitchStmt_Body &&
			branch.Parent().Parent().Node().(*ast.SwitchStmt).Tag == nil {
			return n.Body, nil
		}
	case *ast.IfStmt:
		switch _, i := branch.ParentEdge(); {
		case branch.ParentEdgeKind() == edge.IfStmt_Else:
		case n.Else != nil:
			no = syntax.Statements(n.Else)
		case i >= 0 && leaves(n.Body.List):
			no = syntax.Statements(branch.Parent().Node())[i+1:]
		}
		return n.Body.List, no
	}
	return nil, nil
}

func last(list []ast.Stmt) ast.Stmt {
	if len(list) == 0 {
		return nil
	}
	return list[len(list)-1]
}

func leaves(list []ast.Stmt) bool {
	switch last(list).(type) {
	case *ast.ReturnStmt, *ast.BranchStmt:
		return true
	}
	return false
}

var errorType = types.Universe.Lookup("error").Type().Underlying().(*types.Interface)

func (p *Checker) returnsError(list []ast.Stmt) bool {
	ret, ok := last(list).(*ast.ReturnStmt)
	return ok && slices.ContainsFunc(ret.Results, func(e ast.Expr) bool {
		return !p.Info.Types[e].IsNil() && types.Implements(p.Info.TypeOf(e), errorType)
	})
}

// aborts reports whether a statement is a call that never returns, which marks the test as an assertion.
func (p *Checker) aborts(stmt ast.Stmt) bool {
	called, ok := stmt.(*ast.ExprStmt)
	if !ok {
		return false
	}
	call, ok := ast.Unparen(called.X).(*ast.CallExpr)
	if !ok {
		return false
	}
	fn, ok := typeutil.Callee(p.Info, call).(*types.Func)
	if !ok {
		return p.BuiltinOf(call) == "panic"
	}
	summary := cmp.Or(p.Lowered.LibraryContract(fn), p.Summary(fn))
	return summary != nil && summary.Ensures.IsFalse()
}

// onlyAssigns reports whether the statements are a mere fallback, which puts one value in place of another.
func onlyAssigns(list []ast.Stmt) bool {
	return !slices.ContainsFunc(list, func(stmt ast.Stmt) bool {
		assign, ok := stmt.(*ast.AssignStmt)
		return !ok || assign.Tok != token.ASSIGN
	})
}
