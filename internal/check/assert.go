package check

import (
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/infer"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// reportClaims reports each assertion and contract that is not proved, by its
// first conjunct that is not.
func (p *Package) reportClaims(r *infer.Result) {
	var last *ir.Site
	for _, gap := range r.Gaps {
		claim, site := gap.Goal.Claim, gap.Site
		if claim == nil || site == last {
			continue
		}
		last = site
		text, known := explain.Shorten(claim.Text), explain.Tightest(claim, gap.Holds)
		switch at := (span{pos: site.Pos}); site.Kind {
		case ir.Requires:
			p.brokenRequires[site.Pos] = true
			p.report(assert, at, "%s requires %s, which is not proved for this call%s", site.Callee, text, known)
		case ir.Keeps:
			p.report(assert, at, "%s has the invariant %s, which is not proved here%s", p.structName(gap.Owner()), text, known)
		case ir.Ensures:
			p.report(assert, at, "%s ensures %s, which is not proved for this return%s", site.Callee, text, known)
		default:
			p.report(assert, at, "%s is not proved%s", text, known)
		}
	}
}
