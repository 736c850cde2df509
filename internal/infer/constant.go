package infer

import (
	"go/token"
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
// not by today's body of a callee, a variable elsewhere or the size of int.
func (p *program) findConstants(f *function, a *analysis) {
	outcomes := make(map[token.Pos]bool)
	for _, site := range a.fn.Sites {
		if result := a.sites[site.Index]; site.Kind == ir.Compare && result.open != nil && p.Suspect(site.Pos, result.holds) {
			outcomes[site.Pos] = result.holds
		}
	}
	var agreed []*ir.Site
	for _, mode := range [...]lower.Mode{lower.Ported, lower.Local} {
		if len(outcomes) == 0 {
			return
		}
		a = analyze(p.pkg.Lower(f.Func, nil, p, mode).Func, ir.Cond{}, p.effort)
		agreed = slices.DeleteFunc(slices.Clone(a.fn.Sites), func(site *ir.Site) bool {
			outcome, suspect := outcomes[site.Pos]
			result := a.sites[site.Index]
			return site.Kind != ir.Compare || !suspect || result.open == nil || result.holds != outcome
		})
		clear(outcomes)
		for _, site := range agreed {
			outcomes[site.Pos] = a.sites[site.Index].holds
		}
	}
	for _, site := range agreed {
		f.Constants = append(f.Constants, a.constant(site))
	}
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
