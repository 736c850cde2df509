package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// A place is a piece of memory. Places that are surely the same are one *place.
type place struct {
	placeKey
	typ    types.Type
	label  label
	object ssa.Value // the allocation or global that it lies in, if known
	forged bool      // reached by package unsafe, so anything may alias it
	home   int       // the block from which on it is the same place
	root   *value
	// private says that it is reached through an unexported field or a global.
	private bool
}

// A placeKey is what base points to, an element of the slice base, or a field
// or an element of parent.
type placeKey struct {
	base   *value
	parent *place
	field  int // or ir.Deref, or element
	index  ir.Term
}

// isInGlobal reports whether the place is reached from a package-level variable.
func (p *place) isInGlobal() bool {
	_, isGlobal := p.object.(*ssa.Global)
	return isGlobal || p.root.content.at != nil && p.root.content.at.isInGlobal()
}

const element = ir.Deref - 1

// A version is the state of memory after an instruction or at a block's start.
type version struct {
	write
	instr ssa.Instruction // nil at the start
	prev  *version
	block *block
}

// writes is what some instructions may write between them.
type writes struct {
	ir.Effects
	objects map[ssa.Value]bool // the private cells among it
}

// chainVersions threads memory through the blocks.
func (l *lowerer) chainVersions() {
	for _, b := range l.sourceBlocks() {
		b.start = &version{block: b}
		b.end = b.start
		if b.LoopEnd > 0 {
			b.loopWrites = &writes{objects: make(map[ssa.Value]bool)}
		}
		for i, instr := range b.source.Instrs {
			l.spots[instr] = spot{b, i, b.end}
			if w := l.writeOf(instr); !w.isNone() {
				b.end = &version{w, instr, b.end, b}
				l.after[instr] = b.end
				l.noteInLoops(b, w)
			}
		}
	}
}

func (l *lowerer) noteInLoops(b *block, w write) {
	for head := b.Loop; head >= 0; head = l.blocks[head].Outer {
		if all := l.blocks[head].loopWrites; l.privateCell(w.object) != nil {
			all.objects[w.object] = true
		} else {
			all.Add(w.Effects)
		}
	}
}

// placeAt returns the place that a pointer points to.
func (l *lowerer) placeAt(pointer *value) *place {
	switch address := pointer.source.(type) {
	case *ssa.FieldAddr:
		if whole := l.placeAt(l.resolve(address.X)); isStruct(whole.typ) {
			return l.fieldPlace(whole, address.Field)
		}
	case *ssa.IndexAddr:
		key := placeKey{base: l.resolve(address.X), field: element, index: l.integer(address.Index)}
		if _, ok := as[*types.Pointer](address.X.Type()); ok {
			key.base, key.parent = nil, l.placeAt(key.base)
		}
		return l.intern(key, pointee(address.Type()), label{way: byIndex})
	}
	return l.intern(placeKey{base: pointer, field: ir.Deref}, pointee(pointer.typ), l.labelOf(pointer.source))
}

func isStruct(t types.Type) bool { _, ok := as[*types.Struct](t); return ok }

func isAggregate(t types.Type) bool {
	_, isArray := as[*types.Array](t)
	return isArray || isStruct(t)
}

func (l *lowerer) fieldPlace(whole *place, field int) *place {
	fields, _ := as[*types.Struct](whole.typ)
	at := l.intern(placeKey{parent: whole, field: field}, fields.Field(field).Type(), label{byName, l.fieldName(fields, field)})
	at.private = at.private || !fields.Field(field).Exported()
	return at
}

func (l *lowerer) intern(key placeKey, t types.Type, at label) *place {
	if p := l.places[key]; p != nil {
		return p
	}
	p := &place{placeKey: key, typ: t, label: at}
	if key.parent != nil {
		p.object, p.forged, p.home, p.root = key.parent.object, key.parent.forged, key.parent.home, key.parent.root
		p.private = key.parent.private
	} else {
		p.object, p.forged = l.objectOf(key.base.source)
		p.home, p.root = key.base.home, key.base
		_, isGlobal := p.object.(*ssa.Global)
		p.private = isGlobal || p.root.private || p.root.content.at != nil && p.root.content.at.private
	}
	p.home = max(p.home, l.fn.Vars[key.index.Var].Home)
	l.places[key] = p
	return p
}

type content struct {
	at   *place
	when *version
}

// read returns the value that a place holds in a version of memory. It walks
// back to the last write that may have reached the place, as in Braun et al.,
// Simple and Efficient Construction of Static Single Assignment Form.
func (l *lowerer) read(at *place, when *version) *value {
	if isAggregate(at.typ) {
		return &value{typ: at.typ, home: when.block.Index, kind: ir.Loaded, content: content{at, when}}
	}
	for ; ; when = when.prev {
		if l.readSteps--; l.readSteps < 0 || at.forged && when.instr != nil {
			return l.unknownContent(at, when)
		}
		if when.instr == nil {
			return l.readAtStart(at, when.block)
		}
		if alloc, ok := when.instr.(*ssa.Alloc); ok && at.object == ssa.Value(alloc) {
			return &value{typ: at.typ, zero: true}
		}
		if !l.mayWrite(when, at) {
			continue
		}
		store, ok := when.instr.(*ssa.Store)
		if !ok || isInitializer(l.source) && isString(at.typ) { // the linker's -X flag can replace it
			return l.unknownContent(at, when)
		}
		target := l.placeAt(l.resolve(store.Addr))
		if stored := l.partOf(store.Val, target, at); stored != nil {
			return stored
		}
		if !disjoint(target, at) {
			return l.unknownContent(at, when)
		}
	}
}

func (l *lowerer) mayWrite(w *version, at *place) bool {
	if w.object != nil {
		if w.object == at.object && l.privateCell(at.object) != nil {
			return true
		}
		fresh, isLocal := w.object.(ssa.Instruction)
		olderThanCall := at.root.origin != nil && isLocal && fresh.Parent() == l.source
		if w.object != at.object && at.object != nil || olderThanCall || l.privateCell(w.object) != nil {
			return false
		}
	}
	return l.reaches(&w.Effects, at)
}

// partOf returns what at holds after a store to target, if at lies within it.
func (l *lowerer) partOf(stored ssa.Value, target, at *place) *value {
	if at == target {
		return l.resolve(stored)
	}
	if at.parent == nil || at.field == element {
		return nil
	}
	if whole := l.partOf(stored, target, at.parent); whole != nil {
		return l.fieldOf(whole, at.field)
	}
	return nil
}

// disjoint reports whether a and b lie in different parts of one thing.
func disjoint(a, b *place) bool {
	for x := a; x != nil; x = x.parent {
		for y := b; y != nil; y = y.parent {
			if x != y && x.base == y.base && x.parent == y.parent && x.field != ir.Deref && y.field != ir.Deref {
				return x.index.Var == y.index.Var
			}
		}
	}
	return false
}

func (l *lowerer) readAtStart(at *place, b *block) *value {
	if b.Index <= at.home || b.Tangled || at.forged && len(b.Preds) > 1 {
		return l.unknownContent(at, b.start)
	}
	fromPred := func(i int) *value { return l.read(at, l.blocks[b.Preds[i].From.Index].end) }
	if len(b.Preds) == 1 {
		return fromPred(0)
	}
	key := content{at, b.start}
	if v := l.contents[key]; v != nil {
		return v
	}
	merged := &value{typ: at.typ, home: b.Index, kind: ir.Merged, operand: fromPred}
	if w := b.loopWrites; w == nil || !w.objects[at.object] && !l.reaches(&w.Effects, at) {
		var same *value
		for i, e := range b.Preds {
			if e.IsBack() {
				continue
			}
			if v := fromPred(i); same == nil || v == same {
				same = v
			} else {
				same = merged
				break
			}
		}
		merged = same
	}
	l.contents[key] = merged
	return merged
}

// unknownContent names what a place holds where the walk back has to stop.
func (l *lowerer) unknownContent(at *place, when *version) *value {
	key := content{at, when}
	if v := l.contents[key]; v != nil {
		return v
	}
	v := &value{typ: at.typ, home: max(at.home, when.block.Index), kind: ir.Loaded, content: key}
	if when == l.blocks[0].start {
		if v.origin = slotOf(at); v.origin != nil {
			v.kind = ir.Input
		}
	}
	l.contents[key] = v
	return v
}

// maxPath bounds the fields that a slot selects.
const maxPath = 4

// slotOf returns the caller's name for a place, if it has one.
func slotOf(at *place) *ir.Slot {
	var path []int
	for p := at; p != nil; p = p.parent {
		if p.field == element {
			return nil
		}
		if p.field != ir.Deref || p == at {
			path = append(path, p.field)
		}
	}
	slices.Reverse(path)
	return extend(at.root.origin, path...)
}

func extend(slot *ir.Slot, path ...int) *ir.Slot {
	if slot == nil || len(slot.Path)+len(path) > maxPath {
		return nil
	}
	longer := *slot
	longer.Path = slices.Concat(slot.Path, path)
	return &longer
}
