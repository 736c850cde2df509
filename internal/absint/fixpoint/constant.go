package fixpoint

import "github.com/zonecheck/zonecheck/internal/ir"

// A ConstantComparison is a comparison that always has the same outcome.
type ConstantComparison struct {
	Site    *ir.CheckSite
	Outcome bool
	// Left and Right bound the two sides of the comparison, and Difference bounds left minus right.
	Left, Right, Difference ir.Interval
	// ByType says that the operands' types and operators alone decide it.
	ByType bool
}

// Constants returns the comparisons that always have the same outcome.
func (a *Analysis) Constants() (found []ConstantComparison) {
	for _, site := range a.fn.Sites {
		if site.Kind == ir.Compare && a.sites[site.Index].before != nil {
			found = append(found, a.constant(site))
		}
	}
	return found
}

func (a *Analysis) constant(site *ir.CheckSite) ConstantComparison {
	a.resetBudget()
	s, obligation := a.sites[site.Index].before, site.Obligations[0]
	holds, fails := s.Top().Decide(obligation.Cond)
	return ConstantComparison{
		Site: site, Outcome: a.sites[site.Index].holds, ByType: holds || fails,
		Left: s.Range(ir.Of(obligation.Left.Term)), Right: s.Range(ir.Of(obligation.Right.Term)),
		Difference: s.Range(ir.Minus(obligation.Left.Term, obligation.Right.Term)),
	}
}
