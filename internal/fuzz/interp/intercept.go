package interp

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// An unknownCheck stands before the code of an instruction that needs to know its operands. If one is unknown, the check does
// the instruction's work in its place.
type unknownCheck struct {
	operands []int32
	result   operand // its type is nil if there is none
	next     int     // the code after the instruction's
	branch   int     // the code of its branch, or 0
	// forgets is the operand whose elements the instruction may write, or let other code write.
	forgets operand
	isQuery bool // it is a type assertion with an ok
	// assumes is what a run takes for granted if it skips the instruction.
	assumes string
	panics  bool
}

const noBlocking = "no channel blocks"

// checkedOps are the operations that look at their operands, and do not just copy them.
var checkedOps = []bytecode.Op{
	bytecode.Load, bytecode.Store, bytecode.FieldAddr, bytecode.Recheck, bytecode.Unary, bytecode.Binary, bytecode.Convert,
	bytecode.Assert, bytecode.Index, bytecode.IndexAddr, bytecode.Reslice, bytecode.Lookup, bytecode.MapUpdate,
	bytecode.Make, bytecode.Next, bytecode.Builtin, bytecode.Defer, bytecode.If, bytecode.Panic,
}

// protect adds an unknownCheck to the code from start on, which is that of an instruction and of any that are fused with it.
func (l *linker) protect(in *bytecode.Instr, start int) {
	if start == len(l.fn.code) || !slices.Contains(checkedOps, in.Op) {
		return
	}
	g, last := &unknownCheck{next: len(l.fn.code), isQuery: in.Op == bytecode.Assert && in.N == 1}, &l.body.Instrs[l.at]
	args := in.Args
	if g.panics = in.Op == bytecode.Panic; in.Op == bytecode.Unary && token.Token(in.N) == token.ARROW {
		g.assumes = noBlocking
	} else if slices.ContainsFunc(l.fn.code[start:], func(code instr) bool { return code.watched }) {
		g.assumes = "no earlier index is out of range"
	}
	switch in.Op {
	case bytecode.Store, bytecode.Recheck, bytecode.Defer:
		args = args[:1]
	case bytecode.MapUpdate:
		args = args[:2]
	}
	for _, a := range args {
		if a >= 0 && l.values[a].reg >= 0 && l.values[a].cells == 1 && !l.values[a].isAggregate() {
			g.operands = append(g.operands, l.values[a].reg)
		}
	}
	if len(g.operands) == 0 {
		return
	}
	if last.Op == bytecode.If {
		g.branch = l.lastBranch + 1
	} else if v := l.values[l.first+l.at]; v.reg >= 0 && v.cells > 0 {
		g.result = v
	}
	isRead := last.Op == bytecode.Load || l.next(bytecode.Load) != nil
	if in.Op == bytecode.IndexAddr && !isRead || in.Op == bytecode.Reslice || in.Op == bytecode.MapUpdate ||
		in.Op == bytecode.Builtin && slices.Contains([]string{"copy", "delete"}, in.Name) {
		if g.forgets = l.operandOf(in.Args[0]); g.forgets.isString() {
			g.forgets = operand{}
		}
	}
	l.fn.code[start].check = g
}

// findUnknown returns the first operand that is unknown, or nil.
func (g *unknownCheck) findUnknown(r []Value) *Value {
	for _, reg := range g.operands {
		if v := &r[reg]; v.ref != nil && v.ref.isLost {
			return v
		}
	}
	if g.result.Type != nil && r[g.result.reg].ref == nowhere { // Code that sets only a number would leave it unknown.
		r[g.result.reg].ref = nil
	}
	return nil
}

// intercept does the work of an instruction with an unknown operand, and returns where to go on.
func (m *Machine) intercept(f *frame, pc int, g *unknownCheck, operand *Value) (next int) {
	r, unknown := f.regs, Value{ref: nowhere}
	if f.pc = pc; *operand == outside {
		unknown = outside
	}
	if m.hasSkipped = true; g.assumes != "" {
		m.assume(g.assumes)
	}
	if g.forgets.Type != nil {
		(&forgetter{Machine: m}).from(g.forgets.Type, g.forgets.in(r))
	}
	switch {
	case g.branch > 0:
		return m.guess(f, &f.fn.code[g.branch-1])
	case g.panics:
		m.Stop("an unknown value")
	case g.isQuery && unknown == outside && f.fn.unit.library: // A connection is none of the library's own readers.
		clear(g.result.in(r))
	case g.result.Type != nil:
		m.fill(g.result.in(r), unknown)
	}
	return g.next
}

// guess returns where a branch on an unknown leads. The first variant never takes it and the second always does.
func (m *Machine) guess(f *frame, branch *instr) int {
	if m.guesses++; f.fn.unit != m.own || m.persistent || m.guesses > maxGuesses {
		m.Stop("a branch on an unknown value")
	}
	m.spend(int(branch.cost))
	variant := m.prelude - 1
	if variant < 0 {
		variant = m.vary()
	}
	taken := variant == 1 || variant > 1 && contextAt(branch.point)>>(variant-1)&1 == 1
	if m.cover(f.slot(branch.point, taken)); taken {
		return int(branch.n)
	}
	return int(branch.other)
}

// emitSkipped adds the code for an instruction that cannot be run, such as a go statement or a cast. Like an unknown
// call, it may write all that its operands lead to.
func (l *linker) emitSkipped(in *bytecode.Instr) {
	var operands []operand
	for _, a := range in.Args {
		operands = append(operands, l.arg(a))
	}
	result := l.result()
	mayBlock := in.Op == bytecode.Unsupported && in.N == 1
	l.do(func(m *Machine, r []Value) {
		f := forgetter{Machine: m}
		for _, x := range operands {
			f.from(x.Type, x.in(r))
		}
		m.Unknown(result.in(r))
		if m.hasSkipped = true; mayBlock {
			m.assume(noBlocking)
		}
	})
}

// receive links a receive. The only channels that are known are those of the input, which are closed lists.
func (l *linker) receive(x operand) {
	to, elem, point := l.result(), x.elem(), l.newPoint()
	l.do(func(m *Machine, r []Value) {
		if r[x.reg].ref == nil {
			m.Stop("a nil channel")
		}
		rest := &m.writable(r[x.reg].ref).cells[0]
		clear(to.in(r))
		if m.decide(point, rest.len > 0); rest.len > 0 {
			m.load(r[to.reg:][:elem.cells], *rest)
			if rest.n, rest.len = rest.n+uint64(elem.cells), rest.len-1; to.kind == bytecode.Tuple {
				r[int(to.reg)+elem.cells] = boolean(true)
			}
		}
	})
}
