package check

import (
	"context"
	"go/token"
	"go/types"

	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/fuzz/search"
)

// An assumption is an assume directive whose names and types fit.
type assumption struct {
	point *lower.QueryPoint
	text  string
}

// bindTrust reads the assume and noreentry directives into source.
func (p *Package) bindTrust(source *lower.Source) {
	source.NoReentry = make(map[*types.Var]bool)
	for _, d := range p.directives.NoReentry {
		if key := encap.Key(p.Info.Defs[d.Spec.Name].Type()); key == nil {
			p.report(category.Directive, span{pos: d.Pos}, "%s has no fields that a call could change", d.Spec.Name.Name)
		} else {
			source.NoReentry[key] = true
			p.markTrusted(d.Pos, "no call re-enters a method of "+d.Spec.Name.Name, d.Reason)
		}
	}
	for _, d := range p.directives.Assumptions {
		block, err := p.BlockAt(d.Pos, d.Block)
		point := source.NewQueryPoint(d.Block, d.Index, p.ScopeOf(block), d.Pos,
			p.ParametersOf(syntax.EnclosingFunction(block)))
		if err == nil {
			err = point.Assume(d.Assert)
		}
		if p.reportUnbound(d.Pos, err); err == nil {
			source.Assumptions = append(source.Assumptions, point)
			p.assumptions = append(p.assumptions, assumption{point, d.Assert.String()})
			p.markTrusted(d.Pos, d.Assert.String(), d.Reason)
		}
	}
}

func (p *Package) markTrusted(pos token.Pos, claim, reason string) {
	p.trusted = append(p.trusted, explain.Mark{
		Pos: pos, End: pos, Note: explain.Note{Verdict: explain.Trusted,
			Title: "Taken on trust: " + claim + ". Reason: " + reason},
	})
}

// reportAssumptions reports each assumption for which the search finds, or has found, an input that breaks it.
func (p *Package) reportAssumptions(ctx context.Context) {
	if p.inputs.targets == nil { // The search is off.
		return
	}
	seen := make(map[string]int)
	for _, a := range p.assumptions {
		name := operationName{text: a.text, earlier: seen[a.text]}
		seen[a.text]++
		var found *search.Failure
		if p.inputs.recalled != nil {
			found = p.inputs.recalled[name].finding
		} else {
			found = p.observe(ctx, a.point, p.opts.Effort(), nil, a.point.Assumed().Not())[0]
		}
		if p.inputs.targets[a.point.Pos], p.inputs.result.Findings[a.point.Pos] = name, found; found != nil {
			p.reportClaim(a.point.Pos, explain.Cause{}, "%s is assumed, but is false in %s",
				explain.Shorten(a.text), found.Input.Quote())
		}
	}
}
