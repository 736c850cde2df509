package product

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// Two products that share a factor w >= 0 differ by a multiple of it: y < h gives y*w <= h*w - w, which is linear in
// the products. Likewise i < n/w gives i*w <= n - w. The smaller product cannot overflow if the larger does not.

// A multiple is a term that is at least count times some factor, and equal to that if it is exact.
type multiple struct {
	term, count ir.Term
	exact       bool
}

// multiples returns the known multiples of factor: other products with it, and dividends of divisions by it.
func (o operation) multiples(factor ir.Term) (found []multiple) {
	var unsure []multiple
	isFactor := func(t ir.Term) bool {
		diff, ok := o.offsetOf(t.Var, factor.Var)
		return o.Has(t.Var) && ok && diff.Add(t.Offset) == factor.Offset
	}
	for _, v := range slices.Clone(o.Vars()) {
		def := o.env.Vars[v].Def
		if def == nil || v == o.y.Var || def.Op != ir.Mul && def.Op != ir.Quo {
			continue
		}
		for i, arg := range def.Args {
			other := def.Args[1-i]
			if def.Op == ir.Quo && i == 0 || !isFactor(arg) {
				continue
			}
			o.Use(other.Var)
			switch of, by := o.interval(other), o.interval(factor); {
			case !of.NonNegative():
			case def.Op == ir.Quo && by.Lo.Sign() > 0:
				found = append(found, multiple{other, ir.Term{Var: v}, false})
			case def.Op == ir.Mul && def.Type.Contains(ir.Mul.Range(of, by, ir.Everything())):
				found = append(found, multiple{ir.Term{Var: v}, other, true})
			case def.Op == ir.Mul:
				unsure = append(unsure, multiple{ir.Term{Var: v}, other, true})
			}
		}
	}
	for _, m := range unsure {
		if slices.ContainsFunc(found, func(larger multiple) bool {
			return o.staysWithin(m.count, o.env.Vars[m.term.Var].Def.Type, larger)
		}) {
			found = append(found, m)
		}
	}
	return found
}

// staysWithin reports whether count times the factor is at most m, and m fits in typ.
func (o operation) staysWithin(count ir.Term, typ ir.Interval, m multiple) bool {
	return o.atMost(ir.Minus(count, m.count), ir.Num{}, 1) && !typ.Hi.Less(o.interval(m.term).Hi)
}

// relateProducts relates y = a*b to others. It reports whether y is known to be the exact product of two numbers that
// are not negative.
func (o operation) relateProducts() bool {
	if !o.ra.NonNegative() || !o.rb.NonNegative() {
		return false
	}
	exact := o.exact(ir.Mul)
	for _, pair := range [...][2]ir.Term{{o.a, o.b}, {o.b, o.a}} {
		count, factor := pair[0], pair[1]
		others := o.multiples(factor)
		exact = exact || slices.ContainsFunc(others, func(m multiple) bool { return o.staysWithin(count, o.typ, m) })
		for _, m := range others {
			rows, excess := o.bounds(ir.Minus(count, m.count), 1), ir.Minus(o.y, m.term)
			if most, ok := rows.Hi.Max(tflp.Int(-maxRows)).Int64(); ok && exact && most <= maxRows {
				o.restrict(excess.Add(-most, ir.Of(factor)), upTo(ir.Num{}))
			}
			if least, ok := rows.Lo.Min(tflp.Int(maxRows)).Int64(); ok && exact && m.exact && least >= -maxRows {
				o.restrict(excess.Add(-least, ir.Of(factor)), from(ir.Num{}))
			}
		}
	}
	if exact {
		o.confine(o.y.Var, from(ir.Num{}))
	}
	return exact
}

// equateProducts applies: two products of the same factors are equal if neither wraps around. One is as a rule the
// code's, and the other a formula's.
func (o operation) equateProducts() {
	exact := ir.Mul.Range(o.ra, o.rb, ir.Everything())
	isSame := func(s, t ir.Term) bool {
		gap, ok := o.offsetOf(s.Var, t.Var)
		return o.Has(s.Var) && ok && gap.Add(s.Offset) == t.Offset
	}
	for _, v := range slices.Clone(o.Vars()) {
		def := o.env.Vars[v].Def
		if def == nil || def.Op != ir.Mul || v == o.y.Var || !def.Type.Meet(o.typ).Contains(exact) {
			continue
		}
		if a, b := def.Args[0], def.Args[1]; isSame(a, o.a) && isSame(b, o.b) || isSame(a, o.b) && isSame(b, o.a) {
			o.restrict(ir.Minus(o.y, ir.Term{Var: v}), ir.Interval{})
		}
	}
}
