package explain

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"math/big"
	"slices"

	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// Bound returns the greatest K proved for which x - y >= K before stmt, or nil.
func (p *Package) Bound(stmt ast.Stmt, x, y string) (bound *big.Int, err error) {
	var sides [2]formula.Expr
	for i, text := range [...]string{x, y} {
		if sides[i], err = formula.Parse(text); err != nil {
			return nil, fmt.Errorf("term %q: %w", text, err)
		}
	}
	difference := &formula.Binary{Op: token.SUB, X: sides[0], Y: sides[1]}
	errNoBlock := errors.New("the statement does not stand in a block of this package")
	decl := p.DeclAt(stmt.Pos())
	if decl == nil {
		return nil, errNoBlock
	}
	c, ok := p.CursorOf(decl).FindNode(stmt)
	if !ok {
		return nil, errNoBlock
	}
	if _, labelled := c.Parent().Node().(*ast.LabeledStmt); labelled && isBreakable(stmt) {
		return nil, errors.New("the statement has a label; ask about the labelled statement")
	}
	index := slices.Index(syntax.Statements(c.Parent().Node()), stmt)
	switch stmt.(type) {
	case *ast.CaseClause, *ast.CommClause:
		index = -1
	}
	if index < 0 {
		return nil, errNoBlock
	}
	s := p.NewBatch()
	pt := s.pointAt(c.Parent(), index, token.NoPos)
	t, err := pt.watch(difference)
	if err != nil {
		return nil, err
	}
	for _, r := range s.Run(context.Background()) {
		if r.Failure != "" {
			return nil, errors.New("the statement's function could not be analyzed")
		}
	}
	if pt.state == nil {
		return nil, nil
	}
	// Larger constants are clamped in lowering, which preserves comparisons but not bounds.
	if lower := pt.state.Lower(t.atLeast); lower.Max(lower.Neg()).Less(ir.Pow2(89)) {
		return lower.Big(), nil
	}
	return nil, fmt.Errorf("the bound on %v is too large to compute", difference)
}
