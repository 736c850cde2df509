package interproc

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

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

// findConstants keeps the suspect comparisons that are constant by f's own text,
// and not by today's body of a callee, a variable elsewhere or the size of int.
func (p *program) findConstants(f *function, a *Analysis) {
	suspects := a.Constants()
	suspects = slices.DeleteFunc(suspects[:min(len(suspects), maxWeighed)], func(c ConstantComparison) bool { return !p.Suspect(c) })
	for _, mode := range [...]lower.Mode{lower.Ported, lower.Local} {
		if len(suspects) == 0 {
			return
		}
		a = Solve(p.pkg.Lower(f.Func, nil, p, mode).Func, ir.Cond{}, p.effort)
		suspects = slices.DeleteFunc(a.Constants(), func(c ConstantComparison) bool {
			return !slices.ContainsFunc(suspects, func(s ConstantComparison) bool { return s.Site.Pos == c.Site.Pos && s.Outcome == c.Outcome })
		})
	}
	// The function's own text may give looser bounds, and so less cause.
	f.Constants = slices.DeleteFunc(suspects, func(c ConstantComparison) bool { return !p.Suspect(c) })
}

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
