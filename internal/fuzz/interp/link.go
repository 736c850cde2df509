package interp

import (
	"go/types"
	"math"
	"slices"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// A linker turns a body, with its type arguments, into code for the dispatch loop.
type linker struct {
	*Machine
	fn   *function
	body *bytecode.Body

	first  int       // the number of the first instruction's value
	values []operand // by number
	consts []operand
	uses   []int32
	starts []int32 // by instruction: where its code is
	jumps  []int   // the code whose targets are still instructions

	at         int // the instruction being linked
	lastBranch int // the code of the latest branch
	charged    int // the cost of the code before this index is charged to some branch
}

// An operand is a value's type and its first register.
type operand struct {
	*Type
	reg int32
}

func (m *Machine) link(fn *function) {
	if fn.unit == nil {
		m.Stop("no code for " + fn.name)
	}
	if fn.failure == nil {
		room := m.codeRoom
		outcome := m.attempt(func() { m.persistently(func() { m.linkBody(fn, fn.unit.Funcs[fn.index].Body()) }) })
		if fn.size = room - m.codeRoom; outcome.Status == Returned {
			return
		}
		fn.code, fn.initial, fn.failure = nil, nil, &halt{status: outcome.Status, reason: outcome.Reason}
	}
	panic(*fn.failure)
}

func (m *Machine) linkBody(fn *function, body *bytecode.Body) {
	m.reserveCode(len(body.Instrs) * instrBytes)
	l := &linker{Machine: m, fn: fn, body: body, starts: make([]int32, len(body.Instrs)+1)}
	l.allocate()
	if l.emitAll(); m.isOvergrown() {
		panic(halt{status: Exhausted})
	}
	fn.adapter, fn.helper = body.Adapter, len(body.Instrs) <= helperInstrs
}

func (l *linker) typ(index int32) *Type { return l.typeIn(l.fn.unit, index, l.fn.env) }

// register returns room for a t. A value too large has none, and stops the run that needs it.
func (l *linker) register(t *Type) operand {
	if t.cells > maxValueCells {
		return operand{t, -1}
	}
	return operand{t, l.registers(t.cells)}
}

func (l *linker) registers(n int) int32 {
	l.reserveCode(n * cellBytes)
	l.fn.initial = append(l.fn.initial, make([]Value, n)...)
	return int32(len(l.fn.initial) - n)
}

// allocate gives registers to the parameters, the constants and the phis.
func (l *linker) allocate() {
	for _, t := range l.body.Params {
		l.values = append(l.values, l.register(l.typ(t)))
	}
	for _, t := range l.body.Captured {
		l.values = append(l.values, l.register(l.typ(t)))
	}
	if slices.ContainsFunc(l.values, func(v operand) bool { return v.reg < 0 }) {
		l.Stop("a large parameter")
	}
	l.first, l.fn.inputs = len(l.values), len(l.fn.initial)
	l.values = append(l.values, make([]operand, len(l.body.Instrs))...)
	l.uses, l.consts = make([]int32, len(l.values)), make([]operand, len(l.body.Consts))
	for i, in := range l.body.Instrs {
		if l.values[l.first+i] = (operand{l.typ(in.Type), -1}); in.Op == bytecode.Phi {
			l.values[l.first+i] = l.register(l.typ(in.Type))
		}
		for _, arg := range in.Args {
			if arg >= 0 {
				l.uses[arg]++
			}
		}
	}
}

func (l *linker) emitAll() {
	l.fn.code = make([]instr, 0, len(l.body.Instrs)+len(l.body.Instrs)/4)
	for l.at = 0; l.at < len(l.body.Instrs); l.at++ {
		l.starts[l.at] = int32(len(l.fn.code))
		in, at, start := &l.body.Instrs[l.at], l.at, len(l.fn.code)
		l.orHalt(func() {
			switch {
			case !l.isAbandoned(func() { l.emitInstr(in) }):
				l.protect(in, start)
			case in.Edges != nil || in.Op == bytecode.Return || in.Op == bytecode.Panic:
				l.Stop("a value that is too large or not modelled")
			default:
				l.at, l.fn.code = at, l.fn.code[:start]
				l.emitSkipped(in)
			}
			l.emitFeed(in)
		})
	}
	for _, pc := range l.jumps {
		if in := &l.fn.code[pc]; in.op == opJump {
			in.n = l.starts[in.n]
		} else {
			in.n, in.other = l.resolved(in.n), l.resolved(in.other)
		}
	}
	l.fn.recovery = int(l.starts[l.body.Recover])
}

// resolved returns the code for a branch's target: an instruction, or ^pc.
func (l *linker) resolved(target int32) int32 {
	if target < 0 {
		return ^target
	}
	return l.starts[target]
}

func (l *linker) emit(in instr) {
	in.source, in.unsure = int32(l.at), l.body.Instrs[l.at].Unspecified
	if in.cost = int32(len(l.fn.code) + 1 - l.charged); in.op >= opJump {
		l.charged = len(l.fn.code) + 1
	}
	l.fn.code = append(l.fn.code, in)
}

func (l *linker) do(work func(m *Machine, r []Value)) { l.emit(instr{do: work}) }

// isWatched reports whether the instruction being linked is watched.
func (l *linker) isWatched() bool {
	return l.fn.unit == l.own && l.program.Watched(InstrID{l.fn.index, int32(l.at)})
}

// result returns the register for the value of the instruction being linked.
func (l *linker) result() operand {
	v := &l.values[l.first+l.at]
	*v = l.register(v.Type)
	l.charged -= l.usable(*v).cells / cellsPerStep
	return *v
}

// alias makes the instruction's value the cells from a register on.
func (l *linker) alias(reg int32) { l.values[l.first+l.at].reg = reg }

func (l *linker) resultType() *Type { return l.values[l.first+l.at].Type }

func (l *linker) usable(v operand) operand {
	if v.reg < 0 {
		l.Stop("a value that is too large or not modelled")
	}
	return v
}

// arg returns an operand. For a package-level variable it adds the check that
// the variable has been initialized.
func (l *linker) arg(a bytecode.Operand) operand {
	if a >= 0 {
		return l.usable(l.values[a])
	}
	c := &l.body.Consts[^a]
	if l.consts[^a].Type == nil {
		v := l.usable(l.register(l.typ(c.Type)))
		if v.cells == 1 {
			value := l.constant(c, v.Type)
			l.fn.initial[v.reg] = value
		}
		l.consts[^a] = v
	}
	if c.Kind == bytecode.Global {
		l.checkGlobal(l.variable(c.Path, c.Text, l.consts[^a].elem()))
	}
	return l.consts[^a]
}

// operandOf is arg for an operand that has been asked for before. It adds no code.
func (l *linker) operandOf(a bytecode.Operand) operand {
	if a >= 0 {
		return l.values[a]
	}
	return l.consts[^a]
}

func (l *linker) isAbsent(a bytecode.Operand) bool {
	return a < 0 && l.body.Consts[^a].Kind == bytecode.Absent
}

func (l *linker) constant(c *bytecode.Const, t *Type) Value {
	switch c.Kind {
	case bytecode.Int, bytecode.Uint:
		switch {
		case t.has(types.IsFloat):
			return t.floatOf(c.Bits, c.Kind == bytecode.Uint)
		case t.has(types.IsInteger):
			return Value{n: t.width.wrap(c.Bits)}
		case t.isString():
			l.Stop("a constant rune as a string")
		}
		return Value{n: c.Bits}
	case bytecode.Float:
		return t.Float(math.Float64frombits(c.Bits))
	case bytecode.String:
		if !t.isString() {
			l.Stop("a constant slice")
		}
		return l.text(c.Text)
	case bytecode.Global:
		return Value{ref: l.variable(c.Path, c.Text, t.elem()).object}
	case bytecode.Function, bytecode.Closure:
		return Value{n: l.functionOf(c).id}
	}
	return Value{}
}

func (l *linker) functionOf(c *bytecode.Const) *function {
	if c.Kind == bytecode.Closure {
		return l.closure(l.fn.unit, int32(c.Bits), l.fn.env)
	}
	var env []*Type
	for _, arg := range c.TypeArgs {
		env = append(env, l.typ(arg))
	}
	return l.function(c.Path, c.Text, env)
}

// cellsOf lists the registers of the operands.
func (l *linker) cellsOf(args []bytecode.Operand) []int32 {
	cells := make([]int32, 0, len(args))
	for _, a := range args {
		v := l.arg(a)
		l.reserveCode(v.cells * 4)
		for i := range int32(v.cells) {
			cells = append(cells, v.reg+i)
		}
	}
	l.charged -= len(cells) / 2
	return cells
}

// in returns the cells of v in a frame.
func (v operand) in(r []Value) []Value { return r[v.reg:][:v.cells] }

// next returns the instruction after this one, if it alone uses this one's value, as its first operand.
func (l *linker) next(op bytecode.Op) *bytecode.Instr {
	if own := l.first + l.at; l.uses[own] == 1 && l.at+1 < len(l.body.Instrs) {
		if in := &l.body.Instrs[l.at+1]; in.Op == op && in.Args[0] == bytecode.Operand(own) {
			return in
		}
	}
	return nil
}

// branch ends a block with in, which takes the first edge if its test passes.
func (l *linker) branch(in instr, edges ...bytecode.Edge) {
	pc := len(l.fn.code)
	in.point, l.lastBranch = l.newPoint(), pc
	l.emit(in)
	var targets [2]int32
	for i, edge := range edges {
		if targets[i] = edge.To; l.body.Instrs[edge.To].Op == bytecode.Phi {
			targets[i] = ^int32(len(l.fn.code))
			l.orHalt(func() { l.jump(edge) })
		}
	}
	l.fn.code[pc].n, l.fn.code[pc].other, l.jumps = targets[0], targets[1], append(l.jumps, pc)
}

// orHalt calls emit. If that fails, it emits code that ends any run that gets there.
func (l *linker) orHalt(emit func()) {
	if failure := l.attempt(emit); failure.Status != Returned {
		l.do(func(*Machine, []Value) { panic(halt{status: failure.Status, reason: failure.Reason}) })
	}
}

// jump assigns the phis of an edge's target, all at once, and goes there.
func (l *linker) jump(edge bytecode.Edge) {
	var from, to []int32
	for i := int(edge.To); l.body.Instrs[i].Op == bytecode.Phi; i++ {
		from = append(from, l.cellsOf(l.body.Instrs[i].Args[edge.Pred:][:1])...)
		to = append(to, l.cellsOf([]bytecode.Operand{bytecode.Operand(l.first + i)})...)
	}
	l.reserveCode(len(from) * instrBytes)
	written := make(map[int32]bool)
	for i, source := range from {
		if written[source] {
			from[i] = l.registers(1)
			l.emit(instr{op: opMove, to: from[i], x: source})
		}
		written[to[i]] = to[i] != source
	}
	for i, source := range from {
		if to[i] != source {
			l.emit(instr{op: opMove, to: to[i], x: source})
		}
	}
	l.jumps = append(l.jumps, len(l.fn.code))
	l.emit(instr{op: opJump, n: edge.To})
}
