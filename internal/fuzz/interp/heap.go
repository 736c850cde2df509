package interp

import (
	"slices"
	"unsafe"
)

// A Value is one cell of memory or of a frame. A struct, an array or a tuple is
// the cells of its parts, one after another. The zero Value is the zero of any type.
//
//	             ref            n          len           cap
//	number                      its bits   its Taint     its scale
//	pointer      the object     offset     (the id of its type, while it is unsafe)
//	slice        the object     offset     length        capacity
//	string       the object     offset     length        length
//	map          the object
//	function     its bindings   its id
//	interface    as its value, or a box of that          the id of its type
type Value struct {
	ref      *object
	n        uint64
	len, cap int32
}

func (v *Value) isNil() bool { return v.ref == nil && v.n == 0 && v.cap == 0 }

func boolean(b bool) Value {
	if b {
		return Value{n: 1}
	}
	return Value{}
}

func number(n int) Value { return Value{n: uint64(n)} }

// An object is one allocation.
type object struct {
	// It has cells, or if it holds nothing but bytes, those.
	cells []Value
	bytes []byte

	model model // what stands for a map or for a value of the library

	// taints holds, in a traced run, where in the input each element came from.
	taints []Taint
	stride int32 // of a list of the input
	input  Taint // where it starts, if it is a slice of the input
	size   Value // the length that it was made with, if that has a taint

	run     uint32 // in which it was made or last saved; 0 outside of any
	serial  uint32 // made up when it first serves as a key
	isBytes bool
	// isLost says that nothing is known of it, so that a value which refers to it is unknown.
	isLost bool
	// roomy says that the compiler may give it a buffer on the stack.
	roomy bool
}

// A model is a Go value of the machine's own that stands for one of the program.
type model interface{ isModel() }

// A heap allocates objects, and keeps an undo log of what a run does to older ones.
type heap struct {
	run, runs, serials             uint32
	room, persistentRoom, codeRoom int // bytes left
	stale                          int // bytes that runs have taken since the frames were scrubbed

	objects arena[object]
	cells   arena[Value]
	bytes   arena[byte]
	saved   []saved
}

type saved struct {
	at  *object
	was object
}

// An arena is memory that each run reuses. It grows between runs, within their budget.
type arena[T object | Value | byte] struct {
	all  []T
	used int
}

func (a *arena[T]) take(n int) []T {
	if a.used += n; a.used > len(a.all) {
		return make([]T, n)
	}
	return a.all[a.used-n : a.used : a.used]
}

func (a *arena[T]) reset() {
	if a.used > len(a.all) {
		a.all = make([]T, a.used+a.used/2)
	} else {
		clear(a.all[:min(a.used, len(a.all))])
	}
	a.used = 0
}

// rollBack undoes the last run.
func (h *heap) rollBack() {
	for _, s := range h.saved {
		*s.at = s.was
	}
	clear(h.saved)
	h.saved, h.run, h.stale = h.saved[:0], 0, h.stale+maxRunBytes-h.room
	h.objects.reset()
	h.cells.reset()
	h.bytes.reset()
}

// swapSaved puts the older objects back as they were before the run, or undoes that.
func (h *heap) swapSaved() {
	for i := range h.saved {
		s := &h.saved[i]
		*s.at, s.was = s.was, *s.at
	}
}

func (h *heap) begin() {
	h.runs++
	h.run, h.room = h.runs, maxRunBytes
}

const (
	cellBytes   = int(unsafe.Sizeof(Value{}))
	objectBytes = int(unsafe.Sizeof(object{}))
)

// reserve counts memory that is about to be allocated.
func (m *Machine) reserve(bytes int) {
	if bytes > m.room || bytes/bytesPerStep > m.fuel { // what is refused costs nothing
		panic(halt{status: Exhausted})
	}
	m.spend(bytes / bytesPerStep)
	m.room -= bytes
}

// reserveCode counts memory for code and frames, which no run gives back.
func (m *Machine) reserveCode(bytes int) {
	if bytes > m.codeRoom {
		panic(halt{status: Exhausted})
	}
	m.codeRoom -= bytes
}

func (m *Machine) newObject() *object {
	if m.reserve(objectBytes); m.run == 0 {
		return new(object)
	}
	o := &m.objects.take(1)[0]
	o.run = m.run
	return o
}

func (m *Machine) newCells(n int) *object {
	o := m.newObject()
	if m.reserve(min(n, maxCells) * cellBytes); m.run == 0 {
		o.cells = make([]Value, n)
	} else {
		o.cells = m.cells.take(n)
	}
	return o
}

func (m *Machine) newBytes(n int) *object {
	o := m.newObject()
	if m.reserve(n); m.run == 0 {
		o.bytes = make([]byte, n)
	} else {
		o.bytes = m.bytes.take(n)
	}
	o.isBytes = true
	return o
}

// newArray returns room for n elements.
func (m *Machine) newArray(elem *Type, n int) *object {
	if elem.isByte() {
		return m.newBytes(n)
	}
	return m.newCells(product(n, elem.cells))
}

func (m *Machine) newVariable(t *Type) *object {
	if t.isByteArray() {
		return m.newBytes(t.length)
	}
	return m.newCells(t.cells)
}

// persistently does work whose objects outlast the run.
func (m *Machine) persistently(work func()) {
	if m.persistent {
		work()
		return
	}
	run, fuel, room, variant, trace := m.run, m.fuel, m.room, m.variant, m.trace
	m.persistent, m.run, m.fuel, m.room, m.variant, m.trace = true, 0, m.persistentFuel, m.persistentRoom, 0, nil
	defer func() {
		m.persistentFuel, m.persistentRoom = m.fuel, m.room
		m.persistent, m.run, m.fuel, m.room, m.variant, m.trace = false, run, fuel, room, variant, trace
	}()
	work()
}

// writable returns o, after saving a copy for the rollback if it is older than the run.
func (m *Machine) writable(o *object) *object {
	if o.run != m.run {
		m.save(o)
	}
	return o
}

func (m *Machine) save(o *object) {
	m.reserve(objectBytes + len(o.bytes) + len(o.cells)*cellBytes)
	m.saved = append(m.saved, saved{o, *o})
	o.run, o.cells, o.bytes = m.run, slices.Clone(o.cells), slices.Clone(o.bytes)
	if t, ok := o.model.(*hashMap); ok {
		o.model = m.cloneTable(t)
	}
}

func (o *object) byteAt(i uint64) Value {
	if !o.isBytes {
		return o.cells[i]
	}
	v := Value{n: uint64(o.bytes[i])}
	if o.taints != nil {
		v.len = int32(o.taints[i])
	}
	return v
}

func (m *Machine) setByte(o *object, i uint64, v Value) {
	if m.writable(o); !o.isBytes || v.IsUnknown() {
		m.asCells(o)[i] = v
		return
	}
	if o.bytes[i] = byte(v.n); m.trace != nil {
		m.traceWrite(o, i, v)
	}
}

// load copies what a pointer points to.
func (m *Machine) load(into []Value, p Value) {
	if m.spend(len(into) / 2); p.ref == nil {
		m.nilDereference()
	}
	if !p.ref.isBytes {
		copy(into, p.ref.cells[p.n:][:len(into)])
		return
	}
	for i := range into {
		into[i] = p.ref.byteAt(p.n + uint64(i))
	}
}

func (m *Machine) store(p Value, from []Value) {
	if m.spend(len(from) / 2); p.ref == nil {
		m.nilDereference()
	}
	if !p.ref.isBytes {
		copy(m.writable(p.ref).cells[p.n:][:len(from)], from)
		return
	}
	for i, v := range from {
		m.setByte(p.ref, p.n+uint64(i), v)
	}
}

// bytesOf returns what a string or a slice of bytes holds, for reading.
func (m *Machine) bytesOf(v Value) []byte {
	if m.need(v); v.len == 0 {
		return nil
	}
	if m.spend(int(v.len) / bytesPerStep); v.ref.isBytes {
		return v.ref.bytes[v.n:][:v.len]
	}
	m.spend(int(v.len) / 2)
	m.need(v.elements(1)...)
	bytes := make([]byte, v.len)
	for i := range bytes {
		bytes[i] = byte(v.ref.cells[int(v.n)+i].n)
	}
	return bytes
}

// view is bytesOf as a string, which must not be kept.
func (m *Machine) view(v Value) string {
	bytes := m.bytesOf(v)
	return unsafe.String(unsafe.SliceData(bytes), len(bytes))
}

// text returns a new string or slice of bytes.
func (m *Machine) text(s string) Value {
	o := m.newBytes(len(s))
	copy(o.bytes, s)
	return whole(o, len(s))
}

func whole(o *object, n int) Value { return Value{ref: o, len: int32(n), cap: int32(n)} }

// part returns v[from:to:to], of a string or a slice of bytes.
func (v Value) part(from, to int) Value {
	return Value{v.ref, v.n + uint64(from), int32(to - from), int32(to - from)}
}
