package condition

import (
	"go/ast"
	"go/constant"
	"go/token"

	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/tflp"
)

// These rules recognize a comparison whose author expected the other outcome too.

// contradictsItsChain reports whether no value gets both to c and past it in a
// chain of && or ||, as when the one is written for the other.
func (p *Checker) contradictsItsChain(c comparison) bool {
	chain, ok := syntax.Outward(c.at).Node().(*ast.BinaryExpr)
	if !ok || chain.Op != token.LAND && chain.Op != token.LOR || c.Outcome == (chain.Op == token.LAND) {
		return false
	}
	whole := wholeChain(syntax.Outward(c.at))
	for at, earlier := range p.relationsOf(c.subject, whole) {
		if at.Node().End() < c.expr.Pos() && wholeChain(syntax.Outward(at)) == whole &&
			!p.canBothBe(!c.Outcome, earlier, c.relation) {
			return true
		}
	}
	return false
}

// canBothBe reports whether some value of the subject gives both relations that outcome. It is enough to try the values
// next to their limits.
func (p *Checker) canBothBe(outcome bool, a, b relation) bool {
	x, y := p.Info.Types[a.limit].Value, p.Info.Types[b.limit].Value
	if syntax.SameText(a.limit, b.limit) {
		x, y = constant.MakeInt64(0), constant.MakeInt64(0)
	}
	if x == nil || y == nil {
		return true
	}
	for _, limit := range [...]constant.Value{x, y} {
		for step := int64(-1); step <= 1; step++ {
			v := constant.BinaryOp(limit, token.ADD, constant.MakeInt64(step))
			if constant.Compare(v, a.op, x) == outcome && constant.Compare(v, b.op, y) == outcome {
				return true
			}
		}
	}
	return false
}

// looksPastType reports whether r asks if its subject is beyond an end of its type.
func (p *Checker) looksPastType(r relation) bool {
	limit, ok := p.integerValue(r.limit)
	whole := p.rangeOfType(p.heldType(r.subject))
	return ok && (r.looksBelow() && limit == whole.Lo || r.looksAbove() && limit == whole.Hi)
}

// missesWrapAround reports whether c looks past the end of a type for a value
// that would have wrapped around by then, and no other part of its condition
// could catch that.
func (p *Checker) missesWrapAround(c comparison) bool {
	if !p.looksPastType(c.relation) {
		return false
	}
	for _, other := range p.relationsOf(c.subject, c.whole) {
		if !p.looksPastType(other) {
			return false
		}
	}
	if c.looksAbove() {
		return p.grows(c.subject) || p.derivesFrom(c.subject, p.narrows)
	}
	limit, _ := p.integerValue(c.limit)
	// A named zero is more often the first constant of an enumeration than a limit.
	return (limit.Sign() != 0 || !p.namesConstant(c.limit)) && p.isComputedWith(c.subject, token.SUB)
}

// expectsNegativeLength reports whether c takes an empty sequence to be shorter
// than zero.
func (p *Checker) expectsNegativeLength(c comparison) bool {
	limit, ok := p.integerValue(c.limit)
	return ok && limit.Sign() == 0 && c.looksBelow() && p.measured(c.subject) != nil &&
		!p.isTunable(c) && !p.isHalfOfRange(c)
}

func (p *Checker) grows(e ast.Expr) bool {
	return p.isComputedWith(e, token.ADD, token.MUL, token.SHL)
}

// isOneTooFarOut reports whether c would refuse a growing value, if only its
// limit were one less.
func (p *Checker) isOneTooFarOut(c comparison) bool {
	limit, ok := p.integerValue(c.limit)
	reach := c.values.Hi
	if !c.looksAbove() {
		reach = reach.Add(tflp.Int(1))
	}
	return ok && limit.Sign() > 0 && limit == reach && !c.values.IsPoint() && leaves(c.dead) && len(c.dead) <= briefArm &&
		p.measured(c.subject) == nil && !p.namesConstant(c.subject) && p.grows(c.subject)
}
