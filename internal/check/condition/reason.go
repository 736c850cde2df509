package condition

import (
	"go/ast"
	"go/types"
	"strings"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// Explain returns the comparison as the source has it, and the bound that decides it.
func (p *Checker) Explain(constant fixpoint.ConstantComparison) (e *ast.BinaryExpr, reason string) {
	c, _ := p.comparisonOf(constant)
	return c.expr, p.reason(c)
}

func (p *Checker) reason(c comparison) string {
	e := c.expr
	// Only the end of the range that faces the other side matters.
	facing := func(r ir.Interval, below bool) ir.Interval {
		if all := ir.Everything(); !r.IsPoint() && below {
			r.Lo = all.Lo
		} else if !r.IsPoint() {
			r.Hi = all.Hi
		}
		return r
	}
	leftIsBelow := c.Difference.Hi.Sign() <= 0
	subject, r := e.X, facing(c.Left, leftIsBelow)
	switch {
	case !leftIsBelow && c.Difference.Lo.Sign() < 0:
		return p.Text(e.X) + " != " + p.Text(e.Y) + " here"
	case p.IsConstant(e.X):
		subject, r = e.Y, facing(c.Right, !leftIsBelow)
	case p.IsConstant(e.Y):
	case c.Difference.IsPoint() && c.Difference.Lo.Sign() != 0 && p.OperandText(e.Y) != p.Text(e.Y):
		return p.Text(e.X) + " - " + p.OperandText(e.Y) + " == " + c.Difference.Lo.String() + " here"
	case c.Difference.IsPoint():
		return p.Text(e.X) + " == " + explain.Plus(p.Text(e.Y), c.Difference.Lo) + " here"
	case leftIsBelow:
		return strings.Join(explain.Ascending(p.Text(e.X), p.Text(e.Y), c.Difference.Hi.Neg()), " ") + " here"
	default:
		return strings.Join(explain.Ascending(p.Text(e.Y), p.Text(e.X), c.Difference.Lo), " ") + " here"
	}
	bound := strings.Join(explain.IntervalText(p.Text(subject), r), " && ")
	if _, isPath := p.PathOf(ast.Unparen(subject)); isPath && c.ByType && p.Lowered.IsLimitOf(p.Info.TypeOf(subject), r) {
		return bound + " for any " + types.TypeString(p.Info.TypeOf(subject), types.RelativeTo(p.Pkg))
	}
	return bound + " here"
}
