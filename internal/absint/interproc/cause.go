package interproc

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// findCauses gives a cause to each unproved operation and claim that wants one.
func (p *program) findCauses(f *function, a *fixpoint.Analysis) {
	open := make(map[why.Site][]why.Obligation)
	for _, u := range f.Unproved {
		key := why.SiteOf(u.Site, u.Obligation.Claim)
		if len(open) < fixpoint.MaxWeighed && key.Covers(u.Site, u.Obligation.Claim) && p.WantsCause(u.Site) {
			open[key] = append(open[key], why.Obligation{Cond: u.Obligation.Cond, At: a.AtSite(u.Site)})
		}
	}
	f.Causes = make(map[why.Site]why.Cause, len(open))
	calls := f.Contexts.calls(f.lowered)
	for key, obligations := range open {
		f.Causes[key] = why.CauseOf(f.lowered, obligations, calls)
	}
}

func (all Contexts) calls(fn *lower.Function) (calls []why.Call) {
	for _, call := range all {
		if call.pos != token.NoPos {
			calls = append(calls, why.Call{Pos: call.pos, Entry: call.bind(fn.Inputs)})
		}
	}
	slices.SortStableFunc(calls, func(a, b why.Call) int { return int(a.Pos - b.Pos) })
	return calls
}

// variator is the why.Variator of a function in a traced package.
type variator struct {
	*program
	function *function
}

func (v variator) Lower(without func(lower.Influence) bool) (*lower.Function, ir.Cond, []why.Call) {
	fn := v.pkg.LowerWithout(v.function.Func, v.contractOf(v.function), v.program, v.mode(), without)
	return fn, v.function.Contexts.entry(fn.Inputs), v.function.Contexts.calls(fn)
}

func (v variator) Efforts() []fixpoint.Effort {
	return []fixpoint.Effort{v.effortOf(false), v.effortOf(true)}
}
