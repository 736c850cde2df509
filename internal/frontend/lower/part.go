package lower

import (
	"go/ast"
	"go/types"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// Part returns the SSA form of the wanted functions of an edited package, in which only bodies have changed. It reuses
// p's package-wide results, and counterpart maps p's objects to the new ones.
func (p *Package) Part(
	later Source, wanted func(*ast.FuncDecl) bool, counterpart func(types.Object) types.Object,
) *Package {
	files, info, points := later.instrument(ssautil.Rewrite{KeepsBody: wanted}, nil)
	part := build(later, ssautil.Build(later.Fset, later.Pkg, files, info), p.wide.Carry(counterpart))
	part.isPart, part.points, part.setters = true, points, make(map[*types.Func]setter)
	for fn, s := range p.setters {
		fn, isFunc := counterpart(fn).(*types.Func)
		if key, ok := counterpart(s.key).(*types.Var); ok && isFunc {
			part.setters[fn] = setter{key, s.mayPanic}
		}
	}
	return part
}
