package check

import (
	"go/ast"
	"go/printer"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/infer"
)

// isHarmless reports whether a comparison is only one check too many: the code
// before it happens to rule out what it guards against, and nothing of use is
// dead. One that its type, its own condition or a copy of itself decides is not.
func (p *Package) isHarmless(c inspector.Cursor, constant infer.Constant) bool {
	e, r := c.Node().(*ast.BinaryExpr), roleOf(c, constant.Outcome)
	_, isLoop := r.whole.Parent().Node().(*ast.ForStmt)
	_, isIf := r.whole.Parent().Node().(*ast.IfStmt)
	switch {
	case constant.ByType && p.isPlainOperand(e) || r.decides && p.isDecidedWithin(e, r.whole):
		return false
	case r.outcome:
		return !r.decides || isLoop || isIf && len(r.deadArm()) == 0
	}
	return p.onlyBailsOut(r.deadArm()) && !p.repeatsEarlier(c)
}

// isPlainOperand reports whether e sets a variable or a length against a constant.
func (p *Package) isPlainOperand(e *ast.BinaryExpr) bool {
	operand := ast.Unparen(e.X)
	if p.isConstant(operand) {
		operand = ast.Unparen(e.Y)
	}
	call, isCall := operand.(*ast.CallExpr)
	_, isPath := p.pathOf(operand)
	return isPath || isCall && (p.builtinOf(call) == "len" || p.builtinOf(call) == "cap")
}

// isDecidedWithin reports whether an earlier part of the whole condition compares
// the same operand.
func (p *Package) isDecidedWithin(e *ast.BinaryExpr, whole inspector.Cursor) bool {
	for c := range whole.Preorder((*ast.BinaryExpr)(nil)) {
		other := c.Node().(*ast.BinaryExpr)
		for _, operand := range [...]ast.Expr{other.X, other.Y} {
			text := types.ExprString(operand)
			if other.End() < e.Pos() && !p.isConstant(operand) && (text == types.ExprString(e.X) || text == types.ExprString(e.Y)) {
				return true
			}
		}
	}
	return false
}

// copyDistance is how many lines apart a slip of copying is looked for.
const copyDistance = 20

// repeatsEarlier reports whether the same comparison stands shortly before c, to
// some other end.
func (p *Package) repeatsEarlier(c inspector.Cursor) bool {
	e := c.Node().(*ast.BinaryExpr)
	for other := range p.cursorOf(p.declAt(e.Pos())).Preorder((*ast.BinaryExpr)(nil)) {
		earlier := other.Node().(*ast.BinaryExpr)
		if earlier.Pos() >= e.Pos() {
			break
		}
		if p.line(e.Pos())-p.line(earlier.Pos()) <= copyDistance && types.ExprString(earlier) == types.ExprString(e) && !p.sameStatement(other.Parent(), c.Parent()) {
			return true
		}
	}
	return false
}

func (p *Package) sameStatement(a, b inspector.Cursor) bool {
	var texts [2]strings.Builder
	for i, c := range [...]inspector.Cursor{a, b} {
		if _, ok := c.Node().(*ast.IfStmt); !ok || printer.Fprint(&texts[i], token.NewFileSet(), c.Node()) != nil {
			return false
		}
	}
	return texts[0].String() == texts[1].String()
}

// onlyBailsOut reports whether the statements end a loop's round, or return an
// error or nothing of use.
func (p *Package) onlyBailsOut(list []ast.Stmt) bool {
	if len(list) == 0 {
		return false
	}
	switch last := list[len(list)-1].(type) {
	case *ast.BranchStmt:
		return len(list) == 1
	case *ast.ReturnStmt:
		if len(last.Results) == 0 {
			return len(list) == 1
		}
		result := p.info.Types[last.Results[len(last.Results)-1]]
		failure := types.Universe.Lookup("error").Type().Underlying().(*types.Interface)
		return result.IsNil() || result.Value != nil && result.Value.String() == "false" || types.Implements(result.Type, failure)
	}
	return false
}
