package explain

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"
)

// mayBeCalledDynamically reports whether a function is used as a value, or is a method that an interface of the package
// or of an import has. Only static calls are held to a requires directive, so one would not be worth much there.
func (p *Package) mayBeCalledDynamically(fn *types.Func) bool {
	if p.dynamic == nil {
		p.findDynamic()
	}
	return slices.ContainsFunc(p.dynamic[fn.Name()], func(other *types.Func) bool {
		return other == fn || fn.Signature().Recv() != nil && types.IsInterface(receiverOf(other)) &&
			other.Signature().Params().Len() == fn.Signature().Params().Len()
	})
}

func receiverOf(fn *types.Func) types.Type {
	if receiver := fn.Signature().Recv(); receiver != nil {
		return receiver.Type()
	}
	return types.Typ[types.Invalid]
}

func (p *Package) findDynamic() {
	p.dynamic = make(map[string][]*types.Func)
	add := func(fn *types.Func) { p.dynamic[fn.Name()] = append(p.dynamic[fn.Name()], fn.Origin()) }
	for _, pkg := range append(p.Types.Imports(), p.Types) {
		for _, name := range pkg.Scope().Names() {
			if methods, ok := pkg.Scope().Lookup(name).Type().Underlying().(*types.Interface); ok {
				for method := range methods.Methods() {
					add(method)
				}
			}
		}
	}
	for _, file := range p.Files {
		called := make(map[types.Object]*ast.CallExpr) // the latest call of each
		for n := range ast.Preorder(file) {
			switch n := n.(type) {
			case *ast.CallExpr:
				if fn := typeutil.StaticCallee(p.Info, n); fn != nil {
					called[fn] = n
				}
			case *ast.Ident:
				if fn, ok := p.Info.Uses[n].(*types.Func); ok {
					if call := called[fn.Origin()]; call == nil || call.Lparen < n.Pos() {
						add(fn)
					}
				}
			}
		}
	}
}
