package infer

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// maxContextInputs bounds what a function learns from its callers.
const maxContextInputs = 12

// mayKnowCallers reports whether f's callers are all known and could help it.
func (p *program) mayKnowCallers(f *function) bool {
	if !f.wanted || !p.pkg.Memory.IsClosed(f.Func) || p.Depth == Observations && f.Func.Parent() == nil {
		return false
	}
	return len(f.lowered.Probes) > 0 || slices.ContainsFunc(f.lowered.Sites, func(s *ir.Site) bool { return s.Kind != ir.Compare })
}

// maxContexts bounds the different calls that a function starts from.
const maxContexts = 16

// context returns what every caller guarantees. Variable i is f.inputs[i-1].
func (f *function) context() ir.Cond {
	var calls []ir.Cond
	for _, caller := range f.callers {
		if caller.Failure != "" {
			return ir.Cond{}
		}
		for _, c := range caller.guarantees[f] {
			if !slices.ContainsFunc(calls, c.Equal) {
				calls = append(calls, c)
			}
		}
	}
	some := ir.Or(calls...)
	// A function that nothing calls yet is still worth its findings.
	if some.IsFalse() || len(calls) > maxContexts {
		return ir.Cond{}
	}
	return some
}

// bindContext returns a context in terms of one lowering of f.
func (f *function) bindContext(context ir.Cond, fn *ir.Func) ir.Cond {
	input := func(v ir.Var) int {
		return slices.IndexFunc(fn.Inputs, func(p ir.Port) bool { return p.Slot.Equal(f.inputs[v-1].Slot) })
	}
	if !context.Every(func(v ir.Var) bool { return input(v) >= 0 }) {
		return ir.Cond{}
	}
	return context.Substitute(func(v ir.Var) ir.Term { return fn.Inputs[input(v)].Term })
}
