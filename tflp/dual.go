package tflp

import "context"

// iterate is the Dual Method of section 3.1: it repeats (7) until x stands still.
//
// As printed it may never end, since an entry can fall for ever. But an entry of
// the greatest solution is −∞ or within reach of an entry of the start, so one
// that falls out of reach goes at once to where it can next come to rest.
func (s *Solver) iterate(ctx context.Context, sys *System, x []Num, floor Num) error {
	reach := sys.reach()
	var highest, lowest Num
	for _, value := range x {
		if value != NegInf() && !isHuge(value) {
			highest, lowest = highest.Max(value), lowest.Min(value)
		}
	}
	lowestHuge, highest, lowest := huge().Sub(reach), highest.Add(reach), lowest.Sub(reach)
	s.next = resize(s.next, len(x))
	for changed := true; changed; {
		changed = sys.dualStep(s.next, x)
		s.steps += sys.size + int64(len(sys.rows)+len(x))
		for col, value := range s.next {
			switch {
			case value.Less(lowest):
				value = NegInf()
			case isHuge(value) && value.Less(lowestHuge):
				value = highest
			}
			x[col] = value
		}
		if x[0].Less(floor) {
			return ErrInfeasible
		}
		if err := s.poll(ctx); err != nil {
			return err
		}
	}
	return nil
}

// dualStep sets next to iterate (7) of x, and reports whether they differ. An
// equation is two rows here, which give the two residuals of (7).
func (s *System) dualStep(next, x []Num) (changed bool) {
	copy(next, x)
	for _, r := range s.rows {
		right, witness := argmax(s.right(r), x)
		for _, c := range s.left(r) {
			most := NegInf()
			if witness != none {
				most = right.minus(c.coef)
			}
			if most.Less(next[c.col]) {
				next[c.col], changed = most, true
			}
		}
	}
	return changed
}

// reach bounds the weight of a path of rows that meets no column twice.
func (s *System) reach() Num {
	var highest, lowest Num
	for _, c := range s.terms {
		highest, lowest = highest.Max(c.coef), lowest.Min(c.coef)
	}
	return highest.Sub(lowest).Mul(int64(s.vars))
}
