package check

import (
	"context"
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/directive"
	"github.com/zonecheck/zonecheck/internal/infer"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/typeset"
)

// analyzeConversions returns the results of a second analysis, if any conversion is asked
// about. Their sites would change the first, whose facts may depend on no flag.
func (p *Package) analyzeConversions(ctx context.Context, config infer.Config) []*infer.Result {
	asked := p.opts.kinds() | p.directives.Prove
	for _, stated := range p.directives.Funcs {
		asked |= stated.Prove
	}
	if asked&directive.Convert == 0 {
		return nil
	}
	config.Conversions, config.Beliefs, p.hasConversions = true, new(infer.Beliefs), true
	return infer.Analyze(ctx, p.lowered, config)
}

func (p *Package) reportConversion(o operation, gaps []infer.Gap) {
	if p.purposeOf(o, gaps[0].Holds) != "" && !p.opts.meant {
		return
	}
	d := p.report(unproved, o.span(), "%s is not proved to keep its value: it needs %s, and %s",
		p.text(o.expr), strings.Join(o.needs(gaps), " && "), p.knownRange(o, gaps[0].Holds))
	if failure := p.searched.Findings[o.site.Pos]; failure != nil {
		d.Message += fmt.Sprintf("; it is %s in %s", failure.Panic.ValueText(), quote(failure.Input))
	}
}

// knownRange says what is known of a conversion's operand.
func (p *Package) knownRange(o operation, holds ir.Interval) string {
	operand := o.expr.(*ast.CallExpr).Args[0]
	t := p.info.TypeOf(operand)
	whole := p.lowered.RangeOf(t, ir.Value)
	if !whole.Lo.Less(holds.Lo) {
		holds.Lo = ir.Everything().Lo
	}
	// A bound this large only restates the size of a word, or of memory.
	if !holds.Hi.Less(whole.Hi.Min(ir.Pow2(40))) {
		holds.Hi = ir.Everything().Hi
	}
	if known := intervalText(p.text(operand), holds); len(known) > 0 {
		return "only " + strings.Join(known, " && ") + " is known"
	}
	return "only its type is known, " + types.TypeString(t, (*types.Package).Name)
}

// explainConversion says why an integer conversion keeps its value, or what it lacks.
func (p *Package) explainConversion(c inspector.Cursor, call *ast.CallExpr) (title string, facts []string) {
	if len(call.Args) != 1 || !p.info.Types[call.Fun].IsType() || p.isConstant(call) || !typeset.HasInteger(p.info.TypeOf(call)) || !typeset.HasInteger(p.info.TypeOf(call.Args[0])) {
		return "", nil
	}
	gaps := p.open[call.Lparen]
	if block, index, where := p.pointNear(c); !p.hasConversions && where != "" {
		s := p.newSurvey()
		s.pointAt(block, index, block.Node().End())
		s.conversions = true
		for _, r := range s.observe(context.Background()) {
			gaps = append(gaps, slices.DeleteFunc(r.Gaps, func(g infer.Gap) bool { return g.Site.Pos != call.Lparen })...)
		}
	} else if !p.hasConversions {
		return "", nil
	}
	if len(gaps) == 0 {
		return p.explainProof(c, "Keeps its value.")
	}
	o, _ := p.operationAt(gaps[0].Site)
	if purpose := p.purposeOf(o, gaps[0].Holds); purpose != "" {
		return "May change its value, and seems meant to: " + purpose + ".", nil
	}
	return "Not proved to keep its value: " + p.knownRange(o, gaps[0].Holds) + ". It needs:", o.needs(gaps)
}
