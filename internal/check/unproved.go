package check

import (
	"context"
	"go/token"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/check/convert"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
	"github.com/zonecheck/zonecheck/internal/fuzz/search"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/directive"
)

// operations reports the indexes, slices, divisions and conversions that are not proved.
type operations struct {
	*reporter
	words    *explain.Package
	searched *search.Result

	failing   map[token.Pos]bool         // the operations that have a finding
	inputs    map[token.Pos]*repro.Input // the inputs of the findings
	unsettled []token.Pos                // the operations that some run with other flags would list
	open      []openOperation            // those that this run lists or counts
}

// An openOperation is one that is neither proved nor reported as a finding.
type openOperation struct {
	explain.Operation
	unproved []fixpoint.Unproved
}

// kindOf returns the kind of operation that a site is, or none.
func kindOf(site *ir.CheckSite) directive.Kinds {
	switch {
	case site.Kind <= ir.Call:
		return directive.Bounds
	case site.Kind == ir.Divide:
		return directive.Divide
	case site.Kind == ir.Narrow:
		return directive.Convert
	}
	return 0
}

// reportAll reports each operation of some kinds that is not proved safe: as a finding, if there is evidence against it.
// It leaves the others to reportOpen.
func (p *operations) reportAll(r *interproc.Result, kinds directive.Kinds) {
	blamed := make(map[token.Pos]bool) // one insufficient guard gives one finding
	for rest := r.Unproved; len(rest) > 0; {
		// A call has one site for each inferred precondition, so sites are grouped by position.
		site, count := rest[0].Site, 1
		for count < len(rest) && rest[count].Site.Pos == site.Pos && rest[count].Site.Kind == site.Kind {
			count++
		}
		unproved, kind := rest[:count], kindOf(site)
		if rest = rest[count:]; kind&kinds == 0 {
			continue
		}
		listed := slices.DeleteFunc(slices.Clone(unproved), func(g fixpoint.Unproved) bool {
			return g.Site.Kind == ir.Call && !g.Site.External
		})
		o, ok := explain.OperationAt(p.Index, site)
		if !ok {
			continue
		}
		if len(listed) > 0 {
			p.words.Unproved[site.Pos] = listed
		}
		if kind == directive.Convert {
			p.words.Deliberate[site.Pos] = convert.Purpose(p.words.Lowered, o, unproved[0].Holds)
		}
		if kind != directive.Convert || p.words.Deliberate[site.Pos] == "" {
			p.unsettled = append(p.unsettled, site.Pos)
		}
		switch {
		case kind == directive.Bounds && p.reportBounds(o, unproved, r.Unproved, blamed), kind == directive.Divide &&
			p.reportDivision(o, unproved[0]):
			p.words.Unproved[site.Pos], p.failing[site.Pos] = unproved, true
		case len(listed) == 0 || p.words.Deliberate[site.Pos] != "" && !p.opts.ListDeliberate:
		case p.asked(site.Pos)&kind != 0 || p.opts.Marks != explain.NoMarks && kind != directive.Convert:
			p.open = append(p.open, openOperation{o, listed})
		}
	}
}

// reportOpen gives the open operations the effort that a query would, so that the two agree. It reports those that
// stay unproved, each with its cause.
func (p *operations) reportOpen(ctx context.Context) {
	for _, conversions := range [...]bool{false, true} {
		var positions []token.Pos
		open := slices.DeleteFunc(slices.Clone(p.open), func(o openOperation) bool {
			return (o.Site.Kind == ir.Narrow) != conversions || !p.opts.Generated && isGenerated(p.FileAt(o.Pos()))
		})
		for _, o := range open {
			positions = append(positions, o.Pos())
		}
		s := p.inquire(ctx, p.words.NewInquiry().WithConversions(conversions), positions)
		for _, o := range open {
			var proved bool
			if s != nil && ctx.Err() == nil {
				p.guard(o, "the search for a cause", func() { proved = s.Settle(o.Site) })
			}
			if !proved && p.asked(o.Pos())&kindOf(o.Site) != 0 {
				p.addCause(p.reportUnproved(o), p.words.Causes[o.Pos()])
			}
		}
	}
}

func (p *operations) reportUnproved(o openOperation) *analysis.Diagnostic {
	if o.Site.Kind == ir.Narrow {
		return p.reportConversion(o.Operation, o.unproved)
	}
	return p.report(category.Unproved, o, "%s is not proved safe: it needs %s",
		p.Text(o.Expr), strings.Join(o.Needs(o.unproved), " && "))
}

// attach gives a finding its input, and the calls on the way.
func (p *operations) attach(d *analysis.Diagnostic, failure *search.Failure) {
	p.inputs[d.Pos] = failure.Input
	for _, call := range failure.Calls {
		d.Related = append(d.Related,
			analysis.RelatedInformation{Pos: call, Message: "the input gets there through this call"})
	}
}

// findingAt implements explain.Findings.
func (p *operations) findingAt(pos token.Pos) (string, bool) {
	return p.inputs[pos].Quote(), p.failing[pos]
}
