package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// locationAt returns the location that a pointer points to.
func (l *lowerer) locationAt(pointer *value) *location {
	switch address := pointer.source.(type) {
	case *ssa.FieldAddr:
		if whole := l.locationAt(l.resolve(address.X)); typeset.IsStruct(whole.Type) {
			return l.fieldLocation(whole, address.Field)
		}
	case *ssa.IndexAddr:
		key := locationKey{base: l.resolve(address.X), field: element, index: l.integer(address.Index)}
		var whole memory.Location
		if _, ok := typeset.As[*types.Pointer](address.X.Type()); ok {
			key.base, key.parent = nil, l.locationAt(key.base)
			whole = key.parent.Location
		} else {
			whole = l.locate(key.base)
		}
		whole.UnsafeDerived = whole.UnsafeDerived || l.memory.IsUnsafeDerived(address)
		return l.intern(key, whole.Element(typeset.Pointee(address.Type())))
	}
	return l.intern(locationKey{base: pointer, field: ir.Deref}, l.locate(pointer))
}

// locate returns what a pointer or a slice refers to.
func (l *lowerer) locate(v *value) memory.Location {
	at := l.memory.At(v.source, typeset.Pointee(v.typ))
	at.Old, at.UnsafeDerived = v.origin != nil, at.UnsafeDerived || l.isQueryOnlyPointer(v.source)
	return at
}

type content struct {
	at   *location
	when *memoryVersion
}

// read returns the value that a location holds in a memory SSA version. It walks
// back to the last write that may have reached the location, as in Braun et al.,
// Simple and Efficient Construction of Static Single Assignment Form.
func (l *lowerer) read(at *location, when *memoryVersion) *value {
	if typeset.IsAggregate(at.Type) {
		return &value{typ: at.Type, home: when.block.Index, kind: ir.Unknown, content: content{at, when}}
	}
	for ; ; when = when.prev {
		if l.readSteps--; l.readSteps < 0 || when.unknown || at.UnsafeDerived && when.instr != nil {
			return l.unknownContent(at, when)
		}
		if when.instr == nil {
			return l.readAtStart(at, when.block)
		}
		if alloc, ok := when.instr.(*ssa.Alloc); ok && at.Object == ssa.Value(alloc) {
			if !l.memory.HoldsStoredValue(at.Location) {
				return l.unknownContent(at, when)
			}
			return &value{typ: at.Type, zero: true}
		}
		if !l.memory.MayWrite(&when.Write, at.Location) || l.isHiddenFrom(when, at) {
			continue
		}
		store, ok := when.instr.(*ssa.Store)
		if !ok || !l.memory.HoldsStoredValue(at.Location) || l.memory.Certainty(store) != memory.Certain {
			return l.unknownContent(at, when)
		}
		target := l.locationAt(l.resolve(store.Addr))
		if stored := l.partOf(store.Val, target, at); stored != nil {
			return stored
		}
		if !disjoint(target, at) {
			return l.unknownContent(at, when)
		}
	}
}

// partOf returns what at holds after a store to target, if at lies within it.
func (l *lowerer) partOf(stored ssa.Value, target, at *location) *value {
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

// disjoint reports whether a and b are different fields or elements of the same object.
func disjoint(a, b *location) bool {
	for x := a; x != nil; x = x.parent {
		for y := b; y != nil; y = y.parent {
			if x != y && x.base == y.base && x.parent == y.parent && x.field != ir.Deref && y.field != ir.Deref {
				return x.index.Var == y.index.Var
			}
		}
	}
	return false
}

func (l *lowerer) readAtStart(at *location, b *block) *value {
	if b.Index <= at.home || b.Irreducible || at.UnsafeDerived && len(b.Preds) > 1 {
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
	merged := &value{typ: at.Type, home: b.Index, kind: ir.Merged, operand: fromPred, merges: key}
	if w := b.loopWrites; w == nil || !l.memory.AnyMayWrite(w, at.Location) {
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

// unknownContent returns the unknown value that a location holds where the walk back has to stop.
func (l *lowerer) unknownContent(at *location, when *memoryVersion) *value {
	key := content{at, when}
	if v := l.contents[key]; v != nil {
		return v
	}
	v := &value{typ: at.Type, home: max(at.home, when.block.Index), kind: ir.Unknown, content: key}
	if when == l.blocks[0].start {
		if v.origin = accessPathOf(at); v.origin != nil {
			v.kind = ir.Input
		}
	}
	l.contents[key] = v
	return v
}

// accessPathOf returns the caller's name for a location, if it has one.
func accessPathOf(at *location) *ir.AccessPath {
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

func extend(path *ir.AccessPath, steps ...int) *ir.AccessPath {
	if path == nil || len(path.Steps)+len(steps) > maxPath {
		return nil
	}
	longer := *path
	longer.Steps = slices.Concat(path.Steps, steps)
	return &longer
}
