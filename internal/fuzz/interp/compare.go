package interp

import (
	"go/token"
	"go/types"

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

// keepOutcome makes a test the value of the instruction. It branches all the
// same, so that it counts for coverage.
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
