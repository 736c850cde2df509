package interproc

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Variator analyzes one function of a traced package again, with some influences left out.
type Variator struct {
	program  *program
	function *function
}

// Lower returns the integer program without the influences for which without is true.
func (v *Variator) Lower(without func(lower.Influence) bool) *lower.Function {
	p := v.program
	return p.pkg.LowerWithout(v.function.Func, p.contractOf(v.function), p, p.mode(), without)
}

// Entry returns what holds of an integer program's inputs at every call.
func (v *Variator) Entry(fn *lower.Function) ir.Cond { return v.function.Contexts.entry(fn.Inputs) }

// Calls returns the position of each call that Entry speaks of, and what holds there.
func (v *Variator) Calls(fn *lower.Function) (positions []token.Pos, entries []ir.Cond) {
	for _, call := range slices.SortedStableFunc(slices.Values(v.function.Contexts), func(a, b callContext) int {
		return int(a.pos - b.pos)
	}) {
		if call.pos.IsValid() {
			positions, entries = append(positions, call.pos), append(entries, call.bind(fn.Inputs))
		}
	}
	return positions, entries
}

// IsClosure reports whether the function has no declaration of its own.
func (v *Variator) IsClosure() bool { return v.function.Func.Parent() != nil }

// Efforts returns the efforts with which a proof is tried, the cheapest first.
func (v *Variator) Efforts() []fixpoint.Effort {
	return []fixpoint.Effort{v.program.effortOf(false), v.program.effortOf(true)}
}
