package interp

import (
	"encoding/binary"
	"go/token"
	"go/types"
	"math"
	"strings"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

func (l *linker) comparison(op token.Token, args []bytecode.Operand, x, y operand) {
	if x.has(types.IsFloat) {
		l.compareFloats(op, x.reg, y.reg)
		return
	}
	// Each is x == y or x < y, or the opposite.
	opposite := op == token.NEQ || op == token.GEQ || op == token.LEQ
	if op == token.GTR || op == token.LEQ {
		x, y = y, x
	}
	ordered := op != token.EQL && op != token.NEQ
	isNil := func(a bytecode.Operand) bool { return a < 0 && l.body.Consts[^a].Kind == bytecode.Zero }
	test := instr{x: x.reg, y: y.reg}
	switch {
	case x.has(types.IsInteger|types.IsBoolean) && !ordered:
		test.op = opIfEqual
	case x.has(types.IsUnsigned):
		test.op = opIfBelow
	case x.has(types.IsInteger):
		test.op = opIfLess
	case x.isString():
		l.compareStrings(x.reg, y.reg, ordered, opposite)
		return
	case !x.isAggregate() && isNil(args[1]):
		test.op = opIfNil
	case !x.isAggregate() && isNil(args[0]):
		test.op, test.x = opIfNil, y.reg
	default:
		to := l.result().reg
		l.do(func(m *Machine, r []Value) { r[to] = boolean(m.equal(x.Type, x.in(r), y.in(r)) != opposite) })
		return
	}
	if next := l.next(bytecode.If); next == nil {
		l.keepOutcome(test, opposite)
	} else if l.at++; opposite {
		l.branch(test, next.Edges[1], next.Edges[0])
	} else {
		l.branch(test, next.Edges...)
	}
}

// keepOutcome makes the result of a test the instruction's value. It still branches, so that it counts for coverage.
func (l *linker) keepOutcome(test instr, opposite bool) {
	to, outcomes, pc := l.result().reg, l.registers(2), int32(len(l.fn.code))
	l.fn.initial[outcomes], l.fn.initial[outcomes+1] = boolean(!opposite), boolean(opposite)
	test.point, test.n, test.other = l.newPoint(), pc+3, pc+2
	l.emit(instr{op: opMove, to: to, x: outcomes})
	l.emit(test)
	l.emit(instr{op: opMove, to: to, x: outcomes + 1})
}

func (l *linker) compareFloats(op token.Token, x, y int32) {
	to := l.result().reg
	l.do(func(_ *Machine, r []Value) {
		a, b := r[x].float(), r[y].float()
		less, equal, greater := a < b, a == b, a > b
		r[to] = boolean(less && (op == token.LSS || op == token.LEQ) || greater && (op == token.GTR || op == token.GEQ) ||
			equal && (op == token.EQL || op == token.LEQ || op == token.GEQ) || !equal && op == token.NEQ)
	})
}

func (l *linker) compareStrings(x, y int32, ordered, opposite bool) {
	to, point := l.result().reg, l.newPoint()
	l.do(func(m *Machine, r []Value) {
		if ordered {
			r[to].n = boolean(m.view(r[x]) < m.view(r[y]) != opposite).n
		} else {
			r[to].n = boolean(m.sameText(point, r[x], r[y]) != opposite).n
		}
	})
}

// sameText compares two strings or slices of bytes at a point.
func (m *Machine) sameText(point uint32, x, y Value) bool {
	same := x.len == y.len && m.view(x) == m.view(y)
	if wanted := m.decide(point, same); m.trace != nil {
		m.traceText(wanted, same, x, y)
		m.traceText(wanted, same, y, x)
	}
	return same
}

// equal compares two values of any comparable type. Like Go, it stops at the
// first difference, before a later part can panic.
func (m *Machine) equal(t *Type, x, y []Value) bool {
	if m.spend(2); !t.isAggregate() {
		m.need(x[0], y[0])
	}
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
	case t.isStandIn && t.path != "fmt" && x[0].ref != y[0].ref:
		m.Stop("whether two errors of package " + t.path + " are the same")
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
	if m.spend(2); !t.isAggregate() {
		m.need(cells[0])
	}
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
