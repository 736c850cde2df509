package condition

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/edge"

	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/tflp"
)

// These rules recognize a comparison that is only there to be on the safe side.

// isHalfOfRange reports whether c never decides its chain of && or ||, in which
// another comparison reads the same value.
func (p *Checker) isHalfOfRange(c comparison) bool {
	if c.decides {
		return false
	}
	for at := range c.chain.Preorder((*ast.BinaryExpr)(nil)) {
		other := at.Node().(*ast.BinaryExpr)
		if _, compares := mirrored[other.Op]; compares && other != c.expr &&
			p.overlap(other, c.expr) && !c.isRepeatOf(p.relationOf(other)) {
			return true
		}
	}
	return false
}

// isClamp reports whether the dead arm of c would put a value back in range: by
// setting an operand, or by handing on the limit in its place.
func (p *Checker) isClamp(c comparison) bool {
	isLimit := func(e ast.Expr) bool {
		return c.isOrdering() &&
			(syntax.SameText(e, c.limit) || !p.IsConstant(c.limit) && syntax.SameText(e, c.subject) ||
				p.isNextTo(e, c.limit))
	}
	isOperand := func(e ast.Expr) bool {
		return syntax.SameText(e, p.unconverted(c.subject)) || syntax.SameText(e, c.limit) ||
			c.isOrdering() && p.isLengthOf(c.subject, e)
	}
	return len(c.dead) <= briefArm && slices.ContainsFunc(c.dead, func(stmt ast.Stmt) bool {
		switch stmt := stmt.(type) {
		case *ast.AssignStmt:
			return slices.ContainsFunc(stmt.Lhs, isOperand) || slices.ContainsFunc(stmt.Rhs, isLimit)
		case *ast.ReturnStmt:
			return len(stmt.Results) > 0 && isLimit(p.unconverted(stmt.Results[0])) &&
				!p.isError(stmt.Results[len(stmt.Results)-1])
		}
		return false
	})
}

// isNextTo reports whether a and b are integer constants at most one apart.
func (p *Checker) isNextTo(a, b ast.Expr) bool {
	x, isInteger := p.integerValue(a)
	y, bothAre := p.integerValue(b)
	return isInteger && bothAre && x.Sub(y).Max(y.Sub(x)).Less(tflp.Int(2))
}

// isHarmless reports whether c is only one check too many: the code before it
// happens to rule out what it guards against, and nothing of use is dead.
func (p *Checker) isHarmless(c comparison) bool {
	_, isPath := p.PathOf(c.subject)
	switch {
	case c.ByType && isPath:
		return false
	case !c.pushes:
		return p.onlyBailsOut(c.dead)
	}
	kind := c.whole.ParentEdgeKind()
	return !c.decides || kind == edge.ForStmt_Cond ||
		kind == edge.IfStmt_Cond && (len(c.dead) == 0 || len(c.dead) == 1 && p.onlyBailsOut(c.dead))
}

// onlyBailsOut reports whether the statements end a loop's iteration, or return an
// error or nothing of use.
func (p *Checker) onlyBailsOut(list []ast.Stmt) bool {
	if len(list) == 0 {
		return false
	}
	switch last := list[len(list)-1].(type) {
	case *ast.BranchStmt:
		return len(list) == 1
	case *ast.ReturnStmt:
		if len(last.Results) == 0 {
			return len(list) == 1
		}
		result := last.Results[len(last.Results)-1]
		tv := p.Info.Types[result]
		return tv.IsNil() || tv.Value != nil && tv.Value.String() == "false" || p.isError(result)
	}
	return false
}

func (p *Checker) isError(e ast.Expr) bool {
	return types.Implements(p.Info.TypeOf(e), types.Universe.Lookup("error").Type().Underlying().(*types.Interface))
}
