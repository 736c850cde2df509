package product

import (
	"math/bits"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// An operation is y = a op b, with the bounds that a and b have now.
type operation struct {
	*State
	y, a, b ir.Term
	ra, rb  ir.Interval
	typ     ir.Interval
}

// applyOperator applies a definition that is not linear. It reports whether
// tighter bounds on the operands would add little.
func (s *State) applyOperator(v ir.Var, def *ir.Def) bool {
	o := operation{State: s, y: ir.Term{Var: v}, a: def.Args[0], b: def.Args[1], typ: def.Type}
	o.ra, o.rb = s.bounds(ir.Of(o.a), 1), s.bounds(ir.Of(o.b), 1)
	if s.IsEmpty() || o.ra.Hi.Less(o.ra.Lo) || o.rb.Hi.Less(o.rb.Lo) {
		s.setBottom()
		return true
	}
	s.confine(v, def.Op.Range(o.ra, o.rb, o.typ))
	switch def.Op {
	case ir.Mul:
		return o.multiply()
	case ir.Quo:
		return o.divide()
	case ir.Rem:
		return o.remainder()
	case ir.BitAnd:
		return o.and()
	case ir.AndNot:
		return o.notAbove(o.a, o.ra)
	case ir.BitOr:
		return o.or()
	case ir.Shl:
		return o.shiftLeft()
	case ir.Shr:
		return o.shiftRight()
	}
	return o.ra.NonNegative() && o.rb.NonNegative()
}

func (o operation) lessEq(x, y ir.Term) { o.restrict(ir.Minus(x, y), upTo(ir.Num{})) }

// notAbove uses the rule that x >= 0 gives y <= x.
func (o operation) notAbove(x ir.Term, r ir.Interval) bool {
	if r.NonNegative() {
		o.lessEq(o.y, x)
	}
	return r.NonNegative()
}

// exact reports whether the operator cannot wrap around.
func (o operation) exact(op ir.Operator) bool {
	return o.typ.Contains(op.Range(o.ra, o.rb, ir.Everything()))
}

// scale applies y = k×x, which wraps around like any sum.
func (o operation) scale(x ir.Term, k int64) bool {
	return o.applyLinear(o.y.Var, &ir.Def{Lin: ir.Of(x).Times(k), Type: o.typ})
}

// multiply uses the rule that without overflow, a >= 0 && b >= 1 gives a*b >= a.
func (o operation) multiply() bool {
	if k, ok := o.rb.Constant(); ok && -maxCoef <= k && k <= maxCoef {
		return o.scale(o.a, k)
	}
	if k, ok := o.ra.Constant(); ok && -maxCoef <= k && k <= maxCoef {
		return o.scale(o.b, k)
	}
	if o.equateProducts(); !o.relateProducts() {
		return false
	}
	if o.rb.Lo.Sign() > 0 {
		o.lessEq(o.a, o.y)
	}
	if o.ra.Lo.Sign() > 0 {
		o.lessEq(o.b, o.y)
	}
	return false // a later guard may relate it to another product
}

// floor uses the rule that 0 <= a - k×y < k, or its mirror image where Go rounds a negative quotient up.
func (o operation) floor(k int64, roundsToZero bool) {
	rest := ir.Between(0, k-1)
	if roundsToZero && !o.ra.NonNegative() {
		rest.Lo = rest.Hi.Neg()
		if o.ra.Hi.Sign() <= 0 {
			rest.Hi = ir.Num{}
		}
	}
	o.restrict(ir.Of(o.a).Add(-k, ir.Of(o.y)), rest)
}

// divide uses the rule that a >= 0 && b >= 0 gives a/b <= a.
func (o operation) divide() bool {
	if k, ok := o.rb.Constant(); ok && 0 < k && k <= maxCoef {
		o.floor(k, true)
	}
	return o.rb.NonNegative() && o.notAbove(o.a, o.ra)
}

// remainder uses the rule that a >= 0 gives a%b <= a, and b > 0 gives -b < a%b < b.
func (o operation) remainder() bool {
	if o.rb.Lo.Sign() > 0 {
		o.restrict(ir.Minus(o.y, o.b), upTo(minusOne))
		if !o.ra.NonNegative() {
			o.restrict(ir.Of(o.y).Add(1, ir.Of(o.b)), from(one))
		} else if o.atMost(ir.Minus(o.a, o.b), minusOne, 1) {
			o.lessEq(o.a, o.y)
		}
	}
	settled := o.shareResidue()
	return o.notAbove(o.a, o.ra) && o.rb.Lo.Sign() > 0 && settled
}

// shareResidue uses the rule that a and a%k are congruent modulo k. It reports false while a guard on the remainder
// could still give a a congruence.
func (o operation) shareResidue() bool {
	_, step, ok := o.remainderOf(o.y.Var)
	if !ok {
		return true
	}
	of := o.residueOfLin(ir.Of(o.a))
	o.assumeResidue(o.y.Var, residue{gcd(of.step, step), of.rest})
	c, known := o.offsetOf(o.y.Var, ir.Zero)
	if known {
		o.assumeResidue(o.a.Var, residue{step, c.Sub(o.a.Offset)})
	}
	return known
}

// and uses the rule that a >= 0 gives a&b <= a; and a&m, for a constant m, lacks m's low zero bits and is at most ^m
// below a.
func (o operation) and() bool {
	settled := o.shareResidue()
	first, second := o.notAbove(o.a, o.ra), o.notAbove(o.b, o.rb)
	if !o.rb.IsPoint() {
		return first && second
	}
	cleared := o.typ.Hi.Add(o.typ.Lo).Sub(o.rb.Lo) // ^m
	if cleared.Sign() >= 0 && ir.RelationScale.Covers(cleared) {
		o.restrict(ir.Minus(o.a, o.y), ir.Interval{Hi: cleared})
	}
	low, _ := o.rb.Lo.Int64()
	o.assumeResidue(o.y.Var, residue{step: 1 << min(bits.TrailingZeros64(uint64(low)), 16)})
	return settled
}

// or uses the rule that a|b >= 0 gives a >= 0, b >= 0 and max(a, b) <= a|b.
func (o operation) or() bool {
	if !o.interval(o.y).NonNegative() {
		return false
	}
	for _, x := range [...]ir.Term{o.a, o.b} {
		o.lessEq(ir.Term{}, x)
		o.lessEq(x, o.y)
	}
	return true
}

// shiftLeft uses the rule that without overflow, a >= 0 gives a<<b >= a.
func (o operation) shiftLeft() bool {
	if k, ok := o.rb.Constant(); ok && 0 <= k && k <= 16 {
		return o.scale(o.a, 1<<k)
	}
	if !o.exact(ir.Shl) || !o.ra.NonNegative() || !o.rb.NonNegative() {
		return false
	}
	o.lessEq(o.a, o.y)
	return true
}

// shiftRight uses the rule that a >= 0 gives a>>b <= a.
func (o operation) shiftRight() bool {
	if k, ok := o.rb.Constant(); ok && 0 <= k && k <= 16 {
		o.floor(1<<k, false)
	}
	return o.notAbove(o.a, o.ra)
}
