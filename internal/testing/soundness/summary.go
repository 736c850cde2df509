package soundness

import (
	"fmt"
	"go/ast"
	"go/types"
	"strings"
)

// summary checks the summary of fn in its first deferred call. That runs last, so it sees what the caller will.
func (w *rewriter) summary(fn *ast.FuncDecl) {
	for _, f := range w.formulas(fn.Name.Pos(), "summary") {
		if fn.Body == nil {
			w.claim(Summary, fn.Name.Pos(), f.String(), false)
			continue
		}
		t := translator{pos: fn.Body.Lbrace, results: w.nameResults(fn)}
		if id, code := w.translate(Summary, fn.Name.Pos(), f, t); code != "" {
			w.insert(fn.Body.Lbrace+1, fmt.Sprintf("{ %sdefer func() { %s.AtReturn(%d, %s) }() }; ",
				copies(fn.Recv)+copies(fn.Type.Params), probeName, id, code))
		}
	}
}

// copies returns statements that hide each parameter behind a copy, which keeps its value at entry.
func copies(params *ast.FieldList) string {
	if params == nil {
		return ""
	}
	var code strings.Builder
	for _, field := range params.List {
		for _, name := range field.Names {
			if name.Name != "_" {
				fmt.Fprintf(&code, "%s := %[1]s; _ = %[1]s; ", name)
			}
		}
	}
	return code.String()
}

// nameResults names the results of fn that are unnamed or blank, both in the source and in the function's scope.
// It returns those names by the ones that a formula uses.
func (w *rewriter) nameResults(fn *ast.FuncDecl) map[string]string {
	names, scope := make(map[string]string), w.pkg.TypesInfo.Scopes[fn.Type]
	results := w.pkg.TypesInfo.Defs[fn.Name].(*types.Func).Signature().Results()
	for i := range results.Len() {
		result, word := results.At(i), fmt.Sprint("result", i)
		switch list := fn.Type.Results; {
		case result.Name() == "_":
			w.insert(result.Pos(), probeName+word)
		case result.Name() != "":
			continue
		case list.Opening.IsValid():
			w.insert(list.List[i].Pos(), probeName+word+" ")
		default:
			w.insert(list.Pos(), "("+probeName+word+" ")
			w.insert(list.End(), ")")
		}
		names[word] = probeName + word + result.Name()
		scope.Insert(types.NewVar(result.Pos(), w.pkg.Types, names[word], result.Type()))
	}
	if _, hider := scope.LookupParent("result", fn.Body.Lbrace); results.Len() == 1 &&
		(hider == nil || hider.Parent() != scope) {
		names["result"] = names["result0"]
	}
	return names
}
