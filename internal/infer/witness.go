package infer

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/lower"
	"github.com/zonecheck/zonecheck/internal/state"
	"github.com/zonecheck/zonecheck/tflp"
)

// A Witness is evidence that a goal can fail: a path on which the code's own
// guards, constants and contracts leave it short by a finite amount.
type Witness struct {
	// Always says that the goal fails in every run that gets there.
	Always bool
	// Slight says that the evidence is a path, and no check or call that falls short.
	Slight bool
	// Short bounds by how much the goal fails on the path. Either its upper end
	// is finite or its lower end is positive.
	Short ir.Interval

	// Cause is the guard or call that the bound comes from, if there is one.
	Cause  token.Pos
	Callee string // if it is a call
	Use    bool   // it is an earlier index, which did not panic
	// For a guard: whether its condition was true, and whether it shields the goal.
	Taken, Shields bool

	// Left and Right are the goal's operands in an example. OfLength says that
	// Right is a length, though the goal is about the capacity.
	Left, Right ir.Num
	OfLength    bool
}

// findWitnesses looks for evidence against f's open operations and calls.
func (p *program) findWitnesses(f *function, context ir.Cond) {
	var candidates []*Gap
	var marked varSet
	for i := range f.Gaps {
		gap := &f.Gaps[i]
		if gap.Site.Kind > ir.Call || gap.Site.Unordered && gap.Site.Kind == ir.Call || gap.Goal.Right.Part == ir.Constant && gap.Goal.Left.Part == ir.Constant || len(candidates) == maxCandidates {
			continue
		}
		if marked == nil {
			marked = bounded(f.lowered.Func)
		}
		goal := intended(f.lowered.Func, gap.Goal)
		if goal.IsTrue() || i >= maxSearches || !goal.Every(func(v ir.Var) bool { return marked[v] }) && !isMoved(f.lowered.Func, goal) {
			continue
		}
		s := newSearch(f.lowered.Func, gap.Site, goal)
		if s.run(func(_ []step, at *state.State) bool { return fallsShort(at, goal) }) {
			candidates = append(candidates, gap)
		}
	}
	if len(candidates) == 0 || p.pkg.MemoryOf(f.Func, p).MayRecover() {
		return
	}
	fn := p.pkg.Lower(f.Func, p.contractOf(f), p, lower.Evidence).Func
	j := judge{fn: fn, entry: f.bindContext(context, fn), exposed: isExposed(f.Func)}
	j.helper = len(f.callers) > 0 && f.Func.Parent() == nil && p.pkg.Memory.IsClosed(f.Func)
	j.actual = analyze(fn, ir.Cond{}, p.effort)
	for _, gap := range candidates {
		gap.Witness = j.witness(gap)
	}
}

// Limits on the work for one function's findings.
const (
	maxSearches   = 400
	maxCandidates = 32
)

// intended returns the goal as its author meant it. A slice beyond the length
// is legal up to the capacity, but where nothing is known of that, it is luck.
func intended(fn *ir.Func, g *ir.Goal) ir.Cond {
	if g.Right.Part != ir.Capacity {
		return g.Cond
	}
	againstLen := g.Cond.Substitute(func(v ir.Var) ir.Term {
		if def := fn.Vars[v].Def; def != nil && def.Op == ir.Such && def.Cond.Rel == ir.AtMost0 {
			return ir.Term{Var: g.Len.Var, Offset: g.Len.Offset.Sub(g.Right.Term.Offset)}
		}
		return ir.Term{Var: v}
	})
	if g.Len.Var != ir.Zero && coneOf(fn, ir.LessEq(g.Left.Term, ir.Term{}))[g.Len.Var] && !againstLen.Equal(g.Cond) {
		return ir.Cond{} // s[:len(s)+1] means to use the capacity
	}
	return againstLen
}

// maxShortfall is beyond any slip. A bound that far out was meant for something else.
var maxShortfall = tflp.Int(65)

// fallsShort reports whether the ideal state at a goal lets it fail, and either
// bounds by how much or leaves it no way to hold.
func fallsShort(at *state.State, goal ir.Cond) bool {
	if goal.Rel != ir.AtMost0 {
		return goal.IsFalse()
	}
	r := at.Range(goal.Lin)
	return r.Lo.Sign() > 0 || r.Hi.Sign() > 0 && r.Hi.Less(maxShortfall)
}

// A judge decides which paths of one function are evidence.
type judge struct {
	fn     *ir.Func
	entry  ir.Cond
	actual *analysis // of all runs, whoever calls
	// exposed says that code elsewhere may call the function with any arguments.
	exposed bool
	// helper says that it has callers, all of them in its own package.
	helper bool
}

func (j *judge) witness(gap *Gap) *Witness {
	site, goal := j.find(gap)
	if site == nil {
		return nil
	}
	var found *Witness
	s := newSearch(j.fn, site, intended(j.fn, goal))
	s.budget.Steps *= 8
	s.run(func(path []step, at *state.State) bool {
		if fallsShort(at, s.goal) {
			found = j.confirm(s, path, at, goal)
		}
		return found != nil
	})
	return found
}

// find returns the site and goal of this lowering that stand for a gap's.
func (j *judge) find(gap *Gap) (*ir.Site, *ir.Goal) {
	for _, site := range j.fn.Sites {
		for i := range site.Goals {
			g := &site.Goals[i]
			if site.Pos == gap.Site.Pos && site.Kind == gap.Site.Kind && g.Cond.Lin.Const == gap.Goal.Cond.Lin.Const &&
				g.Left.Part == gap.Goal.Left.Part && g.Right.Part == gap.Goal.Right.Part {
				return site, g
			}
		}
	}
	return nil, nil
}

// confirm returns the witness that a path gives, or nil if it is not understood
// or no run can take it.
func (j *judge) confirm(s *search, path []step, ideal *state.State, goal *ir.Goal) *Witness {
	at := s.replay(path, j.entry, j.actual)
	if at.IsEmpty() {
		return nil
	}
	if at.Assume(goal.Cond.Not()); at.Refute(goal.Cond) {
		return nil
	}
	r := ideal.Range(s.goal.Lin)
	if s.goal.IsFalse() {
		short := goal.Left.Term.Offset.Sub(goal.Right.Term.Offset).Add(goal.Margin)
		r = ir.Interval{Lo: short, Hi: short}
	}
	w := &Witness{Short: r, OfLength: !s.goal.Equal(goal.Cond)}
	cause := s.cause(path, r)
	if !j.understands(s, path, cause, at) || !j.example(w, at, s, goal) {
		return nil
	}
	if cause >= 0 && path[cause].edge != nil {
		e := path[cause].edge
		w.Cause, w.Taken = e.Pos, e == e.From.Succs[0]
		w.Shields = e.To.Dominates(j.fn.Blocks[s.site.Block]) && !slices.ContainsFunc(e.To.Preds, func(other *ir.Edge) bool { return other != e })
	} else if cause >= 0 && path[cause].op.Site != nil {
		w.Cause, w.Use = path[cause].op.Site.Pos, true
	} else if cause >= 0 {
		w.Cause, w.Callee = path[cause].op.Fact.Pos, path[cause].op.Fact.Callee
	}
	if open := j.actual.sites[s.site.Index].open; open != nil {
		j.actual.ask()
		w.Always = open.Clone().Entails(goal.Cond.Not())
	}
	if !j.convinces(s, path, cause, goal, w) {
		return nil
	}
	return w
}

// cause returns the last guard or contract on a path that the goal's ideal
// bounds r rest on, or -1. It takes them away in turn and sees which are missed.
func (s *search) cause(path []step, r ir.Interval) int {
	path, last := slices.Clone(path), -1
	for i, t := range path {
		if t.cond.IsTrue() || !s.related.touches(t.cond) || t.op.Fact != nil && t.op.Fact.Source != ir.Contract {
			continue
		}
		path[i].cond = ir.Cond{}
		at := state.New(s.ideal)
		for _, u := range path {
			at = s.takeIdeally(at, u)
		}
		if without := at.Range(s.goal.Lin); r.Hi.IsFinite() && without.Hi != r.Hi || !r.Hi.IsFinite() && without.Lo.Sign() <= 0 {
			path[i], last = t, i
		}
	}
	return last
}

// example fills in values at which the goal fails by as much as it can, or by
// as little if there is no most.
func (j *judge) example(w *Witness, at *state.State, s *search, goal *ir.Goal) bool {
	left, right := goal.Left.Term, goal.Right.Term
	if w.OfLength {
		right = goal.Len
	}
	if worst := at.Slack(s.goal); worst.IsFinite() && worst.Less(maxShortfall) && s.goal.Rel == ir.AtMost0 {
		optimum := at.Clone()
		if optimum.Assume(ir.Atom(ir.Equals0, s.goal.Lin.Plus(worst.Neg()))); !optimum.Refute(s.goal) {
			at = optimum
		}
	}
	point, ok := at.Example([]ir.Var{right.Var, left.Var})
	w.Left, w.Right = point[left.Var].Add(left.Offset), point[right.Var].Add(right.Offset)
	return ok
}
