package testfile

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/format"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro/hazard"
)

func probeFile(dir string, i int) string {
	return filepath.Join(dir, fmt.Sprintf("zonecheck_probe%d_test.go", i))
}

// Probes returns files to lay over a package: one for each input, and an empty one in place of the last run's tests.
func Probes(pkg *packages.Package, tests []repro.Test) map[string][]byte {
	files := map[string][]byte{filepath.Join(pkg.Dir, repro.FileName): []byte("package " + pkg.Name)}
	for i, test := range tests {
		helper := ""
		if test.UsesFile {
			helper = "var " + repro.FileHelper + " func(string) string = nil" // has the predeclared names of the real one
		}
		const format = "%sfunc zonecheckProbe%d() {\n%s\n{\n%s\n}\n}\n"
		text := fmt.Sprintf(format, preamble(pkg.Name, test.Imports), i, helper, strings.Join(test.Statements, "\n"))
		files[probeFile(pkg.Dir, i)] = []byte(text)
	}
	return files
}

// A verdict says how to write an input.
type verdict struct {
	statements []string // nil if they do not compile
	imports    map[string]string
	skip       string // why it must not run, if so
}

// maxHazards is the most calls that a skipped test names.
const maxHazards = 8

// review returns a verdict on each input, and the build constraint under which they all hold.
func review(binary []*packages.Package, tests []repro.Test) (verdicts []verdict, constraint string, err error) {
	pkg, probes := binary[0], make([]*ast.File, len(tests))
	verdicts = make([]verdict, len(tests))
	for i := range tests {
		name := probeFile(pkg.Dir, i)
		at := slices.IndexFunc(pkg.Syntax, func(file *ast.File) bool {
			return pkg.Fset.File(file.FileStart).Name() == name
		})
		if at < 0 {
			return nil, "", fmt.Errorf("the go command does not list the tests of %s", pkg.PkgPath)
		} else if cause := takeErrors(pkg, name); cause != "" {
			verdicts[i].skip = "the input cannot be written in this package: " + cause
			pkg.Syntax = slices.Delete(pkg.Syntax, at, at+1)
		} else {
			probes[i] = pkg.Syntax[at]
		}
	}
	for p := range packages.Postorder(binary) {
		if len(p.Errors) > 0 && !hazard.IsLibrary(p) {
			return nil, "", p.Errors[0]
		}
	}
	program := hazard.NewProgram(binary)
	var used []token.Pos
	for i, probe := range probes {
		if probe != nil {
			used = append(used, verdicts[i].assess(program, pkg, probe)...)
		}
	}
	// No skip can stop an initializer, and without these tests the go command would not run it.
	if call := program.StartupHarm(); call != "" && !hasOwnTests(binary, len(tests)) {
		for i := range verdicts {
			verdicts[i].skip = "this file is left out of the build, as the package's start-up code can reach " + call
		}
		return verdicts, "//go:build ignore", nil
	}
	return verdicts, buildConstraint(binary, used), nil
}

// assess fills in a verdict from a probe that compiles, and returns the positions of all code that it depends on.
func (v *verdict) assess(program *hazard.Program, pkg *packages.Package, probe *ast.File) []token.Pos {
	decl := probe.Decls[len(probe.Decls)-1].(*ast.FuncDecl)
	calls, used := program.Reach(pkg.TypesInfo.Defs[decl.Name].(*types.Func))
	if len(calls) > maxHazards {
		calls = append(calls[:maxHazards], "and more")
	}
	if len(calls) > 0 {
		v.skip = "the input might write files, start processes or use the network: it can reach " +
			strings.Join(calls, ", ")
	}
	v.imports = make(map[string]string)
	for node := range ast.Preorder(decl.Body) {
		id, _ := node.(*ast.Ident)
		if imported, ok := pkg.TypesInfo.Uses[id].(*types.PkgName); ok {
			v.imports[id.Name] = imported.Imported().Path()
		} else if object := pkg.TypesInfo.Uses[id]; object != nil {
			used = append(used, object.Pos())
		}
	}
	v.statements = statementsForVet(pkg, decl.Body.List[len(decl.Body.List)-1].(*ast.BlockStmt))
	return used
}

// hasOwnTests reports whether a binary has test files other than those of Probes.
func hasOwnTests(binary []*packages.Package, probes int) bool {
	isPlain := func(name string) bool { return !strings.HasSuffix(name, "_test.go") }
	return len(binary) > 1 || len(slices.DeleteFunc(slices.Clone(binary[0].GoFiles), isPlain)) > probes+1
}

// takeErrors removes a probe's errors from its package, and returns the first that its test would have too.
func takeErrors(pkg *packages.Package, name string) (cause string) {
	pkg.Errors = slices.DeleteFunc(pkg.Errors, func(e packages.Error) bool {
		isOwn := strings.HasPrefix(e.Pos, name+":")
		isUnusedImport := strings.Contains(e.Msg, " imported ") && strings.HasSuffix(e.Msg, "and not used")
		if isOwn && !isUnusedImport {
			cause = cmp.Or(cause, e.Msg)
		}
		return isOwn
	})
	return cause
}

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
