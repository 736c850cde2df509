package interp

import (
	"cmp"
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// emitInstr adds the code for an instruction, and fuses it with the next where it can.
func (l *linker) emitInstr(in *bytecode.Instr) {
	switch in.Op {
	case bytecode.Phi:
	case bytecode.Alloc:
		l.alloc(in.N == 1)
	case bytecode.Load, bytecode.Store:
		l.access(in, l.arg(in.Args[0]), 0)
	case bytecode.FieldAddr:
		l.fieldAddress(l.arg(in.Args[0]), int(in.N))
	case bytecode.Field:
		whole := l.arg(in.Args[0])
		l.alias(whole.reg + int32(whole.offsets[in.N]))
	case bytecode.Recheck:
		l.recheck(l.arg(in.Args[0]), l.arg(in.Args[1]))
	case bytecode.Unary:
		l.unary(token.Token(in.N), l.arg(in.Args[0]))
	case bytecode.Binary:
		l.binary(token.Token(in.N), in.Args)
	case bytecode.Convert:
		l.convert(l.arg(in.Args[0]), l.resultType())
	case bytecode.Assert:
		l.assertion(l.arg(in.Args[0]), in.N == 1)
	case bytecode.Index, bytecode.IndexAddr:
		l.index(in.Op, l.arg(in.Args[0]), l.arg(in.Args[1]))
	case bytecode.Reslice:
		l.reslice(in.Args, in.N == 1)
	case bytecode.Make:
		l.make(in.Args)
	case bytecode.Lookup:
		l.lookup(l.arg(in.Args[0]), l.arg(in.Args[1]), in.N == 1)
	case bytecode.MapUpdate:
		t, key, v := l.arg(in.Args[0]), l.arg(in.Args[1]), l.arg(in.Args[2])
		l.do(func(m *Machine, r []Value) { m.Assign(r[t.reg], key.in(r), v.in(r)) })
	case bytecode.Range:
		to := l.result().reg
		l.do(func(_ *Machine, r []Value) { r[to] = Value{} })
	case bytecode.Next:
		l.iterate(l.arg(in.Args[0]), l.arg(in.Args[1]))
	default:
		l.emitControl(in)
	}
}

func (l *linker) emitControl(in *bytecode.Instr) {
	switch in.Op {
	case bytecode.MakeClosure:
		fn, bindings, to := l.arg(in.Args[0]).reg, l.cellsOf(in.Args[1:]), l.result().reg
		l.do(func(m *Machine, r []Value) {
			o := m.newObject()
			o.cells = m.gather(r, bindings)
			r[to] = Value{ref: o, n: r[fn].n}
		})
	case bytecode.Call:
		l.call(in)
	case bytecode.Builtin:
		l.builtin(in)
	case bytecode.Defer:
		l.deferCall(in)
	case bytecode.RunDefers:
		l.do(func(m *Machine, _ []Value) {
			for f := m.top; len(f.defers) > 0; {
				m.runDeferred(f, nil)
			}
		})
	case bytecode.Jump:
		l.jump(in.Edges[0])
	case bytecode.If:
		l.branch(instr{op: opIf, x: l.arg(in.Args[0]).reg}, in.Edges...)
	case bytecode.Return:
		l.emit(instr{op: opReturn, args: l.cellsOf(in.Args)})
	case bytecode.Panic:
		if v := l.arg(in.Args[0]).reg; in.N == 1 {
			l.do(func(m *Machine, _ []Value) { m.throw(&Panic{Fault: Other}) })
		} else {
			l.do(func(m *Machine, r []Value) { m.panicWith(r[v]) })
		}
	default:
		l.Stop("a goroutine or a channel")
	}
}

func (m *Machine) gather(r []Value, regs []int32) []Value {
	cells := m.Cells(len(regs))
	for i, reg := range regs {
		cells[i] = r[reg]
	}
	return cells
}

func (l *linker) alloc(local bool) {
	to := l.result()
	t := to.elem()
	if !local || t.cells > maxValueCells {
		l.do(func(m *Machine, r []Value) { r[to.reg] = Value{ref: m.newVariable(t)} })
		return
	}
	index := l.fn.locals
	l.fn.locals++
	l.charged -= t.cells / 2
	l.do(func(m *Machine, r []Value) {
		o := m.top.locals[index]
		if o == nil {
			m.persistently(func() { o = m.newVariable(t) })
			m.top.locals[index] = o
		}
		clear(o.cells)
		clear(o.bytes)
		o.run, o.taints, r[to.reg] = m.run, nil, Value{ref: o}
	})
}

// access loads or stores at an offset from a pointer.
func (l *linker) access(in *bytecode.Instr, p operand, offset int) {
	var v operand
	if in.Op == bytecode.Load {
		v = l.result()
	} else {
		v = l.arg(in.Args[1])
	}
	at := func(r []Value) Value { return Value{ref: r[p.reg].ref, n: r[p.reg].n + uint64(offset)} }
	switch single := v.cells == 1 && !v.isAggregate(); {
	case in.Op == bytecode.Load && v.isByte():
		l.emit(instr{op: opLoadByte, to: v.reg, x: p.reg, n: int32(offset)})
	case in.Op == bytecode.Load && single:
		l.emit(instr{op: opLoad, to: v.reg, x: p.reg, n: int32(offset)})
	case in.Op == bytecode.Load:
		l.do(func(m *Machine, r []Value) { m.load(v.in(r), at(r)) })
	case single && !v.isByte():
		l.emit(instr{op: opStore, x: p.reg, y: v.reg, n: int32(offset)})
	default:
		l.do(func(m *Machine, r []Value) { m.store(at(r), v.in(r)) })
	}
}

func (l *linker) fieldAddress(p operand, field int) {
	offset := p.elem().offsets[field]
	if access := cmp.Or(l.next(bytecode.Load), l.next(bytecode.Store)); access != nil {
		l.at++
		l.access(access, p, offset)
		return
	}
	l.emit(instr{op: opOffset, to: l.result().reg, x: p.reg, n: int32(offset)})
}

func (l *linker) recheck(p, was operand) {
	l.do(func(m *Machine, r []Value) {
		same := func(a, b Value) bool { return a.ref == b.ref && a.n == b.n && (a.ref == nil || a.len == b.len) }
		if !slices.EqualFunc(m.loaded(was.Type, r[p.reg]), was.in(r), same) {
			m.Stop("the order of evaluation")
		}
	})
}

func (l *linker) assertion(x operand, commaOk bool) {
	to := l.result()
	t, v := to.Type, to
	if commaOk {
		t = to.elems[0]
		v.Type = t
	}
	l.do(func(m *Machine, r []Value) {
		ok := t == x.Type && !r[x.reg].isNil() || m.assert(r[x.reg], t) // This is go/ssa's nil check.
		switch {
		case !ok && !commaOk:
			m.throw(&Panic{Fault: Other})
		case !ok:
			clear(v.in(r))
		case t.isInterface():
			r[v.reg] = r[x.reg]
		default:
			_, cells := m.unbox(r[x.reg])
			copy(v.in(r), cells)
		}
		if commaOk {
			r[int(to.reg)+t.cells] = boolean(ok)
		}
	})
}

// receiver returns the first operand of a call. That of a method is an interface,
// even if its type is a type parameter.
func (l *linker) receiver(in *bytecode.Instr) operand {
	x := l.arg(in.Args[0])
	if in.Name == "" || x.isInterface() {
		return x
	}
	boxed := operand{x.Type, l.registers(1)}
	l.do(func(m *Machine, r []Value) { r[boxed.reg] = m.Box(x.Type, x.in(r)) })
	return boxed
}

func (l *linker) call(in *bytecode.Instr) {
	callee, to, name := l.receiver(in), l.result(), in.Name
	x, args := callee.reg, l.cellsOf(in.Args[1:])
	linked := instr{point: l.newPoint(), watched: l.isWatched()}
	point := linked.point
	l.charged -= 4
	var static *function
	if name == "" && in.Args[0] < 0 {
		static = l.functions[l.fn.initial[x].n]
	}
	// Only a call that leaves the program's own code, or that an initializer makes, can be abandoned.
	isBoundary := l.fn.unit == l.own && (static == nil || static.unit != l.own) || l.fn.isInitializer
	if static != nil && static.unit != nil && !isBoundary {
		linked.op, linked.fn, linked.args, linked.to, linked.n = opCall, static, args, to.reg, int32(to.cells)
		l.emit(linked)
		return
	}
	site := &callSite{params: []*Type{callee.Type}, results: to.Type}
	if name != "" {
		site.params[0] = l.derived(bytecode.Type{Kind: bytecode.Interface})
	}
	for _, a := range in.Args[1:] {
		site.params = append(site.params, l.operandOf(a).Type)
	}
	// The arguments lie side by side in the frame, so that a loop of calls needs no memory.
	first, dotted := l.registers(1+len(args)), "."+name
	linked.do = func(m *Machine, r []Value) {
		cells := r[first:][:1+len(args)]
		cells[0] = r[x]
		for i, arg := range args {
			cells[1+i] = r[arg]
		}
		if cells[0].IsUnknown() {
			m.skip(site, dotted, cells, to.in(r), false)
			return
		}
		var fn *function
		var before, after []Value
		if name != "" {
			fn, before = m.dispatch(r[x], name)
		} else {
			fn, after = m.callee(r[x])
		}
		m.callOrSkip(site, fn, isBoundary, cells, to.in(r),
			func() { m.callWith(fn, point, to.in(r), nil, before, cells[1:], after) })
	}
	l.emit(linked)
}

// emitFeed lets the run give a value to an instruction through which data comes in from outside.
func (l *linker) emitFeed(in *bytecode.Instr) {
	id := InstrID{l.fn.index, int32(l.at)}
	if l.fn.unit != l.own || l.program.IsFed == nil || !l.program.IsFed(id) {
		return
	}
	result, last := l.values[l.first+l.at], l.operandOf(in.Args[len(in.Args)-1])
	l.do(func(m *Machine, r []Value) {
		switch results := result.in(r); {
		case m.feed == nil || m.persistent:
		case result.name != "error" || !last.isInterface():
			if results[0].IsUnknown() && m.feed(id, results) {
				m.prelude = 0
			}
		case r[last.reg].ref != nil && !r[last.reg].IsUnknown(): // A decoder sets what its last argument points to.
			t, target := m.unbox(r[last.reg])
			if cells := m.loaded(t.elem(), target[0]); m.feed(id, cells) {
				m.store(target[0], cells)
				results[0], m.prelude = Value{}, 0
			}
		}
	})
}

func (l *linker) deferCall(in *bytecode.Instr) {
	last := len(in.Args) - 1
	x, args, stack, name := l.receiver(in).reg, l.cellsOf(in.Args[1:last]), l.arg(in.Args[last]).reg, in.Name
	l.fn.defers = true
	l.do(func(m *Machine, r []Value) {
		var d deferred
		var before, after []Value
		if name != "" {
			d.fn, before = m.dispatch(r[x], name)
		} else if r[x].n != 0 {
			d.fn, after = m.callee(r[x])
		}
		if d.fn != nil && d.fn.unit == nil && d.fn.native == nil { // It has no code, and nothing waits for it.
			return
		}
		m.reserve((len(before) + len(args) + len(after) + 2) * cellBytes)
		d.cells = slices.Concat(before, m.gather(r, args), after)
		f := m.top
		if o := r[stack].ref; o != nil {
			f = o.model.(*frame)
		}
		f.defers = append(f.defers, d)
	})
}
