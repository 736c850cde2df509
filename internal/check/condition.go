package check

import (
	"go/token"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
)

// selectConstants leaves in each result only the constant comparisons that are worth a finding.
func (p *Package) selectConstants(results []*interproc.Result, config interproc.Config) {
	for _, r := range results {
		found := r.Constants[:min(len(r.Constants), fixpoint.MaxWeighed)]
		r.Constants = nil
		p.guard(p.Files[0].Name, "the comparisons of "+r.Func.Name(), func() {
			solve := func(mode lower.Mode, without []token.Pos) []fixpoint.ConstantComparison {
				return interproc.Constants(p.lowered, r.Func, config, mode, without)
			}
			r.Constants = p.conditions.Mistakes(found, solve)
		})
	}
}

func (p *Package) reportConstants(r *interproc.Result) {
	for _, constant := range r.Constants {
		e, reason := p.conditions.Explain(constant)
		p.report(category.Condition, span{e.OpPos, e.End()}, "%s is always %t: %s", p.Text(e), constant.Outcome, reason)
	}
}
