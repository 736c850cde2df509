package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/infer"
	"github.com/zonecheck/zonecheck/internal/ir"
)

func (p *Package) comparisonAt(pos token.Pos) (*ast.BinaryExpr, inspector.Cursor) {
	if c, ok := p.at(pos); ok {
		if e, ok := c.Node().(*ast.BinaryExpr); ok && e.OpPos == pos {
			return e, c
		}
	}
	return nil, inspector.Cursor{}
}

// isSuspect reports whether the comparison at pos, if it always had that
// outcome, would look like a mistake.
func (p *Package) isSuspect(pos token.Pos, outcome bool) bool {
	e, c := p.comparisonAt(pos)
	return e != nil && !p.varies(e) && !p.isDeliberate(c, outcome)
}

func (p *Package) reportConstants(r *infer.Result) {
	for _, constant := range r.Constants {
		e, c := p.comparisonAt(constant.Site.Pos)
		if p.restsOnBuild(e, constant) || p.isHarmless(c, constant) {
			continue
		}
		p.report(condition, span{e.OpPos, e.End()}, "%s is always %t: %s", p.text(e), constant.Outcome, p.reason(e, constant))
	}
}

// reason gives the bound that decides a comparison.
func (p *Package) reason(e *ast.BinaryExpr, c infer.Constant) string {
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
