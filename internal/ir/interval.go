package ir

import "github.com/zonecheck/zonecheck/tflp"

// An Interval is the integers from Lo to Hi.
type Interval struct{ Lo, Hi Num }

// Everything returns the interval of all integers.
func Everything() Interval { return Interval{tflp.NegInf(), tflp.PosInf()} }

// Between returns the interval from lo to hi.
func Between(lo, hi int64) Interval { return Interval{tflp.Int(lo), tflp.Int(hi)} }

// Pow2 returns 2^n, for n up to 120.
func Pow2(n int) Num { return tflp.Int(1 << (n / 2)).Mul(1 << (n - n/2)) }

// Machine returns the range of an integer type.
func Machine(bits int, signed bool) Interval {
	if signed {
		return Interval{Pow2(bits - 1).Neg(), Pow2(bits - 1).Sub(tflp.Int(1))}
	}
	return Interval{Num{}, Pow2(bits).Sub(tflp.Int(1))}
}

// Contains reports whether b lies within a.
func (a Interval) Contains(b Interval) bool { return !b.Lo.Less(a.Lo) && !a.Hi.Less(b.Hi) }

// Hull returns the least interval that contains a and b.
func (a Interval) Hull(b Interval) Interval { return Interval{a.Lo.Min(b.Lo), a.Hi.Max(b.Hi)} }

// Meet returns the intersection of a and b.
func (a Interval) Meet(b Interval) Interval { return Interval{a.Lo.Max(b.Lo), a.Hi.Min(b.Hi)} }

// Plus returns a moved up by c.
func (a Interval) Plus(c Num) Interval { return Interval{a.Lo.Add(c), a.Hi.Add(c)} }

// Add returns the interval of x + k×y, for x in a and y in b.
func (a Interval) Add(k int64, b Interval) Interval {
	if k < 0 {
		b.Lo, b.Hi = b.Hi, b.Lo
	}
	return Interval{a.Lo.Add(b.Lo.Mul(k)), a.Hi.Add(b.Hi.Mul(k))}
}

// IsPoint reports whether a is one integer.
func (a Interval) IsPoint() bool { return a.Lo == a.Hi && a.Lo.IsFinite() }

// Constant returns a's one value, if it has just one and that fits an int64.
func (a Interval) Constant() (int64, bool) {
	c, fits := a.Lo.Int64()
	return c, fits && a.Lo == a.Hi
}

// NonNegative reports whether a has no negative value.
func (a Interval) NonNegative() bool { return a.Lo.Sign() >= 0 }

// Size returns the number of values in a.
func (a Interval) Size() Num { return a.Hi.Sub(a.Lo).Add(tflp.Int(1)) }

func (a Interval) magnitude() Num { return a.Hi.Max(a.Lo.Neg()) }

// Range returns an interval that holds x op y, for x in a and y in b, computed
// in a machine type whose range is typ. Where Go would panic, the result is 0.
func (op Operator) Range(a, b, typ Interval) Interval {
	var r Interval
	switch op {
	case Mul:
		r = product(a, b)
	case Quo:
		r = quotient(a, b)
	case Rem:
		r = remainder(a, b)
	case Shl:
		r = product(a, Interval{Pow2(shiftCount(b.Lo)), Pow2(shiftCount(b.Hi))})
	case Shr:
		least, most := shiftCount(b.Lo), shiftCount(b.Hi)
		r = Interval{
			shiftRight(a.Lo, least).Min(shiftRight(a.Lo, most)),
			shiftRight(a.Hi, least).Max(shiftRight(a.Hi, most)),
		}
	default:
		r = bitwise(op, a, b)
	}
	if (op == Shl || op == Shr) && !b.NonNegative() {
		r = r.Hull(Interval{})
	}
	if !typ.Contains(r) {
		return typ
	}
	return r
}

func product(a, b Interval) Interval {
	r := Interval{tflp.PosInf(), tflp.NegInf()}
	for _, x := range [...]Num{a.Lo, a.Hi} {
		for _, y := range [...]Num{b.Lo, b.Hi} {
			p := tflp.PosInf().Mul(int64(x.Sign() * y.Sign()))
			if k, fits := y.Int64(); fits {
				p = x.Mul(k)
			} else if k, fits := x.Int64(); fits {
				p = y.Mul(k)
			}
			r = r.Hull(Interval{p, p})
		}
	}
	// Numbers this large turn into infinities when they are added, and no lower bound may be +∞.
	huge := Pow2(100)
	if r.Lo = r.Lo.Min(huge); r.Lo.Less(huge.Neg()) {
		r.Lo = tflp.NegInf()
	}
	if r.Hi = r.Hi.Max(huge.Neg()); huge.Less(r.Hi) {
		r.Hi = tflp.PosInf()
	}
	return r
}

func quotient(a, b Interval) Interval {
	if !b.NonNegative() {
		return Interval{a.magnitude().Neg(), a.magnitude()}
	}
	r := a.Hull(Interval{})
	if least, fits := b.Lo.Int64(); fits && least > 0 {
		r = Interval{r.Lo.Neg().Div(least).Neg(), r.Hi.Div(least)}
		if most, fits := b.Hi.Int64(); fits && a.NonNegative() {
			r.Lo = a.Lo.Div(most)
		}
	}
	return r
}

func remainder(a, b Interval) Interval {
	limit := b.magnitude().Sub(tflp.Int(1)).Max(Num{})
	return a.Hull(Interval{}).Meet(Interval{limit.Neg(), limit})
}

// shiftCount clamps a count to where larger ones change nothing.
func shiftCount(c Num) int {
	count, _ := c.Max(Num{}).Min(tflp.Int(64)).Int64()
	return int(count)
}

func shiftRight(x Num, count int) Num { return x.Div(1 << (count / 2)).Div(1 << (count - count/2)) }

// bitwise bounds &, &^, | and ^. None of them sets a bit above the highest in
// which an operand can differ from its sign.
func bitwise(op Operator, a, b Interval) Interval {
	minusOne := tflp.Int(-1)
	if op == AndNot {
		op, b = BitAnd, Interval{minusOne.Sub(b.Hi), minusOne.Sub(b.Lo)}
	}
	both := a.Hull(b)
	mask := Num{}
	for widest := both.Hi.Max(minusOne.Sub(both.Lo)); mask.Less(widest); {
		mask = mask.Mul(2).Sub(minusOne)
	}
	r := Interval{minusOne.Sub(mask), mask}
	if both.NonNegative() {
		r.Lo = Num{}
	}
	switch {
	case op == BitAnd:
		r.Hi = both.Hi
		for _, x := range [...]Interval{a, b} {
			if x.NonNegative() {
				r = Interval{Num{}, r.Hi.Min(x.Hi)}
			}
		}
	case op == BitOr && both.NonNegative():
		r = Interval{a.Lo.Max(b.Lo), r.Hi.Min(a.Hi.Add(b.Hi))}
	case op == BitOr:
		r.Lo = both.Lo
	}
	return r
}

// A Scale is a number of bits. It separates the bounds that a program states from those that only restate the size of a
// type or of memory, such as len(s) <= 1<<48.
type Scale int

// The scales. What is cheap to keep gets a wider one.
const (
	CandidateScale Scale = 24 // for a candidate invariant of a type
	RelationScale  Scale = 30 // for a linear constraint, or an operand of a minimum or a maximum
	ReportScale    Scale = 40 // for a bound in a summary or a message
)

// Limit returns the least number that is beyond the scale.
func (s Scale) Limit() Num { return tflp.Int(1 << s) }

// Covers reports whether c is within the scale, on either side of 0.
func (s Scale) Covers(c Num) bool {
	v, fits := c.Int64()
	return fits && -1<<s < v && v < 1<<s
}
