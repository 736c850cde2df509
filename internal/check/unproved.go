package check

import (
	"go/token"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/absint/why"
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

// reportAll reports each operation of some kinds that is not proved safe: as a
// finding if there is evidence against it, else as unproved.
func (p *operations) reportAll(r *interproc.Result, kinds directive.Kinds) {
	maps.Copy(p.words.Causes, r.Causes)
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
		case len(listed) == 0 || p.asked(site.Pos)&kind == 0:
		case kind == directive.Convert:
			p.reportConversion(o, unproved)
		default:
			p.addCause(p.report(category.Unproved, o, "%s is not proved safe: it needs %s",
				p.Text(o.Expr), strings.Join(o.Needs(listed), " && ")), p.words.CauseAt(why.Site{Pos: site.Pos}))
		}
	}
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
