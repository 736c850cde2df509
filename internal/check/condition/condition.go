// Package condition decides which of the comparisons that are proved constant look like mistakes, as here:
//
//	if n < 2 && n > 100 { // || was meant
//
// Most are harmless, such as a defensive check or one half of a range test. The rules read the syntax around the
// comparison, in the spirit of Engler et al., Bugs as Deviant Behavior (2001). No proof depends on them.
package condition

import (
	"go/ast"
	"go/types"
	"strings"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Checker looks at the constant comparisons of one package.
type Checker struct {
	*syntax.Index
	Pkg     *types.Package
	Sizes   types.Sizes
	Lowered *lower.Package
	// Summary returns the summary of an imported or bodiless function, or else nil.
	Summary func(types.Object) *ir.Summary
}

// LooksMistaken reports whether a constant comparison looks like a mistake. It tries the signs of a mistake and the
// signs of intent in turn, the strongest first.
func (p *Checker) LooksMistaken(constant fixpoint.ConstantComparison) bool {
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

// Explain returns the comparison as the source has it, and the bound that decides it.
func (p *Checker) Explain(constant fixpoint.ConstantComparison) (e *ast.BinaryExpr, reason string) {
	c, _ := p.comparisonOf(constant)
	return c.expr, p.reason(c)
}

// reason gives the bound that decides a comparison.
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
