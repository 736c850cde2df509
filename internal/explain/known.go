package explain

import (
	"go/ast"
	"go/types"
	"strings"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// Verb says what goes wrong, with "is" or "can be" as its verb. A call is said to panic, as it has no range.
func (o Operation) Verb(be string) string {
	switch {
	case o.Site.Kind != ir.Call:
		return be + " out of range"
	case be == "is":
		return "panics"
	}
	return "can panic"
}

// Known says what is proved about the operands of an obligation that can fail by at most excess.
func (o Operation) Known(g *ir.Obligation, excess ir.Num) string {
	left, right := o.side(g.Left).bare(), o.side(g.Right).bare()
	// What is proved is right - left >= least.
	least := g.Margin.Add(left.offset).Sub(right.offset).Sub(excess)
	switch {
	case left.constant:
		return right.text + " >= " + left.value.Add(least).String()
	case right.constant:
		return left.text + " <= " + right.value.Sub(least).String()
	}
	return strings.Join(Ascending(left.text, right.text, least), " ")
}

// KnownRange says what is known of a conversion's operand.
func (p *Package) KnownRange(o Operation, holds ir.Interval) string {
	operand := o.Expr.(*ast.CallExpr).Args[0]
	t := p.Info.TypeOf(operand)
	whole := p.Lowered.RangeOf(t, ir.Value)
	if !whole.Lo.Less(holds.Lo) {
		holds.Lo = ir.Everything().Lo
	}
	// A bound this large only restates the size of a word, or of memory.
	if !holds.Hi.Less(whole.Hi.Min(ir.ReportScale.Limit())) {
		holds.Hi = ir.Everything().Hi
	}
	if known := IntervalText(p.Text(operand), holds); len(known) > 0 {
		return "only " + strings.Join(known, " && ") + " is known"
	}
	return "only its type is known, " + types.TypeString(t, (*types.Package).Name)
}
