package fixpoint

import (
	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A PointState is the abstract state at a probe. In its conditions, variable i stands for port i-1 of the
// probe. The states of one function are not safe for concurrent use.
type PointState struct {
	analysis *Analysis
	at       point
	ports    []ir.Port
}

// At returns the state at a probe.
func (a *Analysis) At(probe *ir.Probe) *PointState {
	return &PointState{a, a.atProbe(probe), probe.Ports}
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
	return c.Rename(func(w ir.Var) ir.Term { return v.ports[w-1].Term })
}

// Proves reports whether an assertion of c would be proved at the query point.
func (v *PointState) Proves(c ir.Cond) bool { return v.analysis.proves(v.at, v.inBody(c)) }

// Interval bounds a term, given the conditions that it is at most and at least 0.
func (v *PointState) Interval(atMost, atLeast ir.Cond) ir.Interval {
	return v.analysis.interval(v.at, new(v.inBody(atMost)), new(v.inBody(atLeast)))
}

// Lower returns a lower bound on a term, given the condition that it is at least 0.
func (v *PointState) Lower(atLeast ir.Cond) ir.Num {
	return v.analysis.slack(v.at, v.inBody(atLeast)).Neg()
}

// Age orders variables by when they got their present values.
func (v *PointState) Age(w ir.Var) int {
	t := v.ports[w-1].Term
	if info := v.analysis.fn.Vars[t.Var]; t.Var != ir.Zero && info.Kind != ir.Input {
		return 1 + info.Home
	}
	return 0
}
