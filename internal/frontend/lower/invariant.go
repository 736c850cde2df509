package lower

import (
	"cmp"
	"errors"
	"go/token"
	"go/types"
	"slices"
	"unicode"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A FieldRead is an integer or a length that a field has held.
type FieldRead struct {
	Key    *types.Var // of the struct's type
	Field  int
	Aspect ir.Attribute
	of     structure
}

// IsBeside reports whether two reads are of one struct.
func (r FieldRead) IsBeside(other FieldRead) bool {
	return r.of.at == other.of.at && r.of.whole == other.of.whole
}

// A structure is a struct at a place in one version of memory, or one that is a value.
type structure struct {
	content
	whole *value
}

func (l *lowerer) fieldIn(s structure, field int) *value {
	if s.whole != nil {
		return l.fieldOf(s.whole, field)
	}
	return l.read(l.fieldLocation(s.at, field), s.when)
}

// An assumption is one conjunct of an invariant, of one struct.
type assumption struct {
	structure
	conjunct int
}

// noteField notes a new variable that is an aspect of a field, and assumes what an invariant says of it.
func (l *lowerer) noteField(v *value, aspect ir.Attribute, t ir.Term) {
	read := FieldRead{Field: v.field, Aspect: aspect, of: structure{whole: v.whole}}
	if held := cmp.Or(v.content, v.merges); held.at != nil && held.at.parent != nil && held.at.field >= 0 {
		read.Key, read.Field, read.of = encap.Key(held.at.parent.Type), held.at.field, structure{content: content{held.at.parent, held.when}}
	} else if v.whole != nil {
		read.Key = encap.Key(v.whole.typ)
	}
	if read.Key == nil || t.Var == ir.Zero {
		return
	}
	l.lowered.Fields[t.Var] = read
	invariant := l.invariantOf(read.Key)
	if invariant == nil || read.of.whole == nil && !l.invariantHolds(read.Key, read.of.content) {
		return
	}
	if aspect == ir.Cap {
		l.term(v, ir.Len)
	}
	isOther := func(v ir.Var) bool {
		slot := invariant.Paths[v-1]
		return slot.Attribute != aspect || slot.Steps[0] != read.Field || len(slot.Steps) > 1
	}
	for i, claim := range invariant.Requires {
		if a := (assumption{read.of, i}); !claim.Cond.Every(isOther) && !l.assumed[a] {
			l.assumed[a] = true
			l.later = append(l.later, func() { l.assumeOf(read.of, invariant, claim.Cond) })
		}
	}
}

// invariantHolds reports whether the struct at a place keeps its invariant in a version of memory.
func (l *lowerer) invariantHolds(key *types.Var, c content) bool {
	return key != l.setterKey(l.source) && !c.when.unknown && !c.at.UnsafeDerived && !slices.ContainsFunc(c.when.dirty, func(d dirtyStruct) bool {
		return d.key == key && (!d.hidden || c.at.Object == d.base)
	})
}

// assumeOf adds a conjunct of an invariant, as early as its variables have values.
func (l *lowerer) assumeOf(s structure, invariant *ir.Summary, c ir.Cond) {
	var at *block
	order := -1
	switch {
	case s.whole != nil:
		at = l.blocks[s.whole.home]
	case s.at.home > s.when.block.Index:
		at = l.blocks[s.at.home]
	case s.when.instr != nil: // after the checks that it rests on
		at, order = s.when.block, 4*l.positions[s.when.instr].index+2
	default:
		at = s.when.block
	}
	l.here = at.Index
	if c = c.Substitute(l.termsOf(s, invariant)); !l.holdsEverywhere(c) {
		at.ops = append(at.ops, placedOp{ir.Op{Assume: &ir.Assumption{Cond: c}}, order})
	}
}

func (l *lowerer) termsOf(s structure, invariant *ir.Summary) func(ir.Var) ir.Term {
	return func(v ir.Var) ir.Term {
		slot := invariant.Paths[v-1]
		first := l.fieldIn(s, slot.Steps[0])
		if len(slot.Steps) == 1 {
			return l.term(first, slot.Attribute)
		}
		typ, _ := l.machineRange(first.typ)
		return l.product(nil, typ, l.term(first, ir.Value), l.term(l.fieldIn(s, slot.Steps[1]), ir.Value))
	}
}

// isHiddenFrom reports whether a write cannot reach a field, since nothing has its struct's address yet.
func (l *lowerer) isHiddenFrom(when *memoryVersion, at *location) bool {
	if len(when.dirty) == 0 {
		return false
	}
	_, address := l.setterAt(when.instr)
	if store, ok := when.instr.(*ssa.Store); ok {
		address = store.Addr
	}
	if base, _ := split(address); base == at.Object {
		return false
	}
	return at.parent != nil && at.field >= 0 && slices.ContainsFunc(when.dirty, func(c dirtyStruct) bool {
		return c.hidden && c.base == at.Object && l.locationOf(c) == at.parent && isAbout(l.invariantOf(c.key), at.field)
	})
}

// locationOf returns the place of a changed struct, or nil if it has none.
func (l *lowerer) locationOf(c dirtyStruct) *location {
	at := l.locationAt(l.resolve(c.base))
	for _, field := range c.path {
		if field == tooMany || !typeset.IsStruct(at.Type) {
			return nil
		}
		at = l.fieldLocation(at, field)
	}
	return at
}

// lowerInvariantObligations adds a site for each point at which a changed struct must keep its invariant.
func (l *lowerer) lowerInvariantObligations() {
	for _, e := range l.boundaries {
		site := &ir.CheckSite{Kind: ir.Invariant, Pos: cmp.Or(l.posNear(e.before), e.base.Pos()), Unless: l.operations[e.operation], Unordered: e.operation != nil}
		if e.operation != nil && site.Unless == nil || e.key == l.setterKey(l.source) && e.base == ssa.Value(l.source.Params[0]) {
			continue
		}
		spot, invariant, at := l.positions[e.before], l.invariantOf(e.key), l.locationOf(e.dirtyStruct)
		l.here = spot.block.Index
		isStored := func(field int) bool { return e.fields&fieldBit(field) != 0 }
		for i, claim := range invariant.Requires {
			if claim.Cond.Every(func(v ir.Var) bool { return !slices.ContainsFunc(invariant.Paths[v-1].Steps, isStored) }) && e.fields != allFields {
				continue
			}
			bound := &ir.Claim{Text: claim.Text, Cond: ir.False()}
			if at != nil {
				bound = claim.Substitute(l.termsOf(structure{content: content{at, spot.memory}}, invariant))
			}
			if !l.holdsEverywhere(bound.Cond) {
				site.Obligations = append(site.Obligations, ir.Obligation{Cond: bound.Cond, Claim: bound, Conjunct: i})
			}
		}
		l.addInvariantSite(e.before, site, ir.Owner{Object: e.key})
	}
}

// addInvariantSite adds a site before all else that an instruction does, however uncertain its order.
func (l *lowerer) addInvariantSite(before ssa.Instruction, site *ir.CheckSite, owner ir.Owner) {
	if at := l.positions[before]; len(site.Obligations) > 0 {
		site.Owner = owner
		at.block.ops = append(at.block.ops, placedOp{ir.Op{Site: site}, 4 * at.index})
	}
}

// posNear returns the position of an instruction, or of the last before it that has one.
func (l *lowerer) posNear(instr ssa.Instruction) token.Pos {
	for b, end := instr.Block(), l.positions[instr].index+1; ; end = len(b.Instrs) {
		for _, earlier := range slices.Backward(b.Instrs[:end]) {
			if pos := ssautil.Pos(earlier); pos.IsValid() {
				return pos
			}
		}
		if b = b.Idom(); b == nil {
			return l.source.Pos()
		}
	}
}

// noteTable marks a value that is read from a table.
func (l *lowerer) noteTable(v ssa.Value, resolved *value) {
	holder := encap.HolderOf(v)
	if holder == nil || !typeset.IsInteger(v.Type()) {
		return
	}
	// A load may stand for what the function has itself just stored. That is to be checked, and cannot be assumed.
	load, isLoad := v.(*ssa.UnOp)
	if resolved.source == v || isLoad && resolved.content.at == l.locationAt(l.resolve(load.X)) {
		resolved.table = holder
	}
}

// narrowed returns what the range of an aspect is known to be, beyond r that its type gives.
func (l *lowerer) narrowed(v *value, aspect ir.Attribute, r ir.Interval) ir.Interval {
	if aspect != ir.Value || l.mode == Local {
		return r
	}
	if isDecoded(v.content.at) {
		return r.Meet(ir.Between(0, unicode.MaxRune))
	}
	owners := [...]types.Object{v.table, nil}
	if named, ok := types.Unalias(v.typ).(*types.Named); ok {
		owners[1] = named.Obj()
	}
	for _, owner := range owners {
		if owner != nil {
			if values, ok := l.known.Values(owner); ok && !r.Meet(values).Hi.Less(r.Meet(values).Lo) {
				r = r.Meet(values)
			}
		}
	}
	return r
}

// lowerTableStore checks that a value for a table lies in its range.
func (l *lowerer) lowerTableStore(instr ssa.Instruction) {
	var stored ssa.Value
	switch x := instr.(type) {
	case *ssa.Store:
		stored = x.Val
	case *ssa.MapUpdate:
		stored = x.Value
	default:
		return
	}
	if holder := l.known.TableAt(instr); holder != nil && l.mode != Local {
		values, _ := l.known.Values(holder)
		t := l.integer(stored)
		site := &ir.CheckSite{Kind: ir.Invariant, Unordered: true}
		for i, excess := range [...]ir.Lin{ir.Minus(ir.Term{Offset: values.Lo}, t), ir.Minus(t, ir.Term{Offset: values.Hi})} {
			claim := &ir.Claim{Cond: ir.Atom(ir.AtMost0, excess), AtMost: &ir.Cond{Rel: ir.AtMost0, Lin: excess}}
			site.Obligations = append(site.Obligations, ir.Obligation{Cond: claim.Cond, Claim: claim, Conjunct: i})
		}
		l.addInvariantSite(instr, site, ir.Owner{Object: holder, IsTable: true})
	}
}

// RangeOf returns the values that an aspect of a type has on the target.
func (m target) RangeOf(t types.Type, aspect ir.Attribute) ir.Interval {
	if r, ok := m.rangeOf(t, aspect); ok {
		return r
	}
	return ir.Machine(65, true)
}

// Declare adds an invariant directive of a struct type, which stands in a file's scope, to what it has so far.
func (p *Package) Declare(invariant *ir.Summary, t *types.TypeName, file *types.Scope, e formula.Expr) error {
	scratch := &ir.Summary{Paths: slices.Clone(invariant.Paths)}
	b := &binder{target: p.target, pkg: t.Pkg(), slots: scratch, scope: file, names: make(map[string]meaning)}
	b.local = func(*types.Var) ir.AccessPath { return ir.AccessPath{Root: ir.Captured} }
	for i, field := range slices.Collect(t.Type().Underlying().(*types.Struct).Fields()) {
		b.names[field.Name()] = meaning{typ: field.Type(), slot: ir.AccessPath{Steps: []int{i}}}
	}
	delete(b.names, "_")
	claims, err := b.claims(e)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(scratch.Paths, func(s ir.AccessPath) bool { return s.Root != ir.Param || len(s.Steps) != 1 }) {
		return errors.New("an invariant can name only constants and the type's own fields, not a variable or a field of a field")
	}
	invariant.Paths, invariant.Requires = scratch.Paths, append(invariant.Requires, claims...)
	return nil
}
