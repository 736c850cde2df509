package condition

import (
	"go/ast"
	"go/constant"
	"go/types"
	"math/big"
	"slices"

	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// These functions tell what the operand of a comparison is made of.

func (p *Checker) integerValue(e ast.Expr) (ir.Num, bool) {
	switch v := constant.Val(p.Info.Types[e].Value).(type) {
	case int64:
		return tflp.Int(v), true
	case *big.Int:
		return tflp.FromBig(v), true
	}
	return ir.Num{}, false
}

func (p *Checker) isConversion(call *ast.CallExpr) bool { return p.Info.Types[call.Fun].IsType() }

// rangeOfType returns the values of an integer type. Any other holds everything.
func (p *Checker) rangeOfType(t types.Type) ir.Interval {
	basic, ok := t.Underlying().(*types.Basic)
	if !ok || basic.Info()&types.IsInteger == 0 || basic.Info()&types.IsUntyped != 0 {
		return ir.Everything()
	}
	return ir.Machine(int(8*p.Sizes.Sizeof(basic)), basic.Info()&types.IsUnsigned == 0)
}

// narrows reports whether e is a conversion that can change a value.
func (p *Checker) narrows(e ast.Expr) bool {
	call, ok := e.(*ast.CallExpr)
	return ok && p.isConversion(call) && !p.IsConstant(e) &&
		!p.rangeOfType(p.Info.TypeOf(e)).Contains(p.rangeOfType(p.Info.TypeOf(call.Args[0])))
}

// heldType returns the type of e before any conversions that only widen it.
func (p *Checker) heldType(e ast.Expr) types.Type {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && p.isConversion(call) && !p.narrows(call) {
		return p.heldType(call.Args[0])
	}
	return p.Info.TypeOf(e)
}

// unconverted returns e without the conversions around it.
func (p *Checker) unconverted(e ast.Expr) ast.Expr {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && p.isConversion(call) {
		return p.unconverted(call.Args[0])
	}
	return ast.Unparen(e)
}

// measured returns x if e is len(x) or cap(x), or else nil.
func (p *Checker) measured(e ast.Expr) ast.Expr {
	if call, ok := p.unconverted(e).(*ast.CallExpr); ok && (p.BuiltinOf(call) == "len" || p.BuiltinOf(call) == "cap") {
		return call.Args[0]
	}
	return nil
}

func (p *Checker) isLengthOf(e, sequence ast.Expr) bool {
	x := p.measured(p.resolved(e))
	return x != nil && syntax.SameText(x, sequence)
}

// subjectsOf returns the text of the variables and fields that n reads.
func (p *Checker) subjectsOf(n ast.Node) (subjects []string) {
	ast.Inspect(n, func(n ast.Node) bool {
		if e, ok := n.(ast.Expr); ok {
			if _, isPath := p.PathOf(e); isPath {
				subjects = append(subjects, types.ExprString(e))
				return false
			}
		}
		return true
	})
	return subjects
}

// overlap reports whether a and b read a variable or field in common.
func (p *Checker) overlap(a, b ast.Node) bool {
	subjects := p.subjectsOf(a)
	return slices.ContainsFunc(p.subjectsOf(b), func(s string) bool { return slices.Contains(subjects, s) })
}
