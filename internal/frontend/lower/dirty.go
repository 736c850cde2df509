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

// Every struct keeps its type's invariant whenever code other than the running
// function can look: at a call, a return, a panic, a copy and a channel operation.
// A store may break it until then. Each struct that has been stored to is checked at
// the next such point, or sooner if it can no longer be followed. It is enough that
// the check comes after the last store to the struct, under whatever name.

// A dirtyStruct is a struct whose invariant has yet to be checked: the one at a path of fields from an address.
type dirtyStruct struct {
	held
	base   ssa.Value
	fields uint64 // that have been stored to
	// hidden says that the function has made it, and has not yet let its address out.
	hidden bool
}

const allFields = ^uint64(0)

func fieldBit(field int) uint64 { return 1 << (field % 64) }

func (c dirtyStruct) isAt(d dirtyStruct) bool {
	return c.base == d.base && slices.Equal(c.path, d.path)
}

// held is a struct with an invariant that a value holds, as itself or in its fields.
type held struct {
	key  *types.Var
	path []int
}

// A boundary is a point at which a change is checked.
type boundary struct {
	dirtyStruct
	before ssa.Instruction
	// operation, if not nil, is the index or slice whose panic alone can expose it.
	operation ssa.Instruction
}

func (l *dirtyTracker) invariantOf(key *types.Var) *ir.Summary {
	if key == nil || l.known == nil {
		return nil
	}
	invariant, ok := l.invariants[key]
	if !ok {
		invariant = l.known.Invariant(key)
		l.invariants[key] = invariant
	}
	return invariant
}

// Limits on the structs that are followed at one time. The rest are checked early.
const (
	maxHeld    = 64 // within one value
	maxWaiting = 32
)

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
			// A key stands once for all that are too many to follow.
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

// split takes the fields off an address.
func split(address ssa.Value) (base ssa.Value, path []int) {
	for field, ok := address.(*ssa.FieldAddr); ok; field, ok = address.(*ssa.FieldAddr) {
		address, path = field.X, append(path, field.Field)
	}
	slices.Reverse(path)
	return address, path
}

// A dirtyTracker finds which structs are dirty in each version of memory, and the boundaries at which they must
// keep their invariants. It is a forward dataflow analysis that needs no values.
type dirtyTracker struct {
	out   *builder
	pkg   *Package
	known Knowledge // nil if no invariant is to be used

	invariants map[*types.Var]*ir.Summary // by key, once asked for
	held       map[types.Type][]held
	ghosts     map[ssa.Instruction]bool

	hasDirty   bool // at some point
	boundaries []boundary
	// postponed holds each operation that stores may overtake, with the instruction that follows those.
	postponed map[ssa.Instruction]ssa.Instruction
}

func trackDirtyStructs(out *builder, after map[ssa.Instruction]*memoryVersion, pkg *Package, known Knowledge, mode Mode) *dirtyTracker {
	l := &dirtyTracker{
		out: out, pkg: pkg, invariants: make(map[*types.Var]*ir.Summary), held: make(map[types.Type][]held),
		postponed: make(map[ssa.Instruction]ssa.Instruction),
	}
	if mode != Local {
		l.known = known
	}
	if len(pkg.points) > 0 {
		l.ghosts = pkg.ghostsOf(out.blocks[0].source.Parent())
	}
	atEnd := make([][]dirtyStruct, len(l.out.blocks))
	for _, b := range l.out.sourceBlocks() {
		changes := l.changesInto(b, atEnd)
		b.start.dirty = changes
		for _, instr := range b.source.Instrs {
			if len(changes) > 0 && !l.ghosts[instr] {
				changes = l.expose(changes, instr)
			}
			changes = l.addChanges(changes, instr)
			l.overtake(changes, instr)
			if version := after[instr]; version != nil {
				version.dirty = changes
			}
		}
		for _, e := range b.Succs {
			if e.IsBack() || e.To.LoopEnd > 0 || e.To.Irreducible {
				changes = l.check(changes, ssautil.Last(b.source), func(c dirtyStruct) bool { return !c.hidden || l.mayGetOut(c, l.out.blocks[e.To.Index]) })
			}
		}
		atEnd[b.Index] = changes
	}
	return l
}

// check lists the changes that are due as exposures, and returns the rest.
func (l *dirtyTracker) check(changes []dirtyStruct, before ssa.Instruction, isDue func(dirtyStruct) bool) (rest []dirtyStruct) {
	if !slices.ContainsFunc(changes, isDue) {
		return changes
	}
	for _, c := range changes {
		if isDue(c) {
			l.boundaries = append(l.boundaries, boundary{dirtyStruct: c, before: before})
		} else {
			rest = append(rest, c)
		}
	}
	return rest
}

// mayGetOut reports whether a hidden struct cannot stay so in a cycle that starts at head.
func (l *dirtyTracker) mayGetOut(c dirtyStruct, head *block) bool {
	made := l.out.positions[c.base.(ssa.Instruction)].block
	if head.Irreducible || head.LoopEnd == 0 || l.feedsPhi(c, head) {
		return true
	} else if made.Index >= head.Index {
		return false // it is made anew each time round
	}
	var escapes func(address ssa.Value) bool
	escapes = func(address ssa.Value) bool {
		return slices.ContainsFunc(*address.Referrers(), func(user ssa.Instruction) bool {
			at := l.out.positions[user].block
			if field, ok := user.(*ssa.FieldAddr); ok {
				return escapes(field)
			}
			return at != nil && head.Index <= at.Index && at.Index < head.LoopEnd && letsOut(c, user) && !l.ghosts[user]
		})
	}
	return escapes(c.base)
}

// changesInto returns the changes that go on into b, and checks the others where they leave off.
func (l *dirtyTracker) changesInto(b *block, atEnd [][]dirtyStruct) (changes []dirtyStruct) {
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
				return !other.IsBack() && !slices.ContainsFunc(atEnd[other.From.Index], func(d dirtyStruct) bool { return d.hidden && d.isAt(c) })
			}))
		})
		for _, c := range rest {
			if l.isDefinedBefore(c.base, b) {
				changes = merged(changes, c)
			}
		}
	}
	return changes
}

func (l *dirtyTracker) isDefinedBefore(v ssa.Value, b *block) bool {
	instr, ok := v.(ssa.Instruction)
	return !ok || instr.Block() != b.source && instr.Block().Dominates(b.source)
}

func (l *dirtyTracker) feedsPhi(c dirtyStruct, b *block) bool {
	return slices.ContainsFunc(b.source.Instrs, func(instr ssa.Instruction) bool {
		_, ok := instr.(*ssa.Phi)
		return ok && letsOut(c, instr) && !l.ghosts[instr]
	})
}

func merged(changes []dirtyStruct, c dirtyStruct) []dirtyStruct {
	changes = slices.Clone(changes)
	if i := slices.IndexFunc(changes, c.isAt); i >= 0 {
		changes[i].fields |= c.fields
		return changes
	}
	return append(changes, c)
}

// liesIn reports whether an address is that of a changed struct, or of one round it.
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
	return slices.ContainsFunc(instr.Operands(buffer[:0]), func(operand *ssa.Value) bool { return *operand != nil && c.liesIn(*operand) })
}

// expose checks the changes that an instruction lets other code see.
func (l *dirtyTracker) expose(changes []dirtyStruct, instr ssa.Instruction) []dirtyStruct {
	changes = l.check(changes, instr, func(c dirtyStruct) bool {
		return (c.hidden && letsOut(c, instr) || !c.hidden && mayExpose(c, instr)) && !l.goesOnThrough(c, instr)
	})
	for _, c := range changes {
		if load, ok := instr.(*ssa.UnOp); ok && c.hidden && c.liesIn(load.X) { // A copy leaves it hidden.
			l.boundaries = append(l.boundaries, boundary{dirtyStruct: c, before: instr})
		} else if checksBounds(instr) && !c.hidden {
			l.boundaries = append(l.boundaries, boundary{c, instr, instr})
		}
	}
	return changes
}

// overtake allows for a store that the compiler does before an operation that go/ssa puts first:
//
//	t.count, t.mean = count, sum/count // t.count is set even if this panics
func (l *dirtyTracker) overtake(changes []dirtyStruct, store ssa.Instruction) {
	switch store.(type) {
	case *ssa.Store, *ssa.MapUpdate:
	default:
		return
	}
	if l.known == nil || len(changes) == 0 && l.known.TableAt(store) == nil {
		return
	}
	next := store.Block().Instrs[l.out.positions[store].index+1]
	for _, operation := range l.out.memory.OvertakenBy(store) {
		l.postponed[operation] = next
		for _, c := range changes {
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
		return base != c.base && !typeset.Every(pointer.Type(), func(u types.Type) bool { return !typeset.Are[*types.Pointer](u) })
	}
	switch x := instr.(type) {
	case *ssa.Phi, *ssa.Jump, *ssa.If, *ssa.Alloc, *ssa.Extract, *ssa.Field, *ssa.ChangeType, *ssa.MakeClosure, *ssa.MakeInterface:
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
			slices.ContainsFunc(slices.Collect(u.Fields()), func(f *types.Var) bool { return holdsKey(f.Type(), key, depth+1) })
	}
	return typeset.IsParam(t)
}

// addChanges adds the structs that an instruction makes or stores to.
func (l *dirtyTracker) addChanges(changes []dirtyStruct, instr ssa.Instruction) []dirtyStruct {
	switch x := instr.(type) {
	case *ssa.Alloc:
		for _, h := range l.heldBy(typeset.Pointee(x.Type())) {
			hidden := !isRecovered(x) && !slices.Contains(h.path, tooMany)
			changes, l.hasDirty = merged(changes, dirtyStruct{h, x, allFields, hidden}), true
		}
		if len(changes) > maxWaiting {
			changes = l.check(changes, x, func(c dirtyStruct) bool { return c.base == changes[0].base && c.base != ssa.Value(x) })
		}
	case *ssa.Call:
		if s, address := l.setterAt(x); address != nil {
			changes = l.addChange(changes, x, address, held{key: s.key}, allFields)
		}
	case *ssa.Store:
		if _, isZero := x.Val.(*ssa.Const); isZero {
			for _, h := range l.heldBy(x.Val.Type()) {
				changes = l.addChange(changes, x, x.Addr, h, allFields)
			}
		}
		if field, ok := x.Addr.(*ssa.FieldAddr); ok {
			key := encap.Key(typeset.Pointee(field.X.Type()))
			if invariant := l.invariantOf(key); invariant != nil && isAbout(invariant, field.Field) {
				changes = l.addChange(changes, x, field.X, held{key: key}, fieldBit(field.Field))
			}
		}
	}
	return changes
}

// isRecovered reports whether a variable is a result that a recovered panic returns as it finds it.
func isRecovered(v *ssa.Alloc) bool {
	recovery := v.Parent().Recover
	return recovery != nil && slices.ContainsFunc(*v.Referrers(), func(user ssa.Instruction) bool { return user.Block() == recovery })
}

func isAbout(invariant *ir.Summary, field int) bool {
	return slices.ContainsFunc(invariant.Paths, func(s ir.AccessPath) bool { return slices.Contains(s.Steps, field) })
}

func (l *dirtyTracker) addChange(changes []dirtyStruct, store ssa.Instruction, address ssa.Value, h held, fields uint64) []dirtyStruct {
	base, path := split(address)
	c := dirtyStruct{held{h.key, slices.Concat(path, h.path)}, base, fields, false}
	l.hasDirty = true
	if slices.ContainsFunc(changes, func(d dirtyStruct) bool { return d.hidden && d.isAt(c) }) {
		return changes
	}
	// The store may be to another struct that waits, which is best checked first.
	return merged(l.check(changes, store, func(d dirtyStruct) bool {
		return !d.hidden && !d.isAt(c) && (len(changes) > maxWaiting || d.key == c.key && (!ssautil.LooksSame(d.base, c.base) || !slices.Equal(d.path, c.path)))
	}), c)
}
