package houdini

import (
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Program is what a run needs to know of the first analysis of each function.
type Program interface {
	// Suggestions returns the candidates that fn's unproved obligations suggest.
	Suggestions(fn *ssa.Function) []Suggestion
	// IsTooCostly reports whether fn is too large to be analyzed again. Nothing is inferred of what it writes.
	IsTooCostly(fn *ssa.Function) bool
	// MayGain reports whether the range of a table that fn reads could prove something, there or nearby.
	MayGain(fn *ssa.Function) bool
	// Callers returns the functions that call fn.
	Callers(fn *ssa.Function) []*ssa.Function
}

// A Run is one run of the algorithm on a package.
type Run struct {
	pkg      *lower.Package
	program  Program
	encap    *encap.Analysis
	declared func(key *types.Var) *ir.Summary
	current  *Invariants // the candidates that still stand

	structs map[*types.Var]*structCandidates
	tables  map[*types.Var]*table
	reads   map[*ssa.Function][]types.Object // the fields, tables and enumerations that each function uses
	assumed map[types.Object]bool            // those of them that a standing candidate is about
}

type table struct {
	*encap.Table
	tries int
}

// Start proposes the candidates. From then on, current holds those that still stand.
func Start(
	pkg *lower.Package, found *encap.Analysis, program Program, declared func(*types.Var) *ir.Summary,
	current *Invariants,
) *Run {
	*current = Invariants{
		structs: make(map[*types.Var]*ir.Summary), values: make(map[types.Object]ir.Interval),
		stores: make(map[ssa.Instruction]*types.Var),
	}
	run := &Run{
		pkg: pkg, program: program, encap: found, declared: declared, current: current,
		structs: make(map[*types.Var]*structCandidates), tables: make(map[*types.Var]*table),
		reads: make(map[*ssa.Function][]types.Object),
	}
	run.proposeRanges()
	run.proposeInvariants()
	run.listAssumed()
	return run
}

// End releases the SSA form, which the invariants would otherwise keep alive.
func (run *Run) End() { clear(run.current.stores) }

// Informs reports whether fn reads something that a standing candidate is about.
func (run *Run) Informs(fn *ssa.Function) bool {
	return slices.ContainsFunc(run.reads[fn], func(object types.Object) bool { return run.assumed[object] })
}

// HasRangeFor reports whether fn reads a table or an enumeration whose range still stands.
func (run *Run) HasRangeFor(fn *ssa.Function) bool {
	return slices.ContainsFunc(run.reads[fn], func(object types.Object) bool {
		_, ok := run.current.values[object]
		return ok
	})
}

// Grants reports whether a candidate of the suggested form still stands.
func (run *Run) Grants(w Suggestion) bool {
	s := run.structs[w.key]
	return s != nil && slices.ContainsFunc(s.candidates, func(g *candidate) bool {
		return g.form == w.form || g.x.times != 0
	})
}

func (run *Run) listAssumed() {
	run.assumed = make(map[types.Object]bool)
	for object := range run.current.values {
		run.assumed[object] = true
	}
	for key, s := range run.structs {
		for _, path := range run.current.structs[key].Paths {
			for _, field := range path.Steps[:min(len(path.Steps), 1)] {
				run.assumed[s.fields.Field(field)] = true
			}
		}
	}
}

func (run *Run) addUsers(object types.Object, functions []*ssa.Function) {
	for _, fn := range functions {
		run.reads[fn] = append(run.reads[fn], object)
	}
}

func (run *Run) proposeRanges() {
	for name, enum := range run.encap.Enums() {
		run.current.values[name] = enum.Values
		run.addUsers(name, enum.Users)
	}
	for _, found := range run.encap.Tables(run.program.MayGain) {
		if slices.ContainsFunc(found.Stores, func(store ssa.Instruction) bool {
			return run.program.IsTooCostly(store.Parent())
		}) {
			continue
		}
		values := found.Constants
		if values.Hi.Less(values.Lo) { // nothing is assumed, and the first iteration measures each store
			values = ir.Interval{Lo: ir.Pow2(64), Hi: ir.Pow2(64).Neg()}
		}
		run.current.values[found.Holder], run.tables[found.Holder] = values, &table{Table: found}
		for _, store := range found.Stores {
			run.current.stores[store] = found.Holder
		}
		run.addUsers(found.Holder, found.Users)
	}
}

func (run *Run) proposeInvariants() {
	for _, fn := range run.pkg.Code().Functions {
		for _, w := range run.program.Suggestions(fn) {
			found := run.encap.Structs[w.key]
			if found == nil || found.Name == nil || len(found.Makers) == 0 && !found.MayBeZero {
				continue
			}
			if run.structs[w.key] == nil {
				run.structs[w.key] = &structCandidates{Struct: found, key: w.key,
					fields: found.Name.Type().Underlying().(*types.Struct)}
			}
			run.structs[w.key].propose(run.encap, w.form, w.limit)
		}
	}
	for _, s := range run.structs {
		s.support(run.encap)
		s.candidates = slices.DeleteFunc(s.candidates, func(g *candidate) bool {
			return slices.ContainsFunc(run.writersOf(s, g.x.field-1, g.x.times-1, g.y.field-1), run.program.IsTooCostly)
		})
		s.makeConsistent()
		run.publish(s)
		for _, field := range s.Fields {
			run.addUsers(field.Var, field.Users)
		}
	}
}

func (run *Run) publish(s *structCandidates) {
	if invariant := s.invariant(run.declared(s.key)); len(s.candidates) > 0 && CanHold(run.pkg, s.fields, invariant) {
		run.current.structs[s.key] = invariant
	} else {
		run.giveUp(ir.Owner{Object: s.key})
	}
}

// writersOf returns the functions that are responsible for the values of the given fields.
func (run *Run) writersOf(s *structCandidates, fields ...int) []*ssa.Function {
	all := slices.Clone(s.Makers)
	for _, field := range fields {
		if field >= 0 {
			all = append(all, s.Fields[field].Writers...)
		}
	}
	// A setter's call is checked whichever fields it sets.
	for _, field := range s.Fields {
		for _, fn := range field.Writers {
			if run.pkg.IsSetter(fn) {
				all = append(all, run.program.Callers(fn)...)
			}
		}
	}
	return all
}

// Writers returns the functions that must keep the standing candidates, with what each must keep.
func (run *Run) Writers() map[*ssa.Function][]ir.Owner {
	writers := make(map[*ssa.Function][]ir.Owner)
	add := func(fn *ssa.Function, owner ir.Owner) { writers[fn] = append(writers[fn], owner) }
	for key, s := range run.structs {
		for _, path := range run.current.structs[key].Paths {
			for _, fn := range run.writersOf(s, path.Steps[:min(len(path.Steps), 1)]...) {
				add(fn, ir.Owner{Object: key})
			}
		}
	}
	for store, holder := range run.current.stores {
		add(store.Parent(), ir.Owner{Object: holder, IsTable: true})
	}
	return writers
}

// Weaken weakens or drops the candidates whose obligations have failed, and drops every candidate of the owners in
// dropped. If givesUp is set, it drops instead of weakening.
func (run *Run) Weaken(failed []fixpoint.Unproved, dropped []ir.Owner, givesUp bool) {
	defer run.listAssumed()
	for _, owner := range dropped {
		run.giveUp(owner)
	}
	excess := make(map[ir.Owner]map[int]ir.Num) // by conjunct
	for _, unproved := range failed {
		owner, conjunct := unproved.Site.Owner, unproved.Obligation.Conjunct
		if excess[owner] == nil {
			excess[owner] = make(map[int]ir.Num)
		}
		excess[owner][conjunct] = unproved.Holds.Hi.Max(excess[owner][conjunct])
	}
	for owner, by := range excess {
		switch s, table := run.structs[owner.Object], run.tables[owner.Object]; {
		case givesUp:
			run.giveUp(owner)
		case owner.IsTable && table != nil:
			run.widen(table, by)
		case !owner.IsTable && s != nil:
			conjunct := len(run.current.structs[s.key].Requires) - len(s.candidates) - 1
			s.candidates = slices.DeleteFunc(s.candidates, func(g *candidate) bool {
				conjunct++
				over, fails := by[conjunct]
				return fails && !g.weaken(over)
			})
			run.publish(s)
		}
	}
}

func (run *Run) widen(table *table, by map[int]ir.Num) {
	r := run.current.values[table.Holder]
	r = ir.Interval{Lo: r.Lo.Sub(by[0]), Hi: r.Hi.Add(by[1])}
	run.current.values[table.Holder] = r
	if table.tries++; table.tries > maxTries || !r.Lo.IsFinite() || !r.Hi.IsFinite() ||
		!ir.CandidateScale.Covers(r.Lo) && !ir.CandidateScale.Covers(r.Hi) {
		run.giveUp(ir.Owner{Object: table.Holder, IsTable: true})
	}
}

func (run *Run) giveUp(owner ir.Owner) {
	if !owner.IsTable {
		delete(run.current.structs, owner.Object)
		delete(run.structs, owner.Object)
		return
	}
	delete(run.current.values, owner.Object)
	delete(run.tables, owner.Object)
	maps.DeleteFunc(run.current.stores, func(_ ssa.Instruction, holder *types.Var) bool { return holder == owner.Object })
}
