package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// go/ssa makes no instruction of an assignment that only copies an integer, so no reason could name it. In a traced
// package n = m becomes n = m + 0, which lowers to the same term.

// markCopies does that to a copied statement or declaration, and adds the positions of the new sums to marks.
func markCopies(info *types.Info, node ast.Node, marks map[token.Pos]bool) {
	mark := func(values []ast.Expr, pos token.Pos) {
		// Another use could change what is known of the order in which a load and a call are evaluated.
		if len(values) > 1 && slices.ContainsFunc(values, mayCall) {
			return
		}
		for i, e := range values {
			if t := info.TypeOf(e); isPlainInteger(t) {
				values[i], marks[pos] = plusZero(info, e, t, pos), true
			}
		}
	}
	switch node := node.(type) {
	case *ast.AssignStmt:
		isPlain := node.Tok == token.ASSIGN || node.Tok == token.DEFINE
		if isPlain && len(node.Lhs) == len(node.Rhs) && !slices.ContainsFunc(node.Lhs, mayCall) && !isReceive(node.Rhs[0]) {
			mark(node.Rhs, node.TokPos)
		}
	case *ast.ValueSpec:
		if _, isVar := info.Defs[node.Names[0]].(*types.Var); !isVar {
			return
		}
		if t := info.TypeOf(node.Type); node.Values == nil && isPlainInteger(t) {
			for range node.Names {
				node.Values = append(node.Values, zeroOf(info, t, node.Type.End()-1))
			}
		}
		if len(node.Names) == len(node.Values) {
			mark(node.Values, node.Pos())
		}
	case *ast.RangeStmt:
		if t := info.TypeOf(node.X); isPlainInteger(t) && info.Types[node.X].Value != nil {
			node.X = plusZero(info, node.X, types.Default(t), node.Range)
		}
	}
}

// isPlainInteger accepts nil, which is the type of x.(type).
func isPlainInteger(t types.Type) bool {
	return t != nil && typeset.IsInteger(t) && !typeset.IsParam(t)
}

func mayCall(e ast.Expr) bool {
	for n := range ast.Preorder(e) {
		if _, isCall := n.(*ast.CallExpr); isCall || isReceive(n) {
			return true
		}
	}
	return false
}

// isReceive reports whether n is <-ch, which must stay as it is in a case of a select.
func isReceive(n ast.Node) bool {
	if e, ok := n.(ast.Expr); ok {
		n = ast.Unparen(e)
	}
	unary, ok := n.(*ast.UnaryExpr)
	return ok && unary.Op == token.ARROW
}

func zeroOf(info *types.Info, t types.Type, pos token.Pos) ast.Expr {
	zero := &ast.BasicLit{ValuePos: pos, Kind: token.INT, Value: "0"}
	info.Types[zero] = types.TypeAndValue{Type: t, Value: constant.MakeInt64(0)}
	return zero
}

func plusZero(info *types.Info, e ast.Expr, t types.Type, pos token.Pos) ast.Expr {
	sum := &ast.BinaryExpr{X: e, OpPos: pos, Op: token.ADD, Y: zeroOf(info, t, e.End()-1)}
	info.Types[sum] = types.TypeAndValue{Type: t}
	return sum
}
