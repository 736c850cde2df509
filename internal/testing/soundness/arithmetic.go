package soundness

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"math/big"
	"slices"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// lossyCategory marks the conversions of which nothing is claimed.
const lossyCategory = "lossy"

// arithmetic checks n if it is a division or an integer conversion that is called proved.
func (w *rewriter) arithmetic(n ast.Node, stack []ast.Node) {
	s := &site{rewriter: w, stack: stack}
	switch n := n.(type) {
	case *ast.BinaryExpr:
		if n.Op == token.QUO || n.Op == token.REM {
			s.divisor(n.OpPos, n.Y)
		}
	case *ast.AssignStmt:
		if n.Tok == token.QUO_ASSIGN || n.Tok == token.REM_ASSIGN {
			s.divisor(n.Pos(), n.Rhs[0])
		}
	case *ast.CallExpr:
		if len(n.Args) == 1 && w.pkg.TypesInfo.Types[n.Fun].IsType() {
			s.narrowing(n)
		}
	}
}

func (s *site) divisor(pos token.Pos, e ast.Expr) {
	if tv := s.pkg.TypesInfo.Types[e]; s.isClaimed(pos) && tv.Value == nil && typeset.IsInteger(tv.Type) {
		checked := !s.isTypedByContext(e) && !s.followsUnproved(e)
		if id := s.claim(NotZero, pos, types.ExprString(e), checked); checked {
			s.wrap(e, fmt.Sprintf("%s.NotZero(%d, ", probeName, id), ")")
		}
	}
}

// isTypedByContext reports whether e is like 1<<n, whose type a call around it would change.
func (s *site) isTypedByContext(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		return s.isTypedByContext(e.X)
	case *ast.BinaryExpr:
		return s.isTypedByContext(e.X) && (e.Op == token.SHL || e.Op == token.SHR || s.isTypedByContext(e.Y))
	}
	return s.pkg.TypesInfo.Types[e].Value != nil
}

func (s *site) narrowing(e *ast.CallExpr) {
	operand := s.pkg.TypesInfo.Types[e.Args[0]]
	low, high := s.limits(s.pkg.TypesInfo.TypeOf(e))
	if low == nil || operand.Value != nil || !typeset.IsInteger(operand.Type) || !s.isClaimed(e.Lparen) {
		return
	}
	if least, most := s.limits(operand.Type); least != nil && least.Cmp(low) >= 0 && most.Cmp(high) <= 0 {
		return
	}
	checked := !s.followsUnproved(e)
	if id := s.claim(Kept, e.Lparen, types.ExprString(e), checked); checked {
		s.wrap(e.Args[0], fmt.Sprintf("%s.Within(%d, ", probeName, id),
			fmt.Sprintf(", %s, %s)", literal(low), literal(high)))
	}
}

// followsUnproved reports whether an operation that may panic comes before e in its statement.
// A check is a call, which Go would run ahead of that.
func (s *site) followsUnproved(e ast.Expr) bool {
	start := e.Pos()
	for _, n := range slices.Backward(s.stack) {
		if _, ok := n.(ast.Stmt); ok {
			start = n.Pos()
			break
		}
	}
	for pos := start; pos < e.Pos(); pos++ {
		if len(s.at(pos, "unproved", "bounds", "divide")) > 0 {
			return true
		}
	}
	return false
}

// limits returns the least and greatest values of an integer type, or nil for another type.
func (s *site) limits(t types.Type) (low, high *big.Int) {
	basic, ok := t.Underlying().(*types.Basic)
	if !ok || basic.Info()&types.IsInteger == 0 || basic.Info()&types.IsUntyped != 0 {
		return nil, nil
	}
	one, low := big.NewInt(1), new(big.Int)
	high = new(big.Int).Lsh(one, uint(8*s.pkg.TypesSizes.Sizeof(basic)))
	if basic.Info()&types.IsUnsigned == 0 {
		low.Neg(high.Rsh(high, 1))
	}
	return low, high.Sub(high, one)
}
