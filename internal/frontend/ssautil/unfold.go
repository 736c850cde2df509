package ssautil

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// unfold keeps go/ssa from taking for a constant what the language does not. It makes one of the
// length of an array that a call returns, and then converts that without wrapping it. So
//
//	uint8(len(page()))
//
// becomes uint8(len(page()) + 0).
func unfold(files []*ast.File, info *types.Info) ([]*ast.File, *types.Info) {
	var r Rewrite
	lengths := make(map[ast.Node]bool)
	for _, file := range files {
		for n := range ast.Preorder(file) {
			if conversion, ok := n.(*ast.CallExpr); ok && len(conversion.Args) == 1 {
				if length := arrayLength(conversion.Args[0], info); length != nil && info.Types[conversion.Fun].IsType() {
					r.At, lengths[length] = append(r.At, length.Lparen), true
				}
			}
		}
	}
	if len(r.At) == 0 {
		return files, info
	}
	r.Change = func(info *types.Info, original, copied ast.Node) ast.Node {
		if !lengths[original] {
			return copied
		}
		length := copied.(*ast.CallExpr)
		zero := &ast.BasicLit{ValuePos: length.Rparen, Kind: token.INT, Value: "0"}
		sum := &ast.BinaryExpr{X: length, OpPos: length.Rparen, Op: token.ADD, Y: zero}
		info.Types[sum], info.Types[zero] = info.Types[length], types.TypeAndValue{Type: info.TypeOf(length), Value: constant.MakeInt64(0)}
		return sum
	}
	return r.Apply(files, info)
}

// arrayLength returns the call that e is, if it measures what may be an array and is no constant.
func arrayLength(e ast.Expr, info *types.Info) *ast.CallExpr {
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		if e.Op == token.ADD {
			return arrayLength(e.X, info)
		}
	case *ast.CallExpr:
		builtin, ok := typeutil.Callee(info, e).(*types.Builtin)
		if ok && (builtin.Name() == "len" || builtin.Name() == "cap") && info.Types[e].Value == nil && typeset.MayBeArray(info.TypeOf(e.Args[0])) {
			return e
		}
	}
	return nil
}
