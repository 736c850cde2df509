package interproc

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Constant is a comparison that always has the same outcome.
type Constant struct {
	Site    *ir.Site
	Outcome bool
	// Left bounds the comparison's left side, Right its right side, and Gap the
	// one less the other.
	Left, Right, Gap ir.Interval
	// ByType says that the operands' types and operators alone decide it.
	ByType bool
}

// findConstants keeps the suspect comparisons that are constant by f's own text,
// and not by today's body of a callee, a variable elsewhere or the size of int.
func (p *program) findConstants(f *function, a *analysis) {
	suspects := a.constants()
	suspects = slices.DeleteFunc(suspects[:min(len(suspects), maxWeighed)], func(c Constant) bool { return !p.Suspect(c) })
	for _, mode := range [...]lower.Mode{lower.Ported, lower.Local} {
		if len(suspects) == 0 {
			return
		}
		a = analyze(p.pkg.Lower(f.Func, nil, p, mode).Func, ir.Cond{}, p.effort)
		suspects = slices.DeleteFunc(a.constants(), func(c Constant) bool {
			return !slices.ContainsFunc(suspects, func(s Constant) bool { return s.Site.Pos == c.Site.Pos && s.Outcome == c.Outcome })
		})
	}
	// The function's own text may give looser bounds, and so less cause.
	f.Constants = slices.DeleteFunc(suspects, func(c Constant) bool { return !p.Suspect(c) })
}

func (a *analysis) constants() (found []Constant) {
	for _, site := range a.fn.Sites {
		if site.Kind == ir.Compare && a.sites[site.Index].open != nil {
			found = append(found, a.constant(site))
		}
	}
	return found
}

func (a *analysis) constant(site *ir.Site) Constant {
	a.ask()
	s, goal := a.sites[site.Index].open, site.Goals[0]
	holds, fails := s.Blank().Decide(goal.Cond)
	return Constant{
		Site: site, Outcome: a.sites[site.Index].holds, ByType: holds || fails,
		Left: s.Range(ir.Of(goal.Left.Term)), Right: s.Range(ir.Of(goal.Right.Term)),
		Gap: s.Range(ir.Minus(goal.Left.Term, goal.Right.Term)),
	}
}
