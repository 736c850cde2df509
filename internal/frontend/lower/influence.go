package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// An Influence is a piece of source that gives the analysis a constraint. To find out why something is proved, a
// function is lowered again with some influences left out, which is always sound.
type Influence struct {
	Kind     InfluenceKind
	Pos, End token.Pos
	Name     string // for a TypeInvariant, whose it is
}

// An InfluenceKind says what an influence does.
type InfluenceKind uint8

// The kinds of influence.
const (
	Computation   InfluenceKind = iota // a value is computed, or a branch tests one
	Outcome                            // a call has returned
	Survival                           // an operation has not panicked
	Precondition                       // the function has a requires directive
	Trust                              // there is an assume directive
	TypeInvariant                      // a struct, a table or an enumeration has an invariant
	Callers                            // all the calls of the function are known
)

// LowerWithout is Lower without the influences for which without is true. Unless the package is traced, the only
// branches that it can leave out are those on a comparison, which go by the position of its operator.
func (p *Package) LowerWithout(
	fn *ssa.Function, declared *Contract, known Knowledge, mode Mode, without func(Influence) bool,
) *Function {
	return p.lower(fn, declared, known, mode, without)
}

// leavesOut reports whether what an instruction does in some way is to be ignored.
func (l *builder) leavesOut(kind InfluenceKind, instr ssa.Instruction) bool {
	if call, ok := instr.(*ssa.Call); ok && ssautil.Builtin(&call.Call) == "println" {
		return false // It ensures nothing. The one that stands for an assume directive is the influence Trust.
	}
	return l.without != nil && ssautil.Pos(instr).IsValid() && l.without(influenceAt(kind, ssautil.Pos(instr)))
}

func influenceAt(kind InfluenceKind, pos token.Pos) Influence {
	return Influence{Kind: kind, Pos: pos, End: pos + 1}
}

func (l *lowerer) leavesOutAt(kind InfluenceKind, pos token.Pos) bool {
	return l.without != nil && l.without(influenceAt(kind, pos))
}

func (l *lowerer) leavesOutInvariant(owner types.Object) bool {
	if l.without == nil {
		return false
	}
	invariant := influenceAt(TypeInvariant, owner.Pos())
	invariant.Name = owner.Name()
	return l.without(invariant)
}

func (l *lowerer) leavesOutExpr(kind InfluenceKind, e ast.Expr) bool {
	return e != nil && l.without(Influence{Kind: kind, Pos: e.Pos(), End: e.End()})
}

// leavesOutValue reports whether v is to be unknown, although it is computed.
func (l *lowerer) leavesOutValue(v *value) bool {
	if l.without == nil {
		return false
	}
	switch source := v.source.(type) {
	case *ssa.Phi:
		return strings.HasPrefix(source.Comment, "range") && !source.Pos().IsValid() &&
			l.leavesOutExpr(Computation, l.lastMention(source.Block().Idom()))
	case ssa.Instruction:
		return source.Pos().IsValid() && l.leavesOut(Computation, source)
	}
	return false
}

// leavesOutGuard reports whether a branch is to go either way.
func (l *lowerer) leavesOutGuard(branch *ssa.If) bool {
	if l.without == nil {
		return false
	}
	b := branch.Block()
	switch test, isTest := branch.Cond.(*ssa.BinOp); {
	case b.Succs[0].Comment == "rangeint.body":
		return l.leavesOutExpr(Computation, l.lastMention(b.Succs[0].Idom()))
	case b.Comment == "rangeindex.loop" || b.Comment == "rangeiter.loop":
		return l.leavesOutExpr(Computation, l.lastMention(b.Idom()))
	case isTest && test.Block() == b && len(l.code.Mentions[branch]) == 0: // a case of a switch
		return l.leavesOut(Computation, test)
	}
	return l.leavesOutExpr(Computation, l.lastMention(b))
}

// lastMention returns the expression that a block evaluates last, or nil. Before a range loop, that is its operand.
func (l *lowerer) lastMention(b *ssa.BasicBlock) ast.Expr {
	for _, instr := range slices.Backward(b.Instrs) {
		if mentions := l.code.Mentions[instr]; len(mentions) > 0 {
			return mentions[len(mentions)-1].Expr
		}
	}
	return nil
}
