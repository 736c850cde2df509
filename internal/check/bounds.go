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

// reportBounds reports an operation's unproved obligations as a finding if there is enough evidence, and returns
// whether it did.
func (p *operations) reportBounds(o explain.Operation, unproved, all []fixpoint.Unproved, blamed map[token.Pos]bool) bool {
	failure, underConstrained := p.searched.Findings[o.Site.Pos], p.searched.UnderConstrained[o.Site.Pos]
	if failure != nil && failure.Duplicate {
		return false
	}
	i := slices.IndexFunc(unproved, func(u fixpoint.Unproved) bool {
		switch {
		case failure != nil:
			return u.Guard != nil && explains(u, failure)
		case u.Always:
			return !p.isExpected(o, u)
		case u.Guard == nil || u.Guard.Loose || isOfFields(u) || p.comparisonAt(u.Guard.Pos) == nil:
			return false
		case u.Guard.IsPlain && !p.InTest(o.Site.Pos) &&
			(u.Guard.Excess == tflp.Int(1) || u.Obligation.Left.Term.Var == ir.Zero):
			return true
		case underConstrained == nil:
			return p.opts.Effort() > 0 && !p.searched.Passed[o.Site.Pos] && p.admitsLength(o, u.Guard)
		}
		return explains(u, underConstrained) && (!underConstrained.ByNumber || u.Guard.Excess == tflp.Int(1))
	})
	if failure == nil && i < 0 {
		return p.reportBranch(category.Bounds, o, unproved)
	}
	if i >= 0 && !unproved[i].Always && blamed[unproved[i].Guard.Pos] {
		return false
	}
	var d *analysis.Diagnostic
	switch text := p.Text(o.Expr); {
	case failure != nil:
		cause := "it needs " + strings.Join(o.Needs(unproved), " && ")
		if failure.Panic.Fault.IsRange() {
			cause = describePanic(o, failure.Panic)
		}
		d = p.report(category.Bounds, o, "%s %s in %s: %s", text, o.Verb("is"), failure.Input.Quote(), cause)
		p.attach(d, failure)
	case unproved[i].Always:
		d = p.report(category.Bounds, o, "%s %s in every run: it needs %s", text,
			o.Verb("is"), o.Need(unproved[i].Obligation))
	default:
		d = p.report(category.Bounds, o, "%s %s: it needs %s", text, o.Verb("can be"),
			o.Need(intended(unproved[i].Obligation)))
	}
	if i >= 0 && unproved[i].Guard != nil && !unproved[i].Always {
		insufficient := unproved[i].Guard
		known := o.Known(intended(unproved[i].Obligation), insufficient.Excess)
		d.Message += fmt.Sprintf("; the check on line %d gives only %s", p.Line(insufficient.Pos), known)
		d.Related = append(d.Related,
			analysis.RelatedInformation{Pos: insufficient.Pos, Message: "this gives only " + known})
		d.SuggestedFixes, blamed[insufficient.Pos] = p.tightenCheck(insufficient, all), !insufficient.Loose
	}
	return true
}

// isOfFields reports whether an unproved obligation is an inferred precondition on fields, not just on arguments.
func isOfFields(u fixpoint.Unproved) bool {
	return !u.Obligation.Precondition.Every(func(v ir.Var) bool { return len(u.Site.Paths[v-1].Steps) == 0 })
}

// intended restates an obligation on a capacity as one on the length, since that is what guards test.
func intended(g *ir.Obligation) *ir.Obligation {
	obligation := *g
	if obligation.Right.Part == ir.Capacity {
		obligation.Right = ir.Operand{Part: ir.Length, Term: obligation.Len}
	}
	return &obligation
}

// explains reports whether an insufficient guard accounts for the amount by which a run went out of range.
func explains(u fixpoint.Unproved, failure *search.Failure) bool {
	p, obligation := failure.Panic, u.Obligation
	isMake := p.Fault == interp.BadSize || p.Fault == interp.BadRoom
	if u.Site.Kind == ir.Call || u.Site.Kind == ir.Slice && isMake { // go/ssa slices an array for a constant capacity
		return true
	}
	if p.IsNegative() {
		return obligation.Left.Part == ir.Constant && obligation.Right.Part == partOf[p.Fault] &&
			!u.Guard.Excess.Less(tflp.Int(p.Value).Neg())
	}
	return obligation.Left.Part == partOf[p.Fault] && obligation.Right.Part != ir.Constant &&
		!u.Guard.Excess.Less(tflp.Int(p.Value).Sub(tflp.Int(p.Limit)))
}

// partOf gives the part of an operation that a fault is about.
var partOf = map[interp.Fault]ir.Part{
	interp.BadIndex: ir.Subscript, interp.BadLow: ir.Low, interp.BadHigh: ir.High, interp.BadMax: ir.Limit,
	interp.BadSize: ir.Size, interp.BadRoom: ir.Room, interp.BadConversion: ir.Constant,
}

// comparisonAt returns the test at pos if it is a comparison. What a call such as HasPrefix implies of a length is a
// side effect, and was not meant as a check.
func (p *operations) comparisonAt(pos token.Pos) *ast.BinaryExpr {
	test, ok := p.At(pos)
	if !ok {
		return nil
	}
	comparison, _ := test.Node().(*ast.BinaryExpr)
	return comparison
}

// admitsLength reports whether a check of the very index lets the length through, as i <= len(s) does before s[i].
func (p *operations) admitsLength(o explain.Operation, insufficient *fixpoint.InsufficientGuard) bool {
	index, isIndex := o.Expr.(*ast.IndexExpr)
	lesser, _, strict := ordered(p.comparisonAt(insufficient.Pos), insufficient.Taken)
	return isIndex && !strict && !p.IsConstant(lesser) && insufficient.Excess == tflp.Int(1) &&
		p.Text(lesser) == p.Text(index.Index) && !p.InTest(o.Site.Pos)
}

// isExpected reports whether an operation that always fails stands in a test that wants the panic.
func (p *operations) isExpected(o explain.Operation, u fixpoint.Unproved) bool {
	if !p.InTest(o.Site.Pos) {
		return false
	}
	c, _ := p.At(o.Site.Pos)
	assignment, ok := syntax.Outward(c).Node().(*ast.AssignStmt)
	return u.Site.Kind == ir.Call || ok && types.ExprString(assignment.Lhs[0]) == "_"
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
	case p.Fault == interp.BadSize || p.IsNegative() && (p.Fault != interp.BadIndex || p.Limit > 0) ||
		p.Fault == interp.BadRoom && p.Value > p.Limit:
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
