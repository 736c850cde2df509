package why

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Cause says where the analysis loses what a goal needs. At most one of the first three fields is set.
type Cause struct {
	// Obstacles are influences without which the goal would be proved, none of which can be left out.
	Obstacles []lower.Influence
	// Call is a call of the function whose arguments are not known to meet the goal.
	Call token.Pos
	// Sources are the unknown values that the goal depends on, the likeliest to blame first.
	Sources []lower.Origin

	// Precondition, unless it is true, would prove the goal. Its variable i stands for Inputs[i-1].
	Precondition ir.Cond
	Inputs       []ir.AccessPath
}

// A blame is an obstacle that has been the cause for some goal, and the analysis without it.
type blame struct {
	obstacle lower.Influence
	without  *variant
}

// obstacles is a set of kinds of influence.
type obstacles uint16

func (o obstacles) has(i lower.Influence) bool { return o&(1<<i.Kind) != 0 }

// suppositions are tried in this order. To suppose more is not always to prove more, for uint(i) < uint(n) says the
// most if the conversion wraps around.
var suppositions = [...]obstacles{
	1<<lower.Write | 1<<lower.Overflow, 1<<lower.Write | 1<<lower.Overflow | 1<<lower.Truncation,
}

// Cause returns why a goal is not proved. It is empty if nothing can be named.
func (f *Function) Cause(goal Goal) (c Cause) {
	effort := f.variator.Efforts()[0]
	if f.left <= 0 {
		return c
	}
	plain := f.asWritten(effort)
	open := plain.open(goal)
	if len(open) == 0 {
		return c
	}
	for _, supposed := range suppositions {
		if c.Obstacles = f.obstaclesOf(goal, supposed, effort); c.Obstacles != nil {
			return c
		}
	}
	sources, inLoop := plain.sourcesOf(open[len(open)-1].cond)
	if len(sources) == 0 || !isFetched(sources[0]) {
		c.Precondition, c.Inputs = plain.precondition(goal, open, effort)
	}
	if c.Call = plain.weakCall(goal, c.Precondition, effort); c.Call.IsValid() {
		return c
	} else if f.variator.IsClosure() {
		c.Precondition = ir.Cond{}
	}
	isDirect := !open[len(open)-1].cond.Every(func(v ir.Var) bool {
		return plain.lowered.Origins[v].Kind != lower.Result || plain.lowered.Blocks[plain.lowered.Vars[v].Home].Loop < 0
	})
	// If the loop itself gets an operand from a call, that is more to blame.
	if inLoop && !isDirect && c.Precondition.IsTrue() {
		if c.Obstacles = f.obstaclesOf(goal, 1<<lower.Repetition, effort); c.Obstacles != nil {
			return c
		}
	}
	c.Sources = sources
	return c
}

// obstaclesOf returns a minimal set of obstacles of some kinds without which a goal is proved, or nil.
func (f *Function) obstaclesOf(goal Goal, kinds obstacles, effort fixpoint.Effort) []lower.Influence {
	if f.left <= 0 || !slices.ContainsFunc(f.asWritten(effort).met, kinds.has) {
		return nil
	}
	if f.supposing[kinds] == nil {
		f.supposing[kinds] = f.vary(effort, kinds.has)
	}
	all := f.supposing[kinds]
	if !all.settles(goal) {
		return nil
	}
	// One obstacle is often in the way of many goals.
	for _, blamed := range f.blamed {
		if kinds.has(blamed.obstacle) && blamed.without.settles(goal) {
			return []lower.Influence{blamed.obstacle}
		}
	}
	found := slices.DeleteFunc(slices.Clone(all.met), func(i lower.Influence) bool { return !kinds.has(i) })
	slices.SortFunc(found, byPlace)
	found, ok := shrink(f, slices.Compact(found), func(absent []lower.Influence) bool {
		if len(absent) == 0 {
			return false
		}
		v := f.vary(effort, func(i lower.Influence) bool { return slices.Contains(absent, i) })
		settles := v.settles(goal)
		if settles && len(absent) == 1 {
			f.blamed = append(f.blamed, blame{absent[0], v})
		}
		return settles
	})
	if !ok {
		return nil
	}
	return found
}

// weakCall returns a call that does not establish a goal, although its caller could.
func (v *variant) weakCall(goal Goal, precondition ir.Cond, effort fixpoint.Effort) token.Pos {
	positions, entries := v.of.variator.Calls(v.lowered)
	for i, entry := range entries[:min(len(entries), maxCalls)] {
		if !precondition.IsTrue() && v.of.left > 0 && len(v.given(entry, effort).open(goal)) > 0 {
			return positions[i]
		}
	}
	return token.NoPos
}

// sourcesOf follows the variables of a condition back through definitions and phis. It returns the origins that it
// meets, and whether it has passed the head of a loop.
func (v *variant) sourcesOf(c ir.Cond) (sources []lower.Origin, inLoop bool) {
	fn := v.lowered
	var vars []ir.Var
	add := func(w ir.Var) bool {
		if w != ir.Zero && len(vars) < maxSources && !slices.Contains(vars, w) {
			vars = append(vars, w)
		}
		return true
	}
	c.Every(add)
	for i := 0; i < len(vars); i++ {
		info := &fn.Vars[vars[i]]
		origin, hasOrigin := fn.Origins[vars[i]]
		if hasOrigin && (!info.Flag || c.Mentions(vars[i])) {
			sources = append(sources, origin)
		}
		if b := fn.Blocks[info.Home]; info.Def != nil && origin.Kind != lower.Nonlinear {
			info.Def.Operands()(add)
		} else if at := slices.Index(b.Phis, vars[i]); at >= 0 {
			for _, e := range b.Preds {
				add(e.Args[at].Var)
			}
			// A counter is bounded by what its loop compares it with.
			for _, e := range slices.Concat(b.Succs, backGuards(b)) {
				if inLoop = inLoop || b.LoopEnd > 0; b.LoopEnd > 0 && tests(fn, e.Guard, vars[i]) {
					e.Guard.Every(add)
				}
			}
		}
	}
	// What the function has fetched itself is more telling than what it was given.
	fetched := slices.DeleteFunc(slices.Clone(sources), func(o lower.Origin) bool { return !isFetched(o) })
	slices.SortStableFunc(fetched, func(a, b lower.Origin) int { return int(b.Expr.Pos() - a.Expr.Pos()) })
	return append(fetched, slices.DeleteFunc(sources, isFetched)...), inLoop
}

// tests reports whether a guard is about a counter, or about its next value.
func tests(fn *lower.Function, guard ir.Cond, counter ir.Var) bool {
	return !guard.Every(func(v ir.Var) bool {
		return v != counter && (fn.Vars[v].Def == nil || fn.Vars[v].Def.Lin.Coef(counter) == 0)
	})
}

func backGuards(head *ir.Block) []*ir.Edge {
	return slices.DeleteFunc(slices.Clone(head.Preds), func(e *ir.Edge) bool { return !e.IsBack() })
}

func isFetched(o lower.Origin) bool { return o.Kind > lower.Field }
