package check

import (
	"context"
	"fmt"
	"strings"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/houdini"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/spec/directive"
)

// analyzeConversions runs a second analysis if any conversion is to be checked. Conversion sites would change the
// results of the first, and the facts that it exports must not depend on flags.
func (p *Package) analyzeConversions(ctx context.Context, config interproc.Config) []*interproc.Result {
	if p.askedAnywhere()&directive.Convert == 0 && !p.judgesIgnores() {
		return nil
	}
	config.Conversions, config.Inferred, p.words.HasConversions = true, new(houdini.Invariants), true
	return interproc.Analyze(ctx, p.lowered, config)
}

func (p *operations) reportConversion(o explain.Operation, unproved []fixpoint.Unproved) {
	if p.words.Deliberate[o.Pos()] != "" && !p.opts.ListDeliberate {
		return
	}
	d := p.report(category.Unproved, o, "%s is not proved to keep its value: it needs %s, and %s",
		p.Text(o.Expr), strings.Join(o.Needs(unproved), " && "), p.words.KnownRange(o, unproved[0].Holds))
	if failure := p.searched.Findings[o.Site.Pos]; failure != nil {
		d.Message += fmt.Sprintf("; it is %s in %s", failure.Panic.ValueText(), failure.Input.Quote())
	}
	p.addCause(d, p.words.CauseAt(why.Site{Pos: o.Pos()}))
}
