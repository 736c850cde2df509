package check

import (
	"go/ast"
	"go/types"
	"strings"

	"github.com/zonecheck/zonecheck/internal/infer"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// isSuspect reports whether a constant comparison looks like a mistake. Signs of
// a slip and signs of intent take turns, from the strongest down.
func (p *Package) isSuspect(constant infer.Constant) bool {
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

func (p *Package) reportConstants(r *infer.Result) {
	for _, constant := range r.Constants {
		c, _ := p.comparisonOf(constant)
		p.report(condition, span{c.expr.OpPos, c.expr.End()}, "%s is always %t: %s", p.text(c.expr), c.Outcome, p.reason(c))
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
	leftIsBelow := c.Gap.Hi.Sign() <= 0
	subject, r := e.X, facing(c.Left, leftIsBelow)
	switch {
	case !leftIsBelow && c.Gap.Lo.Sign() < 0:
		return p.text(e.X) + " != " + p.text(e.Y) + " here"
	case p.isConstant(e.X):
		subject, r = e.Y, facing(c.Right, !leftIsBelow)
	case p.isConstant(e.Y):
	case c.Gap.IsPoint() && c.Gap.Lo.Sign() != 0 && p.operandText(e.Y) != p.text(e.Y):
		return p.text(e.X) + " - " + p.operandText(e.Y) + " == " + c.Gap.Lo.String() + " here"
	case c.Gap.IsPoint():
		return p.text(e.X) + " == " + plus(p.text(e.Y), c.Gap.Lo) + " here"
	case leftIsBelow:
		return p.text(e.Y) + " - " + p.operandText(e.X) + " >= " + c.Gap.Hi.Neg().String() + " here"
	default:
		return p.text(e.X) + " - " + p.operandText(e.Y) + " >= " + c.Gap.Lo.String() + " here"
	}
	bound := strings.Join(intervalText(p.text(subject), r), " && ")
	if _, isPath := p.pathOf(ast.Unparen(subject)); isPath && c.ByType && p.lowered.IsLimitOf(p.info.TypeOf(subject), r) {
		return bound + " for any " + types.TypeString(p.info.TypeOf(subject), types.RelativeTo(p.pass.Pkg))
	}
	return bound + " here"
}
