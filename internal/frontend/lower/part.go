package lower

import (
	"go/ast"
	"go/types"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// Part returns the SSA form of some functions of a later version of the package, in which only
// bodies have changed. Of the whole it takes over what p knows, by the counterparts of its objects.
func (p *Package) Part(later Source, wanted func(*ast.FuncDecl) bool, counterpart func(types.Object) types.Object) *Package {
	files, info := ssautil.Rewrite{KeepsBody: wanted}.Apply(later.Files, later.Info)
	globals := make(memory.Globals)
	for object, known := range p.globals {
		globals[counterpart(object)] = known
	}
	part := build(later, files, info, globals)
	part.isPart, part.setters = true, make(map[*types.Func]setter)
	for fn, s := range p.setters {
		fn, isFunc := counterpart(fn).(*types.Func)
		if key, ok := counterpart(s.key).(*types.Var); ok && isFunc {
			part.setters[fn] = setter{key, s.mayPanic}
		}
	}
	return part
}
