package why

import (
	"cmp"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Variator lowers one function of a traced package again.
type Variator interface {
	// Lower leaves out the influences for which without is true. It also returns what holds at all calls, and at each.
	Lower(without func(lower.Influence) bool) (fn *lower.Function, entry ir.Cond, calls []Call)
	// Efforts returns the efforts with which a proof is tried, the cheapest first.
	Efforts() []fixpoint.Effort
}

// A Function answers the questions about one function, within one budget.
type Function struct {
	variator Variator
	left     int64 // steps
	plain    map[fixpoint.Effort]*variant
}

// Of returns the Function for a variator.
func Of(v Variator) *Function { return &Function{v, maxSteps, make(map[fixpoint.Effort]*variant)} }

// A variant is one analysis of the function.
type variant struct {
	lowered  *lower.Function
	analysis *fixpoint.Analysis
	calls    []Call
	met      []lower.Influence // all that lowering has asked about
}

// vary analyzes the function without some influences.
func (f *Function) vary(effort fixpoint.Effort, without func(lower.Influence) bool) *variant {
	var entry ir.Cond
	v := new(variant)
	note := func(i lower.Influence) bool {
		v.met = append(v.met, i)
		return without(i)
	}
	if v.lowered, entry, v.calls = f.variator.Lower(note); !entry.IsTrue() && note(lower.Influence{Kind: lower.Callers}) {
		entry = ir.Cond{}
	}
	v.analysis = fixpoint.Solve(v.lowered.Func, entry, effort)
	f.left -= v.analysis.Spent() + stepsPerOp*int64(v.lowered.Size())
	return v
}

func (f *Function) asWritten(effort fixpoint.Effort) *variant {
	if f.plain[effort] == nil {
		f.plain[effort] = f.vary(effort, func(lower.Influence) bool { return false })
	}
	return f.plain[effort]
}

// open returns the parts of a goal that a variant does not prove.
func (f *Function) open(v *variant, goal Goal) (all []Obligation) {
	for _, probe := range v.lowered.Probes {
		if goal.Point != nil && v.lowered.Points[probe] == goal.Point {
			at := v.analysis.At(probe)
			all = append(all, Obligation{goal.Cond.Rename(at.Term), at.InBody()})
		}
	}
	for _, site := range v.lowered.Sites {
		for _, g := range site.Obligations {
			if goal.Point == nil && goal.Covers(site, g.Claim) {
				all = append(all, Obligation{g.Cond, v.analysis.AtSite(site)})
			}
		}
	}
	before := v.analysis.Spent()
	all = slices.DeleteFunc(all, func(g Obligation) bool { return g.At.Proves(g.Cond) })
	f.left -= v.analysis.Spent() - before
	return all
}

// Cause returns why a goal is not proved. It is empty if nothing can be named.
func (f *Function) Cause(goal Goal) Cause {
	plain := f.asWritten(f.variator.Efforts()[0])
	if open := f.open(plain, goal); len(open) > 0 {
		return CauseOf(plain.lowered, open, plain.calls)
	}
	return Cause{}
}

// Reasons returns the influences that the proof of a goal rests on, none of which can be left out. It returns false if
// the goal is not proved or the budget runs out.
//
// The function group maps the influences that stand or fall together, such as those of one statement, to one. It
// returns false for one that is part of the goal itself.
func (f *Function) Reasons(goal Goal, group func(lower.Influence) (lower.Influence, bool)) ([]lower.Influence, bool) {
	efforts := f.variator.Efforts()
	i := slices.IndexFunc(efforts, func(e fixpoint.Effort) bool { return f.left > 0 && len(f.open(f.asWritten(e), goal)) == 0 })
	if i < 0 {
		return nil, false
	}
	groups := make(map[lower.Influence]*lower.Influence)
	groupOf := func(i lower.Influence) *lower.Influence {
		g, known := groups[i]
		if !known {
			if whole, ok := group(i); ok {
				g = &whole
			}
			groups[i] = g
		}
		return g
	}
	var all []lower.Influence
	plain := f.asWritten(efforts[i])
	for _, i := range plain.met {
		if g := groupOf(i); g != nil {
			all = append(all, *g)
		}
	}
	slices.SortFunc(all, func(a, b lower.Influence) int {
		return cmp.Or(cmp.Compare(a.Pos, b.Pos), cmp.Compare(a.End, b.End), cmp.Compare(a.Kind, b.Kind))
	})
	reasons, ok := f.shrink(slices.Compact(all), func(kept []lower.Influence) bool {
		return len(f.open(f.vary(efforts[i], func(i lower.Influence) bool {
			return groupOf(i) != nil && !slices.Contains(kept, *groupOf(i))
		}), goal)) == 0
	})
	if at := slices.Index(reasons, lower.Influence{Kind: lower.Callers}); at >= 0 {
		reasons = slices.Delete(reasons, at, at+1)
		for _, call := range plain.calls {
			reasons = append(reasons, lower.Influence{Kind: lower.Callers, Pos: call.Pos, End: call.Pos + 1})
		}
	}
	return slices.Compact(reasons), ok
}

// shrink returns a part of all that suffices, and from which no item can be left out. It drops the earlier items first.
// It returns false if the budget runs out.
func (f *Function) shrink(all []lower.Influence, suffices func([]lower.Influence) bool) ([]lower.Influence, bool) {
	for size := max(len(all)/2, 1); size > 0; size /= 2 {
		for start := 0; start < len(all); {
			if f.left <= 0 {
				return nil, false
			}
			if fewer := slices.Concat(all[:start], all[min(start+size, len(all)):]); suffices(fewer) {
				all = fewer
			} else {
				start += size
			}
		}
	}
	return all, true
}
