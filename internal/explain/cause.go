package explain

import (
	"go/ast"
	"go/types"
	"strings"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// Verb says what goes wrong. A call has no range of its own.
func (o Operation) Verb(be string) string {
	switch {
	case o.Site.Kind != ir.Call:
		return be + " out of range"
	case be == "is":
		return "panics"
	}
	return "can panic"
}

// Known says what is known of a goal that can fail by so much.
func (o Operation) Known(g *ir.Obligation, short ir.Num) string {
	left, right := o.side(g.Left).bare(), o.side(g.Right).bare()
	// It is that right exceeds left by this.
	least := g.Margin.Add(left.offset).Sub(right.offset).Sub(short)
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
