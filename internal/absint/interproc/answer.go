package interproc

import (
	"go/types"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// An Unproved is a goal that is not proved.
type Unproved struct {
	Site       *ir.CheckSite
	Obligation *ir.Obligation
	// Holds bounds, for a claim that compares two terms, the left less the right;
	// for a conversion, the operand.
	Holds ir.Interval
	// Always says that the goal fails in every run that gets there.
	Always bool
	// Guard is the check that was meant to secure the goal, if there seems to be one.
	Guard *InsufficientGuard

	keeper lower.Keeper // for an invariant
}

// openGoals returns those of the wanted goals that are not proved.
func (a *Analysis) openGoals(lowered *lower.Function, wanted func(Unproved) bool) []Unproved {
	var gaps []Unproved
	for _, site := range a.fn.Sites {
		for i := 0; i < len(site.Obligations) && site.Kind != ir.Compare && a.sites[site.Index].open != nil; i++ {
			if gap := (Unproved{Site: site, Obligation: &site.Obligations[i], keeper: lowered.Kept[site]}); wanted(gap) {
				gaps = append(gaps, gap)
			}
		}
	}
	return a.StillUnproved(gaps)
}

// IsCandidate reports whether a goal is of an invariant that no directive states.
func (g Unproved) IsCandidate() bool {
	return g.Site.Kind == ir.Invariant && g.Obligation.Claim.Text == ""
}

// Owner returns, for an invariant, the key of its struct.
func (g Unproved) Owner() *types.Var { return g.keeper.Object }

// isExcused reports whether a site stands for a panic that cannot happen.
func (a *Analysis) isExcused(site *ir.CheckSite) bool {
	operation := site.Unless
	if operation == nil || operation.Index >= len(a.fn.Sites) || a.fn.Sites[operation.Index] != operation {
		return false
	}
	return a.sites[operation.Index].open == nil ||
		!slices.ContainsFunc(operation.Obligations, func(g ir.Obligation) bool { return !a.proves(a.atSite(operation), g.Cond) })
}

// proveAgain proves what is still open in f, with a better analysis.
func (p *program) proveAgain(f *function, a *Analysis) {
	f.Unproved = a.StillUnproved(f.Unproved)
	p.readProbes(f, a)
}

func (a *Analysis) StillUnproved(gaps []Unproved) (open []Unproved) {
	// Once a guess has failed by far, there is no more to learn of it. Its other goals
	// stay open all the same, as what the callers guarantee may close the first.
	type conjunct struct {
		lower.Keeper
		index int
	}
	broken := make(map[conjunct]ir.Interval)
	for _, gap := range gaps {
		c := conjunct{gap.keeper, gap.Obligation.Conjunct}
		if holds, ok := broken[c]; ok {
			gap.Holds = holds
		} else if !a.isOpen(&gap) || a.isExcused(gap.Site) {
			continue
		} else if gap.IsCandidate() && !gap.Holds.Hi.Less(tflp.Int(maxExcess)) && !c.IsTable {
			broken[c] = gap.Holds
		}
		open = append(open, gap)
	}
	return open
}

// isOpen reports whether a goal is not proved, and if so notes what does hold.
func (a *Analysis) isOpen(gap *Unproved) bool {
	at := a.atSite(gap.Site)
	if a.proves(at, gap.Obligation.Cond) {
		return false
	}
	if claim := gap.Obligation.Claim; gap.IsCandidate() {
		if gap.Holds = ir.Everything(); claim.AtMost != nil {
			a.resetBudget()
			gap.Holds.Hi = at.state.Clone().Slack(*claim.AtMost)
		}
	} else if gap.Site.Kind == ir.Narrow {
		a.resetBudget()
		gap.Holds = at.state.Clone().Range(ir.Of(gap.Obligation.Left.Term))
	} else if claim != nil {
		gap.Holds = a.interval(at, claim.AtMost, claim.AtLeast)
	}
	return true
}

// interval bounds a term, given the conditions that it is at most and at least 0.
func (a *Analysis) interval(at point, atMost, atLeast *ir.Cond) ir.Interval {
	bound := func(c *ir.Cond) ir.Num {
		if c == nil {
			return tflp.PosInf()
		}
		// A bound this large only restates the size of a word.
		if slack := a.slack(at, *c); slack.Less(ir.Pow2(40)) {
			return slack
		}
		return tflp.PosInf()
	}
	return ir.Interval{Lo: bound(atLeast).Neg(), Hi: bound(atMost)}
}

func (p *program) readProbes(f *function, a *Analysis) {
	f.States, f.contexts = nil, nil
	for _, probe := range a.fn.Probes {
		at := a.atProbe(probe)
		if marker := f.lowered.Points[probe]; marker != nil {
			f.States = append(f.States, &PointState{marker, a, at, probe.Ports})
			continue
		}
		if callee := p.functions[f.lowered.Callees[probe]]; slices.Contains(f.contextFor, callee) && !at.state.IsEmpty() {
			if f.contexts == nil {
				f.contexts = make(map[*function][]callContext)
			}
			a.resetBudget()
			f.contexts[callee] = append(f.contexts[callee], callContext{at.state.Project(probe.Ports).Describe(), probe.Ports})
		}
	}
}

// A PointState is what is known at a marker. Its conditions are over the marker's
// variables. The views of one function are not safe for concurrent use.
type PointState struct {
	Point    *lower.QueryPoint
	analysis *Analysis
	at       point
	ports    []ir.Port
}

// Reachable reports whether a run may get to the marker.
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

// Proves reports whether an assertion of c would be proved at the marker.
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
