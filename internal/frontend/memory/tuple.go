package memory

import (
	"go/ast"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// OvertakenBy returns the instructions that go/ssa puts before a store and that the compiler may run after it.
// In a, b = x, y it makes the calls first, but may assign a before it evaluates the rest of y.
func (f *Function) OvertakenBy(store ssa.Instruction) (overtaken []ssa.Instruction) {
	if f.tuples == nil {
		f.findTuples()
	}
	i := slices.IndexFunc(f.tuples, func(tuple *ast.AssignStmt) bool { return pairAt(tuple, store) >= 0 })
	if i < 0 {
		return nil
	}
	// What only some paths run is an operand of && or ||, which the compiler evaluates first.
	tuple, b := f.tuples[i], store.Block()
	for list := b.Instrs[:slices.Index(b.Instrs, store)]; ; list = b.Instrs {
		for _, instr := range slices.Backward(list) {
			if _, isPhi := instr.(*ssa.Phi); !isPhi && instr.Pos().IsValid() && (instr.Pos() < tuple.Pos() || instr.Pos() >= tuple.End()) {
				return overtaken
			}
			if !isEvent(instr) && pairAt(tuple, instr) > pairAt(tuple, store) {
				overtaken = append(overtaken, instr)
			}
		}
		if b = b.Idom(); b == nil {
			return overtaken
		}
	}
}

func (f *Function) findTuples() {
	f.tuples = []*ast.AssignStmt{}
	for _, root := range f.syntaxOf(f.fn) {
		for n := range ast.Preorder(root) {
			if tuple, ok := n.(*ast.AssignStmt); ok && len(tuple.Rhs) > 1 {
				f.tuples = append(f.tuples, tuple)
			}
		}
	}
}

// pairAt returns the index of the target or value that an instruction comes from, or -1.
func pairAt(tuple *ast.AssignStmt, instr ssa.Instruction) int {
	pos := ssautil.Pos(instr)
	holds := func(e ast.Expr) bool { return e.Pos() <= pos && pos < e.End() }
	return max(slices.IndexFunc(tuple.Lhs, holds), slices.IndexFunc(tuple.Rhs, holds))
}
