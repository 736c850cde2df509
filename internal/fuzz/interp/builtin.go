package interp

import (
	"go/types"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

func (l *linker) builtin(in *bytecode.Instr) {
	var x, y operand
	if len(in.Args) > 0 {
		x, y = l.arg(in.Args[0]), l.arg(in.Args[min(1, len(in.Args)-1)])
	}
	to := l.result().reg
	switch in.Name {
	case "len", "cap":
		l.measure(in.Name, x, to)
	case "append":
		l.do(func(m *Machine, r []Value) { r[to] = m.append(x.elem(), r[x.reg], r[y.reg]) })
	case "copy":
		l.do(func(m *Machine, r []Value) { r[to] = number(m.copyElements(r[x.reg], r[y.reg], x.elem().cells)) })
	case "min", "max":
		l.extreme(x.Type, l.cellsOf(in.Args), in.Name == "max", to)
	case "delete":
		l.do(func(m *Machine, r []Value) { m.remove(r[x.reg], x.elems[0], y.in(r)) })
	case "clear":
		l.do(func(m *Machine, r []Value) { m.clear(x.Type, r[x.reg]) })
	case "recover":
		l.do(func(m *Machine, r []Value) { r[to] = m.recover() })
	case "print", "println":
		if l.program.Distance != nil && l.isWatched() {
			l.observe(in)
		}
	case "ssa:wrapnilchk":
		l.emit(instr{op: opOffset, to: to, x: x.reg})
	case "ssa:deferstack":
		l.fn.defers = true
		l.do(func(m *Machine, r []Value) {
			r[to] = Value{ref: m.newObject()}
			r[to].ref.model = m.top
		})
	case "SliceData", "StringData":
		elem := l.resultType().elem()
		l.do(func(m *Machine, r []Value) { r[to] = m.unsafeData(r[x.reg], elem) })
	case "Slice", "String":
		l.do(func(m *Machine, r []Value) { r[to] = m.unsafeSlice(r[x.reg], r[y.reg].n, x.elem()) })
	default:
		l.Stop("the built-in function " + in.Name)
	}
}

func (l *linker) measure(name string, x operand, to int32) {
	switch {
	case x.kind == bytecode.Map:
		l.do(func(_ *Machine, r []Value) { r[to] = number(len(tableOf(r[x.reg]).index)) })
	case x.kind == bytecode.Array && x.length == maxCells || x.kind == bytecode.Pointer && x.elem().length == maxCells:
		l.Stop("the length of a huge array")
	case x.kind == bytecode.Array:
		l.fn.initial[to] = number(x.length)
	case x.kind == bytecode.Pointer:
		l.fn.initial[to] = number(x.elem().length)
	case x.kind == bytecode.Chan:
		l.Stop("a channel")
	case name == "len":
		l.emit(instr{op: opLen, to: to, x: x.reg})
	default:
		l.do(func(_ *Machine, r []Value) { r[to] = number(int(r[x.reg].cap)) })
	}
}

func (l *linker) extreme(t *Type, args []int32, greatest bool, to int32) {
	l.do(func(m *Machine, r []Value) {
		best := r[args[0]]
		for _, arg := range args[1:] {
			v := r[arg]
			less := int64(v.n) < int64(best.n)
			switch {
			case t.has(types.IsFloat) && greatest:
				best = t.Float(max(best.float(), v.float()))
				continue
			case t.has(types.IsFloat):
				best = t.Float(min(best.float(), v.float()))
				continue
			case t.isString():
				less = m.view(v) < m.view(best)
			case t.unsigned:
				less = v.n < best.n
			}
			if less != greatest {
				best = v
			}
		}
		r[to] = best
	})
}

func (m *Machine) clear(t *Type, v Value) {
	switch {
	case v.ref == nil:
	case t.kind == bytecode.Map:
		m.clearTable(v)
	default:
		m.copyElements(v, whole(m.newArray(t.elem(), int(v.len)), int(v.len)), t.elem().cells)
	}
}

// unsafeData returns the address of the first element. Where there is none, Go promises just some address.
func (m *Machine) unsafeData(s Value, elem *Type) Value {
	if s.ref != nil && s.cap == 0 {
		return Value{ref: m.newArray(elem, 1)}
	}
	return Value{ref: s.ref, n: s.n}
}

// unsafeSlice returns n elements from a pointer on, if it is plain that its object has them.
func (m *Machine) unsafeSlice(p Value, n uint64, elem *Type) Value {
	if n > 0 && (p.ref == nil || n > maxCells || !elem.isByte() || !p.ref.isBytes || p.n+n > uint64(len(p.ref.bytes))) {
		m.Stop("an unsafe slice")
	}
	return Value{p.ref, p.n, int32(n), int32(n)}
}
