package condition

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
)

// These functions trace an operand to its assignments, by the text alone. They
// only choose which true claims are worth a finding.

// updates gives the arithmetic that a statement such as x++ or x *= y stands for.
var updates = map[token.Token]token.Token{
	token.INC: token.ADD, token.ADD_ASSIGN: token.ADD, token.MUL_ASSIGN: token.MUL, token.SHL_ASSIGN: token.SHL,
	token.DEC: token.SUB, token.SUB_ASSIGN: token.SUB, token.QUO_ASSIGN: token.QUO, token.SHR_ASSIGN: token.SHR,
	token.REM_ASSIGN: token.REM,
}

// definitions returns what is assigned to e, if it is a constant of this package,
// or a variable or field that its function sets. x++ and x += y come as binary
// expressions.
func (p *Checker) definitions(e ast.Expr) (values []ast.Expr) {
	var object types.Object
	home := e.Pos()
	if id, ok := e.(*ast.Ident); ok {
		object = p.Info.ObjectOf(id)
	}
	if c, ok := object.(*types.Const); ok && c.Pkg() == p.Pkg {
		home = c.Pos()
	} else if _, isPath := p.PathOf(e); !isPath {
		return nil
	}
	add := func(target, value ast.Expr) {
		if id, ok := target.(*ast.Ident); ok && object != nil && p.Info.ObjectOf(id) == object ||
			object == nil && syntax.SameText(target, e) {
			values = append(values, value)
		}
	}
	decl := p.DeclAt(home)
	if decl == nil {
		return nil
	}
	for at := range p.CursorOf(decl).Preorder((*ast.ValueSpec)(nil), (*ast.IncDecStmt)(nil), (*ast.AssignStmt)(nil)) {
		switch n := at.Node().(type) {
		case *ast.ValueSpec:
			for i, value := range n.Values {
				add(n.Names[i], value)
			}
		case *ast.IncDecStmt:
			add(n.X, &ast.BinaryExpr{X: n.X, Op: updates[n.Tok], Y: &ast.BasicLit{Kind: token.INT, Value: "1"}})
		case *ast.AssignStmt:
			for i, value := range n.Rhs {
				if op, ok := updates[n.Tok]; ok {
					value = &ast.BinaryExpr{X: n.Lhs[i], Op: op, Y: value}
				}
				add(n.Lhs[i], value)
			}
		}
	}
	return values
}

// resolved returns what was last assigned to e above it, or else e.
func (p *Checker) resolved(e ast.Expr) ast.Expr {
	for _, value := range slices.Backward(p.definitions(e)) {
		if value.Pos() < e.Pos() {
			return ast.Unparen(value)
		}
	}
	return e
}

// derivesFrom reports whether a part of e, or of what is assigned to its parts,
// passes the test. It looks into no call but a conversion, min and max.
func (p *Checker) derivesFrom(e ast.Expr, test func(ast.Expr) bool) bool {
	seen := make(map[string]bool)
	var visit func(ast.Expr) bool
	visit = func(e ast.Expr) bool {
		if test(e) {
			return true
		}
		switch e := e.(type) {
		case *ast.ParenExpr:
			return visit(e.X)
		case *ast.UnaryExpr:
			return visit(e.X)
		case *ast.BinaryExpr:
			return visit(e.X) || visit(e.Y)
		case *ast.CallExpr:
			return (p.isConversion(e) || p.BuiltinOf(e) == "min" || p.BuiltinOf(e) == "max") &&
				slices.ContainsFunc(e.Args, visit)
		}
		text := types.ExprString(e)
		if seen[text] {
			return false
		}
		seen[text] = true
		return slices.ContainsFunc(p.definitions(e), visit)
	}
	return visit(e)
}

// isComputedWith reports whether e comes of arithmetic with one of the operators,
// or its function goes on to do such arithmetic on it.
func (p *Checker) isComputedWith(e ast.Expr, operators ...token.Token) bool {
	computes := func(e ast.Expr) bool {
		binary, ok := e.(*ast.BinaryExpr)
		return ok && slices.Contains(operators, binary.Op) && !p.IsConstant(e) &&
			typeset.IsInteger(p.Info.TypeOf(binary.X))
	}
	for n := range ast.Preorder(p.DeclAt(e.Pos())) {
		if later, ok := n.(*ast.BinaryExpr); ok && later.Pos() > e.End() && computes(later) &&
			syntax.SameText(later.X, p.unconverted(e)) {
			return true
		}
	}
	return p.derivesFrom(e, computes)
}
