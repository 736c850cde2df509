package condition

import (
	"go/ast"
	"go/constant"
	"go/types"
	"regexp"
	"slices"

	"golang.org/x/tools/go/types/typeutil"
)

// strings.Split("", ",") returns one part. These rules recognize code that expects none.

var splitter = regexp.MustCompile(`^(strings|bytes)\.Split(After)?N?$`)

// testsSplitForEmptiness reports whether c would go the other way only for a
// split into no parts.
func (p *Checker) testsSplitForEmptiness(c comparison) bool {
	limit, parts := p.Info.Types[c.limit].Value, p.measured(p.resolved(c.subject))
	if limit == nil || parts == nil || p.isHalfOfRange(c) {
		return false
	}
	call, ok := p.resolved(parts).(*ast.CallExpr)
	if !ok {
		return false
	}
	fn, ok := typeutil.Callee(p.Info, call).(*types.Func)
	outcome := func(n int64) bool { return constant.Compare(constant.MakeInt64(n), c.op, limit) }
	return ok && splitter.MatchString(fn.FullName()) && outcome(0) != c.Outcome && outcome(1) == c.Outcome
}

// skipsWorkForEmptySplit reports whether the arm for no parts does more than
// leave, or stand in for the arm that reads a part.
func (p *Checker) skipsWorkForEmptySplit(c comparison) bool {
	standsIn := c.pushes && leaves(c.live) || len(c.dead) == 1 && (leaves(c.dead) || len(c.live) > 0)
	return c.decides && len(c.dead) > 0 && !standsIn && p.testsSplitForEmptiness(c)
}

// expectsEmptySplit reports whether a test for no parts is meant to do more than
// save a loop over them.
func (p *Checker) expectsEmptySplit(c comparison) bool {
	givesUp := len(c.dead) == 1 && p.leavesEmptyHanded(c.dead[0])
	onlyLoops := c.pushes && len(c.dead) == 0 && len(c.live) == 1 && isLoop(c.live[0])
	return !givesUp && !onlyLoops && p.testsSplitForEmptiness(c)
}

func (p *Checker) leavesEmptyHanded(stmt ast.Stmt) bool {
	if ret, ok := stmt.(*ast.ReturnStmt); ok {
		return !slices.ContainsFunc(ret.Results, func(e ast.Expr) bool { return !p.Info.Types[e].IsNil() })
	}
	return leaves([]ast.Stmt{stmt})
}

func isLoop(stmt ast.Stmt) bool {
	switch stmt.(type) {
	case *ast.ForStmt, *ast.RangeStmt:
		return true
	}
	return false
}
