package fixpoint

import (
	"slices"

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
}

// Unproved returns those of the wanted goals that are not proved.
func (a *Analysis) Unproved(wanted func(Unproved) bool) []Unproved {
	var gaps []Unproved
	for _, site := range a.fn.Sites {
		for i := 0; i < len(site.Obligations) && site.Kind != ir.Compare && a.sites[site.Index].open != nil; i++ {
			if gap := (Unproved{Site: site, Obligation: &site.Obligations[i]}); wanted(gap) {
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

// isExcused reports whether a site stands for a panic that cannot happen.
func (a *Analysis) isExcused(site *ir.CheckSite) bool {
	operation := site.Unless
	if operation == nil || operation.Index >= len(a.fn.Sites) || a.fn.Sites[operation.Index] != operation {
		return false
	}
	return a.sites[operation.Index].open == nil ||
		!slices.ContainsFunc(operation.Obligations, func(g ir.Obligation) bool { return !a.proves(a.atSite(operation), g.Cond) })
}

// StillUnproved returns those of some obligations that this analysis does not prove either.
func (a *Analysis) StillUnproved(gaps []Unproved) (open []Unproved) {
	// Once a guess has failed by far, there is no more to learn of it. Its other goals
	// stay open all the same, as what the callers guarantee may close the first.
	type conjunct struct {
		ir.Owner
		index int
	}
	broken := make(map[conjunct]ir.Interval)
	for _, gap := range gaps {
		c := conjunct{gap.Site.Owner, gap.Obligation.Conjunct}
		if holds, ok := broken[c]; ok {
			gap.Holds = holds
		} else if !a.isOpen(&gap) || a.isExcused(gap.Site) {
			continue
		} else if gap.IsCandidate() && !gap.Holds.Hi.Less(tflp.Int(MaxExcess)) && !c.IsTable {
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
		if slack := a.slack(at, *c); slack.Less(ir.ReportScale.Limit()) {
			return slack
		}
		return tflp.PosInf()
	}
	return ir.Interval{Lo: bound(atLeast).Neg(), Hi: bound(atMost)}
}
