package bytecode

import (
	"go/token"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// A step is an instruction to be translated.
type step struct {
	source ssa.Instruction
	extra  Op // Recheck of the source, or RunDefers before it; else the zero Op
	unsure bool
}

// plan lists fn's instructions in order, with the extra steps that keep the interpreter true to the compiled program.
func (c *Compiler) plan(fn *ssa.Function) []step {
	blocks := ssautil.ReversePostorder(fn)
	if fn.Recover != nil {
		blocks = append(blocks, fn.Recover)
	}
	var plan []step
	if ssautil.IsAdapter(fn) {
		for instr := range ssautil.Instructions(blocks) {
			plan = append(plan, step{source: instr})
		}
		return plan
	}
	order := c.memory(fn)
	rechecks := make(map[ssa.Instruction][]step)
	reorderable := make(map[ssa.Value]bool) // computed from a load that the compiler may do later
	var operands []*ssa.Value
	for instr := range ssautil.Instructions(blocks) {
		unsure := order.Certainty(instr) != memory.Certain
		switch x := instr.(type) {
		case *ssa.Call, *ssa.Phi:
		case *ssa.UnOp:
			if x.Op == token.MUL && order.MayChangeFirst(x, order.At(x.X, x.Type())) {
				if done := order.DoneAt(x); done != nil && x.Block().Dominates(done.Block()) {
					reorderable[x], rechecks[done] = true, append(rechecks[done], step{source: x, extra: Recheck})
				}
			}
		case ssa.Value:
			if len(reorderable) > 0 && order.DoneAt(instr) != instr {
				operands = instr.Operands(operands[:0])
				reorderable[x] = slices.ContainsFunc(operands, func(v *ssa.Value) bool { return reorderable[*v] })
				unsure = unsure || reorderable[x]
			}
		}
		plan = append(append(plan, step{source: instr, unsure: unsure}), rechecks[instr]...)
	}
	if ssautil.IsInitializer(fn) {
		return slices.DeleteFunc(plan, c.startsTests)
	}
	if fn.Recover != nil && !slices.ContainsFunc(plan, runsDefers) {
		return withRunDefers(plan)
	}
	return plan
}

func runsDefers(s step) bool {
	_, ok := s.source.(*ssa.RunDefers)
	return ok
}

// withRunDefers restores the RunDefers that go/ssa omits from a function whose only defers are in range-over-func
// loops. It belongs just before each return loads its results.
func withRunDefers(plan []step) (mended []step) {
	for _, s := range plan {
		instrs := s.source.Block().Instrs
		if ret, ok := instrs[len(instrs)-1].(*ssa.Return); ok && s.extra == Unsupported &&
			s.source == instrs[len(instrs)-1-len(ret.Results)] {
			mended = append(mended, step{source: s.source, extra: RunDefers})
		}
		mended = append(mended, s)
	}
	return mended
}

// startsTests reports whether a step calls an init function of a test file. What that sets up is not for clients.
func (c *Compiler) startsTests(s step) bool {
	call, ok := s.source.(*ssa.Call)
	if !ok || call.Call.StaticCallee() == nil || !strings.HasPrefix(call.Call.StaticCallee().Name(), "init#") {
		return false
	}
	return strings.HasSuffix(c.pkg.Prog.Fset.Position(call.Call.StaticCallee().Pos()).Filename, "_test.go")
}
