package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// findSkipped returns the operands that go/ssa evaluates and Go does not: that
// of a range that needs only an array's length, and that of unsafe.Sizeof and
// its kin in generic code. They cannot panic, so they show nothing either.
func (l *lowerer) findSkipped() (skipped []ast.Expr) {
	maySkip := false
	for instr := range instructions(l.source) {
		switch instr := instr.(type) {
		case *ssa.BinOp:
			_, fixed := instr.Y.(*ssa.Const)
			maySkip = maySkip || fixed && rangeCounter(instr.X) != nil
		case *ssa.Call:
			maySkip = maySkip || measuresType(builtinName(&instr.Call))
		}
	}
	if !maySkip || l.source.Syntax() == nil {
		return nil
	}
	info := l.Package.source.Info
	for n := range ast.Preorder(l.source.Syntax()) {
		switch n := n.(type) {
		case *ast.RangeStmt:
			value, _ := n.Value.(*ast.Ident)
			r, ok := l.rangeOf(info.TypeOf(n.X), ir.Len)
			if ok && r.IsPoint() && (n.Value == nil || value != nil && value.Name == "_") && !l.hasCallOrReceive(n.X) {
				skipped = append(skipped, n.X)
			}
		case *ast.CallExpr:
			if builtin, ok := typeutil.Callee(info, n).(*types.Builtin); ok && measuresType(builtin.Name()) {
				skipped = append(skipped, n.Args[0])
			}
		}
	}
	return skipped
}

func measuresType(builtin string) bool {
	return builtin == "Sizeof" || builtin == "Alignof" || builtin == "Offsetof"
}

func (l *lowerer) hasCallOrReceive(e ast.Expr) (found bool) {
	info := l.Package.source.Info
	ast.Inspect(e, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.UnaryExpr:
			found = found || n.Op == token.ARROW
		case *ast.CallExpr:
			if info.Types[n].Value != nil {
				return false
			}
			found = found || !info.Types[n.Fun].IsType()
		}
		return true
	})
	return found
}

func (l *lowerer) isSkipped(instr ssa.Instruction) bool {
	return slices.ContainsFunc(l.skipped, func(e ast.Expr) bool {
		pos := positionOf(instr)
		return e.Pos() <= pos && pos < e.End()
	})
}
