package interproc

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// maxContextInputs bounds what a function learns from its callers.
const maxContextInputs = 12

// offerInputs says which values f would like to know, if its callers are all known and could help it.
func (p *program) offerInputs(f *function) {
	if !f.wanted || f.Failure != "" || f.group.isRecursive() || !p.pkg.Memory.IsClosed(f.Func) || p.Depth == Observations && f.Func.Parent() == nil {
		return
	}
	if len(f.lowered.Probes) > 0 || slices.ContainsFunc(f.lowered.Sites, func(s *ir.Site) bool { return s.Kind != ir.Compare }) {
		f.inputs = f.lowered.Inputs[:min(len(f.lowered.Inputs), maxContextInputs)]
	}
}

// A guarantee is what is known at one call. Variable i is the callee's ports[i-1].Slot.
type guarantee struct {
	conds []ir.Cond
	ports []ir.Port
}

// maxContexts bounds the different calls that a function starts from.
const maxContexts = 16

// Calls are what is known at each call of a function. Nil is nothing.
type Calls []guarantee

func (f *function) calls() (all Calls) {
	for _, caller := range f.callers {
		if len(f.inputs) == 0 || caller.Failure != "" || !slices.Contains(caller.informs, f) {
			return nil
		}
		all = append(all, caller.guarantees[f]...)
	}
	return all
}

// context returns what every call guarantees, over a function's own variables.
func (all Calls) context(inputs []ir.Port) ir.Cond {
	var calls []ir.Cond
	for _, g := range all {
		if c := g.bind(inputs); !slices.ContainsFunc(calls, c.Equal) {
			calls = append(calls, c)
		}
	}
	some := ir.Or(calls...)
	// A function that nothing calls yet is still worth its findings.
	if some.IsFalse() || len(calls) > maxContexts {
		return ir.Cond{}
	}
	return some
}

// bind returns a guarantee in terms of a callee's inputs, which may have changed since it was made.
func (g guarantee) bind(inputs []ir.Port) ir.Cond {
	input := func(v ir.Var) int {
		return slices.IndexFunc(inputs, func(p ir.Port) bool { return p.Slot.Equal(g.ports[v-1].Slot) })
	}
	var bound []ir.Cond
	for _, c := range g.conds {
		if c.Every(func(v ir.Var) bool { return input(v) >= 0 }) {
			bound = append(bound, c.Substitute(func(v ir.Var) ir.Term { return inputs[input(v)].Term }))
		}
	}
	return ir.And(bound...)
}
