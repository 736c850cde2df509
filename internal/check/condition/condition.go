// Package condition picks, from the comparisons that are proved constant, those that are worth a finding:
//
//	if n < 2 && n > 100 { // || was meant
//		return errRange
//	}
//
// A comparison is reported if it cuts off code for a case that its operand's type, or the test just before it, rules
// out. A defence guards against what an edit elsewhere could bring about. Nobody defends against what is in plain
// view, so there the author holds two beliefs that contradict each other, as in Engler et al., Bugs as Deviant
// Behavior (2001). No proof depends on this package.
package condition

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// maxSuspects is how many comparisons of one function are looked into, since each may take an analysis of its own.
const maxSuspects = 20

// A Checker looks at the constant comparisons of one package.
type Checker struct {
	*syntax.Index
	Pkg     *types.Package
	Lowered *lower.Package
	// Summary returns the summary of an imported or bodiless function, or else nil.
	Summary func(types.Object) *ir.Summary
}

// A Solver returns the constant comparisons of a function, if those whose operators are at without could go either way.
type Solver func(mode lower.Mode, without []token.Pos) []fixpoint.ConstantComparison

// A comparison is a constant comparison where it stands in the source.
type comparison struct {
	fixpoint.ConstantComparison
	at   inspector.Cursor
	expr *ast.BinaryExpr
}

// comparisonOf fails for a case of a switch on a value, which is no comparison in the source.
func (p *Checker) comparisonOf(constant fixpoint.ConstantComparison) (comparison, bool) {
	at, ok := p.At(constant.Site.Pos)
	if !ok {
		return comparison{}, false
	}
	e, ok := at.Node().(*ast.BinaryExpr)
	return comparison{constant, at, e}, ok && e.OpPos == constant.Site.Pos
}

// Mistakes returns those of a function's constant comparisons that are worth a finding, with the bounds that its own
// text gives.
func (p *Checker) Mistakes(all []fixpoint.ConstantComparison, solve Solver) (found []fixpoint.ConstantComparison) {
	var local, ported []fixpoint.ConstantComparison
	suspects := 0
	for _, constant := range all {
		c, ok := p.comparisonOf(constant)
		if !ok || p.namesWordLimit(c.expr) {
			continue
		}
		byType, tests := p.looksPastType(c), p.testsBefore(c)
		// A test checks what it knows to be so on purpose.
		if !byType && (len(tests) == 0 || p.InTest(c.Site.Pos)) || !p.cutsOffCode(c, byType) {
			continue
		}
		if suspects++; suspects > maxSuspects {
			break
		} else if suspects == 1 {
			local, ported = solve(lower.Local, nil), solve(lower.Ported, nil)
		}
		// What rests on a callee's body or on the size of int is not in plain view. The tests before it are to blame
		// only if it goes both ways without them.
		if i := slices.IndexFunc(local, c.isSame); i >= 0 && slices.ContainsFunc(ported, c.isSame) &&
			(byType || !slices.ContainsFunc(solve(lower.Local, tests), c.isSame)) {
			found = append(found, local[i])
		}
	}
	return found
}

// isSame reports whether another analysis found c too.
func (c comparison) isSame(other fixpoint.ConstantComparison) bool {
	return other.Site.Pos == c.Site.Pos && other.Outcome == c.Outcome
}
