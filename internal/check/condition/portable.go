package condition

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// A comparison that is constant in this build may not be in another. These
// rules recognize what can change with the platform, the build constants or a
// type argument. The analysis itself is repeated with the other size of int, but
// cannot tell which constants would change with it.

// followsPlatform reports whether c may go both ways on another platform, or for
// another type argument.
func (p *Checker) followsPlatform(c comparison) bool {
	if obligation := c.Site.Obligations[0]; obligation.Left.Term.Var == ir.Zero && obligation.Right.Term.Var == ir.Zero {
		return true // a variable that stands in for a constant
	}
	// The limits of int change with the platform.
	if isWordSized(p.heldType(c.subject)) && p.looksPastType(c.relation) {
		return p.derivesFrom(c.subject, p.hasVaryingType)
	}
	return p.derivesFrom(c.expr, func(e ast.Expr) bool { return p.hasVaryingType(e) || p.tellsWordSize(e) })
}

func isWordSized(t types.Type) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && (basic.Kind() == types.Int || basic.Kind() == types.Uint || basic.Kind() == types.Uintptr)
}

var (
	wordSizeName    = regexp.MustCompile(`\b(math\.(MaxInt|MinInt|MaxUint|MaxUintptr)|math/bits\.UintSize|strconv\.IntSize|unsafe\.\w+of)$`)
	platformPackage = regexp.MustCompile(`^(syscall|internal/goarch)$|golang\.org/x/sys/`)
)

// tellsWordSize reports whether e is a constant such as math.MaxInt or ^uint(0).
func (p *Checker) tellsWordSize(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.UnaryExpr:
		return e.Op == token.XOR && p.IsConstant(e) && isWordSized(p.Info.TypeOf(e))
	case *ast.CallExpr:
		return p.tellsWordSize(e.Fun)
	case *ast.SelectorExpr:
		if id, ok := e.X.(*ast.Ident); ok {
			pkg, ok := p.Info.Uses[id].(*types.PkgName)
			return ok && wordSizeName.MatchString(pkg.Imported().Path()+"."+e.Sel.Name)
		}
	}
	return false
}

// hasVaryingType reports whether the type of e is a type parameter, or is up to the
// operating system.
func (p *Checker) hasVaryingType(e ast.Expr) bool {
	isPlatforms := func(o types.Object) bool { return o.Pkg() != nil && platformPackage.MatchString(o.Pkg().Path()) }
	switch t := types.Unalias(p.Info.TypeOf(e)).(type) {
	case *types.TypeParam:
		return true
	case *types.Named:
		if isPlatforms(t.Obj()) {
			return true
		}
	}
	selector, ok := e.(*ast.SelectorExpr)
	return ok && isPlatforms(p.Info.ObjectOf(selector.Sel))
}

// isTunable reports whether c rests on a constant or a type that is declared
// elsewhere, and that its author may have allowed to change.
func (p *Checker) isTunable(c comparison) bool {
	for n := range ast.Preorder(c.expr) {
		if call, ok := n.(*ast.CallExpr); ok && p.isConversion(call) && !p.IsConstant(call) {
			return true
		}
	}
	_, isBasic := p.Info.TypeOf(c.subject).(*types.Basic)
	return p.namesConstant(c.expr) || c.ByType && (!isBasic || p.isForeignField(c.subject))
}

// namesConstant reports whether e holds a constant that can be tuned, as nearly
// any can but those of package math.
func (p *Checker) namesConstant(e ast.Expr) bool {
	for n := range ast.Preorder(e) {
		if id, ok := n.(*ast.Ident); ok {
			if c, ok := p.Info.Uses[id].(*types.Const); ok && c.Pkg() != nil && c.Pkg().Path() != "math" {
				return true
			}
		}
	}
	return false
}

func (p *Checker) isForeignField(e ast.Expr) bool {
	selector, ok := e.(*ast.SelectorExpr)
	return ok && p.Info.ObjectOf(selector.Sel).Pkg() != p.Pkg
}
