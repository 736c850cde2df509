package infer

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// A varSet is a set of one function's variables.
type varSet []bool

func (s varSet) has(v ir.Var) bool { return s[v] }

func (s varSet) some(test func(ir.Var) bool) bool {
	for v, in := range s {
		if in && test(ir.Var(v)) {
			return true
		}
	}
	return false
}

func (s varSet) touches(c ir.Cond) bool { return !c.Every(func(v ir.Var) bool { return !s[v] }) }

// sources yields the variables that v is computed or merged from.
func sources(fn *ir.Func, v ir.Var) []ir.Var {
	info := &fn.Vars[v]
	if info.Def != nil {
		return slices.Collect(info.Def.Operands())
	}
	var args []ir.Var
	if b := fn.Blocks[info.Home]; info.Kind == ir.Merged {
		if at := slices.Index(b.Phis, v); at >= 0 {
			for _, e := range b.Preds {
				args = append(args, e.Args[at].Var)
			}
		}
	}
	return args
}

// addCone adds v and all that it is computed from.
func (s varSet) addCone(fn *ir.Func, v ir.Var) {
	if v != ir.Zero && !s[v] {
		s[v] = true
		for _, w := range sources(fn, v) {
			s.addCone(fn, w)
		}
	}
}

func coneOf(fn *ir.Func, c ir.Cond) varSet {
	cone := make(varSet, len(fn.Vars))
	for v := range c.Vars() {
		cone.addCone(fn, v)
	}
	return cone
}

// statements calls visit for each guard and each contract's fact.
func statements(fn *ir.Func, visit func(ir.Cond)) {
	for _, b := range fn.Blocks {
		for _, op := range b.Ops {
			if op.Fact != nil && op.Fact.Source == ir.Contract {
				visit(op.Fact.Cond)
			}
		}
		for _, e := range b.Succs {
			visit(e.Guard)
		}
	}
}

// bounded marks the variables that guards, contracts and constants may give a
// finite bound. A goal with any other variable needs no search.
func bounded(fn *ir.Func) varSet {
	marked := make(varSet, len(fn.Vars))
	statements(fn, func(c ir.Cond) {
		for v := range c.Vars() {
			marked.addCone(fn, v)
		}
	})
	marked[ir.Zero] = true
	isMarked := func(v ir.Var) bool { return marked[v] }
	for changed := true; changed; {
		changed = false
		for v := range ir.Var(len(fn.Vars)) {
			if marked[v] || fn.Vars[v].Kind > ir.Merged && fn.Vars[v].Def == nil {
				continue
			}
			from := slices.DeleteFunc(sources(fn, v), func(w ir.Var) bool { return w == v })
			if fn.Vars[v].Def != nil {
				marked[v] = !slices.ContainsFunc(from, func(w ir.Var) bool { return !marked[w] })
			} else {
				marked[v] = slices.ContainsFunc(from, isMarked)
			}
			changed = changed || marked[v]
		}
	}
	return marked
}

// relatedTo returns the cone, with what guards and contracts set beside it and
// what is computed from it alone.
func relatedTo(fn *ir.Func, cone varSet) varSet {
	related := slices.Clone(cone)
	for v := range ir.Var(len(fn.Vars)) {
		if def := fn.Vars[v].Def; def != nil && slices.ContainsFunc(sources(fn, v), func(w ir.Var) bool { return related[w] }) {
			related[v] = true
		}
	}
	near := slices.Clone(related)
	statements(fn, func(c ir.Cond) {
		if near.touches(c) {
			for v := range c.Vars() {
				related.addCone(fn, v)
			}
		}
	})
	return related
}

// isMoved reports whether a goal is about a phi outside a loop's head: an index
// or a length that one branch has changed.
func isMoved(fn *ir.Func, goal ir.Cond) bool {
	return !goal.Every(func(v ir.Var) bool { return fn.Vars[v].Kind != ir.Merged || fn.Blocks[fn.Vars[v].Home].LoopEnd > 0 })
}

// movesOn reports whether goal is just earlier again on some way through such a
// phi. The code then takes the earlier index for its check, and moves on.
func movesOn(fn *ir.Func, goal, earlier ir.Cond) bool {
	for v := range goal.Vars() {
		b := fn.Blocks[fn.Vars[v].Home]
		at := slices.Index(b.Phis, v)
		if at < 0 || b.LoopEnd > 0 {
			continue
		}
		for _, e := range b.Preds {
			unmoved := goal.Substitute(func(w ir.Var) ir.Term {
				if w == v {
					return e.Args[at]
				}
				return ir.Term{Var: w}
			})
			if unmoved.Equal(earlier) {
				return true
			}
		}
	}
	return false
}
