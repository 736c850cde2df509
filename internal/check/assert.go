package check

import (
	"fmt"
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// reportClaims reports the first unproved conjunct of each assertion, contract and declared invariant.
func (p *reporter) reportClaims(r *interproc.Result) {
	var last *ir.CheckSite
	for _, u := range r.Unproved {
		claim, site := u.Obligation.Claim, u.Site
		if claim == nil || site == last {
			continue
		}
		last = site
		text, known := explain.Shorten(claim.Text), explain.Tightest(claim, u.Holds)
		switch site.Kind {
		case ir.Requires:
			p.brokenRequires[site.Pos] = true
			p.reportClaim(site.Pos, "%s requires %s, which is not proved for this call%s", site.Callee, text, known)
		case ir.Invariant:
			p.reportClaim(site.Pos, "%s has the invariant %s, which is not proved here%s",
				p.structName(u.Site.Owner.Object), text, known)
		case ir.Ensures:
			p.reportClaim(site.Pos, "%s ensures %s, which is not proved for this return%s", site.Callee, text, known)
		default:
			p.reportClaim(site.Pos, "%s is not proved%s", text, known)
		}
	}
}

// reportClaim reports an assertion, a contract or an invariant that is not proved, and keeps it for [Package.Marks].
func (p *reporter) reportClaim(pos token.Pos, format string, args ...any) {
	mark := explain.Mark{
		Pos: pos, End: pos, Note: explain.Note{Verdict: explain.Failing, Title: fmt.Sprintf(format, args...)},
	}
	if p.report(category.Assert, span{pos: pos}, "%s", mark.Title); p.directives.Ignored(pos) {
		mark.Verdict = explain.Open
	}
	if !slices.ContainsFunc(p.failedClaims, func(m explain.Mark) bool { return m.Pos == pos && m.Title == mark.Title }) {
		p.failedClaims = append(p.failedClaims, mark)
	}
}
