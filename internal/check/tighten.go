package check

import (
	"go/ast"
	"go/token"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/explain"
)

// tightenCheck returns an edit that makes an insufficient guard cover every operation that relies on it, if there is
// one. The edit changes the guard's constant, or makes its operator strict.
func (p *operations) tightenCheck(
	insufficient *fixpoint.InsufficientGuard, all []fixpoint.Unproved,
) []analysis.SuggestedFix {
	c, ok := p.At(insufficient.Pos)
	if !ok || insufficient.Loose {
		return nil
	}
	guard, ok := c.Node().(*ast.BinaryExpr)
	if !ok || guard.Op == token.EQL || guard.Op == token.NEQ {
		return nil
	}
	by := insufficient.Excess
	for _, u := range all {
		if other := u.Guard; other != nil && other.Pos == insufficient.Pos {
			by = by.Max(other.Excess)
		}
	}
	lesser, greater, strict := ordered(guard, insufficient.Taken)
	for i, e := range [...]ast.Expr{lesser, greater} {
		if literal, ok := e.(*ast.BasicLit); ok {
			if old, ok := explain.IntegerOf(literal.Value); ok && old.String() == literal.Value {
				moved := old.Add(by.Mul(int64(1 - 2*i))).String()
				return replace("Change "+literal.Value+" to "+moved+" in the check", literal, moved)
			}
		}
	}
	if one, _ := by.Int64(); one != 1 || strict {
		return nil
	}
	other := map[token.Token]string{token.LEQ: "<", token.GEQ: ">", token.LSS: "<=", token.GTR: ">="}[guard.Op]
	return replace("Change "+guard.Op.String()+" to "+other+" in the check",
		span{guard.OpPos, guard.OpPos + token.Pos(len(guard.Op.String()))}, other)
}

// ordered reads a comparison with a given outcome as lesser < greater, or as <= if it is not strict.
func ordered(guard *ast.BinaryExpr, outcome bool) (lesser, greater ast.Expr, strict bool) {
	lesser, greater = guard.X, guard.Y
	if (guard.Op == token.LSS || guard.Op == token.LEQ) != outcome {
		lesser, greater = greater, lesser
	}
	return lesser, greater, guard.Op == token.EQL || guard.Op == token.NEQ ||
		(guard.Op == token.LSS || guard.Op == token.GTR) == outcome
}
