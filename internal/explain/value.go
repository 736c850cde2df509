package explain

import (
	"errors"
	"go/ast"
	"go/constant"
	"go/token"
	"math/big"

	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// theValue is the one variable of a point for an expression.
var theValue = term{
	v: 1, atMost: ir.LessEq(ir.Term{Var: 1}, ir.Term{}), atLeast: ir.LessEq(ir.Term{}, ir.Term{Var: 1}),
}

// pointFor returns a point for the value of an expression, where Go computes it. Its declaration must be traced.
func (s *Batch) pointFor(e ast.Expr) *point {
	pt := &point{query: &lower.QueryPoint{Pos: e.Pos(), Expr: e}}
	s.points = append(s.points, pt)
	return pt
}

func (p *Package) isVariableInteger(e ast.Expr) bool {
	t := p.Info.TypeOf(e)
	_, isParenthesized := e.(*ast.ParenExpr)
	return t != nil && typeset.IsInteger(t) && !p.IsConstant(e) && !p.Info.Types[e].IsType() && !isParenthesized
}

// Range returns the bounds that are proved of an integer expression, or none if it is never evaluated. The first call
// for a declaration analyzes all its expressions.
func (p *Package) Range(e ast.Expr) (least, greatest *big.Int, err error) {
	e = ast.Unparen(e)
	decl := p.DeclAt(e.Pos())
	if value := p.Info.Types[e].Value; value != nil {
		if c, ok := new(big.Int).SetString(constant.ToInt(value).ExactString(), 10); ok && value.Kind() != constant.String {
			return c, new(big.Int).Set(c), nil
		}
	}
	if decl == nil || !p.isVariableInteger(e) {
		return nil, nil, errors.New("the expression is no integer of this package")
	}
	if p.valuesOf != decl {
		s, values := p.NewInquiry(e.Pos()), make(map[ast.Expr]*point)
		for n := range ast.Preorder(decl) {
			if e, ok := n.(ast.Expr); ok && p.isVariableInteger(e) {
				values[e] = s.pointFor(e)
			}
		}
		if !s.runOnce() {
			return nil, nil, errors.New("the expression's function could not be analyzed")
		}
		p.valuesOf, p.values = decl, values
	}
	bounds, reached := p.rangeAt(p.values[e], e)
	if !reached {
		return nil, nil, nil
	}
	return bounds.Lo.Big(), bounds.Hi.Big(), nil
}

func (p *Package) rangeAt(pt *point, e ast.Expr) (bounds ir.Interval, reached bool) {
	bounds = p.Lowered.RangeOf(p.Info.TypeOf(e), ir.Value)
	switch {
	case pt == nil || !pt.isLowered: // go/ssa has no value for it
		return bounds, true
	case pt.state == nil || pt.state.IsDead():
		return bounds, false
	}
	return bounds.Meet(pt.boundsOf(theValue)), true
}

func (p *Package) isComparison(e ast.Expr) bool {
	test, ok := e.(*ast.BinaryExpr)
	return ok && test.Op.Precedence() == token.EQL.Precedence() && !p.IsConstant(e) &&
		typeset.IsInteger(p.Info.TypeOf(test.X))
}

// describeValue gives the bounds of an integer expression, or the truth of a comparison.
func (p *Package) describeValue(e ast.Expr) (h Note, reasons []Reason) {
	if !p.isVariableInteger(e) && !p.isComparison(e) {
		return h, nil
	}
	s := p.NewInquiry(e.Pos())
	pt := s.pointFor(e)
	if !s.runOnce() || !pt.isLowered {
		return h, nil
	}
	bounds, reached := p.rangeAt(pt, e)
	whole, text := p.Lowered.RangeOf(p.Info.TypeOf(e), ir.Value), p.Text(e)
	// A comparison is 0 or 1, and its truth is told by the bound that remains.
	isExact := bounds.IsPoint() && !p.isComparison(e)
	if !isExact && (!whole.Lo.Less(bounds.Lo) || bounds.Lo.Less(ir.ReportScale.Limit().Neg())) {
		bounds.Lo = ir.Everything().Lo
	}
	if !isExact && (!bounds.Hi.Less(whole.Hi) || ir.ReportScale.Limit().Less(bounds.Hi)) {
		bounds.Hi = ir.Everything().Hi
	}
	goal := why.Goal{Point: pt.query, Cond: theValue.within(bounds)}
	switch {
	case !reached:
		h.Title, goal.Cond = "This is never reached.", ir.False()
	case p.isComparison(e) && bounds.Lo.IsFinite():
		h.Title = text + " is always true."
	case p.isComparison(e) && bounds.Hi.IsFinite():
		h.Title = text + " is always false."
	case p.isComparison(e):
		h.Title = text + " may be true or false, as far as is known."
	case bounds == ir.Everything():
		h.Title = "Nothing is known of " + text + " beyond its type."
	default:
		h.Title, h.Formulas = "Its value:", IntervalText(text, bounds)
	}
	return h, s.reasons(e.Pos(), goal, e)
}
