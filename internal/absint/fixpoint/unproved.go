package fixpoint

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// An Unproved is a proof obligation that the analysis failed to prove.
type Unproved struct {
	Site       *ir.CheckSite
	Obligation *ir.Obligation
	// Holds bounds left minus right for a claim that compares two terms, and the operand for a conversion.
	Holds ir.Interval
	// Always says that the obligation fails in every run that gets there.
	Always bool
	// After, if it is valid, is the test of a branch after which it always fails.
	After token.Pos
	// Guard is the check that was meant to secure the obligation, if there seems to be one.
	Guard *InsufficientGuard
}

// Unproved returns those of the wanted obligations that are not proved.
func (a *Analysis) Unproved(wanted func(Unproved) bool) []Unproved {
	var all []Unproved
	for _, site := range a.fn.Sites {
		for i := 0; i < len(site.Obligations) && site.Kind != ir.Compare && a.sites[site.Index].before != nil; i++ {
			if unproved := (Unproved{Site: site, Obligation: &site.Obligations[i]}); wanted(unproved) {
				all = append(all, unproved)
			}
		}
	}
	return a.StillUnproved(all)
}

// IsCandidate reports whether the obligation is to keep a candidate invariant, rather than a declared one.
func (g Unproved) IsCandidate() bool {
	return g.Site.Kind == ir.Invariant && g.Obligation.Claim.Text == ""
}

// isExcused reports whether a check site stands for a panic that cannot happen.
func (a *Analysis) isExcused(site *ir.CheckSite) bool {
	operation := site.Unless
	if operation == nil || operation.Index >= len(a.fn.Sites) || a.fn.Sites[operation.Index] != operation {
		return false
	}
	return a.sites[operation.Index].before == nil ||
		!slices.ContainsFunc(operation.Obligations, func(g ir.Obligation) bool {
			return !a.proves(a.atSite(operation), g.Cond)
		})
}

// StillUnproved returns those of some obligations that this analysis does not prove either.
func (a *Analysis) StillUnproved(all []Unproved) (left []Unproved) {
	// Once a candidate has failed by a wide margin, further proofs teach nothing about it. Its other obligations still
	// count as unproved, because the calling context may yet prove the first.
	type conjunct struct {
		ir.Owner
		index int
	}
	broken := make(map[conjunct]ir.Interval)
	for _, unproved := range all {
		c := conjunct{unproved.Site.Owner, unproved.Obligation.Conjunct}
		if holds, ok := broken[c]; ok {
			unproved.Holds = holds
		} else if !a.isUnproved(&unproved) || a.isExcused(unproved.Site) {
			continue
		} else if unproved.IsCandidate() && !unproved.Holds.Hi.Less(tflp.Int(MaxExcess)) && !c.IsTable {
			broken[c] = unproved.Holds
		}
		left = append(left, unproved)
	}
	return left
}

// isUnproved reports whether an obligation is not proved, and if so records the bounds that do hold.
func (a *Analysis) isUnproved(unproved *Unproved) bool {
	at := a.atSite(unproved.Site)
	if a.proves(at, unproved.Obligation.Cond) {
		return false
	}
	if claim := unproved.Obligation.Claim; unproved.IsCandidate() {
		if unproved.Holds = ir.Everything(); claim.AtMost != nil {
			a.resetBudget()
			unproved.Holds.Hi = at.state.Clone().Slack(*claim.AtMost)
		}
	} else if unproved.Site.Kind == ir.Narrow {
		a.resetBudget()
		unproved.Holds = at.state.Clone().Range(ir.Of(unproved.Obligation.Left.Term))
	} else if claim != nil {
		unproved.Holds = a.interval(at, claim.AtMost, claim.AtLeast)
	}
	return true
}
