package interproc

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// ConfirmConstants keeps the comparisons that are constant by the function's own text, and not because of a callee's
// current body, a variable elsewhere or the size of int. Their bounds may be looser than before.
func ConfirmConstants(
	pkg *lower.Package, fn *ssa.Function, found []fixpoint.ConstantComparison, config Config,
) []fixpoint.ConstantComparison {
	p := &program{Config: config, pkg: pkg}
	for _, mode := range [...]lower.Mode{lower.Ported, lower.Local} {
		if len(found) == 0 {
			break
		}
		a := fixpoint.Solve(pkg.Lower(fn, nil, p, mode).Func, ir.Cond{}, p.effortOf(false))
		found = slices.DeleteFunc(a.Constants(), func(c fixpoint.ConstantComparison) bool {
			return !slices.ContainsFunc(found, func(d fixpoint.ConstantComparison) bool {
				return d.Site.Pos == c.Site.Pos && d.Outcome == c.Outcome
			})
		})
	}
	return found
}
