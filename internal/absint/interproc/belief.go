package interproc

import (
	"context"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// Invariants of types are found by guess and check, as in Flanagan and Leino, Houdini,
// an Annotation Assistant for ESC/Java. All guesses are assumed, each that some function
// then fails to keep is weakened, and that is repeated until none fails. Only types with
// an open goal pay.

// Invariants are what is inferred of a package's types and tables. The zero value is nothing.
type Invariants struct {
	structs map[*types.Var]*ir.Summary
	values  map[types.Object]ir.Interval
	stores  map[ssa.Instruction]*types.Var

	// Violations are the places after which a declared invariant cannot be checked.
	Violations []encap.Violation
}

// Invariant returns what is declared and inferred of the struct with a given key, if anything is inferred.
func (b *Invariants) Invariant(key *types.Var) *ir.Summary { return b.structs[key] }

// Invariant implements lower.Knowledge.
func (p *program) Invariant(key *types.Var) *ir.Summary {
	if inferred := p.Inferred.structs[key]; inferred != nil {
		return inferred
	}
	return p.Declared(key)
}

// Values implements lower.Knowledge.
func (p *program) Values(object types.Object) (ir.Interval, bool) {
	r, ok := p.Inferred.values[object]
	return r, ok
}

// TableAt implements lower.Knowledge.
func (p *program) TableAt(instr ssa.Instruction) *types.Var { return p.Inferred.stores[instr] }

// A Run is the work on a package's beliefs.
type Run struct {
	*program
	encap   *encap.Analysis
	structs map[*types.Var]*structCandidates
	tables  map[*types.Var]*table
	// users holds, for each function that may gain, what it may gain from.
	users   map[*function][]types.Object
	assumed map[types.Object]bool // the fields, holders and enumerations of which something is
	isFinal bool                  // the beliefs are
}

type table struct {
	*encap.Table
	tries int
}

// maxIterations bounds the rounds after which a type that still changes is given up.
const maxIterations = 8

// believe infers the invariants that may close some gaps, and analyzes the functions concerned again.
func (p *program) believe(ctx context.Context, groups []*component) {
	t := &Run{
		program: p, encap: encap.Analyze(p.pkg.Code(), p.Around),
		structs: make(map[*types.Var]*structCandidates), tables: make(map[*types.Var]*table), users: make(map[*function][]types.Object),
	}
	*p.Inferred = Invariants{
		structs: make(map[*types.Var]*ir.Summary), values: make(map[types.Object]ir.Interval), stores: make(map[ssa.Instruction]*types.Var),
		Violations: t.encap.Violations(p.Declared),
	}
	defer clear(p.Inferred.stores) // which would keep the code alive
	// The compiler and the linker make and change the runtime's values.
	if p.pkg.Code().Pkg.Path() == "runtime" || !slices.ContainsFunc(p.pkg.Code().Functions, t.hasGaps) {
		return
	}
	for _, f := range p.functions {
		f.hadUnproved = len(f.Unproved) > 0
	}
	t.proposeRanges()
	t.proposeInvariants()
	// Most guesses fail in some small function, so the large ones come last.
	for _, cost := range [...]int64{smallCost, largeCost, maxCost} {
		for round, again := 0, true; again && ctx.Err() == nil; round++ {
			writers := t.writers(cost)
			t.analyzeAgain(groups, t.helping(writers, cost))
			again = t.weaken(writers, round >= maxIterations)
		}
	}
	if ctx.Err() == nil {
		t.isFinal = true
		t.analyzeAgain(groups, t.gains)
	}
}

// Costs of a function's first analysis, in steps.
const (
	smallCost = 5_000
	largeCost = 150_000
	maxCost   = 1_200_000 // past which nothing is guessed of what it writes
)

func (t *Run) hasGaps(fn *ssa.Function) bool {
	f := t.functions[fn]
	return f != nil && len(f.Unproved) > 0
}

func (t *Run) isTooCostly(fn *ssa.Function) bool { return t.functions[fn].cost > maxCost }

func (t *Run) addUsers(object types.Object, functions []*ssa.Function) {
	for _, fn := range functions {
		if f := t.functions[fn]; f != nil {
			t.users[f] = append(t.users[f], object)
		}
	}
}

func (t *Run) proposeRanges() {
	for name, enum := range t.encap.Enums() {
		t.Inferred.values[name] = enum.Values
		t.addUsers(name, enum.Users)
	}
	// What a function reads from a table may also be for a caller or a callee.
	mayGain := func(fn *ssa.Function) bool {
		f, hasGaps := t.functions[fn], func(f *function) bool { return f.hadUnproved }
		return f != nil && (f.wantsContext || f.lowered != nil && f.lowered.Summarized && slices.ContainsFunc(f.callers, hasGaps))
	}
	for _, found := range t.encap.Tables(mayGain) {
		if slices.ContainsFunc(found.Stores, func(store ssa.Instruction) bool { return t.isTooCostly(store.Parent()) }) {
			continue
		}
		values := found.Constants
		if values.Hi.Less(values.Lo) { // nothing is assumed, and the first round measures each store
			values = ir.Interval{Lo: ir.Pow2(64), Hi: ir.Pow2(64).Neg()}
		}
		t.Inferred.values[found.Holder], t.tables[found.Holder] = values, &table{Table: found}
		for _, store := range found.Stores {
			t.Inferred.stores[store] = found.Holder
		}
		t.addUsers(found.Holder, found.Users)
	}
}

func (t *Run) proposeInvariants() {
	for _, fn := range t.pkg.Code().Functions {
		for _, w := range t.functions[fn].suggestions {
			found := t.encap.Structs[w.key]
			if found == nil || found.Name == nil || len(found.Makers) == 0 && !found.MayBeZero {
				continue
			}
			if t.structs[w.key] == nil {
				t.structs[w.key] = &structCandidates{Struct: found, key: w.key, fields: found.Name.Type().Underlying().(*types.Struct)}
			}
			t.structs[w.key].propose(t.encap, w.form, w.limit)
		}
	}
	for _, s := range t.structs {
		s.support(t.encap)
		s.candidates = slices.DeleteFunc(s.candidates, func(g *candidate) bool {
			return slices.ContainsFunc(t.writersOf(s, g.x.field-1, g.x.times-1, g.y.field-1), t.isTooCostly)
		})
		s.makeConsistent()
		t.publish(s)
		for _, field := range s.Fields {
			t.addUsers(field.Var, field.Users)
		}
	}
}

func (t *Run) publish(s *structCandidates) {
	if invariant := s.invariant(t.Declared(s.key)); len(s.candidates) > 0 && CanHold(t.pkg, s.fields, invariant) {
		t.Inferred.structs[s.key] = invariant
	} else {
		t.giveUp(lower.Keeper{Object: s.key})
	}
}

// writersOf returns the functions that answer for what some fields hold.
func (t *Run) writersOf(s *structCandidates, fields ...int) []*ssa.Function {
	all := slices.Clone(s.Makers)
	for _, field := range fields {
		if field >= 0 {
			all = append(all, s.Fields[field].Writers...)
		}
	}
	// A setter's call is checked whichever fields it sets.
	for _, field := range s.Fields {
		for _, fn := range field.Writers {
			for i := 0; t.pkg.IsSetter(fn) && i < len(t.functions[fn].callers); i++ {
				all = append(all, t.functions[fn].callers[i].Func)
			}
		}
	}
	return all
}

// CanHold reports whether some value may meet an invariant. One that none meets must not be
// assumed: that is done before a pointer is known not to be nil, and anything would follow.
func CanHold(pkg *lower.Package, fields *types.Struct, invariant *ir.Summary) bool {
	s := AnyValue(pkg, fields, invariant.Paths)
	for _, claim := range invariant.Requires {
		s.Assume(claim.Cond)
	}
	return !s.IsEmpty()
}

// AnyValue returns the state that knows of some slots of a struct only their types.
func AnyValue(pkg *lower.Package, fields *types.Struct, slots []ir.AccessPath) *product.State {
	env := &product.Env{Vars: make([]ir.VarInfo, 1), Budget: &domain.Budget{Steps: 1 << 24}}
	for _, slot := range slots {
		env.Vars = append(env.Vars, ir.VarInfo{Range: pkg.RangeOf(fields.Field(slot.Steps[0]).Type(), slot.Attribute), Kind: ir.Input})
	}
	return product.New(env)
}

// writers returns the functions up to some cost that must keep the guesses, with what each must keep.
func (t *Run) writers(cost int64) map[*function][]lower.Keeper {
	writers := make(map[*function][]lower.Keeper)
	add := func(fn *ssa.Function, keeper lower.Keeper) {
		if f := t.functions[fn]; f.cost <= cost {
			writers[f] = append(writers[f], keeper)
		}
	}
	for key, s := range t.structs {
		for _, slot := range t.Inferred.structs[key].Paths {
			for _, fn := range t.writersOf(s, slot.Steps...) {
				add(fn, lower.Keeper{Object: key})
			}
		}
	}
	for store, holder := range t.Inferred.stores {
		add(store.Parent(), lower.Keeper{Object: holder, IsTable: true})
	}
	return writers
}

// weaken gives way where a writer has not kept a guess, and reports whether one has not.
func (t *Run) weaken(writers map[*function][]lower.Keeper, givesUp bool) bool {
	excess := make(map[lower.Keeper]map[int]ir.Num)
	for f, keepers := range writers {
		for _, gap := range t.brokenBy(f) {
			if excess[gap.keeper] == nil {
				excess[gap.keeper] = make(map[int]ir.Num)
			}
			excess[gap.keeper][gap.Obligation.Conjunct] = gap.Holds.Hi.Max(excess[gap.keeper][gap.Obligation.Conjunct])
		}
		for _, keeper := range keepers {
			if f.reanalysis == nil { // the analysis has failed on it
				t.giveUp(keeper)
				excess[lower.Keeper{}] = nil
			}
		}
	}
	for keeper, by := range excess {
		switch s, table := t.structs[keeper.Object], t.tables[keeper.Object]; {
		case givesUp:
			t.giveUp(keeper)
		case keeper.IsTable && table != nil:
			t.widen(table, by)
		case !keeper.IsTable && s != nil:
			conjunct := len(t.Inferred.structs[s.key].Requires) - len(s.candidates) - 1
			s.candidates = slices.DeleteFunc(s.candidates, func(g *candidate) bool {
				conjunct++
				over, fails := by[conjunct]
				return fails && !g.weaken(over)
			})
			t.publish(s)
		}
	}
	return len(excess) > 0
}

func (t *Run) widen(table *table, by map[int]ir.Num) {
	r := t.Inferred.values[table.Holder]
	r = ir.Interval{Lo: r.Lo.Sub(by[0]), Hi: r.Hi.Add(by[1])}
	t.Inferred.values[table.Holder] = r
	if table.tries++; table.tries > maxTries || !r.Lo.IsFinite() || !r.Hi.IsFinite() || !isModest(r.Lo) && !isModest(r.Hi) {
		t.giveUp(lower.Keeper{Object: table.Holder, IsTable: true})
	}
}

func (t *Run) giveUp(keeper lower.Keeper) {
	if !keeper.IsTable {
		delete(t.Inferred.structs, keeper.Object)
		delete(t.structs, keeper.Object)
		return
	}
	delete(t.Inferred.values, keeper.Object)
	delete(t.tables, keeper.Object)
	maps.DeleteFunc(t.Inferred.stores, func(_ ssa.Instruction, holder *types.Var) bool { return holder == keeper.Object })
}
