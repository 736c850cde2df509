package fixpoint

import (
	"slices"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// An Analysis holds the states of one function, once they are stable.
type Analysis struct {
	fn     *ir.Func
	effort Effort
	env    *product.Env

	out     [][2]*product.State      // by block, for each edge from it
	ends    map[int]*product.State   // at the end of each block that dominates an irreducible cycle
	returns map[int][]*product.State // at the end of each block that returns
	sites   []siteResult
	probes  []*product.State

	limited bool  // the budget ran out
	granted int64 // all the budgets so far, less what was left of the earlier ones
}

// A siteResult is what the fixpoint found at a check site.
type siteResult struct {
	before *product.State // before the check site, unless its obligations hold without the solver
	// holds and fails say whether a reachable comparison is always true or always false.
	holds, fails bool
}

// Solve computes the states of fn, given that entry holds at its start.
//
// It follows Bourdoncle's recursive strategy: blocks in order, and each loop to
// a fixpoint before what follows it.
func Solve(fn *ir.Func, entry ir.Cond, e Effort) *Analysis {
	allowed := e.steps + e.stepsPerOp*int64(fn.Size())
	a := &Analysis{
		fn: fn, effort: e, granted: allowed,
		env: &product.Env{Vars: fn.Vars, Budget: &domain.Budget{Steps: allowed, Clauses: e.Clauses}},
		out: make([][2]*product.State, len(fn.Blocks)), ends: make(map[int]*product.State),
		returns: make(map[int][]*product.State),
		sites:   make([]siteResult, len(fn.Sites)), probes: make([]*product.State, len(fn.Probes)),
	}
	for _, b := range fn.Blocks {
		if b.Irreducible {
			a.ends[b.Idom] = nil
		}
	}
	start := product.New(a.env)
	start.Assume(entry)
	a.block(fn.Blocks[0], start)
	a.run(1, fn.Exit().Index)
	a.limited = a.limited || a.env.Budget.Steps <= 0
	a.shareQuestionSteps()
	return a
}

// shareQuestionSteps gives each proof fewer steps if there are very many to try. One that fails may walk back over the
// whole function, which would take quadratic time.
func (a *Analysis) shareQuestionSteps() {
	open := int64(0)
	for _, site := range a.sites {
		if site.before != nil {
			open++
		}
	}
	if open > MaxWeighed {
		a.effort.questionSteps = max(a.effort.questionSteps*MaxWeighed/open, a.effort.questionSteps/maxShares)
	}
}

// run analyzes the blocks from first up to end.
func (a *Analysis) run(first, end int) {
	for i := first; i < end; {
		switch b := a.fn.Blocks[i]; {
		case b.Irreducible:
			a.block(b, a.before(a.ends[b.Idom], b))
			i++
		case b.LoopEnd > 0:
			a.loop(b)
			i = b.LoopEnd
		case len(b.Preds) == 1:
			a.block(b, a.along(b.Preds[0])) // nothing else reads that state
			i++
		default:
			a.block(b, a.joinEdges(b, false))
			i++
		}
	}
}

// along returns the state on an edge, with the phis of its target assigned.
func (a *Analysis) along(e *ir.Edge) *product.State {
	if e == e.From.Succs[0] {
		return a.out[e.From.Index][0]
	}
	return a.out[e.From.Index][1]
}

// joinEdges joins the back edges into b, or the forward ones.
func (a *Analysis) joinEdges(b *ir.Block, back bool) *product.State {
	var joined *product.State
	for _, e := range b.Preds {
		if e.IsBack() == back {
			joined = product.Join(joined, a.along(e), b.Phis)
		}
	}
	return joined
}

// before returns the part of s about values defined before b, which a cycle through b cannot change.
func (a *Analysis) before(s *product.State, b *ir.Block) *product.State {
	if s.IsEmpty() {
		return nil
	}
	return s.Clone().Move(func(v ir.Var) bool { return a.fn.Available(v, b) }, nil, nil, a.effort.vars)
}

// block runs b from a state that it may change, or from nil if b is unreachable.
func (a *Analysis) block(b *ir.Block, s *product.State) {
	s = a.operations(b, s, true)
	if _, wanted := a.ends[b.Index]; wanted {
		a.ends[b.Index] = s.CloneIfReached()
	}
	if !s.IsEmpty() && a.runsPerEdge(b) {
		a.leavePerEdge(b)
		return
	}
	for i, e := range b.Succs {
		switch {
		case e.To == a.fn.Exit():
			a.returns[b.Index] = []*product.State{s}
		case i+1 < len(b.Succs) && s != nil:
			a.out[b.Index][i] = cross(a.fn, s.Clone(), e, a.effort.vars)
		default:
			a.out[b.Index][i] = cross(a.fn, s, e, a.effort.vars)
		}
	}
}

// leavePerEdge runs b once for each incoming edge, and joins only the resulting states.
func (a *Analysis) leavePerEdge(b *ir.Block) {
	var ways []*product.State
	for _, e := range b.Preds {
		if way := a.operations(b, a.wayIn(e), false); !way.IsEmpty() {
			ways = append(ways, way)
		}
	}
	for i, e := range b.Succs {
		if e.To == a.fn.Exit() {
			a.returns[b.Index] = ways
			continue
		}
		var joined *product.State
		for _, way := range ways {
			joined = product.Join(joined, cross(a.fn, way.Clone(), e, a.effort.vars), nil)
		}
		a.out[b.Index][i] = joined
	}
}

// runsPerEdge reports whether b branches on one of its own phi flags, or returns its phis. Joining first would lose
// what is known on each incoming edge.
func (a *Analysis) runsPerEdge(b *ir.Block) bool {
	if len(b.Phis) == 0 || len(b.Preds) < 2 || len(b.Preds) > maxWays || len(b.Ops) > maxWayOps || b.LoopEnd > 0 ||
		b.Irreducible || len(b.Succs) == 0 {
		return false
	}
	if b.Succs[0].To == a.fn.Exit() {
		return a.fn.Summarized
	}
	return slices.ContainsFunc(b.Phis, func(v ir.Var) bool { return a.fn.Vars[v].Flag && b.Succs[0].Guard.Mentions(v) })
}

// wayIn returns the state on an edge, with each phi flag related again to the test that it stands for.
func (a *Analysis) wayIn(e *ir.Edge) *product.State {
	s := a.along(e).CloneIfReached()
	for i, v := range e.To.Phis {
		if arg := e.Args[i]; s != nil && a.fn.Vars[v].Flag && a.fn.Vars[arg.Var].Def != nil {
			s.Assume(ir.Equal(ir.Term{Var: v}, arg))
		}
	}
	return s
}

// cross returns the state after an edge, or nil if s cannot take it. The caller must not use s afterwards.
func cross(fn *ir.Func, s *product.State, e *ir.Edge, maxVars int) *product.State {
	if s.IsEmpty() {
		return nil
	}
	s.Assume(e.Guard)
	if s.Assume(e.Given); s.IsEmpty() {
		return nil
	}
	live := func(v ir.Var) bool { return fn.Vars[v].Last >= e.To.Start && fn.Available(v, e.To) }
	return s.Move(live, e.To.Phis, e.Args, maxVars)
}

// operations runs the operations of b, and records its answers if asked to.
func (a *Analysis) operations(b *ir.Block, s *product.State, record bool) *product.State {
	held := 0
	for i, op := range b.Ops {
		if s.IsEmpty() {
			s = nil
		} else if n := len(s.Vars()); i == 0 {
			held = n
		} else if n > held+slackVars {
			s = s.Move(func(v ir.Var) bool { return a.fn.Vars[v].Last > b.Start+i }, nil, nil, a.effort.vars)
			held = len(s.Vars())
		}
		switch {
		case op.Site != nil:
			if result := a.site(s, op.Site); record {
				a.sites[op.Site.Index] = result
			}
		case op.Probe != nil:
			if record {
				a.probes[op.Probe.Index] = s.CloneIfReached()
				a.probes[op.Probe.Index].Assume(op.Probe.Given)
			}
		case s == nil:
		case op.Assume != nil:
			s.Assume(op.Assume.Cond, op.Assume.Results...)
		default:
			s.Use(op.Eval)
		}
	}
	return s
}

func (a *Analysis) site(s *product.State, site *ir.CheckSite) (result siteResult) {
	if s == nil {
		return result
	}
	if site.Kind == ir.Compare {
		result.holds, result.fails = s.Decide(site.Obligations[0].Cond)
		if result.holds || result.fails {
			result.before = s.Clone()
		}
		return result
	}
	for _, g := range site.Obligations {
		if !s.Entails(g.Cond) {
			if result.before == nil {
				result.before = s.Clone()
			}
			if site.Kind <= ir.Invariant && !site.Unordered {
				s.Assume(g.Cond)
			}
		}
	}
	return result
}
