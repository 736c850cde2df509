package explain

import (
	"fmt"
	"go/ast"
	"go/types"
	"strings"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// maxInput is the most characters of an input that a message gives. -repro has all of it.
const maxInput = 300

// Quote writes an input on one line.
func Quote(input *repro.Input) string {
	text := strings.Join(input.Statements, "; ")
	if runes := []rune(text); len(runes) > maxInput {
		text = string(runes[:maxInput/2]) + "…" + string(runes[len(runes)-maxInput/2:])
	}
	if len(input.Statements) > 1 {
		return "{ " + text + " }"
	}
	return text
}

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

// Describe gives the values with which an operation has panicked.
func (o Operation) Describe(p *interp.Panic) string {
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
	if !holds.Hi.Less(whole.Hi.Min(ir.Pow2(40))) {
		holds.Hi = ir.Everything().Hi
	}
	if known := IntervalText(p.Text(operand), holds); len(known) > 0 {
		return "only " + strings.Join(known, " && ") + " is known"
	}
	return "only its type is known, " + types.TypeString(t, (*types.Package).Name)
}
