package infer

import (
	"slices"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/state"
)

// A step is one thing that happens on a path: an operation or an edge, with the
// condition that holds after it. For a contract that is one of its outcomes.
type step struct {
	op   ir.Op
	edge *ir.Edge
	cond ir.Cond
	// skips marks an edge into a loop that leads to any of its rounds, not to the first.
	skips bool
}

// A search looks for a path from a function's entry on which a goal fails by an
// amount that the code itself spells out.
//
// It walks in the ideal mode and heeds only the variables related to the goal.
// Each path that it finds is then replayed with everything else.
type search struct {
	fn      *ir.Func
	site    *ir.Site
	goal    ir.Cond
	cone    varSet // what the goal is computed from
	related varSet
	leads   []bool // by block: the site can be reached from it
	budget  *domain.Budget
	ideal   *state.Env

	path   []step
	seen   map[int][]*state.State // by block
	accept func(path []step, at *state.State) bool
}

// Limits on one search.
const (
	searchSteps  = 400_000
	searchVisits = 8 // of one block
	searchVars   = 24
	staleRounds  = 2
)

func newSearch(fn *ir.Func, site *ir.Site, goal ir.Cond) *search {
	s := &search{fn: fn, site: site, goal: goal, cone: coneOf(fn, goal), seen: make(map[int][]*state.State)}
	s.related = relatedTo(fn, s.cone)
	s.budget = &domain.Budget{Steps: searchSteps, Clauses: ordinary.clauses}
	s.ideal = &state.Env{Vars: fn.Vars, Mode: state.Ideal, Budget: s.budget}
	s.leads = make([]bool, len(fn.Blocks))
	var mark func(b *ir.Block)
	mark = func(b *ir.Block) {
		if !s.leads[b.Index] {
			s.leads[b.Index] = true
			for _, e := range b.Preds {
				mark(e.From)
			}
		}
	}
	mark(fn.Blocks[site.Block])
	return s
}

// run reports whether it found a path that accept takes.
func (s *search) run(accept func(path []step, at *state.State) bool) bool {
	s.accept = accept
	return s.walk(s.fn.Blocks[0], 0, state.New(s.ideal))
}

func (s *search) walk(b *ir.Block, first int, at *state.State) bool {
	defer func(length int) { s.path = s.path[:length] }(len(s.path))
	for i := first; i < len(b.Ops); i++ {
		op := b.Ops[i]
		if s.budget.Steps -= 4; at.IsEmpty() || s.budget.Steps <= 0 {
			return false
		}
		if op.Site == s.site && s.accept(s.path, at.Clone()) {
			return true
		}
		outcomes := s.outcomes(op)
		for _, outcome := range outcomes[1:] {
			s.path = append(s.path, step{op: op, cond: outcome})
			if s.walk(b, i+1, s.takeIdeally(at.Clone(), s.path[len(s.path)-1])) {
				return true
			}
			s.path = s.path[:len(s.path)-1]
		}
		s.path = append(s.path, step{op: op, cond: outcomes[0]})
		at = s.takeIdeally(at, s.path[len(s.path)-1])
	}
	for _, e := range b.Succs {
		if at.IsEmpty() || !s.leads[e.To.Index] || e.To.Tangled || e.IsBack() && !s.mayRepeat(e.To) {
			continue
		}
		if s.follow(step{edge: e, cond: e.Guard}, at) {
			return true
		}
		if !e.IsBack() && e.To.LoopEnd > 0 && slices.ContainsFunc(e.To.Phis, s.cone.has) && s.follow(step{edge: e, cond: e.Guard, skips: true}, at) {
			return true
		}
	}
	return false
}

func (s *search) follow(t step, at *state.State) bool {
	s.path = append(s.path, t)
	defer func() { s.path = s.path[:len(s.path)-1] }()
	next := s.takeIdeally(at.Clone(), t)
	return !next.IsEmpty() && s.isNew(t.edge.To, next) && s.walk(t.edge.To, 0, next)
}

// outcomes returns the conditions that may hold after op, at least one.
func (s *search) outcomes(op ir.Op) []ir.Cond {
	if site := op.Site; site != nil && site.Kind == ir.Index && site != s.site {
		for _, g := range site.Goals {
			if movesOn(s.fn, s.goal, g.Cond) {
				return []ir.Cond{g.Cond}
			}
		}
	}
	if op.Fact == nil {
		return []ir.Cond{{}}
	}
	conjuncts := op.Fact.Cond.Conjuncts()
	i := slices.IndexFunc(conjuncts, func(c ir.Cond) bool { return c.Rel == ir.Any && !c.IsFalse() })
	if i < 0 || op.Fact.Source != ir.Contract || !s.related.touches(op.Fact.Cond) {
		return []ir.Cond{op.Fact.Cond}
	}
	var outcomes []ir.Cond
	for _, part := range conjuncts[i].Parts {
		outcomes = append(outcomes, ir.And(slices.Concat(conjuncts[:i], conjuncts[i+1:], []ir.Cond{part})...))
	}
	return outcomes
}

// mayRepeat reports whether the path may go round a loop: once, and only from an
// arbitrary round. From the first, any counter would seem to have a bound. Where
// that bound is a length that the loop changes, the first rounds are what count.
func (s *search) mayRepeat(head *ir.Block) bool {
	rounds := 0
	for _, t := range slices.Backward(s.path) {
		if t.edge != nil && t.edge.To == head && t.edge.IsBack() {
			rounds++
		} else if t.edge != nil && t.edge.To == head {
			return t.skips && rounds == 0 || !t.skips && rounds < staleRounds && s.hasStaleBound(t.edge)
		}
	}
	return false
}

// hasStaleBound reports whether the loop that e enters counts up to the value
// that one of its own phis had on entry.
func (s *search) hasStaleBound(e *ir.Edge) bool {
	head := e.To
	counter, bound, ok := head.Succs[0].Guard.Lin.Difference()
	return ok && bound != ir.Zero && s.cone[counter] && slices.ContainsFunc(head.Phis, func(v ir.Var) bool {
		return s.cone[v] && s.goal.Lin.Coef(v) < 0 && e.Args[slices.Index(head.Phis, v)].Var == bound
	})
}

func (s *search) isNew(b *ir.Block, at *state.State) bool {
	if len(b.Preds) == 1 {
		return true
	}
	seen := s.seen[b.Index]
	if len(seen) == searchVisits || slices.ContainsFunc(seen, func(old *state.State) bool { return old.Includes(at) && at.Includes(old) }) {
		return false
	}
	s.seen[b.Index] = append(seen, at.Clone())
	return true
}

// takeIdeally applies what a step spells out about the related variables.
func (s *search) takeIdeally(at *state.State, t step) *state.State {
	switch {
	case at.IsEmpty() || t.cond.IsFalse():
		return nil
	case t.edge != nil:
		if s.related.touches(t.cond) {
			at.Assume(s.sharpen(t.cond))
		}
		var phis []ir.Var
		var args []ir.Term
		for i, v := range t.edge.To.Phis {
			if s.related[v] && !t.skips {
				phis, args = append(phis, v), append(args, t.edge.Args[i])
			}
		}
		return arrive(s.fn, at, t.edge, phis, args, searchVars)
	case t.op.Eval != ir.Zero && s.related[t.op.Eval]:
		at.Use(t.op.Eval)
	case t.op.Site != nil || t.op.Fact != nil && t.op.Fact.Source == ir.Contract && s.related.touches(t.cond):
		at.Assume(t.cond)
	}
	return at
}

// sharpen reads n != 0 as n >= 1 where n cannot be negative, as its author did.
func (s *search) sharpen(guard ir.Cond) ir.Cond {
	if guard.Rel == ir.NotEqual0 && s.fn.LinRange(guard.Lin).Lo.Sign() == 0 {
		return ir.Atom(ir.AtMost0, guard.Lin).Not()
	}
	return guard
}

// replay returns the state at the end of a path, with everything that happens
// on it and nothing wrapping around, or nil if no run can take it.
func (s *search) replay(path []step, entry ir.Cond, actual *analysis) *state.State {
	at := state.New(&state.Env{Vars: s.fn.Vars, Mode: state.Unwrapped, Budget: s.budget})
	at.Assume(entry)
	for _, t := range path {
		switch {
		case at.IsEmpty():
			return nil
		case t.skips:
			at.Assume(t.cond)
			at = arrive(s.fn, at, t.edge, nil, nil, ordinary.vars)
			at.Meet(actual.heads[t.edge.To.Index])
		case t.edge != nil:
			at = cross(s.fn, at, t.edge, ordinary.vars)
		case t.op.Eval != ir.Zero:
			at.Use(t.op.Eval)
		case t.op.Fact != nil:
			at.Assume(t.cond, t.op.Fact.Results...)
		case t.op.Site != nil && t.op.Site.Kind <= ir.Requires:
			for _, g := range t.op.Site.Goals {
				at.Assume(g.Cond)
			}
		}
	}
	return at
}
