package lower

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A struct must satisfy its type's invariant at every boundary, which is a point where other code can see it: a call, a
// return, a panic, a copy or a channel operation. Between a store and the next boundary it is dirty:
//
//	r.off = 0   // r is dirty, and may break its invariant
//	r.buf = nil
//	return      // a boundary: the invariant must be proved here
//
// A struct that can no longer be tracked is checked sooner. That is sound as long as a check follows the last store to
// the struct, through whichever alias.

// A dirtyStruct is a struct whose invariant has yet to be checked. It lies at a path of fields from base.
type dirtyStruct struct {
	held
	base   ssa.Value
	fields uint64 // a bit for each field that has been stored to
	// hidden says that this function allocated the struct, and that its address has not yet escaped.
	hidden bool
}

const allFields = ^uint64(0)

func fieldBit(field int) uint64 { return 1 << (field % 64) }

func (c dirtyStruct) isAt(d dirtyStruct) bool {
	return c.base == d.base && slices.Equal(c.path, d.path)
}

// held is a struct with an invariant inside a value: the value itself, or the field at path.
type held struct {
	key  *types.Var
	path []int
}

// A boundary is a point where other code can see a dirty struct, so that its invariant must be proved.
type boundary struct {
	dirtyStruct
	before ssa.Instruction
	// operation, if not nil, is an index or slice expression. The struct is then visible only if that panics.
	operation ssa.Instruction
}

func (l *dirtyTracker) invariantOf(key *types.Var) *ir.Summary {
	if key == nil || l.trusted == nil {
		return nil
	}
	invariant, ok := l.invariants[key]
	if !ok {
		invariant = l.trusted.Invariant(key)
		l.invariants[key] = invariant
	}
	return invariant
}

func (l *dirtyTracker) heldBy(t types.Type) []held {
	fields, ok := typeset.As[*types.Struct](t)
	if !ok {
		return nil
	}
	all, ok := l.held[t]
	if ok {
		return all
	}
	if key := encap.Key(fields); l.invariantOf(key) != nil {
		all = append(all, held{key: key})
	}
	for i := range fields.NumFields() {
		for _, inner := range l.heldBy(fields.Field(i).Type()) {
			// Past the limit, one entry stands for all the remaining structs of a type.
			path := slices.Concat([]int{i}, inner.path)
			if len(all) >= maxHeld || slices.Contains(inner.path, tooMany) {
				path = []int{tooMany}
			}
			if !slices.ContainsFunc(all, func(h held) bool { return h.key == inner.key && slices.Equal(h.path, path) }) {
				all = append(all, held{inner.key, path})
			}
		}
	}
	l.held[t] = all
	return all
}

// tooMany is a step of a path that leads to no struct that can be named.
const tooMany = -1

// split separates an address such as &p.a.b into its base p and its path of fields.
func split(address ssa.Value) (base ssa.Value, path []int) {
	for field, ok := address.(*ssa.FieldAddr); ok; field, ok = address.(*ssa.FieldAddr) {
		address, path = field.X, append(path, field.Field)
	}
	slices.Reverse(path)
	return address, path
}

// A dirtyTracker finds which structs are dirty in each memory SSA version, and the boundaries at which they must
// keep their invariants. It is a forward dataflow analysis that needs no values.
type dirtyTracker struct {
	out     *builder
	pkg     *Package
	trusted Knowledge // nil if no invariant is to be used

	invariants map[*types.Var]*ir.Summary // a cache, by key
	held       map[types.Type][]held
	queryOnly  map[ssa.Instruction]bool

	hasDirty   bool // some struct is dirty somewhere in the function
	boundaries []boundary
	// postponed maps each operation that stores may overtake to the instruction after those stores.
	postponed map[ssa.Instruction]ssa.Instruction
}

func trackDirtyStructs(
	out *builder, after map[ssa.Instruction]*memoryVersion, pkg *Package, known Knowledge, mode Mode,
) *dirtyTracker {
	l := &dirtyTracker{
		out: out, pkg: pkg, invariants: make(map[*types.Var]*ir.Summary), held: make(map[types.Type][]held),
		postponed: make(map[ssa.Instruction]ssa.Instruction),
	}
	fn := out.blocks[0].source.Parent()
	if mode != Local && (len(pkg.points) == 0 || !pkg.capturesForQueries(fn)) {
		l.trusted = known
	}
	if len(pkg.points) > 0 || pkg.IsTraced() {
		l.queryOnly = pkg.findQueryOnly(fn)
	}
	atEnd := make([][]dirtyStruct, len(l.out.blocks))
	for _, b := range l.out.sourceBlocks() {
		dirty := l.dirtyOnEntry(b, atEnd)
		b.start.dirty = dirty
		for _, instr := range b.source.Instrs {
			if len(dirty) > 0 && !l.queryOnly[instr] {
				dirty = l.checkVisible(dirty, instr)
			}
			dirty = l.markDirty(dirty, instr)
			l.overtake(dirty, instr)
			if version := after[instr]; version != nil {
				version.dirty = dirty
			}
		}
		for _, e := range b.Succs {
			if e.IsBack() || e.To.LoopEnd > 0 || e.To.Irreducible {
				dirty = l.check(dirty, ssautil.Last(b.source), func(c dirtyStruct) bool {
					return !c.hidden || l.mayGetOut(c, l.out.blocks[e.To.Index])
				})
			}
		}
		atEnd[b.Index] = dirty
	}
	return l
}

// check records a boundary for each dirty struct that is due, and returns the rest.
func (l *dirtyTracker) check(
	dirty []dirtyStruct, before ssa.Instruction, isDue func(dirtyStruct) bool,
) (rest []dirtyStruct) {
	if !slices.ContainsFunc(dirty, isDue) {
		return dirty
	}
	for _, c := range dirty {
		if isDue(c) {
			l.boundaries = append(l.boundaries, boundary{dirtyStruct: c, before: before})
		} else {
			rest = append(rest, c)
		}
	}
	return rest
}

// mayGetOut reports whether the address of a hidden struct may escape in the cycle that starts at head.
func (l *dirtyTracker) mayGetOut(c dirtyStruct, head *block) bool {
	made := l.out.placements[c.base.(ssa.Instruction)].block
	if head.Irreducible || head.LoopEnd == 0 || l.feedsPhi(c, head) {
		return true
	} else if made.Index >= head.Index {
		return false // it is allocated anew in each iteration
	}
	var escapes func(address ssa.Value) bool
	escapes = func(address ssa.Value) bool {
		return slices.ContainsFunc(*address.Referrers(), func(user ssa.Instruction) bool {
			at := l.out.placements[user].block
			if field, ok := user.(*ssa.FieldAddr); ok {
				return escapes(field)
			}
			return at != nil && head.Index <= at.Index && at.Index < head.LoopEnd && letsOut(c, user) && !l.queryOnly[user]
		})
	}
	return escapes(c.base)
}

// dirtyOnEntry returns the structs that stay dirty into b. It checks the others at the ends of b's predecessors.
func (l *dirtyTracker) dirtyOnEntry(b *block, atEnd [][]dirtyStruct) (dirty []dirtyStruct) {
	for _, e := range b.Preds {
		if e.IsBack() {
			continue
		}
		from := l.out.blocks[e.From.Index]
		rest := l.check(atEnd[from.Index], ssautil.Last(from.source), func(c dirtyStruct) bool {
			if !l.isDefinedBefore(c.base, b) {
				return !c.hidden || l.feedsPhi(c, b)
			}
			// It stays hidden only if it is so on every way in.
			return c.hidden && (l.feedsPhi(c, b) || slices.ContainsFunc(b.Preds, func(other *ir.Edge) bool {
				return !other.IsBack() && !slices.ContainsFunc(atEnd[other.From.Index], func(d dirtyStruct) bool {
					return d.hidden && d.isAt(c)
				})
			}))
		})
		for _, c := range rest {
			if l.isDefinedBefore(c.base, b) {
				dirty = merged(dirty, c)
			}
		}
	}
	return dirty
}

func (l *dirtyTracker) isDefinedBefore(v ssa.Value, b *block) bool {
	instr, ok := v.(ssa.Instruction)
	return !ok || instr.Block() != b.source && instr.Block().Dominates(b.source)
}

func (l *dirtyTracker) feedsPhi(c dirtyStruct, b *block) bool {
	return slices.ContainsFunc(b.source.Instrs, func(instr ssa.Instruction) bool {
		_, ok := instr.(*ssa.Phi)
		return ok && letsOut(c, instr) && !l.queryOnly[instr]
	})
}

func merged(dirty []dirtyStruct, c dirtyStruct) []dirtyStruct {
	dirty = slices.Clone(dirty)
	if i := slices.IndexFunc(dirty, c.isAt); i >= 0 {
		dirty[i].fields |= c.fields
		return dirty
	}
	return append(dirty, c)
}

// liesIn reports whether an address is that of the dirty struct, or of a struct that contains it.
func (c dirtyStruct) liesIn(address ssa.Value) bool {
	base, path := split(address)
	return base == c.base && len(path) <= len(c.path) && slices.Equal(path, c.path[:len(path)])
}

// letsOut reports whether an instruction hands on an address through which a struct can be reached.
func letsOut(c dirtyStruct, instr ssa.Instruction) bool {
	switch x := instr.(type) {
	case *ssa.FieldAddr, *ssa.UnOp:
		return false
	case *ssa.Store:
		return c.liesIn(x.Val)
	}
	var buffer [8]*ssa.Value
	return slices.ContainsFunc(instr.Operands(buffer[:0]), func(operand *ssa.Value) bool {
		return *operand != nil && c.liesIn(*operand)
	})
}

// checkVisible checks the dirty structs that an instruction lets other code see, and returns the rest.
func (l *dirtyTracker) checkVisible(dirty []dirtyStruct, instr ssa.Instruction) []dirtyStruct {
	dirty = l.check(dirty, instr, func(c dirtyStruct) bool {
		return (c.hidden && letsOut(c, instr) || !c.hidden && mayExpose(c, instr)) && !l.goesOnThrough(c, instr)
	})
	for _, c := range dirty {
		if load, ok := instr.(*ssa.UnOp); ok && c.hidden && c.liesIn(load.X) { // A copy leaves it hidden.
			l.boundaries = append(l.boundaries, boundary{dirtyStruct: c, before: instr})
		} else if checksBounds(instr) && !c.hidden {
			l.boundaries = append(l.boundaries, boundary{c, instr, instr})
		}
	}
	return dirty
}

// overtake allows for a store that the compiler does before an operation that go/ssa puts first:
//
//	t.count, t.mean = count, sum/count // t.count is set even if this panics
func (l *dirtyTracker) overtake(dirty []dirtyStruct, store ssa.Instruction) {
	switch store.(type) {
	case *ssa.Store, *ssa.MapUpdate:
	default:
		return
	}
	if l.trusted == nil || len(dirty) == 0 && l.trusted.TableAt(store) == nil {
		return
	}
	next := store.Block().Instrs[l.out.placements[store].index+1]
	for _, operation := range l.out.memory.OvertakenBy(store) {
		l.postponed[operation] = next
		for _, c := range dirty {
			switch {
			case c.hidden:
			case mayExpose(c, operation):
				l.boundaries = append(l.boundaries, boundary{dirtyStruct: c, before: next})
			case checksBounds(operation):
				l.boundaries = append(l.boundaries, boundary{c, next, operation})
			}
		}
	}
}

// doneAt returns the instruction after which an operation has surely run, or nil.
func (l *dirtyTracker) doneAt(operation ssa.Instruction) ssa.Instruction {
	if done := l.out.memory.DoneAt(operation); done == nil || l.postponed[operation] == nil {
		return done
	}
	return l.postponed[operation]
}

func checksBounds(instr ssa.Instruction) bool {
	switch instr.(type) {
	case *ssa.IndexAddr, *ssa.Index, *ssa.Slice:
		return true
	}
	return false
}

// mayExpose reports whether an instruction may run other code, copy the struct, or panic
// other than by a check of bounds.
func mayExpose(c dirtyStruct, instr ssa.Instruction) bool {
	mayBeNil := func(pointer ssa.Value) bool {
		base, _ := split(pointer)
		switch base.(type) {
		case *ssa.Alloc, *ssa.Global, *ssa.FreeVar, *ssa.IndexAddr:
			return false
		}
		return base != c.base &&
			!typeset.Every(pointer.Type(), func(u types.Type) bool { return !typeset.Are[*types.Pointer](u) })
	}
	switch x := instr.(type) {
	case *ssa.Phi, *ssa.Jump, *ssa.If, *ssa.Alloc, *ssa.Extract, *ssa.Field,
		*ssa.ChangeType, *ssa.MakeClosure, *ssa.MakeInterface:
		return false
	case *ssa.Index:
		return mayBeNil(x.X)
	case *ssa.FieldAddr:
		return mayBeNil(x.X)
	case *ssa.IndexAddr:
		return mayBeNil(x.X)
	case *ssa.Slice:
		return mayBeNil(x.X)
	case *ssa.Store:
		return mayBeNil(x.Addr)
	case *ssa.UnOp:
		return x.Op == token.ARROW || x.Op == token.MUL && (mayBeNil(x.X) || !isPlain(x.Type()))
	case *ssa.Convert:
		return !isPlain(x.Type())
	case *ssa.BinOp:
		by, isConstant := ssautil.Int(x.Y)
		mayFail := x.Op == token.QUO || x.Op == token.REM || x.Op == token.SHL || x.Op == token.SHR
		_, isNil := x.Y.(*ssa.Const)
		return mayFail && (!isConstant || by <= 0) || !isNil && (!isPlain(x.X.Type()) || typeset.IsInterface(x.X.Type()))
	case *ssa.Call:
		switch ssautil.Builtin(&x.Call) {
		case "len", "cap", "min", "max":
			return false
		case "append", "copy":
			slice, ok := typeset.As[*types.Slice](x.Call.Args[0].Type())
			return !ok || !takesSpace(slice.Elem(), 0) || holdsKey(slice.Elem(), c.key, 0)
		}
	}
	return true
}

// isPlain reports whether a value of type t holds no struct.
func isPlain(t types.Type) bool { return !typeset.IsAggregate(t) && !typeset.IsParam(t) }

// holdsKey reports whether a value of type t may hold a struct with that key.
func holdsKey(t types.Type, key *types.Var, depth int) bool {
	switch u := t.Underlying().(type) {
	case *types.Array:
		return holdsKey(u.Elem(), key, depth+1)
	case *types.Struct:
		return depth > 2 || encap.Key(u) == key ||
			slices.ContainsFunc(slices.Collect(u.Fields()), func(f *types.Var) bool {
				return holdsKey(f.Type(), key, depth+1)
			})
	}
	return typeset.IsParam(t)
}

// markDirty adds the structs that an instruction allocates or stores to.
func (l *dirtyTracker) markDirty(dirty []dirtyStruct, instr ssa.Instruction) []dirtyStruct {
	switch x := instr.(type) {
	case *ssa.Alloc:
		for _, h := range l.heldBy(typeset.Pointee(x.Type())) {
			hidden := !isRecovered(x) && !slices.Contains(h.path, tooMany)
			dirty, l.hasDirty = merged(dirty, dirtyStruct{h, x, allFields, hidden}), true
		}
		if len(dirty) > maxWaiting {
			dirty = l.check(dirty, x, func(c dirtyStruct) bool {
				return c.base == dirty[0].base && c.base != ssa.Value(x)
			})
		}
	case *ssa.Call:
		if s, address := l.setterAt(x); address != nil {
			dirty = l.markStored(dirty, x, address, held{key: s.key}, allFields)
		}
	case *ssa.Store:
		if _, isZero := x.Val.(*ssa.Const); isZero {
			for _, h := range l.heldBy(x.Val.Type()) {
				dirty = l.markStored(dirty, x, x.Addr, h, allFields)
			}
		}
		for field, ok := x.Addr.(*ssa.FieldAddr); ok; field, ok = field.X.(*ssa.FieldAddr) {
			key := encap.Key(typeset.Pointee(field.X.Type()))
			if invariant := l.invariantOf(key); invariant != nil && isAbout(invariant, field.Field) {
				dirty = l.markStored(dirty, x, field.X, held{key: key}, fieldBit(field.Field))
			}
		}
	}
	return dirty
}

// isRecovered reports whether a variable is a named result, which is returned as it is after a recovered panic.
func isRecovered(v *ssa.Alloc) bool {
	recovery := v.Parent().Recover
	return recovery != nil &&
		slices.ContainsFunc(*v.Referrers(), func(user ssa.Instruction) bool { return user.Block() == recovery })
}

func isAbout(invariant *ir.Summary, field int) bool {
	return slices.ContainsFunc(invariant.Paths, func(s ir.AccessPath) bool { return len(s.Steps) > 0 && s.Steps[0] == field })
}

func (l *dirtyTracker) markStored(
	dirty []dirtyStruct, store ssa.Instruction, address ssa.Value, h held, fields uint64,
) []dirtyStruct {
	base, path := split(address)
	c := dirtyStruct{held{h.key, slices.Concat(path, h.path)}, base, fields, false}
	l.hasDirty = true
	if slices.ContainsFunc(dirty, func(d dirtyStruct) bool { return d.hidden && d.isAt(c) }) {
		return dirty
	}
	// The store may alias another dirty struct, so that one is checked first.
	return merged(l.check(dirty, store, func(d dirtyStruct) bool {
		return !d.hidden && !d.isAt(c) &&
			(len(dirty) > maxWaiting ||
				d.key == c.key && (!ssautil.LooksSame(d.base, c.base) || !slices.Equal(d.path, c.path)))
	}), c)
}
