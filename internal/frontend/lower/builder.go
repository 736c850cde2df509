package lower

import (
	"cmp"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A builder makes the blocks, variables and operations of an integer program. It knows nothing of Go's values.
type builder struct {
	fn     *ir.Func
	memory *memory.Function
	blocks []*block
	here   int // the block being lowered

	placements map[ssa.Instruction]placement
	defs       map[defKey]ir.Term
	later      []func() // lowers the arguments of phis

	without func(Influence) bool // nil unless the package is traced
}

func newBuilder(source *ssa.Function, size int, m *memory.Function) *builder {
	return &builder{
		fn: &ir.Func{Vars: make([]ir.VarInfo, 1, 1+size/2),
			Hints: make(map[ir.Var]ir.Term)}, memory: m, blocks: layOut(source),
		placements: make(map[ssa.Instruction]placement, size), defs: make(map[defKey]ir.Term),
	}
}

// A placement is an instruction's block and index, with the memory SSA version that it reads.
type placement struct {
	block  *block
	index  int
	memory *memoryVersion
}

// A placedOp is an operation and the instruction that it belongs to.
type placedOp struct {
	ir.Op
	order int
}

// sourceBlocks returns all blocks but the exit, which has no instructions.
func (l *builder) sourceBlocks() []*block { return l.blocks[:len(l.blocks)-1] }

func (l *builder) finish() {
	for _, b := range l.blocks {
		slices.SortStableFunc(b.ops, func(x, y placedOp) int { return cmp.Compare(x.order, y.order) })
		b.Ops = make([]ir.Op, len(b.ops))
		for i, op := range b.ops {
			b.Ops[i] = op.Op
		}
		l.fn.Blocks = append(l.fn.Blocks, b.Block)
	}
	l.fn.DropIdleGuards()
	l.fn.Finish()
}

// emit adds op at an instruction. The operations of one instruction are ordered: first its obligations, then what can
// be assumed because it did not panic, and then what it computes.
func (l *builder) emit(instr ssa.Instruction, op ir.Op) {
	call, isCall := instr.(*ssa.Call)
	switch certainty := l.memory.Certainty(instr); {
	case isCall && certainty == memory.Certain && ssautil.Builtin(&call.Call) == "println": // It stands for a directive.
	case op.Assume != nil && (isCall && l.leavesOut(Outcome, instr) || !isCall && l.leavesOut(Survival, instr)):
		return
	case certainty == memory.Certain:
		if op.Site != nil && op.Site.Kind <= ir.Requires && l.leavesOut(Survival, instr) {
			op.Site.Unordered = true
		}
	case op.Assume != nil || op.Site != nil && certainty == memory.Skipped:
		return
	case op.Site != nil:
		op.Site.Unordered = true
	}
	at := l.placements[instr]
	order := 4 * at.index
	switch {
	case op.Site != nil:
		order++
	case op.Assume != nil:
		order += 2
	case op.Eval != ir.Zero:
		order += 3
	}
	at.block.ops = append(at.block.ops, placedOp{op, order})
}

// assume adds a condition without which the instruction would have panicked.
// It does nothing if instr is nil.
func (l *builder) assume(instr ssa.Instruction, c ir.Cond) {
	if instr != nil && !l.holdsEverywhere(c) {
		l.emit(instr, ir.Op{Assume: &ir.Assumption{Cond: c}})
	}
}

// holdsEverywhere reports whether the variables' ranges alone give c.
func (l *builder) holdsEverywhere(c ir.Cond) bool {
	r := l.fn.LinRange(c.Lin)
	return c.IsTrue() || c.Rel == ir.AtMost0 && r.Hi.Sign() <= 0 ||
		c.Rel == ir.NotEqual0 && (r.Hi.Sign() < 0 || r.Lo.Sign() > 0)
}

func (l *builder) newVar(info ir.VarInfo) ir.Term {
	l.fn.Vars = append(l.fn.Vars, info)
	return ir.Term{Var: ir.Var(len(l.fn.Vars) - 1)}
}

// phi adds a phi to b. Its arguments are lowered later, as they may lead back to it.
func (l *builder) phi(b *block, r ir.Interval, flag bool, arg func(pred int) ir.Term) ir.Term {
	t := l.newVar(ir.VarInfo{Range: r, Home: b.Index, Kind: ir.Merged, Flag: flag})
	at := len(b.Phis)
	b.Phis = append(b.Phis, t.Var)
	for _, e := range b.Preds {
		e.Args = append(e.Args, ir.Term{})
	}
	l.later = append(l.later, func() {
		for i, e := range b.Preds {
			l.here = e.From.Index
			value := arg(i)
			e.Args[at] = value
		}
	})
	return t
}
