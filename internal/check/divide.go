package check

import (
	"go/ast"
	"go/token"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/infer"
)

// divisionAt returns the division that go/ssa gives a position, or nil. That of x /= y is the statement's.
func divisionAt(c inspector.Cursor, pos token.Pos) *ast.BinaryExpr {
	if e, ok := c.Node().(*ast.BinaryExpr); ok && e.OpPos == pos {
		return e
	}
	for outer := range c.Enclosing((*ast.AssignStmt)(nil)) {
		if s := outer.Node().(*ast.AssignStmt); s.Pos() == pos && (s.Tok == token.QUO_ASSIGN || s.Tok == token.REM_ASSIGN) {
			return &ast.BinaryExpr{X: s.Lhs[0], OpPos: s.TokPos, Op: s.Tok - token.QUO_ASSIGN + token.QUO, Y: s.Rhs[0]}
		}
	}
	return nil
}

// reportDivision makes a finding of a division, if there is evidence enough.
func (p *Package) reportDivision(o operation, gap infer.Gap) bool {
	switch failure := p.searched.Findings[o.site.Pos]; {
	case failure != nil && !failure.Sequel:
		p.attach(p.report(divide, o.span(), "%s divides by zero in %s", p.text(o.expr), quote(failure.Input)), failure)
	case failure == nil && gap.Always && !p.inTest(o.site.Pos): // a test may want the panic
		p.report(divide, o.span(), "%s divides by zero in every run", p.text(o.expr))
	default:
		return false
	}
	return true
}
