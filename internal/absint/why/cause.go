package why

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Cause says where the analysis loses what a goal needs. Of the first three fields, the first that is set counts.
type Cause struct {
	// Obstacles are writes, sums, conversions or a loop without whose effect the goal would be proved.
	Obstacles []lower.Origin
	// Call is a call of the function whose arguments are not known to meet Precondition.
	Call token.Pos
	// Sources are the unknown values that the goal depends on, the likeliest to blame first.
	Sources []lower.Origin

	// Precondition, unless it is true, would prove the goal. Its variable i stands for Inputs[i-1].
	Precondition ir.Cond
	Inputs       []ir.AccessPath
}

// Move returns the cause with its positions mapped to a later version of the source.
func (c Cause) Move(to func(token.Pos) token.Pos) Cause {
	c.Obstacles, c.Sources, c.Call = slices.Clone(c.Obstacles), slices.Clone(c.Sources), to(c.Call)
	for _, origins := range [...][]lower.Origin{c.Obstacles, c.Sources} {
		for i := range origins {
			origins[i].Pos, origins[i].Write = to(origins[i].Pos), to(origins[i].Write)
		}
	}
	return c
}

// An Obligation is a condition on the variables of an integer program that is not proved at some point.
type Obligation struct {
	Cond ir.Cond
	At   *fixpoint.PointState
}

// A Call is a call of the function, with what holds of its inputs there.
type Call struct {
	Pos   token.Pos
	Entry ir.Cond
}

// A hypothesis says that an obstacle has no effect.
type hypothesis struct {
	obstacle lower.Origin
	cond     ir.Cond
}

// CauseOf returns why some obligations at one point are not proved. The function must have its origins. It takes a
// few proofs and no further fixpoint, since -strict asks this of every open operation.
func CauseOf(fn *lower.Function, open []Obligation, calls []Call) (c Cause) {
	last := open[len(open)-1]
	vars := dependencies(fn, open)
	var lost, loops []hypothesis
	for _, v := range withGuards(fn, vars, last.At.Block()) {
		if h, ok := hypothesisFor(fn, v, last.At.Block()); ok && h.obstacle.Kind == lower.Counter {
			loops = append(loops, h)
		} else if ok && len(lost) < maxHypotheses && (h.obstacle.Write.IsValid() || !last.At.Entails(h.cond)) {
			lost = append(lost, h)
		}
	}
	// A conversion comes last, for uint(i) < uint(n) says the most if it does wrap around.
	arithmetic := slices.DeleteFunc(slices.Clone(lost),
		func(h hypothesis) bool { return h.obstacle.Kind == lower.Conversion })
	if c.Obstacles = blame(open, arithmetic); c.Obstacles == nil && len(arithmetic) < len(lost) {
		c.Obstacles = blame(open, lost)
	}
	if c.Obstacles != nil {
		return c
	}
	sources := sourcesOf(fn, dependencies(fn, open[len(open)-1:]))
	if !slices.ContainsFunc(sources, func(o lower.Origin) bool { return o.Kind >= lower.Element || o.Write.IsValid() }) {
		if c.Precondition, c.Inputs, c.Call = precondition(fn, open, calls); c.Call.IsValid() {
			c.Sources = sources // A closure has no call that a message could name.
			return c
		}
	}
	// If the loop itself gets an operand from a call, that is more to blame.
	isFromCall := !last.Cond.Every(func(v ir.Var) bool {
		return fn.Origins[v].Kind != lower.Result || fn.Blocks[fn.Vars[v].Home].Loop < 0
	})
	if c.Precondition.IsTrue() && !isFromCall && len(loops) > 0 && holdsGiven(open, loops) {
		return Cause{Obstacles: []lower.Origin{loops[0].obstacle}}
	}
	c.Sources = sources
	return c
}

// hypothesisFor returns the hypothesis that a variable is what it was, has not wrapped around, or has its first value.
func hypothesisFor(fn *lower.Function, v ir.Var, at *ir.Block) (h hypothesis, ok bool) {
	origin, known := fn.Origins[v]
	self, home := ir.Term{Var: v}, fn.Blocks[fn.Vars[v].Home]
	switch h.obstacle = origin; {
	case !known || !home.Dominates(at):
	case origin.Kind <= lower.Conversion:
		h.cond = ir.Atom(ir.Equals0, ir.Of(self).Add(-1, fn.Vars[v].Def.Lin))
	case origin.Kind == lower.Counter:
		entries := slices.DeleteFunc(slices.Clone(home.Preds), (*ir.Edge).IsBack)
		if i := slices.Index(home.Phis, v); len(entries) == 1 && i >= 0 {
			h.cond = ir.Equal(self, entries[0].Args[i])
		}
	case origin.Write.IsValid():
		for _, was := range origin.Earlier {
			h.cond = ir.And(h.cond, ir.Equal(self, was))
		}
	}
	return h, !h.cond.IsTrue() && !h.cond.IsFalse()
}

// holdsGiven reports whether the obligations follow from hypotheses that are not known to be false.
func holdsGiven(open []Obligation, hypotheses []hypothesis) bool {
	var given ir.Cond
	for _, h := range hypotheses {
		given = ir.And(given, h.cond)
	}
	return !slices.ContainsFunc(open, func(g Obligation) bool { return !g.At.Proves(ir.Or(given.Not(), g.Cond)) }) &&
		!open[0].At.Proves(given.Not())
}

// blame returns the obstacles of a minimal set of hypotheses from which the obligations follow, or nil.
func blame(open []Obligation, hypotheses []hypothesis) (obstacles []lower.Origin) {
	if len(hypotheses) == 0 || !holdsGiven(open, hypotheses) {
		return nil
	}
	for i := len(hypotheses) - 1; i >= 0 && len(hypotheses) > 1; i-- {
		if fewer := slices.Concat(hypotheses[:i], hypotheses[i+1:]); holdsGiven(open, fewer) {
			hypotheses = fewer
		}
	}
	for _, h := range hypotheses {
		obstacles = append(obstacles, h.obstacle)
	}
	return obstacles
}
