package fixpoint

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// An outcome is one class of a function's returns, by whether its last flag (such as ok or err != nil) is set and
// whether its first integer is negative (such as -1).
type outcome struct{ flagSet, negative bool }

func (o outcome) index() int {
	i := 0
	if o.flagSet {
		i = 2
	}
	if o.negative {
		i++
	}
	return i
}

// Summarize adds the function's inferred postcondition and preconditions to s.
func (a *Analysis) Summarize(s *ir.Summary) {
	if !a.fn.Summarized {
		return
	}
	a.resetBudget()
	inputs := a.fn.Inputs[:min(len(a.fn.Inputs), ir.MaxSummaryInputs)]
	ports := slices.Concat(inputs, a.fn.Outputs)
	var cases [][]ir.Cond
	for _, projected := range a.outcomes(ports, len(inputs)) {
		if !projected.IsEmpty() {
			conds := projected.Describe()
			cases = append(cases, conds[:min(len(conds), maxConjuncts)])
		}
	}
	s.InferredPost = factor(cases).Substitute(func(v ir.Var) ir.Term { return ir.Term{Var: s.Var(ports[v-1].Path)} })
	a.inferPreconditions(s, inputs)
}

// outcomes returns, for each outcome, the state projected onto the ports.
func (a *Analysis) outcomes(ports []ir.Port, inputs int) (states [4]*product.State) {
	flag, number := -1, -1
	for i, p := range a.fn.Outputs {
		if p.Path.Root == ir.Result && a.fn.Vars[p.Term.Var].Flag {
			flag = i
		} else if p.Path.Root == ir.Result && p.Path.Attribute == ir.Value && number < 0 {
			number = i
		}
	}
	ports = slices.Clone(ports)
	for _, e := range a.fn.Exit().Preds {
		for i, arg := range e.Args {
			ports[inputs+i].Term = arg
		}
		add := func(s *product.State, o outcome) {
			if !s.IsEmpty() {
				o.negative = number >= 0 && s.Entails(ir.Less(e.Args[number], ir.Term{}))
				states[o.index()] = product.Join(states[o.index()], s.Project(ports), nil)
			}
		}
		for _, s := range a.returns[e.From.Index] {
			if flag < 0 || s.IsEmpty() {
				add(s, outcome{})
				continue
			}
			set, unset := s.Clone(), s.Clone()
			set.Assume(ir.IsSet(e.Args[flag]))
			unset.Assume(ir.IsSet(e.Args[flag]).Not())
			add(set, outcome{flagSet: true})
			add(unset, outcome{})
		}
	}
	return states
}

// factor returns the disjunction of cases, with what they share taken out.
func factor(cases [][]ir.Cond) ir.Cond {
	if len(cases) == 0 {
		return ir.False()
	}
	var shared, rests []ir.Cond
	for _, c := range cases[0] {
		if !slices.ContainsFunc(cases, func(conds []ir.Cond) bool { return !slices.ContainsFunc(conds, c.Equal) }) {
			shared = append(shared, c)
		}
	}
	for _, conds := range cases {
		rests = append(rests, ir.And(slices.DeleteFunc(conds, func(c ir.Cond) bool {
			return slices.ContainsFunc(shared, c.Equal)
		})...))
	}
	if len(rests) == 2 && isBothValues(rests[0], rests[1]) {
		return ir.And(shared...)
	}
	return ir.And(append(shared, ir.Or(rests...))...)
}

// isBothValues reports whether a and b only say that a flag is 0 and that it is
// 1. Outcomes come in that order, and differ in nothing else but a sign.
func isBothValues(a, b ir.Cond) bool {
	return a.Rel == ir.Equals0 && b.Rel == ir.Equals0 && len(a.Lin.Monos) == 1 &&
		a.Lin.Const.Sign() == 0 && slices.Equal(a.Lin.Monos, b.Lin.Monos)
}

// inferPreconditions adds the obligations that mention only inputs and that precede every return.
func (a *Analysis) inferPreconditions(s *ir.Summary, inputs []ir.Port) {
	input := func(v ir.Var) int { return slices.IndexFunc(inputs, func(p ir.Port) bool { return p.Term.Var == v }) }
	for _, site := range a.fn.Sites {
		b := a.fn.Blocks[site.Block]
		if site.Kind > ir.Call || site.Unordered || a.sites[site.Index].before == nil ||
			slices.ContainsFunc(a.fn.Exit().Preds, func(e *ir.Edge) bool { return !b.Dominates(e.From) }) {
			continue
		}
		for _, g := range site.Obligations {
			if g.Cond.Rel != ir.AtMost0 || !g.Cond.Every(func(v ir.Var) bool { return input(v) >= 0 }) ||
				a.sites[site.Index].before.Clone().Entails(g.Cond) {
				continue
			}
			pre := g.Cond.Substitute(func(v ir.Var) ir.Term { return ir.Term{Var: s.Var(inputs[input(v)].Path)} })
			// A later obligation of the same form is stronger, or the earlier one would have proved it.
			s.InferredPre = slices.DeleteFunc(s.InferredPre, func(c ir.Cond) bool {
				return slices.Equal(c.Lin.Monos, pre.Lin.Monos)
			})
			if len(s.InferredPre) < maxPreconditions {
				s.InferredPre = append(s.InferredPre, pre)
			}
		}
	}
}
