package why

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// precondition returns a condition on the parameters and their fields that would prove a goal, or true.
//
// It is found by abduction. Whatever holds of the inputs in every run that breaks an obligation, its negation rules
// those runs out. In
//
//	for i := range src { dst[i] = src[i] }
//
// such a run has len(dst) <= i < len(src), which gives the precondition len(src) <= len(dst).
func (v *variant) precondition(goal Goal, open []obligation, effort fixpoint.Effort) (ir.Cond, []ir.AccessPath) {
	inputs := slices.DeleteFunc(slices.Clone(v.lowered.Inputs), func(p ir.Port) bool {
		return p.Path.Root != ir.Param || v.lowered.Vars[p.Term.Var].Flag
	})
	inBody := func(c ir.Cond) ir.Cond { return c.Substitute(func(w ir.Var) ir.Term { return inputs[w-1].Term }) }
	var found ir.Cond
	for count := len(open); len(open) > 0; count-- {
		candidates := open[0].at.Preconditions(open[0].cond, inputs)
		i := slices.IndexFunc(candidates[:min(len(candidates), maxPreconditions)], func(c ir.Cond) bool {
			if v.of.left <= 0 || count == 0 {
				return false
			}
			given := v.given(inBody(ir.And(found, c)), effort)
			rest := given.open(goal)
			if slices.ContainsFunc(rest, func(g obligation) bool { return g.cond.Equal(open[0].cond) }) ||
				slices.ContainsFunc(given.obligations(goal), func(g obligation) bool { return g.at.IsDead() }) {
				return false
			}
			open = rest
			return true
		})
		if i < 0 {
			return ir.Cond{}, nil
		}
		found = ir.And(found, candidates[i])
	}
	paths := make([]ir.AccessPath, len(inputs))
	for i, p := range inputs {
		paths[i] = p.Path
	}
	return found, paths
}
