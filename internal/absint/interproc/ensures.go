package interproc

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// declaresEnsures reports whether f has an ensures directive.
func (p *program) declaresEnsures(f *function) bool {
	declared := p.contractOf(f)
	return declared != nil && len(declared.Ensures) > 0
}

// provedEnsures returns the part of f's declared postcondition that is proved, or vouched for, at every return. Callers
// must not assume the rest, since its finding may be in a package that nobody checks.
func (p *program) provedEnsures(f *function, a *fixpoint.Analysis) ir.Cond {
	var kept []ir.Cond
	for i, claim := range p.contractOf(f).Ensures {
		if !slices.ContainsFunc(a.Func().Sites, func(site *ir.CheckSite) bool {
			return site.Kind == ir.Ensures && !p.Vouched(site.Pos) && !a.Proves(site, site.Obligations[i].Cond)
		}) {
			kept = append(kept, claim.Cond)
		}
	}
	return ir.And(kept...)
}
