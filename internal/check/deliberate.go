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
)

// A constant comparison is a mistake only if its author thought that it could
// go both ways. These rules recognize those who knew better.

// A role is the part that a comparison with a known outcome plays in the whole
// condition that it stands in.
type role struct {
	whole   inspector.Cursor
	outcome bool // towards which it pushes the whole
	decides bool // the whole always has that outcome
	// chain is the innermost && or || that it never decides, if there is one.
	chain inspector.Cursor
}

func roleOf(c inspector.Cursor, outcome bool) role {
	r := role{whole: c, outcome: outcome, decides: true}
	for {
		switch up := r.whole.Parent(); e := up.Node().(type) {
		case *ast.ParenExpr:
		case *ast.UnaryExpr:
			r.outcome = !r.outcome
		case *ast.BinaryExpr:
			if e.Op != token.LAND && e.Op != token.LOR {
				return r
			}
			if r.decides && r.outcome == (e.Op == token.LAND) {
				r.decides, r.chain = false, up
			}
		default:
			return r
		}
		r.whole = r.whole.Parent()
	}
}

// isDeliberate reports whether the comparison at c looks written in the
// knowledge that it always has that outcome.
func (p *Package) isDeliberate(c inspector.Cursor, outcome bool) bool {
	e, r := c.Node().(*ast.BinaryExpr), roleOf(c, outcome)
	if p.isOverflowCheck(e) || !r.decides && p.isNeedlessGuard(e, r.chain) {
		return true
	}
	// An argument is most often an assertion's.
	return r.whole.ParentEdgeKind() == edge.CallExpr_Args || p.onlyFails(r.deadArm()) || r.outcome && restatesLastCase(r.whole)
}

// deadArm returns the statements that the comparison can never lead to.
func (r role) deadArm() []ast.Stmt {
	switch parent := r.whole.Parent().Node().(type) {
	case *ast.CaseClause:
		if !r.outcome {
			return parent.Body
		}
	case *ast.IfStmt:
		if !r.outcome {
			return parent.Body.List
		}
		if parent.Else != nil {
			if block, ok := parent.Else.(*ast.BlockStmt); ok {
				return block.List
			}
			return []ast.Stmt{parent.Else}
		}
		if _, i := r.whole.Parent().ParentEdge(); i >= 0 && leaves(parent.Body.List) {
			return statements(r.whole.Parent().Parent().Node())[i+1:]
		}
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
