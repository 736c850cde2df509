package product

import (
	"cmp"
	"slices"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// Move returns s with each phi assigned its argument. Of the other variables it keeps the live ones, and those that
// their deferred conditions mention, up to limit in all. The caller must not use s afterwards.
func (s *State) Move(live func(ir.Var) bool, phis []ir.Var, args []ir.Term, limit int) *State {
	if len(phis) > limit/2 {
		phis = phis[:limit/2]
	}
	for i := range phis {
		s.Use(args[i].Var)
	}
	kept := s.keep(live, limit-len(phis))
	if len(phis) == 0 {
		if s.keepOnly(kept); s.IsEmpty() {
			return bottom(s.env)
		}
		return s
	}
	bindings := make([]domain.Binding, 0, len(kept)+len(phis))
	for _, v := range kept {
		bindings = append(bindings, domain.Binding{Var: v, Value: ir.Term{Var: v}})
	}
	for i, v := range phis {
		bindings = append(bindings, domain.Binding{Var: v, Value: args[i]})
	}
	t := s.remap(s.env, bindings)
	if t.IsEmpty() {
		return t
	}
	isKept := func(v ir.Var) bool { return slices.Contains(kept, v) }
	t.deferredDefs = without(s.deferredDefs, func(v ir.Var) bool { return !isKept(v) })
	t.deferred = without(s.deferred, func(p disjunction) bool { return !p.cond.Every(isKept) })
	t.Confine(phis)
	return t
}

func (s *State) keepOnly(kept []ir.Var) {
	if len(kept) == len(s.Vars()) {
		return
	}
	isKept := func(v ir.Var) bool { return slices.Contains(kept, v) }
	s.eliminateAllBut(kept)
	s.poly.Forget(slices.DeleteFunc(slices.Clone(s.Vars()), isKept)...)
	s.congruences = without(s.congruences, func(r congruence) bool { return !isKept(r.v) })
	s.deferredDefs = without(s.deferredDefs, func(v ir.Var) bool { return !isKept(v) })
	s.deferred = without(s.deferred, func(p disjunction) bool { return !p.cond.Every(isKept) })
}

// keep chooses the variables that Move keeps, in the order that s has them.
func (s *State) keep(live func(ir.Var) bool, limit int) []ir.Var {
	var awaited []ir.Var
	for _, p := range s.deferred {
		if slices.ContainsFunc(p.results, live) {
			awaited = slices.AppendSeq(awaited, p.cond.Vars())
		}
	}
	for _, v := range slices.Backward(s.deferredDefs) {
		if live(v) || slices.Contains(awaited, v) {
			awaited = slices.AppendSeq(awaited, s.env.Vars[v].Def.Operands())
		}
	}
	kept := make([]ir.Var, 0, len(s.Vars()))
	for _, v := range s.Vars() {
		if live(v) || slices.Contains(awaited, v) {
			kept = append(kept, v)
		}
	}
	if len(kept) > limit {
		// Those that go are the ones that would take up room the longest.
		slices.SortStableFunc(kept, func(v, w ir.Var) int { return cmp.Compare(s.env.Vars[v].Last, s.env.Vars[w].Last) })
		kept = kept[:limit]
		slices.Sort(kept)
	}
	return kept
}

// Project returns what s says about the ports, as a state of its own in which
// variable i is the value of ports[i-1].
func (s *State) Project(ports []ir.Port) *State {
	s = s.Clone()
	env := &Env{Vars: make([]ir.VarInfo, len(ports)+1), Budget: s.env.Budget}
	bindings := make([]domain.Binding, len(ports))
	for i, p := range ports {
		s.Use(p.Term.Var)
		env.Vars[i+1] = ir.VarInfo{Range: p.Range, Kind: ir.Unknown}
		bindings[i] = domain.Binding{Var: ir.Var(i + 1), Value: p.Term}
	}
	s.reduce(func(ir.Var) bool { return true }, 1)
	projected := s.remap(env, bindings)
	projected.Confine(slices.Clone(projected.Vars()))
	return projected
}

// remap returns the polyhedron, linear constraints and congruences of s under new names. The caller must not use s
// afterwards.
func (s *State) remap(env *Env, bindings []domain.Binding) *State {
	if len(s.linear) > 0 {
		read := make([]ir.Var, 0, len(bindings))
		for _, b := range bindings {
			if !slices.Contains(read, b.Value.Var) {
				read = append(read, b.Value.Var)
			}
		}
		s.eliminateAllBut(read)
	}
	// Rewriting the linear constraints may be what shows that they contradict each other.
	if s.IsEmpty() {
		return bottom(env)
	}
	t := &State{env: env, poly: s.poly.Remap(bindings)}
	first, last := make([]domain.Binding, 0, maxMonos), make([]domain.Binding, 0, maxMonos)
	for _, f := range s.linear {
		first, last = first[:0], last[:0]
		for _, m := range f.lin.Monos {
			for _, b := range bindings {
				if b.Value.Var == m.Var {
					first, last = appendFirst(first, b), appendLast(last, b)
				}
			}
		}
		if len(first) < len(f.lin.Monos) {
			continue
		}
		t.addRenamed(f, first)
		if !slices.Equal(first, last) {
			t.addRenamed(f, last)
		}
	}
	for _, r := range s.congruences {
		for _, b := range bindings {
			if b.Value.Var == r.v {
				t.congruences = with(t.congruences,
					congruence{b.Var, residue{r.step, modulo(r.rest.Add(b.Value.Offset), r.step)}}, maxCongruences)
			}
		}
	}
	return t
}

func appendFirst(list []domain.Binding, b domain.Binding) []domain.Binding {
	if n := len(list); n > 0 && list[n-1].Value.Var == b.Value.Var {
		return list
	}
	return append(list, b)
}

func appendLast(list []domain.Binding, b domain.Binding) []domain.Binding {
	list = appendFirst(list, b)
	list[len(list)-1] = b
	return list
}

// addRenamed adds f, given a binding for each of its variables in turn.
func (s *State) addRenamed(f constraint, bindings []domain.Binding) {
	if slices.ContainsFunc(bindings, func(b domain.Binding) bool { return b.Value != ir.Term{Var: b.Var} }) {
		var l ir.Lin
		for i, b := range bindings {
			l = l.Add(f.lin.Monos[i].Coef, ir.Of(ir.Term{Var: b.Var, Offset: b.Value.Offset.Neg()}))
		}
		f = normalize(l, f.interval())
	}
	if !slices.ContainsFunc(s.linear, f.equal) {
		s.linear = with(s.linear, f, maxLinear)
	}
}

// eliminateAllBut rewrites the linear constraints over the kept variables.
func (s *State) eliminateAllBut(kept []ir.Var) {
	var dead []ir.Var
	for _, f := range s.linear {
		for _, m := range f.lin.Monos {
			if !slices.Contains(dead, m.Var) && !slices.Contains(kept, m.Var) {
				dead = append(dead, m.Var)
			}
		}
	}
	if len(dead) == 0 {
		return
	}
	// The newest go first: their definitions are the equalities to pivot on.
	slices.Sort(dead)
	left := slices.Concat([]ir.Var{ir.Zero}, kept, dead)
	for range dead {
		v := left[len(left)-1]
		left = left[:len(left)-1]
		s.eliminate(v, left)
	}
}
