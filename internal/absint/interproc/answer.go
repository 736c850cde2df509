package interproc

import (
	"go/types"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// A Gap is a goal that is not proved.
type Gap struct {
	Site *ir.Site
	Goal *ir.Goal
	// Holds bounds, for a claim that compares two terms, the left less the right;
	// for a conversion, the operand.
	Holds ir.Interval
	// Always says that the goal fails in every run that gets there.
	Always bool
	// Short is the check that was meant to secure the goal, if there seems to be one.
	Short *Shortfall

	keeper lower.Keeper // for an invariant
}

// openGoals returns those of the wanted goals that are not proved.
func (a *analysis) openGoals(lowered *lower.Function, wanted func(Gap) bool) []Gap {
	var gaps []Gap
	for _, site := range a.fn.Sites {
		for i := 0; i < len(site.Goals) && site.Kind != ir.Compare && a.sites[site.Index].open != nil; i++ {
			if gap := (Gap{Site: site, Goal: &site.Goals[i], keeper: lowered.Kept[site]}); wanted(gap) {
				gaps = append(gaps, gap)
			}
		}
	}
	return a.stillOpen(gaps)
}

// isGuess reports whether a goal is of an invariant that no directive states.
func (g Gap) isGuess() bool { return g.Site.Kind == ir.Keeps && g.Goal.Claim.Text == "" }

// Owner returns, for an invariant, the key of its struct.
func (g Gap) Owner() *types.Var { return g.keeper.Object }

// isExcused reports whether a site stands for a panic that cannot happen.
func (a *analysis) isExcused(site *ir.Site) bool {
	operation := site.Unless
	if operation == nil || operation.Index >= len(a.fn.Sites) || a.fn.Sites[operation.Index] != operation {
		return false
	}
	return a.sites[operation.Index].open == nil ||
		!slices.ContainsFunc(operation.Goals, func(g ir.Goal) bool { return !a.proves(a.atSite(operation), g.Cond) })
}

// answerAgain proves what is still open in f, with a better analysis.
func (p *program) answerAgain(f *function, a *analysis) {
	f.Gaps = a.stillOpen(f.Gaps)
	p.lookThroughProbes(f, a)
}

func (a *analysis) stillOpen(gaps []Gap) (open []Gap) {
	// Once a guess has failed by far, there is no more to learn of it. Its other goals
	// stay open all the same, as what the callers guarantee may close the first.
	type conjunct struct {
		lower.Keeper
		index int
	}
	broken := make(map[conjunct]ir.Interval)
	for _, gap := range gaps {
		c := conjunct{gap.keeper, gap.Goal.Conjunct}
		if holds, ok := broken[c]; ok {
			gap.Holds = holds
		} else if !a.isOpen(&gap) || a.isExcused(gap.Site) {
			continue
		} else if gap.isGuess() && !gap.Holds.Hi.Less(tflp.Int(maxShortfall)) && !c.IsTable {
			broken[c] = gap.Holds
		}
		open = append(open, gap)
	}
	return open
}

// isOpen reports whether a goal is not proved, and if so notes what does hold.
func (a *analysis) isOpen(gap *Gap) bool {
	at := a.atSite(gap.Site)
	if a.proves(at, gap.Goal.Cond) {
		return false
	}
	if claim := gap.Goal.Claim; gap.isGuess() {
		if gap.Holds = ir.Everything(); claim.AtMost != nil {
			a.ask()
			gap.Holds.Hi = at.state.Clone().Slack(*claim.AtMost)
		}
	} else if gap.Site.Kind == ir.Narrow {
		a.ask()
		gap.Holds = at.state.Clone().Range(ir.Of(gap.Goal.Left.Term))
	} else if claim != nil {
		gap.Holds = a.interval(at, claim.AtMost, claim.AtLeast)
	}
	return true
}

// interval bounds a term, given the conditions that it is at most and at least 0.
func (a *analysis) interval(at point, atMost, atLeast *ir.Cond) ir.Interval {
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

func (p *program) lookThroughProbes(f *function, a *analysis) {
	f.Views, f.guarantees = nil, nil
	for _, probe := range a.fn.Probes {
		at := a.atProbe(probe)
		if marker := f.lowered.Markers[probe]; marker != nil {
			f.Views = append(f.Views, &View{marker, a, at, probe.Ports})
			continue
		}
		if callee := p.functions[f.lowered.Callees[probe]]; slices.Contains(f.informs, callee) && !at.state.IsEmpty() {
			if f.guarantees == nil {
				f.guarantees = make(map[*function][]guarantee)
			}
			a.ask()
			f.guarantees[callee] = append(f.guarantees[callee], guarantee{at.state.View(probe.Ports).Describe(), probe.Ports})
		}
	}
}

// A View is what is known at a marker. Its conditions are over the marker's
// variables. The views of one function are not safe for concurrent use.
type View struct {
	Marker   *lower.Marker
	analysis *analysis
	at       point
	ports    []ir.Port
}

// Reachable reports whether a run may get to the marker.
func (v *View) Reachable() bool { return !v.at.state.IsEmpty() }

// State returns what is known of the given variables, with a fresh budget. In
// it, variable i stands for vars[i-1].
func (v *View) State(vars []ir.Var) *product.State {
	ports := make([]ir.Port, len(vars))
	for i, w := range vars {
		ports[i] = v.ports[w-1]
	}
	v.analysis.ask()
	return v.at.state.View(ports)
}

func (v *View) inBody(c ir.Cond) ir.Cond {
	return c.Rename(func(w ir.Var) ir.Term { return v.ports[w-1].Term })
}

// Proves reports whether an assertion of c would be proved at the marker.
func (v *View) Proves(c ir.Cond) bool { return v.analysis.proves(v.at, v.inBody(c)) }

// Interval bounds a term, given the conditions that it is at most and at least 0.
func (v *View) Interval(atMost, atLeast ir.Cond) ir.Interval {
	return v.analysis.interval(v.at, new(v.inBody(atMost)), new(v.inBody(atLeast)))
}

// Lower returns a lower bound on a term, given the condition that it is at least 0.
func (v *View) Lower(atLeast ir.Cond) ir.Num { return v.analysis.slack(v.at, v.inBody(atLeast)).Neg() }

// Age orders variables by when they got their present values.
func (v *View) Age(w ir.Var) int {
	t := v.ports[w-1].Term
	if info := v.analysis.fn.Vars[t.Var]; t.Var != ir.Zero && info.Kind != ir.Input {
		return 1 + info.Home
	}
	return 0
}
