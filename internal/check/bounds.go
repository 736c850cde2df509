package check

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/infer"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/replay"
	"github.com/zonecheck/zonecheck/internal/search"
	"github.com/zonecheck/zonecheck/tflp"
)

// reportBounds makes a finding of an operation's gaps, if there is evidence enough.
func (p *Package) reportBounds(o operation, gaps, all []infer.Gap, blamed map[token.Pos]bool) bool {
	failure, lead := p.searched.Findings[o.site.Pos], p.searched.Leads[o.site.Pos]
	if failure != nil && failure.Sequel {
		return false
	}
	i := slices.IndexFunc(gaps, func(gap infer.Gap) bool {
		switch {
		case failure != nil:
			return gap.Short != nil && explains(gap, failure)
		case gap.Always:
			return !p.isExpected(o, gap)
		case gap.Short == nil || gap.Short.Loose || isOfFields(gap):
			return false
		case lead != nil:
			return explains(gap, lead) && (!lead.ByNumber || gap.Short.By == tflp.Int(1))
		}
		return p.speaksForItself(o, gap.Short)
	})
	if i < 0 && failure == nil || i >= 0 && !gaps[i].Always && blamed[gaps[i].Short.Check] {
		return false
	}
	var d *analysis.Diagnostic
	switch text := p.text(o.expr); {
	case failure != nil:
		cause := "it needs " + strings.Join(o.needs(gaps), " && ")
		if failure.Panic.Fault.IsRange() {
			cause = o.describe(failure.Panic)
		}
		d = p.report(bounds, o.span(), "%s %s in %s: %s", text, o.verb("is"), quote(failure.Input), cause)
		p.attach(d, failure)
	case gaps[i].Always:
		d = p.report(bounds, o.span(), "%s %s in every run: it needs %s", text, o.verb("is"), o.need(gaps[i].Goal))
	default:
		d = p.report(bounds, o.span(), "%s %s: it needs %s", text, o.verb("can be"), o.need(intended(gaps[i].Goal)))
	}
	if i >= 0 && gaps[i].Short != nil && !gaps[i].Always {
		short := gaps[i].Short
		known := o.known(intended(gaps[i].Goal), short.By)
		d.Message += fmt.Sprintf("; the check on line %d gives only %s", p.line(short.Check), known)
		d.Related = append(d.Related, analysis.RelatedInformation{Pos: short.Check, Message: "this gives only " + known})
		d.SuggestedFixes, blamed[short.Check] = p.tightenCheck(short, all), !short.Loose
	}
	return true
}

// isOfFields reports whether a gap is a callee's need of its own state.
func isOfFields(gap infer.Gap) bool {
	return !gap.Goal.Need.Every(func(v ir.Var) bool { return len(gap.Site.Slots[v-1].Path) == 0 })
}

// intended returns a goal on a capacity as one on the length, which is what checks look at.
func intended(g *ir.Goal) *ir.Goal {
	goal := *g
	if goal.Right.Part == ir.Capacity {
		goal.Right = ir.Operand{Part: ir.Length, Term: goal.Len}
	}
	return &goal
}

// explains reports whether a gap's shortfall is what a run has failed by.
func explains(gap infer.Gap, failure *search.Failure) bool {
	p, goal := failure.Panic, gap.Goal
	isMake := p.Fault == replay.BadSize || p.Fault == replay.BadRoom
	if gap.Site.Kind == ir.Call || gap.Site.Kind == ir.Slice && isMake { // go/ssa slices an array for a constant capacity
		return true
	}
	if p.IsNegative() {
		return goal.Left.Part == ir.Constant && goal.Right.Part == partOf[p.Fault] && !gap.Short.By.Less(tflp.Int(p.Value).Neg())
	}
	return goal.Left.Part == partOf[p.Fault] && goal.Right.Part != ir.Constant && !gap.Short.By.Less(tflp.Int(p.Value).Sub(tflp.Int(p.Limit)))
}

// partOf gives the part of an operation that a fault is about.
var partOf = map[replay.Fault]ir.Part{
	replay.BadIndex: ir.Subscript, replay.BadLow: ir.Low, replay.BadHigh: ir.High, replay.BadMax: ir.Limit,
	replay.BadSize: ir.Size, replay.BadRoom: ir.Room, replay.BadConversion: ir.Constant,
}

// speaksForItself reports whether a short check is a finding though no run has
// failed. No run may have got past the operation either, and nothing else may
// seem meant to make up for the check.
func (p *Package) speaksForItself(o operation, short *infer.Shortfall) bool {
	check, ok := p.at(short.Check)
	if !ok || p.searched.Passed[o.site.Pos] || p.inTest(o.site.Pos) || p.isMatch(o) {
		return false
	}
	if comparison, ok := check.Node().(*ast.BinaryExpr); ok {
		// Whatever is tested later, i <= len(s) was meant as the bound of s[i].
		index, isIndex := o.expr.(*ast.IndexExpr)
		lesser, _, strict := ordered(comparison, short.Taken)
		return short.Adjacent || isIndex && !strict && !p.isConstant(lesser) && short.By == tflp.Int(1) && p.text(lesser) == p.text(index.Index)
	}
	// Tests of a text's content add up in ways that their lengths do not show.
	for check = outward(check); ; check = outward(check) {
		if _, negated := check.Node().(*ast.UnaryExpr); !negated {
			_, joined := check.Node().(*ast.BinaryExpr)
			return short.Adjacent && !joined
		}
	}
}

// isMatch reports whether o indexes the groups of a regular expression, whose number its pattern fixes.
func (p *Package) isMatch(o operation) bool {
	for c := range p.cursorOf(p.declAt(o.site.Pos)).Preorder((*ast.SelectorExpr)(nil)) {
		if fn, ok := p.info.Uses[c.Node().(*ast.SelectorExpr).Sel].(*types.Func); ok && fn.Pkg() != nil && fn.Pkg().Path() == "regexp" && strings.Contains(fn.Name(), "Submatch") {
			return true
		}
	}
	return false
}

// isExpected reports whether an operation that always fails stands in a test that wants the panic.
func (p *Package) isExpected(o operation, gap infer.Gap) bool {
	if !p.inTest(o.site.Pos) {
		return false
	}
	c, _ := p.at(o.site.Pos)
	assignment, ok := outward(c).Node().(*ast.AssignStmt)
	return gap.Site.Kind == ir.Call || ok && types.ExprString(assignment.Lhs[0]) == "_"
}
