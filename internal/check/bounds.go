package check

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
	"github.com/zonecheck/zonecheck/internal/fuzz/search"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// reportBounds makes a finding of an operation's gaps, if there is evidence enough.
func (p *operations) reportBounds(o explain.Operation, gaps, all []fixpoint.Unproved, blamed map[token.Pos]bool) bool {
	failure, lead := p.searched.Findings[o.Site.Pos], p.searched.UnderConstrained[o.Site.Pos]
	if failure != nil && failure.Duplicate {
		return false
	}
	i := slices.IndexFunc(gaps, func(gap fixpoint.Unproved) bool {
		switch {
		case failure != nil:
			return gap.Guard != nil && explains(gap, failure)
		case gap.Always:
			return !p.isExpected(o, gap)
		case gap.Guard == nil || gap.Guard.Loose || isOfFields(gap):
			return false
		case lead != nil:
			return explains(gap, lead) && (!lead.ByNumber || gap.Guard.Excess == tflp.Int(1))
		}
		return p.speaksForItself(o, gap.Guard)
	})
	if i < 0 && failure == nil || i >= 0 && !gaps[i].Always && blamed[gaps[i].Guard.Pos] {
		return false
	}
	var d *analysis.Diagnostic
	switch text := p.Text(o.Expr); {
	case failure != nil:
		cause := "it needs " + strings.Join(o.Needs(gaps), " && ")
		if failure.Panic.Fault.IsRange() {
			cause = describePanic(o, failure.Panic)
		}
		d = p.report(category.Bounds, o, "%s %s in %s: %s", text, o.Verb("is"), failure.Input.Quote(), cause)
		p.attach(d, failure)
	case gaps[i].Always:
		d = p.report(category.Bounds, o, "%s %s in every run: it needs %s", text, o.Verb("is"), o.Need(gaps[i].Obligation))
	default:
		d = p.report(category.Bounds, o, "%s %s: it needs %s", text, o.Verb("can be"), o.Need(intended(gaps[i].Obligation)))
	}
	if i >= 0 && gaps[i].Guard != nil && !gaps[i].Always {
		short := gaps[i].Guard
		known := o.Known(intended(gaps[i].Obligation), short.Excess)
		d.Message += fmt.Sprintf("; the check on line %d gives only %s", p.Line(short.Pos), known)
		d.Related = append(d.Related, analysis.RelatedInformation{Pos: short.Pos, Message: "this gives only " + known})
		d.SuggestedFixes, blamed[short.Pos] = p.tightenCheck(short, all), !short.Loose
	}
	return true
}

// isOfFields reports whether a gap is a callee's need of its own state.
func isOfFields(gap fixpoint.Unproved) bool {
	return !gap.Obligation.Precondition.Every(func(v ir.Var) bool { return len(gap.Site.Paths[v-1].Steps) == 0 })
}

// intended returns a goal on a capacity as one on the length, which is what checks look at.
func intended(g *ir.Obligation) *ir.Obligation {
	goal := *g
	if goal.Right.Part == ir.Capacity {
		goal.Right = ir.Operand{Part: ir.Length, Term: goal.Len}
	}
	return &goal
}

// explains reports whether a gap's shortfall is what a run has failed by.
func explains(gap fixpoint.Unproved, failure *search.Failure) bool {
	p, goal := failure.Panic, gap.Obligation
	isMake := p.Fault == interp.BadSize || p.Fault == interp.BadRoom
	if gap.Site.Kind == ir.Call || gap.Site.Kind == ir.Slice && isMake { // go/ssa slices an array for a constant capacity
		return true
	}
	if p.IsNegative() {
		return goal.Left.Part == ir.Constant && goal.Right.Part == partOf[p.Fault] && !gap.Guard.Excess.Less(tflp.Int(p.Value).Neg())
	}
	return goal.Left.Part == partOf[p.Fault] && goal.Right.Part != ir.Constant && !gap.Guard.Excess.Less(tflp.Int(p.Value).Sub(tflp.Int(p.Limit)))
}

// partOf gives the part of an operation that a fault is about.
var partOf = map[interp.Fault]ir.Part{
	interp.BadIndex: ir.Subscript, interp.BadLow: ir.Low, interp.BadHigh: ir.High, interp.BadMax: ir.Limit,
	interp.BadSize: ir.Size, interp.BadRoom: ir.Room, interp.BadConversion: ir.Constant,
}

// speaksForItself reports whether a short check is a finding though no run has
// failed. No run may have got past the operation either, and nothing else may
// seem meant to make up for the check.
func (p *operations) speaksForItself(o explain.Operation, short *fixpoint.InsufficientGuard) bool {
	check, ok := p.At(short.Pos)
	if !ok || p.searched.Passed[o.Site.Pos] || p.InTest(o.Site.Pos) || p.isMatch(o) {
		return false
	}
	if comparison, ok := check.Node().(*ast.BinaryExpr); ok {
		// Whatever is tested later, i <= len(s) was meant as the bound of s[i].
		index, isIndex := o.Expr.(*ast.IndexExpr)
		lesser, _, strict := ordered(comparison, short.Taken)
		return short.Adjacent || isIndex && !strict && !p.IsConstant(lesser) && short.Excess == tflp.Int(1) && p.Text(lesser) == p.Text(index.Index)
	}
	// Tests of a text's content add up in ways that their lengths do not show.
	for check = syntax.Outward(check); ; check = syntax.Outward(check) {
		if _, negated := check.Node().(*ast.UnaryExpr); !negated {
			_, joined := check.Node().(*ast.BinaryExpr)
			return short.Adjacent && !joined
		}
	}
}

// isMatch reports whether o indexes the groups of a regular expression, whose number its pattern fixes.
func (p *operations) isMatch(o explain.Operation) bool {
	for c := range p.CursorOf(p.DeclAt(o.Site.Pos)).Preorder((*ast.SelectorExpr)(nil)) {
		if fn, ok := p.Info.Uses[c.Node().(*ast.SelectorExpr).Sel].(*types.Func); ok && fn.Pkg() != nil && fn.Pkg().Path() == "regexp" && strings.Contains(fn.Name(), "Submatch") {
			return true
		}
	}
	return false
}

// isExpected reports whether an operation that always fails stands in a test that wants the panic.
func (p *operations) isExpected(o explain.Operation, gap fixpoint.Unproved) bool {
	if !p.InTest(o.Site.Pos) {
		return false
	}
	c, _ := p.At(o.Site.Pos)
	assignment, ok := syntax.Outward(c).Node().(*ast.AssignStmt)
	return gap.Site.Kind == ir.Call || ok && types.ExprString(assignment.Lhs[0]) == "_"
}

// describePanic gives the values with which an operation has panicked.
func describePanic(o explain.Operation, p *interp.Panic) string {
	what := map[interp.Fault]string{
		interp.BadIndex: "index", interp.BadLow: "low bound", interp.BadHigh: "high bound", interp.BadMax: "max bound",
		interp.BadSize: "size", interp.BadRoom: "capacity", interp.BadConversion: "array length",
	}[p.Fault] + " " + p.ValueText()
	limit := "length"
	slice, _ := o.Expr.(*ast.SliceExpr)
	switch {
	case p.Fault == interp.BadSize || p.IsNegative() && (p.Fault != interp.BadIndex || p.Limit > 0) || p.Fault == interp.BadRoom && p.Value > p.Limit:
		return what
	case slice == nil:
	case p.Fault == interp.BadLow && slice.High != nil:
		limit = "high bound"
	case p.Fault == interp.BadHigh && slice.Max != nil:
		limit = "max bound"
	case p.Fault != interp.BadLow && typeset.IsSlice(o.Info.TypeOf(slice.X)):
		limit = "capacity"
	}
	return fmt.Sprintf("%s, %s %d", what, limit, p.Limit)
}
