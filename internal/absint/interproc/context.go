package interproc

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// offerInputs chooses the inputs of f that calling contexts describe, if all its callers are known and could help.
func (p *program) offerInputs(f *function) {
	if !f.wanted || f.Failure != "" || f.component.isRecursive() || !p.pkg.Memory.IsClosed(f.Func) ||
		p.Depth == Queries && f.Func.Parent() == nil {
		return
	}
	if len(f.lowered.Probes) > 0 || slices.ContainsFunc(f.lowered.Sites, func(s *ir.CheckSite) bool {
		return s.Kind != ir.Compare
	}) {
		f.inputs = f.lowered.Inputs[:min(len(f.lowered.Inputs), maxContextInputs)]
	}
}

// A callContext is what is known at one call. Variable i is the callee's ports[i-1].Path.
type callContext struct {
	pos   token.Pos
	conds []ir.Cond
	ports []ir.Port
}

// Contexts are the calling contexts of a function, one for each call. Nil means that nothing is known.
type Contexts []callContext

// Move returns the contexts with the positions of their calls mapped to a later version of the source.
func (all Contexts) Move(to func(token.Pos) token.Pos) Contexts {
	moved := slices.Clone(all)
	for i := range moved {
		moved[i].pos = to(moved[i].pos)
	}
	return moved
}

func (f *function) callingContexts() (all Contexts) {
	for _, caller := range f.callers {
		if len(f.inputs) == 0 || caller.Failure != "" || !slices.Contains(caller.contextFor, f) {
			return nil
		}
		all = append(all, caller.contexts[f]...)
	}
	return all
}

// entry returns the condition that holds at every call, over the function's own variables.
func (all Contexts) entry(inputs []ir.Port) ir.Cond {
	var calls []ir.Cond
	for _, g := range all {
		if c := g.bind(inputs); !slices.ContainsFunc(calls, c.Equal) {
			calls = append(calls, c)
		}
	}
	some := ir.Or(calls...)
	// A function that nothing calls yet should still get findings.
	if some.IsFalse() || len(calls) > maxContexts {
		return ir.Cond{}
	}
	return some
}

// bind returns a calling context in terms of a callee's inputs, which may have changed since it was made.
func (g callContext) bind(inputs []ir.Port) ir.Cond {
	input := func(v ir.Var) int {
		return slices.IndexFunc(inputs, func(p ir.Port) bool { return p.Path.Equal(g.ports[v-1].Path) })
	}
	var bound []ir.Cond
	for _, c := range g.conds {
		if c.Every(func(v ir.Var) bool { return input(v) >= 0 }) {
			bound = append(bound, c.Substitute(func(v ir.Var) ir.Term { return inputs[input(v)].Term }))
		}
	}
	return ir.And(bound...)
}

// readProbes records the state at each of f's query points, and the context of each call that has a use for it.
func (p *program) readProbes(f *function, a *fixpoint.Analysis) {
	f.States, f.contexts = make(map[*lower.QueryPoint]*fixpoint.PointState), make(map[*function][]callContext)
	for _, probe := range a.Func().Probes {
		at := a.At(probe)
		if point := f.lowered.Points[probe]; point != nil {
			f.States[point] = at
		} else if callee := p.functions[f.lowered.Callees[probe]]; slices.Contains(f.contextFor, callee) &&
			at.Reachable() {
			f.contexts[callee] = append(f.contexts[callee], callContext{probe.Pos, at.Describe(), probe.Ports})
		}
	}
}
