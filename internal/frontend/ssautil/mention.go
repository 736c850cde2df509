package ssautil

import (
	"go/ast"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A Mention ties an expression of the source to the value that it has, or that it is assigned.
type Mention struct {
	Expr  ast.Expr
	Value ssa.Value
}

// takeMentions moves go/ssa's debug references out of the code and into p.Mentions. The analyses count the uses of a
// value, and so must not meet them.
func (p *Package) takeMentions() {
	p.Mentions = make(map[ssa.Instruction][]Mention)
	isRef := func(instr ssa.Instruction) bool { _, ok := instr.(*ssa.DebugRef); return ok }
	for _, fn := range p.Functions {
		for _, b := range fn.Blocks {
			var waiting []Mention
			for _, instr := range b.Instrs {
				ref, ok := instr.(*ssa.DebugRef)
				if !ok {
					if len(waiting) > 0 {
						p.Mentions[instr], waiting = waiting, nil
					}
					continue
				}
				if users := ref.X.Referrers(); users != nil {
					*users = slices.DeleteFunc(*users, isRef)
				}
				if !ref.IsAddr {
					waiting = append(waiting, Mention{ref.Expr, ref.X})
				}
			}
			b.Instrs = slices.DeleteFunc(b.Instrs, isRef)
		}
	}
}
