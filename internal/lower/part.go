package lower

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/zonecheck/zonecheck/internal/memory"
)

// Part returns the SSA form of some functions of a later version of the package, in which only
// bodies have changed. Of the whole it takes over what p knows, by the counterparts of its objects.
func (p *Package) Part(later Source, wanted func(ast.Decl) bool, counterpart func(types.Object) types.Object) *Package {
	files, info := slices.Clone(later.Files), *later.Info
	info.InitOrder, info.FileVersions = nil, make(map[*ast.File]string)
	for i, file := range later.Files {
		files[i] = new(*file)
		files[i].Decls, info.FileVersions[files[i]] = slices.Clone(file.Decls), later.Info.FileVersions[file]
		for j, decl := range file.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && !wanted(decl) {
				bare := *fn
				bare.Body, files[i].Decls[j] = nil, &bare
			}
		}
	}
	globals := make(memory.Globals)
	for object, known := range p.globals {
		globals[counterpart(object)] = known
	}
	part := build(later, files, &info, globals)
	part.isPart, part.setters = true, make(map[*types.Func]setter)
	for fn, s := range p.setters {
		fn, isFunc := counterpart(fn).(*types.Func)
		if key, ok := counterpart(s.key).(*types.Var); ok && isFunc {
			part.setters[fn] = setter{key, s.mayPanic}
		}
	}
	return part
}
