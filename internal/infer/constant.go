package infer

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/lower"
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

// findConstants keeps the constant comparisons that are so by f's own text, and
// not by today's body of a callee or value of a variable elsewhere.
func (p *program) findConstants(f *function, a *analysis) {
	suspect := func(a *analysis, site *ir.Site) bool {
		result := a.sites[site.Index]
		return site.Kind == ir.Compare && result.open != nil && p.Suspect(site.Pos, result.holds)
	}
	if !slices.ContainsFunc(a.fn.Sites, func(site *ir.Site) bool { return suspect(a, site) }) {
		return
	}
	local := analyze(p.pkg.Lower(f.Func, nil, p, lower.Local).Func, ir.Cond{}, p.effort)
	for _, site := range local.fn.Sites {
		if !suspect(local, site) {
			continue
		}
		local.ask()
		s, goal := local.sites[site.Index].open, site.Goals[0]
		holds, fails := s.Blank().Decide(goal.Cond)
		f.Constants = append(f.Constants, Constant{
			Site: site, Outcome: local.sites[site.Index].holds, ByType: holds || fails,
			Left: s.Range(ir.Of(goal.Left.Term)), Right: s.Range(ir.Of(goal.Right.Term)),
			Gap: s.Range(ir.Minus(goal.Left.Term, goal.Right.Term)),
		})
	}
}
