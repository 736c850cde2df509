package check

import (
	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
)

// reportDivision makes a finding of a division, if there is evidence enough.
func (p *operations) reportDivision(o explain.Operation, u fixpoint.Unproved) bool {
	switch failure := p.searched.Findings[o.Site.Pos]; {
	case failure != nil && !failure.Duplicate:
		p.attach(p.report(category.Divide, o, "%s divides by zero in %s", p.Text(o.Expr), failure.Input.Quote()), failure)
	case failure == nil && u.Always && !p.InTest(o.Site.Pos): // a test may want the panic
		p.report(category.Divide, o, "%s divides by zero in every run", p.Text(o.Expr))
	default:
		return failure == nil && p.reportBranch(category.Divide, o, []fixpoint.Unproved{u})
	}
	return true
}
