package check

import (
	"fmt"
	"go/token"
	"maps"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// reportClaims reports the first unproved conjunct of each assertion, contract and declared invariant.
func (p *Package) reportClaims(r *interproc.Result) {
	maps.Copy(p.words.Causes, r.Causes)
	var last *ir.CheckSite
	for _, u := range r.Unproved {
		claim, site := u.Obligation.Claim, u.Site
		if claim == nil || site == last {
			continue
		}
		last = site
		text, known := explain.Shorten(claim.Text), explain.Tightest(claim, u.Holds)
		cause := p.words.CauseAt(why.SiteOf(site, claim))
		switch site.Kind {
		case ir.Requires:
			p.brokenRequires[site.Pos] = true
			p.reportClaim(site.Pos, cause, "%s requires %s, which is not proved for this call%s", site.Callee, text, known)
		case ir.Invariant:
			p.reportClaim(site.Pos, cause, "%s has the invariant %s, which is not proved here%s",
				p.structName(u.Site.Owner.Object), text, known)
		case ir.Ensures:
			p.reportClaim(site.Pos, cause, "%s ensures %s, which is not proved for this return%s", site.Callee, text, known)
		default:
			p.reportClaim(site.Pos, cause, "%s is not proved%s", text, known)
		}
	}
}

// reportClaim reports an assertion, a contract or an invariant that is not proved, and keeps it for [Package.Marks].
func (p *reporter) reportClaim(pos token.Pos, cause explain.Cause, format string, args ...any) {
	mark := explain.Mark{
		Pos: pos, End: pos, Note: explain.Note{Verdict: explain.Failing, Title: fmt.Sprintf(format, args...)},
		Reasons: cause.Reasons(),
	}
	cause.Requires = "" // A plain -fix is not to hand a function's claims on to its callers.
	if p.addCause(p.report(category.Assert, span{pos: pos}, "%s", mark.Title), cause); p.directives.Ignored(pos) {
		mark.Verdict = explain.Open
	}
	if !slices.ContainsFunc(p.failedClaims, func(m explain.Mark) bool { return m.Pos == pos && m.Title == mark.Title }) {
		p.failedClaims = append(p.failedClaims, mark)
	}
}
