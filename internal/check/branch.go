package check

import (
	"go/ast"
	"go/types"
	"regexp"
	"slices"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
)

// reportBranch reports an operation that fails whenever the body of the if statement before it has run. The author
// expects that case, and does not get out of it:
//
//	if len(waiting) == 0 {
//		log.Print("nobody is waiting")
//	}
//	return waiting[0]
func (p *operations) reportBranch(kind string, o explain.Operation, unproved []fixpoint.Unproved) bool {
	i := slices.IndexFunc(unproved, func(u fixpoint.Unproved) bool { return u.After.IsValid() })
	if i < 0 || p.InTest(o.Site.Pos) {
		return false
	}
	test, ok := p.At(unproved[i].After)
	if !ok {
		return false
	}
	for c := range test.Enclosing((*ast.IfStmt)(nil)) {
		branch := c.Node().(*ast.IfStmt)
		if test.Node().Pos() >= branch.Body.Pos() || branch.End() > o.Site.Pos || branch.Else != nil ||
			!p.goesOn(branch.Body) {
			return false
		}
		what := "divides by zero"
		if kind == category.Bounds {
			what = o.Verb("is")
		}
		d := p.report(kind, o, "%s %s whenever the branch for %s on line %d is taken",
			p.Text(o.Expr), what, p.Text(branch.Cond), p.Line(branch.Pos()))
		d.Related = append(d.Related, analysis.RelatedInformation{Pos: branch.Pos(), Message: "this branch leads there"})
		return true
	}
	return false
}

// logs matches the names of the functions that are trusted to return. Any other may end the program in a way that the
// analysis cannot see.
var logs = regexp.MustCompile(`^(Print|Fprint|Sprint|Trace|Debug|Info|Warn|Error$)`)

// goesOn reports whether a block does nothing but assign and log.
func (p *operations) goesOn(block *ast.BlockStmt) bool {
	return !slices.ContainsFunc(block.List, func(stmt ast.Stmt) bool {
		if e, ok := stmt.(*ast.ExprStmt); ok {
			call, _ := e.X.(*ast.CallExpr)
			if call == nil {
				return true
			}
			callee, ok := typeutil.Callee(p.Info, call).(*types.Func)
			return !ok || callee.Pkg() == p.pass.Pkg || !logs.MatchString(callee.Name())
		}
		_, assigns := stmt.(*ast.AssignStmt)
		return !assigns
	})
}
