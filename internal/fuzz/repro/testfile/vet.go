package testfile

import (
	"go/ast"
	"go/format"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"
)

// statementsForVet prints an input's statements. Where go vet might object to a call, the callee goes
// through a variable, which vet does not follow.
func statementsForVet(pkg *packages.Package, block *ast.BlockStmt) (statements []string) {
	text := func(node ast.Node) string {
		var b strings.Builder
		_ = format.Node(&b, token.NewFileSet(), node) // a Builder does not fail
		return b.String()
	}
	isTaken := func(name string) bool {
		_, object := pkg.TypesInfo.Scopes[block].LookupParent(name, token.NoPos)
		return object != nil
	}
	name := "call"
	for _, statement := range block.List {
		// A callee may hold other calls, which come first.
		for _, node := range slices.Backward(slices.Collect(ast.Preorder(statement))) {
			call, ok := node.(*ast.CallExpr)
			if !ok || !isVetted(typeutil.Callee(pkg.TypesInfo, call)) {
				continue
			}
			for isTaken(name) {
				name += "_"
			}
			statements = append(statements, name+" := "+text(call.Fun))
			call.Fun, name = ast.NewIdent(name), name+"_"
		}
		statements = append(statements, text(statement))
	}
	return statements
}

// isVetted reports whether vet might take a function for a wrapper of fmt.Printf, or insist that its result is used.
func isVetted(callee types.Object) bool {
	fn, ok := callee.(*types.Func)
	if !ok {
		return false
	}
	if params := fn.Signature().Params(); fn.Signature().Variadic() {
		last, ok := params.At(params.Len() - 1).Type().(*types.Slice)
		return ok && types.IsInterface(last.Elem())
	}
	return fn.Name() == "String" || fn.Name() == "Error"
}
