package interproc

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// inferForms adds to a summary the closed forms of its outputs. A guess is proved in a second analysis, as an ensures
// directive would be, so that it can be pasted back as one.
func (p *program) inferForms(f *function, a *fixpoint.Analysis, known lower.Knowledge, summary *ir.Summary) {
	summary.Forms = nil
	if !f.lowered.Summarized || len(f.lowered.Inputs) == 0 || len(f.lowered.Outputs) == 0 || summary.InferredPost.IsFalse() {
		return
	}
	table := &ir.Summary{Paths: slices.Clip(summary.Paths)}
	guesses := a.GuessForms(table)
	if len(guesses) == 0 {
		return
	}
	conds := make([]ir.Cond, len(guesses))
	for i, guess := range guesses {
		conds[i] = guess.Cond()
	}
	again := p.pkg.Lower(f.Func, p.contractOf(f).With(table.Paths, conds), known, lower.Full)
	proof := fixpoint.Solve(again.Func, ir.Cond{}, p.effortFor(f.lowered))
	for i, guess := range guesses {
		isSettled := slices.ContainsFunc(summary.Forms, func(g ir.ClosedForm) bool { return g.Subject == guess.Subject })
		if !isSettled && !slices.ContainsFunc(again.Sites, func(site *ir.CheckSite) bool {
			return site.Kind == ir.Ensures && !proof.Proves(site, site.Obligations[i].Cond)
		}) {
			summary.Paths, summary.Forms = table.Paths, append(summary.Forms, guess)
		}
	}
}
