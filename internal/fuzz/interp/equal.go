package interp

import (
	"encoding/binary"
	"go/types"
	"math"
	"strings"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// equal compares two values of any comparable type. Like Go, it stops at the
// first difference, before a later part can panic.
func (m *Machine) equal(t *Type, x, y []Value) bool {
	m.spend(2)
	switch {
	case t.isAggregate() || t.isInterface():
		m.descend()
		same := m.equalParts(t, x, y)
		m.depth--
		return same
	case t.isString():
		return x[0].len == y[0].len && m.view(x[0]) == m.view(y[0])
	case t.has(types.IsFloat):
		return x[0].float() == y[0].float()
	case t.has(types.IsComplex):
		m.Stop("a complex number")
	case t.kind == bytecode.Pointer && t.elem().size == 0 && x[0].ref != nil && y[0].ref != nil && x[0].ref != y[0].ref:
		m.Stop("the addresses of variables of no size")
	}
	return x[0].ref == y[0].ref && x[0].n == y[0].n
}

func (m *Machine) equalParts(t *Type, x, y []Value) bool {
	switch t.kind {
	case bytecode.Interface:
		if x[0].cap != y[0].cap || x[0].cap == 0 {
			return x[0].cap == y[0].cap
		}
		held := m.comparable(x[0])
		if held.isBoxed() {
			x, y = x[0].ref.cells, y[0].ref.cells
		}
		return m.equal(held, x, y)
	case bytecode.Array:
		for i := 0; i < t.cells; i += t.elem().cells {
			if !m.equal(t.elem(), x[i:], y[i:]) {
				return false
			}
		}
	default:
		m.spend(len(t.elems))
		for i, field := range t.elems {
			if !isBlank(t.members[i]) && !m.equal(field, x[t.offsets[i]:], y[t.offsets[i]:]) {
				return false
			}
		}
	}
	return true
}

func isBlank(field bytecode.Member) bool { return strings.HasSuffix(field.Name, "._") }

// comparable returns the type in an interface, or panics if it has no ==.
func (m *Machine) comparable(v Value) *Type {
	t := m.byID[v.cap]
	if t.incomparable {
		m.throw(&Panic{Fault: Other})
	}
	return t
}

// appendKey adds bytes that are the same just for equal values of a type.
func (m *Machine) appendKey(key []byte, t *Type, cells []Value) []byte {
	m.spend(2)
	if t.isAggregate() || t.isInterface() {
		m.descend()
		key = m.appendParts(key, t, cells)
		m.depth--
		return key
	}
	v := cells[0]
	switch {
	case t.isString():
		if len(key)+int(v.len) > maxKeyBytes {
			panic(halt{status: Exhausted})
		}
		return append(binary.AppendUvarint(key, uint64(v.len)), m.bytesOf(v)...)
	case t.has(types.IsComplex) || t.has(types.IsFloat) && math.IsNaN(v.float()):
		m.Stop("a key that is not a real number")
	case t.has(types.IsFloat) && v.float() == 0:
		v.n = 0
	case v.ref != nil:
		if v.ref.serial == 0 {
			m.serials++
			v.ref.serial = m.serials
		}
		// Its length is fixed, as the steps of a run must not depend on the runs before.
		key = binary.LittleEndian.AppendUint32(append(key, 1), v.ref.serial)
	case t.pointers:
		key = append(key, 0)
	}
	return binary.AppendUvarint(key, v.n)
}

func (m *Machine) appendParts(key []byte, t *Type, cells []Value) []byte {
	switch t.kind {
	case bytecode.Interface:
		if key = binary.AppendUvarint(key, uint64(cells[0].cap)); cells[0].cap == 0 {
			return key
		}
		held := m.comparable(cells[0])
		if held.isBoxed() {
			cells = cells[0].ref.cells
		}
		return m.appendKey(key, held, cells)
	case bytecode.Array:
		for i := 0; i < t.cells; i += t.elem().cells {
			key = m.appendKey(key, t.elem(), cells[i:])
		}
	default:
		m.spend(len(t.elems))
		for i, field := range t.elems {
			if !isBlank(t.members[i]) {
				key = m.appendKey(key, field, cells[t.offsets[i]:])
			}
		}
	}
	return key
}
