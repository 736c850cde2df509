package interp

import (
	"go/token"
	"go/types"
	"math"
	"math/bits"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// A width is the size and sign of an integer type. An integer's bits are kept
// extended to 64, by its sign if it has one.
type width uint8

var widths = [8]struct{ mask, sign uint64 }{
	{1<<8 - 1, 1 << 7}, {1<<8 - 1, 0}, {1<<16 - 1, 1 << 15}, {1<<16 - 1, 0},
	{1<<32 - 1, 1 << 31}, {1<<32 - 1, 0}, {1<<64 - 1, 0}, {1<<64 - 1, 0},
}

func widthOf(size int, unsigned bool) width {
	return width(2*bits.TrailingZeros(uint(min(size, 8)))) + width(boolean(unsigned).n)
}

func (w width) wrap(n uint64) uint64 {
	b := &widths[w&7]
	return (n&b.mask ^ b.sign) - b.sign
}

func (w width) isUnsigned() bool { return w&1 == 1 }

func (v Value) float() float64 { return math.Float64frombits(v.n) }

// Float returns x, rounded to t.
func (t *Type) Float(x float64) Value {
	if t.basic == types.Float32 {
		x = float64(float32(x))
	}
	return Value{n: math.Float64bits(x)}
}

// floatOf returns the bits of an integer as a t. Going by way of a float64 would round twice.
func (t *Type) floatOf(n uint64, unsigned bool) Value {
	switch {
	case t.basic == types.Float32 && unsigned:
		return t.Float(float64(float32(n)))
	case t.basic == types.Float32:
		return t.Float(float64(float32(int64(n))))
	case unsigned:
		return t.Float(float64(n))
	}
	return t.Float(float64(int64(n)))
}

func (l *linker) unary(op token.Token, x operand) {
	to, w := l.result().reg, x.width
	switch {
	case op == token.NOT:
		l.do(func(_ *Machine, r []Value) { r[to].n = r[x.reg].n ^ 1 })
	case op == token.SUB && x.has(types.IsInteger):
		l.emit(instr{op: opSub, width: w, to: to, x: l.registers(1), y: x.reg})
	case op == token.SUB && x.has(types.IsFloat):
		l.do(func(_ *Machine, r []Value) { r[to] = x.Float(-r[x.reg].float()) })
	case op == token.XOR:
		l.do(func(_ *Machine, r []Value) { r[to].setFrom(w.wrap(^r[x.reg].n), &Value{}, &r[x.reg], negated) })
	case op == token.ARROW:
		l.receive(x)
	default:
		l.Stop("a complex number")
	}
}

func (l *linker) binary(op token.Token, args []bytecode.Operand) {
	x, y := l.arg(args[0]), l.arg(args[1])
	switch {
	case x.has(types.IsComplex):
		l.Stop("a complex number")
	case op.Precedence() == token.EQL.Precedence():
		l.comparison(op, args, x, y)
	case x.isString():
		to := l.result().reg
		l.do(func(m *Machine, r []Value) { r[to] = m.concatenate(r[x.reg], r[y.reg]) })
	case x.has(types.IsFloat):
		l.floatOperator(op, x, y.reg)
	case op == token.ADD:
		l.emit(instr{op: opAdd, width: x.width, to: l.result().reg, x: x.reg, y: y.reg})
	case op == token.SUB:
		l.emit(instr{op: opSub, width: x.width, to: l.result().reg, x: x.reg, y: y.reg})
	default:
		if (op == token.QUO || op == token.REM) && l.isWatched() {
			point := l.watchPoints(1)
			l.do(func(m *Machine, r []Value) {
				if divisor := r[y.reg]; divisor.n == 0 {
					m.throw(&Panic{Fault: ZeroDivisor, Taint: Taint(divisor.len)})
				} else {
					m.approach(point, Value{}, divisor, 1)
				}
			})
		}
		to, w, a, b, count := l.result().reg, x.width, x.reg, y.reg, y.width
		l.do(func(m *Machine, r []Value) {
			x, y, v := &r[a], &r[b], &r[to]
			if v.n, v.len, v.cap = w.wrap(m.operate(op, x.n, y.n, w, count)), 0, 0; x.len|y.len != 0 {
				v.inherit(op, x, y)
			}
		})
	}
}

// operate returns x op y, for integers of those widths, before it wraps.
func (m *Machine) operate(op token.Token, x, y uint64, w, other width) uint64 {
	switch op {
	case token.MUL:
		return x * y
	case token.AND:
		return x & y
	case token.OR:
		return x | y
	case token.XOR:
		return x ^ y
	case token.AND_NOT:
		return x &^ y
	case token.SHL, token.SHR:
		switch {
		case int64(y) < 0 && !other.isUnsigned():
			m.throw(&Panic{Fault: Other})
		case op == token.SHL:
			return x << y
		case w.isUnsigned():
			return x >> y
		}
		return uint64(int64(x) >> y)
	}
	switch {
	case y == 0:
		m.throw(&Panic{Fault: ZeroDivisor})
	case op == token.QUO && w.isUnsigned():
		return x / y
	case op == token.QUO:
		return uint64(int64(x) / int64(y))
	case w.isUnsigned():
		return x % y
	}
	return uint64(int64(x) % int64(y))
}

func (l *linker) floatOperator(op token.Token, x operand, y int32) {
	to := l.result().reg
	l.do(func(_ *Machine, r []Value) {
		a, b := r[x.reg].float(), r[y].float()
		switch op {
		case token.ADD:
			a += b
		case token.SUB:
			a -= b
		case token.MUL:
			a *= b
		default:
			a /= b
		}
		r[to] = x.Float(a)
	})
}
