package product

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// Decide reports whether c is known to hold, and whether it is known to fail, without the solver.
func (s *State) Decide(c ir.Cond) (holds, fails bool) {
	s.useCond(c)
	holds = s.entails(c, quickDepth)
	return holds, !holds && s.refutes(c)
}

// Entails reports whether c follows from s without the solver.
func (s *State) Entails(c ir.Cond) bool {
	s.useCond(c)
	return s.entails(c, quickDepth)
}

func (s *State) entails(c ir.Cond, depth int) bool {
	switch c.Rel {
	case ir.AtMost0:
		return s.atMost(c.Lin, ir.Num{}, depth)
	case ir.Equals0:
		return s.atMost(c.Lin, ir.Num{}, depth) && s.atLeast(c.Lin, ir.Num{}, depth)
	case ir.NotEqual0:
		return s.differs(c.Lin, depth)
	case ir.All:
		return !slices.ContainsFunc(c.Parts, func(part ir.Cond) bool { return !s.entails(part, depth) })
	}
	return slices.ContainsFunc(c.Parts, func(part ir.Cond) bool { return s.entails(part, depth) })
}

func (s *State) differs(l ir.Lin, depth int) bool {
	return s.atMost(l, minusOne, depth) || s.atLeast(l, one, depth) ||
		slices.ContainsFunc(s.deferred, func(p disjunction) bool {
			return p.cond.Rel == ir.NotEqual0 && p.cond.Lin.Equal(l)
		})
}

// refutes reports whether the negation of c follows from s without the solver.
func (s *State) refutes(c ir.Cond) bool {
	switch c.Rel {
	case ir.AtMost0:
		return s.atLeast(c.Lin, one, 1)
	case ir.Equals0:
		return s.differs(c.Lin, 1)
	case ir.NotEqual0:
		return s.entails(ir.Cond{Rel: ir.Equals0, Lin: c.Lin}, 1)
	case ir.All:
		return slices.ContainsFunc(c.Parts, s.refutes)
	}
	return !slices.ContainsFunc(c.Parts, func(part ir.Cond) bool { return !s.refutes(part) })
}

// Clauses returns conditions whose conjunction is c, each with a negation that
// is a conjunction too, as far as c's shape allows.
func Clauses(c ir.Cond) []ir.Cond {
	switch c.Rel {
	case ir.Equals0:
		return []ir.Cond{ir.Atom(ir.AtMost0, c.Lin), ir.Atom(ir.AtMost0, c.Lin.Times(-1))}
	case ir.All:
		var clauses []ir.Cond
		for _, part := range c.Parts {
			clauses = append(clauses, Clauses(part)...)
		}
		return clauses
	}
	return []ir.Cond{c}
}

func (s *State) solves(c ir.Cond) bool {
	clause, ok := AsClause(c)
	return ok && s.poly.Bound(clause).Sign() <= 0
}

// Counterexamples returns the part of s in which c fails, or nil if the solver or a
// split into cases shows that it has none.
func (s *State) Counterexamples(c ir.Cond) *State {
	if s.useCond(c); s.entails(c, thoroughDepth) || s.solves(c) {
		return nil
	}
	t := s.Clone()
	if t.Assume(c.Not()); t.Refute(c) {
		return nil
	}
	return t
}

// Refute reports whether s is empty. It splits only the cases that bear on the
// variables of focus.
func (s *State) Refute(focus ir.Cond) bool {
	related := slices.Collect(focus.Vars())
	for i := 0; i < len(related) && i < maxRelated; i++ {
		if def := s.env.Vars[related[i]].Def; def != nil {
			for w := range def.Operands() {
				if !slices.Contains(related, w) {
					related = append(related, w)
				}
			}
		}
	}
	return s.refute(related, maxSplits)
}

func (s *State) refute(related []ir.Var, splits int) bool {
	if s.reduce(func(ir.Var) bool { return true }, 1); s.IsEmpty() || s.contradictsLinear() || s.poly.Refute() {
		return true
	}
	if splits == 0 || s.env.Budget.Steps <= 0 {
		return false
	}
	for _, p := range slices.Backward(s.deferred) {
		if !slices.ContainsFunc(related, p.cond.Mentions) ||
			slices.ContainsFunc(p.parts(), func(c ir.Cond) bool { return s.entails(c, 0) }) {
			continue
		}
		rest := s.Clone()
		rest.deferred = without(s.deferred, func(q disjunction) bool { return q.cond.Equal(p.cond) })
		related = slices.AppendSeq(slices.Clip(related), p.cond.Vars())
		for _, part := range p.parts() {
			branch := rest.Clone()
			if branch.assume(part, nil); !branch.refute(related, splits-1) {
				return false
			}
		}
		return true
	}
	return false
}

// parts returns the cases of p.
func (p disjunction) parts() []ir.Cond {
	if p.cond.Rel == ir.NotEqual0 {
		l := p.cond.Lin
		return []ir.Cond{ir.Atom(ir.AtMost0, l.Plus(one)), ir.Atom(ir.AtMost0, l.Times(-1).Plus(one))}
	}
	var parts []ir.Cond
	for i, part := range p.cond.Parts {
		if p.cases&(1<<i) != 0 {
			parts = append(parts, part)
		}
	}
	return parts
}

func (s *State) contradictsLinear() bool {
	return slices.ContainsFunc(s.linear, func(f constraint) bool {
		return f.hi.IsFinite() && s.atLeast(f.lin, f.hi.Add(one), quickDepth) ||
			f.lo.IsFinite() && s.atMost(f.lin, f.lo.Sub(one), quickDepth)
	})
}

// Slack returns the least K known for which c holds once each of its atoms,
// which must all be inequalities, is loosened by K.
func (s *State) Slack(c ir.Cond) ir.Num {
	s.useCond(c)
	slack := tflp.PosInf()
	switch c.Rel {
	case ir.AtMost0:
		slack = s.sup(c.Lin, thoroughDepth, tflp.NegInf())
	case ir.All:
		slack = tflp.NegInf()
		for _, part := range c.Parts {
			slack = slack.Max(s.Slack(part))
		}
	case ir.Any:
		for _, part := range c.Parts {
			slack = slack.Min(s.Slack(part))
		}
	}
	if clause, ok := AsClause(c); ok {
		slack = slack.Min(s.poly.Bound(clause))
	}
	return slack
}
