package check

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/check/category"
)

// selectConstants leaves in each result only the constant comparisons that are worth a finding.
func (p *Package) selectConstants(results []*interproc.Result, config interproc.Config) {
	isHarmless := func(c fixpoint.ConstantComparison) bool {
		return p.looksGenerated(c.Site.Pos) || !p.conditions.LooksMistaken(c)
	}
	for _, r := range results {
		found := r.Constants[:min(len(r.Constants), fixpoint.MaxWeighed)]
		r.Constants = nil
		p.guard(p.Files[0].Name, "the comparisons of "+r.Func.Name(), func() {
			// The function's own text may give looser bounds, and so less cause for a finding.
			r.Constants = slices.DeleteFunc(interproc.ConfirmConstants(p.lowered,
				r.Func, slices.DeleteFunc(found, isHarmless), config), isHarmless)
		})
	}
}

func (p *Package) reportConstants(r *interproc.Result) {
	for _, constant := range r.Constants {
		e, reason := p.conditions.Explain(constant)
		p.report(category.Condition, span{e.OpPos, e.End()}, "%s is always %t: %s", p.Text(e), constant.Outcome, reason)
	}
}
