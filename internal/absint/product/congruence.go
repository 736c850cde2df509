package product

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// A residue is a congruence class: the integers equal to rest modulo step. A step of 0 means rest alone, and a step of
// 1 means all integers.
type residue struct {
	step int64
	rest ir.Num
}

// A congruence says that a variable lies in a congruence class.
type congruence struct {
	v ir.Var
	residue
}

func modulo(a ir.Num, step int64) ir.Num { return a.Sub(a.Div(step).Mul(step)) }

func (r residue) join(q residue) residue {
	diff, fits := r.rest.Sub(q.rest).Int64()
	if !fits || diff < -maxMultiple || diff > maxMultiple {
		return residue{step: 1}
	}
	return residue{gcd(gcd(r.step, q.step), diff), r.rest}
}

func (s *State) residueOf(v ir.Var) residue {
	if c, ok := s.offsetOf(v, ir.Zero); ok {
		return residue{rest: c}
	}
	if i := slices.IndexFunc(s.congruences, func(t congruence) bool { return t.v == v }); i >= 0 {
		return s.congruences[i].residue
	}
	return residue{step: 1}
}

func (s *State) residueOfLin(l ir.Lin) residue {
	r := residue{rest: l.Const}
	for _, m := range l.Monos {
		if abs(m.Coef) > maxMultiple {
			return residue{step: 1}
		}
		of := s.residueOf(m.Var)
		if r = (residue{gcd(r.step, m.Coef*of.step), r.rest.Add(of.rest.Mul(m.Coef))}); r.step == 1 {
			break
		}
	}
	return r
}

// assumeResidue records that v lies in r, unless a larger modulus is known.
func (s *State) assumeResidue(v ir.Var, r residue) {
	if r.step > maxStep {
		r.step = gcd(r.step, maxStep)
	}
	if old := s.residueOf(v); r.step > old.step && old.step != 0 && v != ir.Zero {
		r.rest = modulo(r.rest, r.step)
		s.congruences = with(without(s.congruences, func(t congruence) bool { return t.v == v }), congruence{v, r},
			maxCongruences)
		s.confine(v, r.inward(s.Difference(v, ir.Zero)))
	}
}

func (r residue) inward(i ir.Interval) ir.Interval {
	if r.step > 1 && i.Lo.IsFinite() {
		i.Lo = i.Lo.Add(modulo(r.rest.Sub(i.Lo), r.step))
	}
	if r.step > 1 && i.Hi.IsFinite() {
		i.Hi = i.Hi.Sub(modulo(i.Hi.Sub(r.rest), r.step))
	}
	return i
}

// roundInward shrinks r to values that l can take.
func (s *State) roundInward(l ir.Lin, r ir.Interval) ir.Interval {
	if len(s.congruences) == 0 {
		return r
	}
	return s.residueOfLin(l).inward(r)
}

func (s *State) roundDown(l ir.Lin, hi ir.Num) ir.Num { return s.roundInward(l, upTo(hi)).Hi }

// remainderOf reports whether v is defined as x%step or x&(step-1), which both
// differ from x by a multiple of step.
func (s *State) remainderOf(v ir.Var) (x ir.Term, step int64, ok bool) {
	def := s.env.Vars[v].Def
	if def == nil || def.Op != ir.Rem && def.Op != ir.BitAnd || def.Args[1].Var != ir.Zero {
		return x, 0, false
	}
	step, ok = def.Args[1].Offset.Int64()
	if def.Op == ir.BitAnd {
		step++
		ok = ok && step&(step-1) == 0
	}
	return def.Args[0], step, ok && 1 < step && step <= maxStep
}

// residueOfDef returns a residue of l that sees through remainders, so that
// n - n%8 is a multiple of 8.
func (s *State) residueOfDef(l ir.Lin) residue {
	best := s.residueOfLin(l)
	for _, m := range l.Monos {
		if x, step, ok := s.remainderOf(m.Var); ok {
			r := s.residueOfLin(l.Add(m.Coef, ir.Minus(x, ir.Term{Var: m.Var})))
			if r.step = gcd(r.step, step*m.Coef); r.step > best.step && best.step != 0 {
				best = r
			}
		}
	}
	return best
}

// joinCongruences gives hull the congruences that s and t share.
func (hull *State) joinCongruences(s, t *State) {
	for _, v := range hull.Vars() {
		if a := s.residueOf(v); a.step != 1 {
			if r := a.join(t.residueOf(v)); 1 < r.step && r.step <= maxStep {
				hull.congruences = with(hull.congruences, congruence{v, residue{r.step, modulo(r.rest, r.step)}},
					maxCongruences)
			}
		}
	}
}

func (r residue) includes(q residue) bool {
	return q.step%r.step == 0 && modulo(q.rest.Sub(r.rest), r.step) == tflp.Int(0)
}
