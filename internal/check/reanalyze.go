package check

import (
	"context"
	"maps"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/check/incremental"
)

// Basis returns what [Reanalyze] needs of a package that [Recall] has analyzed, or nil if it cannot serve.
func (p *Package) Basis() *incremental.Basis { return p.basis }

func (p *Package) keepBasis(results []*interproc.Result) {
	if !p.words.HasConversions {
		p.basis = incremental.Keep(p.pass, incremental.Basis{
			Options: p.opts, Lowered: p.lowered, Inferred: p.inferred, Violations: p.violations,
			Summaries: maps.Clone(p.summaries.known), Results: results,
		})
	}
}

// maxCallerLevels bounds how far up the callers a change is followed. Past it, analyzing the whole is as quick.
const maxCallerLevels = 4

// Reanalyze is an incremental [Recall], for an edit that changed only the bodies of functions. The findings of
// unaffected functions stay as they were, and so do the type invariants and the calling contexts. It returns nil if
// more has changed. The facts that it exports are incomplete.
func Reanalyze(ctx context.Context, pass *analysis.Pass, basis *incremental.Basis, earlier Evidence) *Package {
	plan := basis.PlanFor(pass)
	if earlier == nil {
		earlier = Evidence{}
	}
	for level := 0; plan != nil && level < maxCallerLevels; level++ {
		p := newPackage(pass, basis.Options, earlier)
		var holds, spreads bool
		p.guard(span{}, "", func() { holds, spreads = p.reanalyze(ctx, basis, plan) })
		if p.summaries.pass = nil; !holds || ctx.Err() != nil {
			return nil
		} else if !spreads {
			p.flush()
			return p
		}
	}
	return nil
}

// reanalyze analyzes the affected functions. It reports whether they preserve the inferred invariants, on which the
// other results rest, and whether more functions turn out to be affected.
func (p *Package) reanalyze(ctx context.Context, basis *incremental.Basis, plan *incremental.Plan) (holds, spreads bool) {
	carried := plan.Carried()
	p.summaries.known, p.inferred, p.violations = carried.Summaries, carried.Inferred, carried.Violations
	part := basis.Lowered.Part(p.source(), plan.Affects, plan.Object)
	defer part.Release()
	p.bind(part)
	config := p.config(interproc.Findings)
	config.Earlier = plan.Contexts()
	p.words.Contexts = config.Earlier
	results := interproc.Analyze(ctx, part, config)
	if slices.ContainsFunc(results, func(r *interproc.Result) bool { return r.BreaksInferred }) {
		return false, false
	}
	p.selectConstants(results, config)
	spreads = plan.AddCallers(results, p.summaries.known)
	p.reportAll(ctx, nil, append(carried.Results, results...), nil)
	return true, spreads
}
