package check

import (
	"context"
	"fmt"
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// reportClaims reports the first unproved conjunct of each assertion, contract and declared invariant. It traces the
// batch to find their causes.
func (p *reporter) reportClaims(ctx context.Context, s *explain.Batch, results []*interproc.Result) {
	var failed []fixpoint.Unproved
	var shown []token.Pos
	for _, r := range results {
		for _, u := range r.Unproved {
			if u.Obligation.Claim == nil || len(failed) > 0 && failed[len(failed)-1].Site == u.Site {
				continue
			}
			if failed = append(failed, u); !p.directives.Ignored(u.Site.Pos) {
				shown = append(shown, u.Site.Pos)
			}
		}
	}
	s = p.inquire(ctx, s, shown)
	for _, u := range failed {
		claim, site := u.Obligation.Claim, u.Site
		var cause explain.Cause
		if s != nil && ctx.Err() == nil && !p.directives.Ignored(site.Pos) {
			p.guard(span{pos: site.Pos}, "the search for a cause", func() { cause = s.CauseAt(site, claim) })
		}
		text, known := explain.Shorten(claim.Text), explain.Tightest(claim, u.Holds)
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
	// A run without -strict is not to hand a function's claims on to its callers unasked.
	cause.Requires = ""
	if p.addCause(p.report(category.Assert, span{pos: pos}, "%s", mark.Title), cause); p.directives.Ignored(pos) {
		mark.Verdict = explain.Open
	}
	if !slices.ContainsFunc(p.failedClaims, func(m explain.Mark) bool { return m.Pos == pos && m.Title == mark.Title }) {
		p.failedClaims = append(p.failedClaims, mark)
	}
}
