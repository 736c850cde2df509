package interproc

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// Constants analyzes fn afresh in the given mode, and returns its constant comparisons. It learns nothing from the
// comparisons whose operators are at without.
func Constants(
	pkg *lower.Package, fn *ssa.Function, config Config, mode lower.Mode, without []token.Pos,
) []fixpoint.ConstantComparison {
	p := &program{Config: config, pkg: pkg}
	lowered := pkg.LowerWithout(fn, nil, p, mode, func(i lower.Influence) bool {
		return i.Kind == lower.Computation && slices.Contains(without, i.Pos)
	})
	return fixpoint.Solve(lowered.Func, ir.Cond{}, p.effortOf(false)).Constants()
}
