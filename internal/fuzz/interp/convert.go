package interp

import (
	"cmp"
	"go/build"
	"go/types"
	"math"
	"unicode/utf8"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// convert handles every kind of conversion, because only the type arguments tell which kind it is.
func (l *linker) convert(x operand, t *Type) {
	if x.has(types.IsInteger) && t.has(types.IsInteger) {
		if l.isWatched() {
			l.watchValue(x, t)
		}
		if keeps := t.size == 8 || x.width == t.width || x.size < t.size && (x.unsigned || !t.unsigned); keeps {
			l.alias(x.reg)
		} else {
			l.emit(instr{op: opWrap, width: t.width, to: l.result().reg, x: x.reg})
		}
		return
	}
	switch convert := l.converter(x.Type, t); {
	case t.isInterface() && !x.isInterface():
		to := l.result().reg
		l.do(func(m *Machine, r []Value) { r[to] = m.Box(x.Type, x.in(r)) })
	case x.kind == bytecode.Slice && t.kind == bytecode.Array:
		to := l.result()
		l.do(func(m *Machine, r []Value) {
			if p := m.arrayPointer(r[x.reg], t.length); t.cells > 0 {
				m.load(to.in(r), p)
			}
		})
	case convert == nil:
		l.alias(x.reg)
	default:
		to := l.result().reg
		l.do(func(m *Machine, r []Value) { r[to] = convert(m, r[x.reg]) })
	}
}

// watchValue ends a run in which a conversion changes a value.
func (l *linker) watchValue(x operand, t *Type) {
	point, least, most := l.watchPoints(2), ^uint64(0)<<(8*t.size-1), uint64(1)<<(8*t.size-1)-1
	if t.unsigned {
		least, most = 0, min(2*most+1, math.MaxInt64)
	}
	l.do(func(m *Machine, r []Value) {
		v := r[x.reg]
		if t.width.wrap(v.n) != v.n || x.unsigned != t.unsigned && int64(v.n) < 0 {
			p := &Panic{Fault: LostValue, Value: int64(v.n), unsigned: x.unsigned}
			m.locate(p)
			panic(halt{status: Panicked, panic: p})
		}
		m.approach(point, v, Value{n: most}, 0)
		m.approach(point+2*nearness, Value{n: least}, v, 0)
	})
}

// converter returns the conversion of one cell, or nil if that stays as it is.
func (l *linker) converter(from, to *Type) func(*Machine, Value) Value {
	switch {
	case to.isInterface() || from.kind == to.kind && from.basic == to.basic:
		return nil
	case from.has(types.IsNumeric) && to.has(types.IsNumeric):
		return l.numberConverter(from, to)
	case from.isText() && to.isString():
		return func(m *Machine, v Value) Value { return m.concatenate(v, Value{}) }
	case from.isText() && to.isText():
		return func(m *Machine, v Value) Value { return m.toBytes(v, to.elem()) }
	case from.has(types.IsInteger) && to.isString():
		return func(m *Machine, v Value) Value { return m.encodeRunes([]Value{v}) }
	case from.kind == bytecode.Slice && to.isString():
		return func(m *Machine, v Value) Value { return m.encodeRunes(v.elements(1)) }
	case from.isString() && to.kind == bytecode.Slice:
		return func(m *Machine, v Value) Value { return m.decodeRunes(v, to.elem()) }
	case from.kind == bytecode.Slice && to.kind == bytecode.Pointer:
		return func(m *Machine, v Value) Value { return m.arrayPointer(v, to.elem().length) }
	case from.kind == bytecode.Slice && to.kind == bytecode.Array:
		return nil
	case from.kind == bytecode.Pointer && to.is(types.UnsafePointer):
		return func(_ *Machine, v Value) Value { return Value{ref: v.ref, n: v.n, len: from.elem().id} }
	case from.is(types.UnsafePointer) && to.kind == bytecode.Pointer:
		return func(m *Machine, v Value) Value {
			// Bytes may be read as a string. Any other cast depends on the layout of memory.
			if was := m.byID[v.len]; v.ref != nil && was != to.elem() &&
				(was == nil || !was.isText() || !to.elem().isString()) {
				m.Stop("an unsafe cast")
			}
			return Value{ref: v.ref, n: v.n}
		}
	}
	l.Stop("an unsafe conversion")
	return nil
}

func (l *linker) numberConverter(from, to *Type) func(*Machine, Value) Value {
	switch {
	case from.has(types.IsComplex) || to.has(types.IsComplex):
		l.Stop("a complex number")
	case from.has(types.IsFloat) && to.has(types.IsFloat):
		return func(_ *Machine, v Value) Value { return to.Float(v.float()) }
	case to.has(types.IsFloat):
		return func(_ *Machine, v Value) Value { return to.floatOf(v.n, from.unsigned) }
	}
	return func(m *Machine, v Value) Value {
		x := math.Trunc(v.float())
		if n := uint64(int64(x)); math.Abs(x) < 1<<63 && to.width.wrap(n) == n && (x >= 0 || !to.unsigned) {
			return Value{n: n}
		}
		// Go leaves the result to the processor.
		if build.Default.GOARCH != "amd64" || to.size < 8 || to.unsigned {
			m.Stop("a float that no integer of the type holds")
		}
		return Value{n: 1 << 63}
	}
}

func (m *Machine) arrayPointer(slice Value, length int) Value {
	if int(slice.len) < length {
		m.outOfRange(BadConversion, number(length), false, slice, slice.len)
	}
	return Value{ref: slice.ref, n: slice.n}
}

// elements returns the cells of a slice that is not of bytes.
func (v Value) elements(stride int) []Value {
	if v.len == 0 {
		return nil
	}
	return v.ref.cells[v.n:][:int(v.len)*stride]
}

// concatenate returns a new string or slice of bytes.
func (m *Machine) concatenate(x, y Value) Value {
	n := int(x.len) + int(y.len)
	v := whole(m.newBytes(n), n)
	m.copyElements(v, x, 1)
	m.copyElements(v.part(int(x.len), n), y, 1)
	if n == 0 && m.trace != nil {
		v.ref.taints = []Taint{cmp.Or(x.end(), y.end()).as(Content)}
	}
	return v
}

// toBytes converts a string, with the spare capacity that the allocator leaves.
func (m *Machine) toBytes(s Value, elem *Type) Value {
	var v Value
	if s.len == 0 {
		v = m.concatenate(s, Value{})
	} else {
		room := roomFor(elem, int(s.len))
		v = Value{ref: m.newBytes(room), len: s.len, cap: int32(room)}
		m.copyElements(v, s, 1)
	}
	v.ref.roomy = true
	return v
}

func (m *Machine) encodeRunes(runes []Value) Value {
	m.spend(2 * len(runes))
	m.need(runes...)
	v := whole(m.newBytes(utf8.UTFMax*len(runes)), 0)
	for _, r := range runes {
		c := rune(min(r.n, utf8.MaxRune+1))
		size := utf8.EncodeRune(v.ref.bytes[v.len:], c)
		for i := 0; i < size && m.trace != nil && r.len != 0; i++ {
			m.traceWrite(v.ref, uint64(int(v.len)+i), r)
		}
		v.len += int32(size)
	}
	v.cap = v.len
	return v
}

func (m *Machine) decodeRunes(s Value, elem *Type) Value {
	m.spend(2 * int(s.len))
	text := m.view(s)
	count := utf8.RuneCountInString(text)
	v := whole(m.newCells(roomFor(elem, count)), 0)
	v.ref.roomy, v.cap = true, int32(len(v.ref.cells))
	for i, r := range text {
		v.ref.cells[v.len] = Value{n: uint64(r), len: s.ref.byteAt(s.n + uint64(i)).len}
		v.len++
	}
	return v
}

// iterate takes the next element of a string or a map. The iterator counts those so far.
func (l *linker) iterate(iterator, x operand) {
	// go/ssa gives no type to a part that nothing reads.
	to := l.result()
	key, v := operand{to.elems[1], to.reg + 1}, operand{to.elems[2], to.reg + int32(to.offsets[2])}
	if !x.isString() {
		l.do(func(m *Machine, r []Value) {
			r[to.reg] = boolean(m.nextEntry(r[x.reg], &r[iterator.reg], key.in(r), v.in(r)))
		})
		return
	}
	point := l.newPoint()
	l.do(func(m *Machine, r []Value) {
		s, at := r[x.reg], int(r[iterator.reg].n)
		more := at < int(s.len)
		if r[to.reg] = boolean(more); m.trace != nil {
			m.traceComparison(opIfLess, point, more, number(at), m.lengthOf(s))
		}
		if m.decide(point, more); more {
			c, size := utf8.DecodeRuneInString(m.view(s.part(at, min(at+utf8.UTFMax, int(s.len)))))
			r[key.reg], r[v.reg] = number(at), Value{n: uint64(c), len: s.ref.byteAt(s.n + uint64(at)).len}
			r[iterator.reg].n += uint64(size)
		}
	})
}
