package check

import (
	"fmt"
	"go/ast"
	"strings"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/replay"
	"github.com/zonecheck/zonecheck/internal/repro"
	"github.com/zonecheck/zonecheck/internal/typeset"
	"github.com/zonecheck/zonecheck/tflp"
)

// maxInput is the most characters of an input that a message gives. -repro has all of it.
const maxInput = 300

func quote(input *repro.Input) string {
	text := strings.Join(input.Statements, "; ")
	if runes := []rune(text); len(runes) > maxInput {
		text = string(runes[:maxInput/2]) + "…" + string(runes[len(runes)-maxInput/2:])
	}
	if len(input.Statements) > 1 {
		return "{ " + text + " }"
	}
	return text
}

// verb says what goes wrong. A call has no range of its own.
func (o operation) verb(be string) string {
	switch {
	case o.site.Kind != ir.Call:
		return be + " out of range"
	case be == "is":
		return "panics"
	}
	return "can panic"
}

// describe gives the values with which an operation has panicked.
func (o operation) describe(p *replay.Panic) string {
	what := map[replay.Fault]string{
		replay.BadIndex: "index", replay.BadLow: "low bound", replay.BadHigh: "high bound", replay.BadMax: "max bound",
		replay.BadSize: "size", replay.BadRoom: "capacity", replay.BadConversion: "array length",
	}[p.Fault] + " " + p.ValueText()
	limit := "length"
	slice, _ := o.expr.(*ast.SliceExpr)
	switch {
	case p.Fault == replay.BadSize || p.IsNegative() && (p.Fault != replay.BadIndex || p.Limit > 0) || p.Fault == replay.BadRoom && p.Value > p.Limit:
		return what
	case slice == nil:
	case p.Fault == replay.BadLow && slice.High != nil:
		limit = "high bound"
	case p.Fault == replay.BadHigh && slice.Max != nil:
		limit = "max bound"
	case p.Fault != replay.BadLow && typeset.IsSlice(o.info.TypeOf(slice.X)):
		limit = "capacity"
	}
	return fmt.Sprintf("%s, %s %d", what, limit, p.Limit)
}

// known says what is known of a goal that can fail by so much.
func (o operation) known(g *ir.Goal, short ir.Num) string {
	left, right := o.side(g.Left).bare(), o.side(g.Right).bare()
	// It is that right exceeds left by this.
	least := g.Margin.Add(left.offset).Sub(right.offset).Sub(short)
	switch {
	case left.constant:
		return right.text + " >= " + left.value.Add(least).String()
	case right.constant:
		return left.text + " <= " + right.value.Sub(least).String()
	case least == tflp.Int(1):
		return left.text + " < " + right.text
	case least.Sign() > 0:
		return plus(left.text, least) + " <= " + right.text
	}
	return left.text + " <= " + plus(right.text, least.Neg())
}
