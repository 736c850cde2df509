package fixpoint

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A PointState is the abstract state at a probe or a check site. In its conditions, variable i stands for port i-1 of
// the probe, or for itself if there are no ports. The states of one function are not safe for concurrent use.
type PointState struct {
	analysis *Analysis
	at       point
	ports    []ir.Port
}

// At returns the state at a probe.
func (a *Analysis) At(probe *ir.Probe) *PointState {
	return &PointState{analysis: a, at: a.atProbe(probe), ports: probe.Ports}
}

// AtSite returns the state before a check site, which is good only for that site's obligations.
func (a *Analysis) AtSite(site *ir.CheckSite) *PointState {
	return &PointState{analysis: a, at: a.atSite(site)}
}

// InBody returns the same state, for conditions on the variables of the integer program.
func (v *PointState) InBody() *PointState { return &PointState{analysis: v.analysis, at: v.at} }

// IsDead reports whether it is proved that no run gets to the point.
func (v *PointState) IsDead() bool { return v.analysis.proves(v.at, ir.False()) }

// Block returns the block that holds the point.
func (v *PointState) Block() *ir.Block { return v.at.block }

// Entails reports whether c follows from the state at the point, without the solver.
func (v *PointState) Entails(c ir.Cond) bool {
	v.analysis.resetBudget()
	return v.at.state.Clone().Entails(v.inBody(c))
}

// Implies reports whether one condition follows from another without the solver, whatever holds at the point.
func (v *PointState) Implies(given, c ir.Cond) bool {
	v.analysis.resetBudget()
	s := v.at.state.Top()
	s.Assume(v.inBody(given))
	return s.IsEmpty() || s.Entails(v.inBody(c))
}

// Preconditions returns conditions that each rule out the runs in which c fails. Their variable i stands for
// inputs[i-1]. Those with the most variables come first, as they are as a rule the weakest.
func (v *PointState) Preconditions(c ir.Cond, inputs []ir.Port) (found []ir.Cond) {
	v.analysis.resetBudget()
	failing := v.at.state.Clone()
	failing.Assume(c.Not())
	v.analysis.recallDominators(v.at, failing, inputs)
	if failing.IsEmpty() || len(inputs) == 0 {
		return nil
	}
	for _, always := range failing.Project(inputs).Describe() {
		if always.Rel == ir.AtMost0 || always.Rel == ir.Equals0 && c.Rel == ir.NotEqual0 {
			found = append(found, always.Not())
		} else if always.Rel == ir.Equals0 { // An inequality asks for one side, as len(s) >= 1 is of len(s) != 0.
			found = append(found, ir.Atom(ir.AtMost0, always.Lin).Not(), ir.Atom(ir.AtMost0, always.Lin.Plus(one)))
		}
	}
	slices.SortStableFunc(found, func(a, b ir.Cond) int { return len(b.Lin.Monos) - len(a.Lin.Monos) })
	return found
}

// Describe returns conditions that hold at the probe and together say nearly all that is known there.
func (v *PointState) Describe() []ir.Cond {
	v.analysis.resetBudget()
	return v.at.state.Project(v.ports).Describe()
}

// Reachable reports whether a run may get to the query point.
func (v *PointState) Reachable() bool { return !v.at.state.IsEmpty() }

// Project returns what is known of the given variables, with a fresh budget. In
// it, variable i stands for vars[i-1].
func (v *PointState) Project(vars []ir.Var) *product.State {
	ports := make([]ir.Port, len(vars))
	for i, w := range vars {
		ports[i] = v.ports[w-1]
	}
	v.analysis.resetBudget()
	return v.at.state.Project(ports)
}

func (v *PointState) inBody(c ir.Cond) ir.Cond {
	if len(v.ports) == 0 {
		return c
	}
	return c.Rename(v.Term)
}

// Proves reports whether an assertion of c would be proved at the query point.
func (v *PointState) Proves(c ir.Cond) bool { return v.analysis.proves(v.at, v.inBody(c)) }

// Interval bounds a term, given the conditions that it is at most and at least 0.
func (v *PointState) Interval(atMost, atLeast ir.Cond) ir.Interval {
	return v.analysis.interval(v.at, new(v.inBody(atMost)), new(v.inBody(atLeast)))
}

// Lower returns a lower bound on a term, given the condition that it is at least 0.
func (v *PointState) Lower(atLeast ir.Cond) ir.Num { return v.Upper(atLeast).Neg() }

// Upper returns an upper bound on a term, given the condition that it is at most 0.
func (v *PointState) Upper(atMost ir.Cond) ir.Num { return v.analysis.slack(v.at, v.inBody(atMost)) }

// Age orders variables by when they got their present values.
func (v *PointState) Age(w ir.Var) int {
	t := v.ports[w-1].Term
	if info := v.analysis.fn.Vars[t.Var]; t.Var != ir.Zero && info.Kind != ir.Input {
		return 1 + info.Home
	}
	return 0
}
