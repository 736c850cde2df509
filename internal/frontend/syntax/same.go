package syntax

import (
	"go/ast"
	"go/types"
	"reflect"
)

// SameText reports whether a and b are written alike. Whole functions are scanned with it, so the common cases print nothing.
func SameText(a, b ast.Expr) bool {
	b = ast.Unparen(b)
	switch a := ast.Unparen(a).(type) {
	case *ast.Ident:
		b, ok := b.(*ast.Ident)
		return ok && a.Name == b.Name
	case *ast.BasicLit:
		b, ok := b.(*ast.BasicLit)
		return ok && a.Value == b.Value
	case *ast.BinaryExpr:
		b, ok := b.(*ast.BinaryExpr)
		return ok && a.Op == b.Op && SameText(a.Y, b.Y) && SameText(a.X, b.X)
	case *ast.IndexExpr:
		b, ok := b.(*ast.IndexExpr)
		return ok && SameText(a.Index, b.Index) && SameText(a.X, b.X)
	default:
		return reflect.TypeOf(a) == reflect.TypeOf(b) && types.ExprString(a) == types.ExprString(b)
	}
}
