package check

import (
	"go/ast"
	"go/constant"
	"go/types"

	"github.com/zonecheck/zonecheck/internal/infer"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A comparison that is constant in this build may not be in another. These
// rules recognize what can change with the platform, the build constants or a
// type argument.

// varies reports whether e holds a type parameter, a conversion from or to a
// type whose size or sign follows the platform, or a constant that may.
func (p *Package) varies(e *ast.BinaryExpr) bool {
	for n := range ast.Preorder(e) {
		part, ok := n.(ast.Expr)
		if !ok {
			continue
		}
		tv := p.info.Types[part]
		if _, generic := types.Unalias(tv.Type).(*types.TypeParam); generic || isHuge(tv.Value) && p.hasWordOperand(e) {
			return true
		}
		if call, ok := part.(*ast.CallExpr); ok && tv.Value == nil && p.info.Types[call.Fun].IsType() {
			return true
		}
		if id, ok := part.(*ast.Ident); ok && p.isBuildConstant(id) {
			return true
		}
	}
	return false
}

// isHuge reports whether a constant is beyond what every int can hold.
func isHuge(c constant.Value) bool {
	if c == nil || c.Kind() != constant.Int {
		return false
	}
	v, fits := constant.Int64Val(c)
	return !fits || v >= 1<<31-1 || v <= -1<<31
}

func (p *Package) hasWordOperand(e *ast.BinaryExpr) bool {
	basic, ok := p.info.TypeOf(e.X).Underlying().(*types.Basic)
	return !ok || basic.Kind() == types.Int || basic.Kind() == types.Uint || basic.Kind() == types.Uintptr
}

// isBuildConstant reports whether id names a constant that can be tuned or
// differ between builds, as nearly any can but those of package math.
func (p *Package) isBuildConstant(id *ast.Ident) bool {
	c, ok := p.info.Uses[id].(*types.Const)
	return ok && c.Pkg() != nil && c.Pkg().Path() != "math"
}

// restsOnBuild reports whether what decides a comparison may be other in another
// build, or after an edit that its author has allowed for.
func (p *Package) restsOnBuild(e *ast.BinaryExpr, c infer.Constant) bool {
	if c.Site.Goals[0].Left.Term.Var == ir.Zero && c.Site.Goals[0].Right.Term.Var == ir.Zero {
		return true // a variable that stands in for a constant
	}
	if !c.ByType {
		return false
	}
	// A named type may be another in another build, and so may the result of a
	// call. A check for a negative value then costs nothing.
	subject := e.X
	if p.isConstant(subject) {
		subject = e.Y
	}
	_, isBasic := p.info.TypeOf(subject).(*types.Basic)
	return !isBasic || p.isForeignField(subject)
}

// isForeignField reports whether e is a field of another package's struct, such
// as syscall.Stat_t, whose type may follow the platform.
func (p *Package) isForeignField(e ast.Expr) bool {
	selector, ok := ast.Unparen(e).(*ast.SelectorExpr)
	return ok && p.info.ObjectOf(selector.Sel).Pkg() != p.pass.Pkg
}
