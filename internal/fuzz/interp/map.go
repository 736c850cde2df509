package interp

import (
	"maps"
	"slices"
)

// A hashMap is a map of the program. It keeps its entries in insertion order, so that runs are deterministic.
type hashMap struct {
	typ     *Type
	index   map[string]int
	entries []Value // for each, whether it is still there; its key; its value
}

func (*hashMap) isModel() {}

var noTable = new(hashMap)

func tableOf(v Value) *hashMap {
	if v.ref == nil {
		return noTable
	}
	return v.ref.model.(*hashMap)
}

func (t *hashMap) stride() int { return 1 + t.typ.elems[0].cells + t.typ.elem().cells }

// entry returns the parts of entry i.
func (t *hashMap) entry(i int) (live *Value, key, v []Value) {
	cells, split := t.entries[i*t.stride():][:t.stride()], 1+t.typ.elems[0].cells
	return &cells[0], cells[1:split], cells[split:]
}

func (t *hashMap) count() int {
	if t.typ == nil {
		return 0
	}
	return len(t.entries) / t.stride()
}

// Map returns an empty map.
func (m *Machine) Map(t *Type) Value {
	o := m.newObject()
	m.reserve(entryBytes)
	o.model = &hashMap{typ: t}
	return Value{ref: o}
}

func (m *Machine) cloneTable(t *hashMap) *hashMap {
	m.reserve(len(t.entries)*cellBytes + len(t.index)*entryBytes)
	return &hashMap{t.typ, maps.Clone(t.index), slices.Clone(t.entries)}
}

// find returns the index of a key. It leaves the key's bytes in m.scratch.
func (m *Machine) find(t *hashMap, keyType *Type, key []Value) (int, bool) {
	m.spend(6)
	m.scratch = m.appendKey(m.scratch[:0], keyType, key)
	i, ok := t.index[string(m.scratch)]
	return i, ok
}

func (l *linker) lookup(x, key operand, commaOk bool) {
	v, point := operand{x.elem(), l.result().reg}, l.newPoint()
	l.do(func(m *Machine, r []Value) {
		t := tableOf(r[x.reg])
		i, ok := m.find(t, x.elems[0], key.in(r))
		if ok {
			_, _, found := t.entry(i)
			copy(v.in(r), found)
		} else {
			clear(v.in(r))
		}
		if commaOk {
			r[int(v.reg)+v.cells] = boolean(ok)
		}
		if wanted := m.decide(point, ok); m.trace != nil && key.cells == 1 {
			m.traceKeys(wanted, t, r[key.reg])
		}
	})
}

// Assign sets an entry of a map.
func (m *Machine) Assign(to Value, key, v []Value) {
	if to.ref == nil {
		m.nilDereference()
	}
	m.writable(to.ref)
	t := tableOf(to)
	if i, ok := m.find(t, t.typ.elems[0], key); ok {
		_, oldKey, old := t.entry(i)
		m.spend((copy(oldKey, key) + copy(old, v)) / 2) // an equal key may differ, as -0 does from 0
		return
	}
	if m.reserve(entryBytes + len(m.scratch) + 2*t.stride()*cellBytes); t.index == nil {
		t.index = make(map[string]int)
	}
	t.index[string(m.scratch)] = t.count()
	t.entries = append(append(append(t.entries, boolean(true)), key...), v...)
}

func (m *Machine) remove(from Value, keyType *Type, key []Value) {
	if i, ok := m.find(tableOf(from), keyType, key); ok {
		t := m.writable(from.ref).model.(*hashMap)
		live, _, _ := t.entry(i)
		*live = Value{}
		delete(t.index, string(m.scratch))
	}
}

func (m *Machine) clearTable(v Value) {
	t := m.writable(v.ref).model.(*hashMap)
	m.spend(t.count())
	for i := range t.count() {
		live, _, _ := t.entry(i)
		*live = Value{}
	}
	t.index = nil
}

// nextEntry takes an entry of those that the map had when the loop began. The
// iterator counts the entries so far, and has their number in all for its length.
func (m *Machine) nextEntry(from Value, iterator *Value, key, v []Value) bool {
	t := tableOf(from)
	if iterator.n == 0 {
		iterator.len = int32(t.count())
	}
	for count := int(iterator.len); int(iterator.n) < count; {
		m.spend(4 + t.stride()/2)
		i := int(iterator.n)
		iterator.n++
		live, k, found := t.entry(m.shuffled(i, count))
		if live.n != 0 {
			copy(key, k)
			copy(v, found)
			return true
		}
	}
	return false
}

// shuffled returns the entry that a loop takes in turn i. Each entry of a small map comes first in some variant.
func (m *Machine) shuffled(i, count int) int {
	if count < 2 {
		return i
	} else if m.vary() == 1 {
		return count - 1 - i
	}
	return (i + max(m.variant-1, 0)*max(count/(Variants-1), 1)) % count
}
