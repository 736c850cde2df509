// Package why finds out why a goal is proved, or why it is not.
//
// No provenance is threaded through the abstract domain. The function is lowered and analyzed again with some of its
// influences left out, and delta debugging (Zeller and Hildebrandt, Simplifying and Isolating Failure-Inducing Input,
// 2002) shrinks them to a minimal set. In
//
//	if i < 0 || i >= len(l.lines) { return "" }
//	l.flush()
//	return l.lines[i]
//
// the reason for i >= 0 is the test i < 0, since the proof fails without it. The cause of the unproved index is the
// call, since the proof succeeds if that is taken to write nothing.
package why

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Goal is a condition at a query point, or else an operation or a claim at a position.
type Goal struct {
	Point *lower.QueryPoint
	Cond  ir.Cond // over the variables of Point

	Pos   token.Pos
	Kind  ir.SiteKind // of a claim
	Claim string      // the conjunct of a directive, or "" for an operation
}

func (g Goal) covers(site *ir.CheckSite, claim *ir.Claim) bool {
	if claim != nil {
		return site.Pos == g.Pos && site.Kind == g.Kind && claim.Text == g.Claim && g.Claim != ""
	}
	// A function of the package answers for its own operations.
	return site.Pos == g.Pos && g.Claim == "" && site.Kind != ir.Compare && (site.Kind != ir.Call || site.External)
}

// A Function answers the questions about one function, within one budget.
type Function struct {
	variator *interproc.Variator
	left     int64 // steps
	// The analyses that many goals need.
	plain     map[fixpoint.Effort]*variant
	supposing map[obstacles]*variant
	blamed    []blame
}

// Of returns the Function for a result at depth Queries.
func Of(r *interproc.Result) *Function {
	return &Function{
		variator: r.Variator, left: maxSteps,
		plain: make(map[fixpoint.Effort]*variant), supposing: make(map[obstacles]*variant),
	}
}

// A variant is one analysis of the function.
type variant struct {
	of       *Function
	lowered  *lower.Function
	analysis *fixpoint.Analysis
	met      []lower.Influence // all that lowering has asked about, in that order
}

// vary analyzes the function without some influences.
func (f *Function) vary(effort fixpoint.Effort, without func(lower.Influence) bool) *variant {
	v := &variant{of: f}
	note := func(i lower.Influence) bool {
		v.met = append(v.met, i)
		return without(i)
	}
	v.lowered = f.variator.Lower(note)
	entry := f.variator.Entry(v.lowered)
	if !entry.IsTrue() && note(lower.Influence{Kind: lower.Callers}) {
		entry = ir.Cond{}
	}
	return v.given(entry, effort)
}

// given analyzes the same integer program from another state.
func (v *variant) given(entry ir.Cond, effort fixpoint.Effort) *variant {
	again := *v
	again.analysis = fixpoint.Solve(v.lowered.Func, entry, effort)
	v.of.left -= again.analysis.Spent() + stepsPerOp*int64(v.lowered.Size())
	return &again
}

func (f *Function) asWritten(effort fixpoint.Effort) *variant {
	if f.plain[effort] == nil {
		f.plain[effort] = f.vary(effort, func(lower.Influence) bool { return false })
	}
	return f.plain[effort]
}

// Proves reports whether a goal is proved with some effort.
func (f *Function) Proves(goal Goal) bool {
	_, ok := f.effortFor(goal)
	return ok
}

func (f *Function) effortFor(goal Goal) (fixpoint.Effort, bool) {
	for _, effort := range f.variator.Efforts() {
		if (f.left > 0 || f.plain[effort] != nil) && len(f.asWritten(effort).open(goal)) == 0 {
			return effort, true
		}
	}
	return fixpoint.Effort{}, false
}

// An obligation is one part of a goal, over the variables of the integer program.
type obligation struct {
	cond ir.Cond
	at   *fixpoint.PointState
}

// obligations returns the parts of a goal. Those that lowering has settled are missing.
func (v *variant) obligations(goal Goal) (all []obligation) {
	if goal.Point != nil {
		for _, probe := range v.lowered.Probes {
			if at := v.analysis.At(probe); v.lowered.Points[probe] == goal.Point {
				all = append(all, obligation{goal.Cond.Rename(at.Term), at.InBody()})
			}
		}
		return all
	}
	for _, site := range v.lowered.Sites {
		for _, g := range site.Obligations {
			if goal.covers(site, g.Claim) {
				all = append(all, obligation{g.Cond, v.analysis.AtSite(site)})
			}
		}
	}
	return all
}

// open returns the parts of a goal that are not proved.
func (v *variant) open(goal Goal) []obligation {
	before := v.analysis.Spent()
	defer func() { v.of.left -= v.analysis.Spent() - before }()
	return slices.DeleteFunc(v.obligations(goal), func(g obligation) bool { return g.at.Proves(g.cond) })
}

// settles reports whether a goal is proved, and not just because its place is never reached.
func (v *variant) settles(goal Goal) bool {
	return len(v.open(goal)) == 0 &&
		!slices.ContainsFunc(v.obligations(goal), func(g obligation) bool { return g.at.IsDead() })
}

// shrink returns a part of all that suffices, and from which no item can be left out. It drops the earlier items first.
// If the budget runs out, it returns false and a part that may be larger.
func shrink[T comparable](f *Function, all []T, suffices func([]T) bool) ([]T, bool) {
	for size := max(len(all)/2, 1); size > 0; size /= 2 {
		for start := 0; start < len(all); {
			if f.left <= 0 {
				return all, false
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
