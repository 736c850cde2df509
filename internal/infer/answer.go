package infer

import (
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/lower"
	"github.com/zonecheck/zonecheck/internal/state"
	"github.com/zonecheck/zonecheck/tflp"
)

// A Gap is a goal that is not proved.
type Gap struct {
	Site *ir.Site
	Goal *ir.Goal
	// Holds bounds, for a claim that compares two terms, the left less the right.
	Holds ir.Interval
	// Always says that the goal fails in every run that gets there.
	Always bool
	// Short is the check that was meant to secure the goal, if there seems to be one.
	Short *Shortfall
}

// answer proves what it can at f's sites, and looks through its probes.
func (p *program) answer(f *function, a *analysis) {
	for _, site := range a.fn.Sites {
		if site.Kind == ir.Compare || a.sites[site.Index].open == nil || p.Depth == Observations && site.Kind != ir.Assert {
			continue
		}
		for i := range site.Goals {
			if gap := (Gap{Site: site, Goal: &site.Goals[i]}); a.isOpen(&gap) {
				f.Gaps = append(f.Gaps, gap)
			}
		}
	}
	p.lookThroughProbes(f, a)
}

// answerAgain does so for what is still open, with a better analysis.
func (p *program) answerAgain(f *function, a *analysis) {
	var gaps []Gap
	for _, gap := range f.Gaps {
		if a.isOpen(&gap) {
			gaps = append(gaps, gap)
		}
	}
	f.Gaps = gaps
	p.lookThroughProbes(f, a)
}

// isOpen reports whether a goal is not proved, and if so notes what does hold.
func (a *analysis) isOpen(gap *Gap) bool {
	at := a.atSite(gap.Site)
	if a.proves(at, gap.Goal.Cond) {
		return false
	}
	if claim := gap.Goal.Claim; claim != nil {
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
		if callee := p.functions[f.lowered.Callees[probe]]; callee.curious && !at.state.IsEmpty() {
			if f.guarantees == nil {
				f.guarantees = make(map[*function][]ir.Cond)
			}
			a.ask()
			f.guarantees[callee] = append(f.guarantees[callee], ir.And(at.state.View(probe.Ports).Describe()...))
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
func (v *View) State(vars []ir.Var) *state.State {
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
