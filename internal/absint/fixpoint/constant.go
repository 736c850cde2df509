package fixpoint

import "github.com/zonecheck/zonecheck/internal/ir"

// A ConstantComparison is a comparison that always has the same outcome.
type ConstantComparison struct {
	Site    *ir.CheckSite
	Outcome bool
	// Left bounds the comparison's left side, Right its right side, and Gap the
	// one less the other.
	Left, Right, Difference ir.Interval
	// ByType says that the operands' types and operators alone decide it.
	ByType bool
}

// Constants returns the comparisons that always have the same outcome.
func (a *Analysis) Constants() (found []ConstantComparison) {
	for _, site := range a.fn.Sites {
		if site.Kind == ir.Compare && a.sites[site.Index].open != nil {
			found = append(found, a.constant(site))
		}
	}
	return found
}

func (a *Analysis) constant(site *ir.CheckSite) ConstantComparison {
	a.resetBudget()
	s, goal := a.sites[site.Index].open, site.Obligations[0]
	holds, fails := s.Top().Decide(goal.Cond)
	return ConstantComparison{
		Site: site, Outcome: a.sites[site.Index].holds, ByType: holds || fails,
		Left: s.Range(ir.Of(goal.Left.Term)), Right: s.Range(ir.Of(goal.Right.Term)),
		Difference: s.Range(ir.Minus(goal.Left.Term, goal.Right.Term)),
	}
}
