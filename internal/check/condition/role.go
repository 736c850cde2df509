package condition

import (
	"go/ast"
	"go/token"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
)

// A role is the part that a comparison with a known outcome plays in the whole
// condition that it stands in.
type role struct {
	whole   inspector.Cursor
	pushes  bool // the outcome towards which it pushes the whole
	decides bool // the whole always has that outcome
	// chain is the innermost && or || that it never decides, if there is one.
	chain inspector.Cursor
}

func roleOf(c inspector.Cursor, outcome bool) role {
	r := role{whole: c, pushes: outcome, decides: true}
	for {
		switch up := r.whole.Parent(); e := up.Node().(type) {
		case *ast.ParenExpr:
		case *ast.UnaryExpr:
			r.pushes = !r.pushes
		case *ast.BinaryExpr:
			if e.Op != token.LAND && e.Op != token.LOR {
				return r
			}
			if r.decides && r.pushes == (e.Op == token.LAND) {
				r.decides, r.chain = false, wholeChain(up)
			}
		default:
			return r
		}
		r.whole = r.whole.Parent()
	}
}

// wholeChain extends the binary expression at c over those around it that have
// the same operator.
func wholeChain(c inspector.Cursor) inspector.Cursor {
	for {
		outer, ok := syntax.Outward(c).Node().(*ast.BinaryExpr)
		if !ok || outer.Op != c.Node().(*ast.BinaryExpr).Op {
			return c
		}
		c = syntax.Outward(c)
	}
}

// briefArm is the most statements of an arm that does one thing, and perhaps logs it.
const briefArm = 2

// arms returns the statements that only run if the condition at c holds, and
// those that only run if it does not.
func arms(c inspector.Cursor) (yes, no []ast.Stmt) {
	switch parent := c.Parent().Node().(type) {
	case *ast.ForStmt:
		return parent.Body.List, nil
	case *ast.CaseClause:
		for _, later := range following(c.Parent()) {
			no = append(no, syntax.Statements(later)...)
		}
		return parent.Body, no
	case *ast.IfStmt:
		if block, ok := parent.Else.(*ast.BlockStmt); ok {
			return parent.Body.List, block.List
		} else if parent.Else != nil {
			return parent.Body.List, []ast.Stmt{parent.Else}
		} else if leaves(parent.Body.List) {
			return parent.Body.List, following(c.Parent())
		}
		return parent.Body.List, nil
	}
	return nil, nil
}

// following returns the statements of its block after the one at c.
func following(c inspector.Cursor) []ast.Stmt {
	if _, i := c.ParentEdge(); i >= 0 {
		return syntax.Statements(c.Parent().Node())[i+1:]
	}
	return nil
}

func leaves(list []ast.Stmt) bool {
	if len(list) == 0 {
		return false
	}
	switch list[len(list)-1].(type) {
	case *ast.ReturnStmt, *ast.BranchStmt:
		return true
	}
	return false
}
