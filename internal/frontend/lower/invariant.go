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
	Key       *types.Var // identifies the struct's type
	Field     int
	Attribute ir.Attribute
	of        structure
}

// IsBeside reports whether two reads are from the same struct.
func (r FieldRead) IsBeside(other FieldRead) bool {
	return r.of.at == other.of.at && r.of.whole == other.of.whole
}

// A structure is either a struct at an abstract location in one memory SSA version, or a struct value.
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

// An assumedConjunct identifies one conjunct of the invariant of one struct.
type assumedConjunct struct {
	structure
	conjunct int
}

// noteField records that t is an attribute of a field, and assumes what the struct's invariant says about it.
func (l *lowerer) noteField(v *value, attribute ir.Attribute, t ir.Term) {
	var steps []int
	// The invariant may be that of a struct further out, as in cell.size > 0.
	for s, field, ok := structureOf(v); ok && t.Var != ir.Zero; s, field, ok = s.outer() {
		key := encap.Key(s.typ())
		if steps = slices.Insert(steps, 0, field); len(steps) == 1 && key != nil {
			l.lowered.Fields[t.Var] = FieldRead{key, field, attribute, s}
		}
		invariant := l.invariantOf(key)
		if invariant == nil || s.whole == nil && !l.invariantHolds(key, s.content) {
			continue
		}
		if attribute == ir.Cap {
			l.term(v, ir.Len)
		}
		for i, claim := range invariant.Requires {
			isRead := invariant.Mentions(claim.Cond, ir.AccessPath{Steps: steps, Attribute: attribute}.Equal)
			if a := (assumedConjunct{s, i}); isRead && !l.assumed[a] && !l.leavesOutInvariant(ownerOf(s.typ(), key)) {
				l.assumed[a] = true
				l.later = append(l.later, func() { l.assumeOf(s, invariant, claim.Cond) })
			}
		}
	}
}

// ownerOf returns the name of a struct type, or else the field that identifies it.
func ownerOf(t types.Type, key *types.Var) types.Object {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return named.Obj()
	}
	return key
}

// structureOf returns the struct that a value is a field of, if it is known to be one.
func structureOf(v *value) (s structure, field int, ok bool) {
	if held := cmp.Or(v.content, v.merges); held.at != nil {
		return structure{content: held}.outer()
	}
	return structure{whole: v}.outer()
}

// outer returns the struct that s is a field of.
func (s structure) outer() (outer structure, field int, ok bool) {
	if s.whole != nil {
		return structure{whole: s.whole.whole}, s.whole.field, s.whole.whole != nil
	}
	return structure{content: content{s.at.parent, s.when}}, s.at.field, s.at.parent != nil && s.at.field >= 0
}

func (s structure) typ() types.Type {
	if s.whole != nil {
		return s.whole.typ
	}
	return s.at.Type
}

// invariantHolds reports whether the struct at a location keeps its invariant in a memory SSA version.
func (l *lowerer) invariantHolds(key *types.Var, c content) bool {
	return key != l.setterKey(l.source) && !c.when.unknown && !c.at.UnsafeDerived &&
		!slices.ContainsFunc(c.when.dirty, func(d dirtyStruct) bool {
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
	case s.when.instr != nil: // it goes after the checks that justify it
		at, order = s.when.block, 4*l.placements[s.when.instr].index+2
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
		path := invariant.Paths[v-1]
		if path.Root == ir.Derived {
			return l.evaluate(*path.Expr, l.termsOf(s, invariant))
		}
		field := l.fieldIn(s, path.Steps[0])
		for _, step := range path.Steps[1:] {
			field = l.fieldOf(field, step)
		}
		return l.term(field, path.Attribute)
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

// locationOf returns the location of a dirty struct, or nil if it has none.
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

// lowerInvariantObligations adds a site for each point at which a dirty struct must keep its invariant.
func (l *lowerer) lowerInvariantObligations() {
	for _, e := range l.boundaries {
		site := &ir.CheckSite{
			Kind: ir.Invariant, Pos: cmp.Or(l.posNear(e.before),
				e.base.Pos()), Unless: l.operations[e.operation], Unordered: e.operation != nil,
		}
		if e.operation != nil && site.Unless == nil ||
			e.key == l.setterKey(l.source) && e.base == ssa.Value(l.source.Params[0]) {
			continue
		}
		where, invariant, at := l.placements[e.before], l.invariantOf(e.key), l.locationOf(e.dirtyStruct)
		l.here = where.block.Index
		isStored := func(path ir.AccessPath) bool { return e.fields&fieldBit(path.Steps[0]) != 0 }
		for i, claim := range invariant.Requires {
			if e.fields != allFields && !invariant.Mentions(claim.Cond, isStored) {
				continue
			}
			bound := &ir.Claim{Text: claim.Text, Cond: ir.False()}
			if at != nil {
				bound = claim.Substitute(l.termsOf(structure{content: content{at, where.memory}}, invariant))
			}
			if !l.holdsEverywhere(bound.Cond) {
				site.Obligations = append(site.Obligations, ir.Obligation{Cond: bound.Cond, Claim: bound, Conjunct: i})
			}
		}
		l.addInvariantSite(e.before, site, ir.Owner{Object: e.key})
	}
}

// addInvariantSite adds a site ahead of an instruction's other operations, even if its evaluation order is unspecified.
func (l *lowerer) addInvariantSite(before ssa.Instruction, site *ir.CheckSite, owner ir.Owner) {
	if at := l.placements[before]; len(site.Obligations) > 0 {
		site.Owner = owner
		at.block.ops = append(at.block.ops, placedOp{ir.Op{Site: site}, 4 * at.index})
	}
}

// posNear returns the position of an instruction, or of the last before it that has one.
func (l *lowerer) posNear(instr ssa.Instruction) token.Pos {
	for b, end := instr.Block(), l.placements[instr].index+1; ; end = len(b.Instrs) {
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
	// A load may yield what this function has just stored. That value's range must be proved, not assumed.
	load, isLoad := v.(*ssa.UnOp)
	if resolved.source == v || isLoad && resolved.content.at == l.locationAt(l.resolve(load.X)) {
		resolved.table = holder
	}
}

// narrowed tightens r, the range that v's type gives, with what is known of enumerations, tables and runes.
func (l *lowerer) narrowed(v *value, attribute ir.Attribute, r ir.Interval) ir.Interval {
	if attribute != ir.Value || l.mode == Local {
		return r
	}
	if isDecoded(v.content.at) {
		return r.Meet(ir.Between(0, unicode.MaxRune))
	}
	// The real program has dropped such a phi, and with it any constant that only the phi holds.
	if phi, ok := v.source.(*ssa.Phi); l.trusted == nil || ok && l.queryOnly[phi] {
		return r
	}
	owners := [...]types.Object{v.table, nil}
	if named, ok := types.Unalias(v.typ).(*types.Named); ok {
		owners[1] = named.Obj()
	}
	for _, owner := range owners {
		if owner != nil {
			if values, ok := l.known.Values(owner); ok && !r.Meet(values).Hi.Less(r.Meet(values).Lo) &&
				!l.leavesOutInvariant(owner) {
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
		for i, excess := range [...]ir.Lin{
			ir.Minus(ir.Term{Offset: values.Lo}, t), ir.Minus(t, ir.Term{Offset: values.Hi}),
		} {
			claim := &ir.Claim{Cond: ir.Atom(ir.AtMost0, excess), AtMost: &ir.Cond{Rel: ir.AtMost0, Lin: excess}}
			site.Obligations = append(site.Obligations, ir.Obligation{Cond: claim.Cond, Claim: claim, Conjunct: i})
		}
		l.addInvariantSite(instr, site, ir.Owner{Object: holder, IsTable: true})
	}
}

// RangeOf returns the values that an attribute of a type has on the target.
func (m target) RangeOf(t types.Type, attribute ir.Attribute) ir.Interval {
	if r, ok := m.rangeOf(t, attribute); ok {
		return r
	}
	return ir.Machine(65, true)
}

// Declare adds the formula of a directive to the invariant of the struct type t. Other names are looked up in file.
func (p *Package) Declare(invariant *ir.Summary, t *types.TypeName, file *types.Scope, e formula.Expr) error {
	scratch := &ir.Summary{Paths: slices.Clone(invariant.Paths)}
	b := &binder{target: p.target, pkg: t.Pkg(), summary: scratch, scope: file, names: make(map[string]meaning)}
	b.local = func(*types.Var) ir.AccessPath { return ir.AccessPath{Root: ir.Captured} }
	for i, field := range slices.Collect(t.Type().Underlying().(*types.Struct).Fields()) {
		b.names[field.Name()] = meaning{typ: field.Type(), path: ir.AccessPath{Steps: []int{i}}}
	}
	delete(b.names, "_")
	claims, err := b.claims(e)
	if err != nil {
		return err
	}
	for _, path := range scratch.Paths {
		if path.Elements != nil {
			return errors.New("an invariant cannot speak of elements, since a copy of the struct would share them; use requires and ensures")
		} else if path.Root != ir.Derived && (path.Root != ir.Param || FieldType(t.Type(), path) == nil) {
			return errors.New("an invariant can name only constants and the type's own fields, not a variable or what a pointer leads to")
		}
	}
	invariant.Paths, invariant.Requires = scratch.Paths, append(invariant.Requires, claims...)
	return nil
}

// FieldType returns the type of the field of a struct that an access path selects, or nil if it follows a pointer.
func FieldType(t types.Type, path ir.AccessPath) types.Type {
	for _, step := range path.Steps {
		fields, ok := t.Underlying().(*types.Struct)
		if !ok {
			return nil
		}
		t = fields.Field(step).Type()
	}
	return t
}
