package check

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/infer"
)

// A constant comparison is a mistake only if its author thought that it could
// go both ways. These rules recognize those who knew better.

// isDeliberate reports whether the comparison at c looks written in the
// knowledge that it always has that outcome.
func (p *Package) isDeliberate(c inspector.Cursor, outcome bool) bool {
	e := c.Node().(*ast.BinaryExpr)
	if p.isOverflowCheck(e) {
		return true
	}
	// Climb to the whole condition, while the comparison decides it.
	decides := true
	for {
		up := outward(c)
		if not, ok := up.Node().(*ast.UnaryExpr); ok && not.Op == token.NOT {
			c, outcome = up, !outcome
			continue
		}
		chain, ok := up.Node().(*ast.BinaryExpr)
		if !ok || chain.Op != token.LAND && chain.Op != token.LOR {
			break
		}
		if neutral := outcome == (chain.Op == token.LAND); neutral && decides {
			if p.isNeedlessGuard(e, up) {
				return true
			}
			decides = false
		}
		c = up
	}
	for c.ParentEdgeKind() == edge.ParenExpr_X {
		c = c.Parent()
	}
	if p.isOnlyDefended(c, outcome, decides) {
		return true
	}
	return outcome && restatesLastCase(c)
}

// isOverflowCheck reports whether e compares a value with a round trip of
// itself, as in int64(int(n)) == n or n+k < n.
func (p *Package) isOverflowCheck(e *ast.BinaryExpr) bool {
	within := func(part, whole ast.Expr) (found bool) {
		text := types.ExprString(ast.Unparen(part))
		for n := range ast.Preorder(whole) {
			if sub, ok := n.(ast.Expr); ok && sub != ast.Unparen(whole) && types.ExprString(sub) == text {
				return !p.isConstant(part)
			}
		}
		return false
	}
	return within(e.X, e.Y) || within(e.Y, e.X)
}

// isNeedlessGuard reports whether e, which never decides the chain of && or ||
// that it is in, is there for the reader: as the other half of a range check, or
// to shield an index further on.
func (p *Package) isNeedlessGuard(e *ast.BinaryExpr, chain inspector.Cursor) bool {
	op := chain.Node().(*ast.BinaryExpr).Op
	for {
		outer, ok := outward(chain).Node().(*ast.BinaryExpr)
		if !ok || outer.Op != op {
			break
		}
		chain = outward(chain)
	}
	subjects := p.subjectsOf(e)
	for c := range chain.Preorder((*ast.BinaryExpr)(nil), (*ast.IndexExpr)(nil), (*ast.SliceExpr)(nil)) {
		other := c.Node().(ast.Expr)
		if binary, ok := other.(*ast.BinaryExpr); ok && (binary == e || binary.Op.Precedence() != token.EQL.Precedence()) {
			continue
		}
		if slices.ContainsFunc(p.subjectsOf(other), func(s string) bool { return slices.Contains(subjects, s) }) {
			return true
		}
	}
	return false
}

// subjectsOf returns the text of the variables and fields that e reads.
func (p *Package) subjectsOf(e ast.Expr) (subjects []string) {
	ast.Inspect(e, func(n ast.Node) bool {
		if e, ok := n.(ast.Expr); ok {
			if _, isPath := p.pathOf(e); isPath {
				subjects = append(subjects, types.ExprString(e))
				return false
			}
		}
		return true
	})
	return subjects
}

// isOnlyDefended reports whether the condition at c is an assertion: the arm
// that the comparison never chooses only panics or fails.
func (p *Package) isOnlyDefended(c inspector.Cursor, outcome, decides bool) bool {
	switch parent := c.Parent().Node().(type) {
	case *ast.IfStmt:
		if !outcome {
			return p.onlyFails(parent.Body.List)
		}
		if otherwise, ok := parent.Else.(*ast.BlockStmt); ok {
			return p.onlyFails(otherwise.List)
		}
		// What follows an if that always leaves is its dead arm.
		kind, i := c.Parent().ParentEdge()
		return decides && kind == edge.BlockStmt_List && p.onlyFails(statements(c.Parent().Parent().Node())[i+1:])
	case *ast.CaseClause:
		return !outcome && p.onlyFails(parent.Body)
	case *ast.ForStmt:
		return false
	}
	// An argument, such as an assertion's, or a value: nothing here is dead.
	return c.ParentEdgeKind() == edge.CallExpr_Args
}

// onlyFails reports whether the statements are calls and end in one that does
// not return, or in one that fails a test.
func (p *Package) onlyFails(list []ast.Stmt) bool {
	for _, stmt := range list {
		called, ok := stmt.(*ast.ExprStmt)
		if !ok {
			return false
		}
		if call, ok := called.X.(*ast.CallExpr); ok && p.fails(call) {
			return true
		}
	}
	return false
}

func (p *Package) fails(call *ast.CallExpr) bool {
	fn, ok := typeutil.Callee(p.info, call).(*types.Func)
	if !ok {
		return p.builtinOf(call) == "panic"
	}
	if fn.Pkg() != nil && fn.Pkg().Path() == "testing" {
		return true
	}
	summary := cmp.Or(p.lowered.Stated(fn), p.summaries.of(fn))
	return summary != nil && summary.Ensures.IsFalse() || alarming.MatchString(fn.Name())
}

// alarming matches the names of functions that report a broken assumption.
var alarming = regexp.MustCompile(`(?i)^(fatal|panic|throw|assert|unreachable|bug|abort|die)`)

// restatesLastCase reports whether the condition at c spells out what is left
// after the earlier arms of its switch or else-if chain.
func restatesLastCase(c inspector.Cursor) bool {
	if c.ParentEdgeKind() == edge.CaseClause_List {
		return true
	}
	return c.ParentEdgeKind() == edge.IfStmt_Cond && c.Parent().ParentEdgeKind() == edge.IfStmt_Else
}

// spellsOutLoop reports whether the comparison at c states the range of a loop
// that its body leaves in time. One that the type makes endless is a mistake.
func spellsOutLoop(c inspector.Cursor, constant infer.Constant) bool {
	_, inHeader := outward(c).Node().(*ast.ForStmt)
	return inHeader && constant.Outcome && !constant.ByType
}
