package why

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// precondition returns a condition on the parameters and their fields that would prove some obligations, or true. It
// also returns one of the calls that is not known to meet it, if there is one.
//
// It is found by abduction. Whatever holds of the inputs in every run that breaks an obligation, its negation rules
// those runs out. In
//
//	for i := range src { dst[i] = src[i] }
//
// such a run has len(dst) <= i < len(src), which gives the precondition len(src) <= len(dst).
func precondition(fn *lower.Function, open []Obligation, calls []Call) (found ir.Cond, paths []ir.AccessPath,
	weak token.Pos) {
	inputs := slices.DeleteFunc(slices.Clone(fn.Inputs), func(p ir.Port) bool {
		return p.Path.Root != ir.Param && len(calls) == 0 || fn.Vars[p.Term.Var].Flag
	})
	inBody := func(c ir.Cond) ir.Cond { return c.Substitute(func(w ir.Var) ir.Term { return inputs[w-1].Term }) }
	for _, g := range open {
		if !found.IsTrue() && g.At.Proves(ir.Or(inBody(found).Not(), g.Cond)) {
			continue
		}
		// To allow one element at most would only keep a loop from running.
		candidates := slices.DeleteFunc(g.At.Preconditions(g.Cond, inputs), func(c ir.Cond) bool {
			m := c.Lin.Monos
			return len(m) == 1 && m[0].Coef > 0 && inputs[m[0].Var-1].Path.Attribute == ir.Len &&
				ir.Between(-1, 0).Contains(fn.LinRange(ir.Lin{Const: c.Lin.Const}))
		})
		i := slices.IndexFunc(candidates[:min(len(candidates), maxPreconditions)], func(c ir.Cond) bool {
			return holdsGiven([]Obligation{g}, []hypothesis{{cond: inBody(ir.And(found, c))}})
		})
		if i < 0 || !bearsOn(fn, inBody(candidates[i]), g) {
			return ir.Cond{}, nil, token.NoPos
		}
		found = ir.And(found, candidates[i])
	}
	for _, p := range inputs {
		paths = append(paths, p.Path)
	}
	for _, call := range calls {
		if !open[0].At.Implies(call.Entry, inBody(found)) {
			return found, paths, call.Pos
		}
	}
	return found, paths, token.NoPos
}

// bearsOn reports whether an obligation, or the tests that lead to it, depend on each variable of a condition. If not,
// the condition rules a failure out only by making some earlier operation panic, as a short dst does for src[i] above.
func bearsOn(fn *lower.Function, c ir.Cond, g Obligation) bool {
	isReached := make(map[ir.Var]bool)
	reach := func(from ir.Cond) {
		for _, v := range dependencies(fn, []Obligation{{Cond: from}}) {
			isReached[v] = true
		}
	}
	reach(g.Cond)
	for b, count := g.At.Block(), 0; b.Index > 0 && count < maxGuards; b, count = fn.Blocks[b.Idom], count+1 {
		for _, e := range b.Preds {
			reach(e.Guard)
		}
	}
	return c.Every(func(v ir.Var) bool { return isReached[v] })
}
