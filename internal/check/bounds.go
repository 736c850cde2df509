package check

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/infer"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// reportOperations reports each operation that is not proved safe: as a finding
// if there is evidence against it, else as unproved. One short check gives one
// finding, however many operations rest on it.
func (p *Package) reportOperations(r *infer.Result) {
	blamed := make(map[blame]bool)
	for gaps := r.Gaps; len(gaps) > 0; {
		site, count := gaps[0].Site, 1
		for count < len(gaps) && gaps[count].Site == site {
			count++
		}
		if site.Kind <= ir.Call {
			p.reportOperation(r, gaps[:count], blamed)
		}
		gaps = gaps[count:]
	}
}

func (p *Package) reportOperation(r *infer.Result, gaps []infer.Gap, blamed map[blame]bool) {
	site := gaps[0].Site
	listed := p.open[site.Pos] != nil // a call has a site for each need
	if (site.Kind.IsOperation() || site.Owed) && !listed {
		p.open[site.Pos] = gaps
	}
	for _, gap := range gaps {
		if w := gap.Witness; w != nil && (w.Always || !blamed[blameOf(w)]) {
			if o, ok := p.operationAt(site); ok && !p.isExpected(o, w) && (w.Always || !blamed[blame{text: p.text(o.expr)}]) {
				blamed[blameOf(w)], blamed[blame{text: p.text(o.expr)}] = true, true
				p.reportBounds(o, gap, r.Gaps)
				return
			}
		}
	}
	if (site.Kind.IsOperation() || site.Owed) && !listed && p.isStrict(site.Pos) {
		if o, ok := p.operationAt(site); ok {
			p.report(unproved, o.span(), "%s is not proved safe: it needs %s", p.text(o.expr), strings.Join(o.needs(gaps), " && "))
		}
	}
}

// isExpected reports whether the author of a test knows better than a witness:
// the test chooses its own inputs, and may want the panic.
func (p *Package) isExpected(o operation, w *infer.Witness) bool {
	if !strings.HasSuffix(p.fset.File(o.site.Pos).Name(), "_test.go") {
		return false
	}
	if !w.Always {
		return w.Slight || w.Callee != ""
	}
	c, _ := p.at(o.site.Pos)
	assignment, ok := outward(c).Node().(*ast.AssignStmt)
	return ok && types.ExprString(assignment.Lhs[0]) == "_"
}

// A blame is what a function has had a finding for: a cause, or an operation's text.
type blame struct {
	cause token.Pos
	text  string
}

// blameOf returns what a witness is put down to. A function's slight ones tend
// to stand or fall together, so they count as one.
func blameOf(w *infer.Witness) blame {
	if w.Slight {
		return blame{}
	}
	return blame{cause: w.Cause}
}

func (o operation) needs(gaps []infer.Gap) []string {
	texts := make([]string, len(gaps))
	for i, gap := range gaps {
		texts[i] = o.need(gap.Goal)
	}
	return texts
}

func (p *Package) reportBounds(o operation, gap infer.Gap, all []infer.Gap) {
	w, goal := gap.Witness, *gap.Goal
	if w.OfLength {
		goal.Right.Part = ir.Length
	}
	left, right := o.side(goal.Left).at(w.Left), o.side(goal.Right).at(w.Right)
	known, needed := shortfall(left, right, goal.Margin.Add(left.offset).Sub(right.offset), w.Short)

	verdict, source := "can be out of range", "the code before it"
	if w.Always {
		verdict = "is out of range"
	}
	if w.Callee != "" {
		source = fmt.Sprintf("%s on line %d", w.Callee, p.line(w.Cause))
	} else if w.Use {
		source = fmt.Sprintf("the index on line %d", p.line(w.Cause))
	} else if w.Cause.IsValid() {
		source = fmt.Sprintf("the check on line %d", p.line(w.Cause))
	}
	d := p.report(bounds, o.span(), "%s %s: %s gives %s, and it needs %s%s", p.text(o.expr), verdict, source, known, needed, example(left, right, w.Short))
	if w.Cause.IsValid() {
		d.Related = []analysis.RelatedInformation{{Pos: w.Cause, Message: "this gives " + known}}
	}
	d.SuggestedFixes = p.tightenGuard(w, all)
}

// shortfall says what is known and what is needed, where right less left must
// be at least margin and falls short of that by an amount within short.
func shortfall(left, right side, margin ir.Num, short ir.Interval) (known, needed string) {
	r := ir.Interval{Lo: margin.Sub(short.Hi), Hi: margin.Sub(short.Lo)}
	if r.Lo.IsFinite() && !r.IsPoint() {
		r.Hi = ir.Everything().Hi
	}
	switch {
	case left.text == right.text:
		return left.text + " - " + left.operand + " == 0", margin.String()
	case left.constant && right.text == right.value.String():
		return right.text, left.value.Add(margin).String()
	case left.constant:
		return intervalText(right.text, r.Plus(left.value))[0], left.value.Add(margin).String()
	case right.constant:
		r = ir.Interval{Lo: right.value.Sub(r.Hi), Hi: right.value.Sub(r.Lo)}
		return intervalText(left.text, r)[0], "at most " + right.value.Sub(margin).String()
	}
	return intervalText(right.text+" - "+left.operand, r)[0], margin.String()
}

func example(left, right side, short ir.Interval) string {
	var values []string
	for _, s := range [...]side{left, right} {
		if !s.constant {
			values = append(values, s.text+" = "+s.value.String())
		}
	}
	if len(values) == 0 || len(values) == 1 && short.IsPoint() {
		return "" // the bound has said it
	}
	return " (for example " + strings.Join(values, ", ") + ")"
}

// tightenGuard returns the one edit that makes a guard cover all that rests on
// it, if there is one: its constant, or the strictness of its operator.
func (p *Package) tightenGuard(w *infer.Witness, all []infer.Gap) []analysis.SuggestedFix {
	c, ok := p.at(w.Cause)
	if !ok || !w.Shields || w.Short.Lo.Sign() > 0 {
		return nil
	}
	guard, ok := c.Node().(*ast.BinaryExpr)
	if !ok || guard.Op == token.EQL || guard.Op == token.NEQ {
		return nil
	}
	by := w.Short.Hi
	for _, gap := range all {
		if other := gap.Witness; other != nil && other.Cause == w.Cause {
			by = by.Max(other.Short.Hi)
		}
	}
	// As it holds on the way to the operation, the guard is lesser < greater, or <=.
	lesser, greater := guard.X, guard.Y
	if (guard.Op == token.LSS || guard.Op == token.LEQ) != w.Taken {
		lesser, greater = greater, lesser
	}
	for i, e := range [...]ast.Expr{lesser, greater} {
		if literal, ok := e.(*ast.BasicLit); ok && by.IsFinite() {
			if old, ok := integerOf(literal.Value); ok && old.String() == literal.Value {
				moved := old.Add(by.Mul(int64(1 - 2*i))).String()
				return replace("Change "+literal.Value+" to "+moved+" in the check", literal, moved)
			}
		}
	}
	strict := (guard.Op == token.LSS || guard.Op == token.GTR) == w.Taken
	if one, _ := by.Int64(); one != 1 || strict {
		return nil
	}
	other := map[token.Token]string{token.LEQ: "<", token.GEQ: ">", token.LSS: "<=", token.GTR: ">="}[guard.Op]
	return replace("Change "+guard.Op.String()+" to "+other+" in the check", span{guard.OpPos, guard.OpPos + token.Pos(len(guard.Op.String()))}, other)
}
