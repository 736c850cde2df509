package check

import (
	"go/ast"
	"go/types"
	"strings"

	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// isSuspect reports whether a constant comparison looks like a mistake. Signs of
// a slip and signs of intent take turns, from the strongest down.
func (p *Package) isSuspect(constant interproc.ConstantComparison) bool {
	if p.looksGenerated(constant.Site.Pos) {
		return false
	}
	c, ok := p.comparisonOf(constant)
	switch {
	case !ok || p.isDeliberate(c) || p.followsPlatform(c):
		return false
	case p.contradictsItsChain(c) || p.missesWrapAround(c) || p.expectsNegativeLength(c) ||
		p.testsWrongVariable(c) || p.skipsWorkForEmptySplit(c):
		return true
	case p.isHalfOfRange(c) || p.isClamp(c) || p.guardsOperation(c):
		return false
	case p.repeatsEarlier(c) || p.isOneTooFarOut(c) || p.expectsEmptySplit(c):
		return true
	}
	return !c.implicit && !p.isTunable(c) && !p.isHarmless(c)
}

func (p *Package) reportConstants(r *interproc.Result) {
	for _, constant := range r.Constants {
		c, _ := p.comparisonOf(constant)
		p.report(category.Condition, span{c.expr.OpPos, c.expr.End()}, "%s is always %t: %s", p.Text(c.expr), c.Outcome, p.reason(c))
	}
}

// reason gives the bound that decides a comparison.
func (p *Package) reason(c comparison) string {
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
	if _, isPath := p.PathOf(ast.Unparen(subject)); isPath && c.ByType && p.lowered.IsLimitOf(p.Info.TypeOf(subject), r) {
		return bound + " for any " + types.TypeString(p.Info.TypeOf(subject), types.RelativeTo(p.pass.Pkg))
	}
	return bound + " here"
}
