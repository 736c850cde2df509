package interp

// An instr is a linked instruction. Its operands are registers.
type instr struct {
	op      opcode
	width   width
	watched bool
	unsure  bool

	to, x, y int32
	n, other int32  // an offset or a stride; or where a branch leads if it is and is not taken
	cost     int32  // of the instructions since the last branch, which the next one pays
	point    uint32 // for coverage
	source   int32  // in the body

	check *unknownCheck
	do    func(m *Machine, r []Value)
	fn    *function
	args  []int32
}

// An opcode is an operation that is common enough to be handled in the dispatch loop itself.
type opcode uint8

const (
	opDo opcode = iota // anything else
	opMove
	opAdd
	opSub
	opWrap // an integer into another width
	opLen
	opOffset // a pointer to a field
	opLoad   // one cell, from offset n
	opStore
	opLoadByte
	opElement     // a pointer to element y of x, which has stride n
	opByteElement // byte y of x
	opCall
	opJump
	opIf
	opIfNil
	opIfEqual
	opIfLess
	opIfBelow // unsigned
	opReturn
)

// execute runs a frame from an instruction until it returns.
func (m *Machine) execute(f *frame, pc int, results []Value) {
	code, r := f.fn.code, f.regs
	for {
		in := &code[pc]
		if m.hasUnknowns && in.check != nil {
			if unknown := in.check.findUnknown(r); unknown != nil {
				pc = m.intercept(f, pc, in.check, unknown)
				continue
			}
		}
		var taken bool
		switch in.op {
		case opDo:
			f.pc = pc
			in.do(m, r)
		case opMove:
			r[in.to] = r[in.x]
		case opAdd:
			r[in.to].setFrom(in.width.wrap(r[in.x].n+r[in.y].n), &r[in.x], &r[in.y], 0)
		case opSub:
			r[in.to].setFrom(in.width.wrap(r[in.x].n-r[in.y].n), &r[in.x], &r[in.y], negated)
		case opWrap:
			x, to := &r[in.x], &r[in.to]
			to.n, to.len, to.cap = in.width.wrap(x.n), x.len, x.cap
		case opLen:
			to := &r[in.to]
			if to.n, to.len, to.cap = uint64(r[in.x].len), 0, 0; m.trace != nil {
				*to = m.lengthOf(r[in.x])
			}
		case opOffset:
			r[in.to] = Value{ref: m.target(f, pc, &r[in.x]), n: r[in.x].n + uint64(in.n)}
		case opLoad:
			r[in.to] = m.target(f, pc, &r[in.x]).cells[r[in.x].n+uint64(in.n)]
		case opStore:
			m.writable(m.target(f, pc, &r[in.x])).cells[r[in.x].n+uint64(in.n)] = r[in.y]
		case opLoadByte:
			r[in.to] = m.target(f, pc, &r[in.x]).byteAt(r[in.x].n + uint64(in.n))
		case opElement, opByteElement:
			x, i := &r[in.x], r[in.y].n
			if i >= uint64(x.len) || in.watched || f.watched || m.trace != nil {
				f.pc = pc
				m.checkIndex(in, *x, r[in.y])
			}
			if in.op == opElement {
				r[in.to] = Value{ref: x.ref, n: x.n + i*uint64(in.n)}
			} else {
				r[in.to] = x.ref.byteAt(x.n + i)
			}
		case opCall:
			f.pc = pc
			callee := m.enter(in.fn, in.point)
			for i, arg := range in.args {
				callee.regs[i] = r[arg]
			}
			m.finish(callee, r[in.to:][:in.n])
		case opJump:
			m.spend(int(in.cost))
			pc = int(in.n)
			continue
		case opIf:
			taken = r[in.x].n != 0
			goto branch
		case opIfNil:
			taken = r[in.x].isNil()
			goto branch
		case opIfEqual:
			taken = r[in.x].n == r[in.y].n
			goto compared
		case opIfLess:
			taken = int64(r[in.x].n) < int64(r[in.y].n)
			goto compared
		case opIfBelow:
			taken = r[in.x].n < r[in.y].n
			goto compared
		case opReturn:
			m.spend(int(in.cost))
			for i, arg := range in.args[:min(len(in.args), len(results))] {
				results[i] = r[arg]
			}
			return
		}
		pc++
		continue
	compared:
		if r[in.x].len|r[in.y].len != 0 {
			m.traceComparison(in.op, in.point, taken, r[in.x], r[in.y])
		}
	branch:
		m.spend(int(in.cost))
		m.cover(f.slot(in.point, taken))
		if pc = int(in.other); taken {
			pc = int(in.n)
		}
	}
}

// target returns the object that a pointer points into.
func (m *Machine) target(f *frame, pc int, p *Value) *object {
	if p.ref == nil {
		m.nilAt(f, pc)
	}
	return p.ref
}

func (m *Machine) nilAt(f *frame, pc int) {
	f.pc = pc
	m.nilDereference()
}
