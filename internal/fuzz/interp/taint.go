package interp

import (
	"cmp"
	"go/token"
	"math/bits"
	"unicode/utf8"
)

// In a traced run an integer carries a taint label: which piece of the input it was last computed from, and roughly
// how. The label is approximate. It steers the search, and no result depends on it.

// A Taint is a position in the input, and the role that it plays in a number. The zero Taint means untainted.
type Taint int32

// A Role says how a number follows from the input at a position.
type Role uint8

// The roles.
const (
	Content Role = iota + 1 // it is the element there
	Digits                  // it is written in decimal from there on
	End                     // it is the length of something that ends there
	Pieces                  // it counts pieces of text, the last of which ends there
)

// MaxPosition is the limit on positions.
const MaxPosition = 1<<roleShift - 1

const roleShift = 24

// At returns the taint of the input's element at a position.
func At(position int) Taint { return Taint(Content)<<roleShift | Taint(position) }

// Role returns o's role, or 0 if it is none.
func (o Taint) Role() Role { return Role(o >> roleShift) }

// Position returns o's position.
func (o Taint) Position() int { return int(o & MaxPosition) }

func (o Taint) as(role Role) Taint {
	if o == 0 {
		return 0
	}
	return Taint(role)<<roleShift | o&MaxPosition
}

// negated is a flag in a number's scale, which says how the number derives from the input. The scale's low byte is the
// power of two by which the input was multiplied, and the next byte is the lowest bit that a mask has left.
const negated = 1 << 16

func (v *Value) shift() int8 { return int8(v.cap) }

// setFrom makes v the number n, computed from x and y. With flip set to negated, y is subtracted.
func (v *Value) setFrom(n uint64, x, y *Value, flip int32) {
	if x.len|y.len == 0 {
		v.n, v.len, v.cap = n, 0, 0
		return
	}
	v.choose(x, y, flip)
	v.n = n
}

// choose gives v the taint of x or y: the less significant, or else the later.
func (v *Value) choose(x, y *Value, flip int32) {
	if x.len == 0 || y.len != 0 &&
		cmp.Or(cmp.Compare(y.shift(), x.shift()), cmp.Compare(x.len&MaxPosition, y.len&MaxPosition)) < 0 {
		v.len, v.cap = y.len, y.cap^flip
	} else {
		v.len, v.cap = x.len, x.cap
	}
}

// inherit gives v, which is x op y, the taint of one of its operands.
func (v *Value) inherit(op token.Token, x, y *Value) {
	v.choose(x, y, 0)
	other, by := y.n, 0
	if x.len == 0 {
		other = x.n
	}
	switch op {
	case token.SHL:
		by = int(min(y.n, 64))
	case token.SHR:
		by = -int(min(y.n, 64))
	case token.MUL:
		by = max(bits.Len64(other)-1, 0)
	case token.QUO:
		by = 1 - bits.Len64(y.n)
	case token.AND:
		v.cap = v.cap&^0xff00 | int32(bits.TrailingZeros64(other)&63)<<8
		return
	}
	v.cap = v.cap&negated | int32(uint8(v.shift()+int8(by)))
}

// taint returns where an element of a string or a slice has come from.
func (o *object) taint(i int) Taint {
	switch {
	case i < 0:
	case i < len(o.taints) && o.taints[i] != 0:
		return o.taints[i]
	case i < len(o.cells) && o.cells[i].ref == nil && Taint(o.cells[i].len).Role() == Content:
		return Taint(o.cells[i].len)
	}
	return 0
}

// end returns where in the input a string or a slice ends.
func (v Value) end() Taint {
	if v.ref == nil {
		return 0
	}
	after := int(v.n) + int(v.len)*max(int(v.ref.stride), 1)
	if v.ref.input != 0 { // whatever has been written to it since
		return (v.ref.input + Taint(after/int(v.ref.stride))).as(End)
	}
	if last := v.ref.taint(after - 1); last != 0 && (v.len > 0 || v.ref.taint(after) == 0) {
		return (last + 1).as(End)
	}
	return v.ref.taint(after).as(End)
}

// lengthOf returns the length of a string or a slice.
func (m *Machine) lengthOf(v Value) Value {
	n := number(int(v.len))
	if m.trace == nil || v.ref == nil {
		return n
	}
	if size := v.ref.size; size.len != 0 && v.n+n.n == size.n {
		n.len, n.cap = size.len, size.cap
	} else if n.len = int32(v.end()); n.len == 0 && v.len > 0 && v.n+n.n <= uint64(len(v.ref.cells)) {
		if last := v.ref.cells[v.n+n.n-1]; last.ref != nil && last.ref.isBytes {
			n.len = int32(last.end().as(Pieces))
		}
	}
	return n
}

// Extent returns the piece of the input that a string or a slice of bytes has come from.
func (v Value) Extent() (from, to int, ok bool) {
	end := v.end()
	if end == 0 {
		return 0, 0, false
	}
	from = end.Position()
	for i := int(v.len) - 1; i >= 0; i-- {
		if o := v.ref.taint(int(v.n) + i); o != 0 && o.Position() < from && o.Position() >= from-utf8.UTFMax {
			from = o.Position()
		}
	}
	return from, end.Position(), true
}

func (m *Machine) traceWrite(o *object, i uint64, v Value) {
	m.trace.noteWrite(o)
	taint := Taint(v.len)
	if taint.Role() != Content {
		taint = 0
	}
	if taint != 0 || o.taints != nil {
		m.taintsOf(o)[i] = taint
	}
}

func (m *Machine) traceCopy(to, from Value, n int) {
	m.trace.noteWrite(to.ref)
	if from.ref.taints != nil {
		copy(m.taintsOf(to.ref)[to.n:][:n], from.ref.taints[from.n:])
	} else if to.ref.taints != nil {
		clear(to.ref.taints[to.n:][:n])
	}
}

func (m *Machine) taintsOf(o *object) []Taint {
	if o.taints == nil {
		o.taints = make([]Taint, len(o.bytes)+len(o.cells)+1)
	}
	return o.taints
}
