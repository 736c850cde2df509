package interp

import (
	"go/types"
	"math"
	"slices"
	"sync"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// outOfRange panics, since a value does not fit the limit that a sequence sets.
func (m *Machine) outOfRange(fault Fault, v Value, unsigned bool, sequence Value, limit int32) {
	m.throw(&Panic{Fault: fault, Value: int64(v.n), unsigned: unsigned, Limit: int64(limit), Taint: Taint(v.len),
		Sequence: sequence.end()})
}

// checkIndex is the slow path of an index operation, which may be out of range, watched or traced.
func (m *Machine) checkIndex(in *instr, x, i Value) {
	if i.n >= uint64(x.len) {
		m.outOfRange(BadIndex, i, in.width.isUnsigned(), x, x.len)
	}
	if in.watched || m.top.watched {
		m.approach(in.point, i, m.lengthOf(x), 1)
		m.approach(in.point+2*nearness, Value{}, i, 0)
	}
	if m.trace != nil && Taint(i.len).Role() == Content {
		m.traceTable(in, x, i)
	}
}

// sequence returns x as a slice, if it is a pointer to an array, and its element type.
func (l *linker) sequence(x operand) (int32, *Type) {
	switch {
	case x.isString():
		return x.reg, l.basic(types.Uint8)
	case x.kind == bytecode.Slice:
		return x.reg, x.elem()
	case x.kind != bytecode.Pointer || x.elem().kind != bytecode.Array || x.elem().cells == maxCells ||
		x.elem().length == maxCells:
		l.Stop("an index of something that may not be an array")
	}
	slice, n := l.registers(1), int32(x.elem().length)
	l.do(func(m *Machine, r []Value) {
		p := &r[x.reg]
		if p.ref == nil {
			m.nilDereference()
		}
		r[slice] = Value{p.ref, p.n, n, n}
	})
	return slice, x.elem().elem()
}

func (l *linker) index(op bytecode.Op, x, i operand) {
	if x.kind == bytecode.Array {
		array, copied := x, operand{l.pointerTo(x.Type), l.registers(1)}
		l.do(func(m *Machine, r []Value) {
			o := m.newObject()
			o.cells, r[copied.reg] = array.in(r), Value{ref: o}
		})
		x = copied
	}
	slice, elem := l.sequence(x)
	in := instr{op: opElement, width: i.width, watched: l.isWatched(), point: l.watchPoints(2), x: slice, y: i.reg,
		n: int32(elem.cells)}
	switch {
	case elem.isByte() && op == bytecode.Index:
		in.op, in.to = opByteElement, l.result().reg
		l.emit(in)
	case elem.isByte() && l.next(bytecode.Load) != nil:
		l.at++
		in.op, in.to = opByteElement, l.result().reg
		l.at--
		l.emit(in)
		l.at++
	case op == bytecode.Index:
		in.to = l.registers(1)
		l.emit(in)
		l.access(&bytecode.Instr{Op: bytecode.Load}, operand{reg: in.to}, 0)
	default:
		in.to = l.result().reg
		l.emit(in)
	}
}

// stackBuffer is the most elements that the compiler may give a slice on the stack.
const stackBuffer = 32

func (l *linker) reslice(args []bytecode.Operand, isMake bool) {
	x := l.arg(args[0])
	slice, elem := l.sequence(x)
	low, high, most := l.arg(args[1]), l.arg(args[2]), l.arg(args[3])
	hasLow, hasHigh, hasMost, isString := !l.isAbsent(args[1]), !l.isAbsent(args[2]), !l.isAbsent(args[3]), x.isString()
	to, point, watched := l.result().reg, l.watchPoints(3), l.isWatched()
	l.do(func(m *Machine, r []Value) {
		s, lo := r[slice], r[low.reg]
		hi, room := number(int(s.len)), s.cap
		if isString {
			room = s.len
		}
		if hasMost {
			m.checkRoom(BadMax, r[most.reg], most.unsigned, s, room, isString)
			room = int32(r[most.reg].n)
		}
		if hasHigh {
			if hi = r[high.reg]; isMake {
				m.checkMadeLength(hi, high.unsigned, room)
			}
			m.checkRoom(BadHigh, hi, high.unsigned, s, room, isString || hasMost)
		}
		if lo.n > hi.n {
			m.outOfRange(BadLow, lo, low.unsigned, s, int32(hi.n))
		}
		if watched || m.top.watched {
			if length := m.lengthOf(s); hasHigh {
				m.approach(point, hi, length, 0)
			} else {
				hi = length
			}
			if hasLow {
				m.approach(point+2*nearness, lo, hi, 0)
				m.approach(point+4*nearness, Value{}, lo, 0)
			}
		}
		if isString {
			room = int32(hi.n)
		}
		r[to] = Value{s.ref, s.n + lo.n*uint64(elem.cells), int32(hi.n - lo.n), room - int32(lo.n)}
	})
}

// checkRoom panics if a bound is above a slice's capacity, unless that is uncertain.
func (m *Machine) checkRoom(fault Fault, bound Value, unsigned bool, s Value, room int32, certain bool) {
	if bound.n <= uint64(room) {
		return
	}
	if !certain && s.ref != nil && s.ref.roomy && bound.n <= stackBuffer {
		p := &Panic{Fault: fault, Value: int64(bound.n), Limit: int64(room)}
		m.locate(p)
		panic(halt{Unknown, "a capacity that the compiler chooses", p, true})
	}
	m.outOfRange(fault, bound, unsigned, s, room)
}

// checkMadeLength panics as make does, if a length does not fit a constant capacity.
func (m *Machine) checkMadeLength(n Value, unsigned bool, room int32) {
	if int64(n.n) < 0 {
		m.outOfRange(BadSize, n, unsigned, Value{}, 0)
	}
	if n.n > uint64(room) {
		m.outOfRange(BadRoom, number(int(room)), false, Value{}, int32(min(n.n, maxCells)))
	}
}

// maxAllocation is the most bytes that the runtime of a 64-bit port tries to allocate.
const maxAllocation = 1 << 48

// A size from the input that is large leads nowhere, so the feedback asks for a small one.
const largeSize, smallSize = 64, 12

func (l *linker) make(args []bytecode.Operand) {
	to := l.result()
	if to.kind == bytecode.Map {
		l.do(func(m *Machine, r []Value) { r[to.reg] = m.Map(to.Type) })
		return
	}
	size, room, elem := l.arg(args[0]), l.arg(args[1]), to.elem()
	point, watched := l.watchPoints(2), l.isWatched()
	most := uint64(math.MaxInt64)
	if elem.size > 0 {
		most = maxAllocation / uint64(elem.size)
	}
	l.do(func(m *Machine, r []Value) {
		n, c := r[size.reg], r[room.reg]
		if m.trace != nil && n.n > largeSize {
			m.suggestValue(Feedback{Slot: choice(m.top.slot(point, false), 0)}, n, smallSize)
		}
		switch {
		case n.n > most:
			m.outOfRange(BadSize, n, size.unsigned, Value{}, 0)
		case c.n > maxRunBytes*8 && c.n <= most:
			panic(halt{status: Exhausted})
		case c.n < n.n || c.n > most:
			m.outOfRange(BadRoom, c, room.unsigned, Value{}, int32(min(n.n, maxCells)))
		}
		if watched {
			m.approach(point, Value{}, n, 0)
			m.approach(point+2*nearness, n, c, 0)
		}
		if to.kind == bytecode.Chan {
			m.Unknown(to.in(r)) // Goroutines are not run.
			return
		}
		o := m.newArray(elem, int(c.n))
		o.size, r[to.reg] = n, Value{ref: o, len: int32(n.n), cap: int32(c.n)}
	})
}

// copyElements is the built-in copy, for elements of so many cells.
func (m *Machine) copyElements(to, from Value, stride int) int {
	n := int(min(to.len, from.len))
	if n == 0 {
		return 0
	}
	target, source := m.writable(to.ref), from.ref
	switch {
	case target.isBytes && source.isBytes:
		m.spend(n / bytesPerStep)
		copy(target.bytes[to.n:][:n], source.bytes[from.n:])
	case target.isBytes || source.isBytes:
		m.spend(n)
		for i := range uint64(n) {
			m.setByte(target, to.n+i, source.byteAt(from.n+i))
		}
		return n
	default:
		m.spend(n * stride / 2)
		copy(target.cells[to.n:][:n*stride], source.cells[from.n:])
	}
	if m.trace != nil && stride == 1 {
		m.traceCopy(to, from, n)
	}
	return n
}

// append implements the built-in append.
func (m *Machine) append(elem *Type, s, more Value) Value {
	n := int(s.len) + int(more.len)
	if n > int(s.cap) {
		room := roomFor(elem, grown(int(s.cap), n))
		if elem.size == 0 {
			room = n
		} else if s.cap == 0 && room*elem.size < stackBuffer && m.vary()%2 == 1 {
			room = stackBuffer / elem.size
		}
		if room > maxCells {
			panic(halt{status: Exhausted})
		}
		bigger := Value{ref: m.newArray(elem, room), len: s.len, cap: int32(room)}
		bigger.ref.roomy = true
		m.copyElements(bigger, s, elem.cells)
		s = bigger
	}
	m.copyElements(Value{ref: s.ref, n: s.n + uint64(int(s.len)*elem.cells), len: more.len}, more, elem.cells)
	s.len = int32(n)
	return s
}

// grown returns the capacity that the runtime aims at when a slice needs n.
func grown(room, n int) int {
	const gentleFrom = 256
	switch {
	case n > 2*room:
		return n
	case room < gentleFrom:
		return 2 * room
	}
	for room < n {
		room += (room + 3*gentleFrom) / 4
	}
	return room
}

// sizeClasses are the sizes to which the allocator rounds up. They are measured on this process's allocator, because
// the program will run on one like it.
var sizeClasses = sync.OnceValue(func() (classes []int) {
	var kept [][]byte // so that they are not on the stack
	for size := 0; size < maxSmallSize; size = classes[len(classes)-1] {
		kept = append(kept, slices.Grow([]byte(nil), size+1))
		classes = append(classes, cap(kept[len(kept)-1]))
	}
	return classes
})

// How the allocator treats sizes.
const (
	maxSmallSize = 32 << 10
	pageSize     = 8 << 10
	headerFrom   = 512 // larger objects with pointers have a header
	headerSize   = 8
)

// roomFor returns the capacity of an allocation for n elements.
func roomFor(elem *Type, n int) int {
	size, header := product(n, elem.size), 0
	if size == 0 || size == maxCells {
		return n
	}
	if size > maxSmallSize-headerSize {
		return roundUp(size, pageSize) / elem.size
	}
	if elem.pointers && size > headerFrom {
		header = headerSize
	}
	class, _ := slices.BinarySearch(sizeClasses(), size+header)
	return (sizeClasses()[class] - header) / elem.size
}
