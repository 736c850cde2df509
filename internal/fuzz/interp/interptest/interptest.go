// Package interptest compiles Go source for the tests of package interp and its users.
package interptest

import (
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// A Package is a package that is ready to be run, on amd64.
type Package struct {
	Code     *ssautil.Package
	Compiler *bytecode.Compiler
	// Import returns the code of another package, as a driver would.
	Import func(path string) *bytecode.Unit
}

// A Source is a package: its import path, and the text of its files.
type Source struct {
	Path  string
	Files []string
}

// TestMark makes the file that has it a test file.
const TestMark = "// a test file"

// Compile compiles a file that imports only the standard library. The package's
// path is its name.
func Compile(t testing.TB, source string) *Package {
	t.Helper()
	return CompileAll(t, Source{Files: []string{source}})
}

// CompileAll compiles packages, each after those that it imports, and returns the last.
func CompileAll(t testing.TB, sources ...Source) (last *Package) {
	t.Helper()
	fset, known, units := token.NewFileSet(), make(imports), make(map[string]*bytecode.Unit)
	for i, source := range sources {
		var files []*ast.File
		for _, text := range source.Files {
			name := source.Path
			if strings.Contains(text, TestMark) {
				name += "_test.go"
			}
			file, err := parser.ParseFile(fset, name, text, parseMode)
			if err != nil {
				t.Fatal(err)
			}
			files = append(files, file)
		}
		var err error
		if last, err = compile(fset, source.Path, files, known); err != nil {
			t.Fatal(err)
		}
		if known[source.Path] = last.Code.Pkg; i < len(sources)-1 {
			if units[source.Path], err = bytecode.Decode(last.Compiler.Encode()); err != nil {
				t.Fatal(err)
			}
		}
	}
	last.Import = func(path string) *bytecode.Unit {
		if ssautil.IsStandard(path) {
			return standard(path)
		}
		return units[path]
	}
	return last
}

// Machine returns a new machine for the package, which watches nothing.
func (p *Package) Machine() *interp.Machine {
	return interp.New(interp.Program{Own: p.Compiler.Unit, Import: p.Import, WordBits: 64,
		Watched: func(interp.InstrID) bool { return false }})
}

const parseMode = parser.ParseComments | parser.SkipObjectResolution

func compile(fset *token.FileSet, path string, files []*ast.File, known imports) (*Package, error) {
	source := lower.Source{Fset: fset, Files: files, Sizes: types.SizesFor("gc", "amd64"), Foreign: func(string) bool {
		return false
	}}
	source.Info = &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Selections: map[*ast.SelectorExpr]*types.Selection{},
		Scopes: map[ast.Node]*types.Scope{}, Instances: map[*ast.Ident]types.Instance{},
		FileVersions: map[*ast.File]string{},
	}
	if path == "" {
		path = files[0].Name.Name
	}
	config := types.Config{Importer: known, Sizes: source.Sizes, GoVersion: "go1.26"}
	var err error
	if source.Pkg, err = config.Check(path, fset, files, source.Info); err != nil {
		return nil, err
	}
	lowered := lower.Build(source)
	return &Package{Code: lowered.Code(), Compiler: bytecode.NewCompiler(lowered.Code(), lowered.OrderOf)}, nil
}

// imports finds the packages that it holds, and those of the standard library.
type imports map[string]*types.Package

var (
	exportData = importer.Default()
	importing  sync.Mutex
)

func (known imports) Import(path string) (*types.Package, error) {
	if pkg := known[path]; pkg != nil {
		return pkg, nil
	}
	importing.Lock()
	defer importing.Unlock()
	return exportData.Import(path)
}

var standardUnits sync.Map // from a path to a func() (*bytecode.Unit, error)

// standard compiles a package of the library when a machine first asks for it.
func standard(path string) *bytecode.Unit {
	if !interp.NeedsCode(path) {
		return nil
	}
	once, _ := standardUnits.LoadOrStore(path,
		sync.OnceValues(func() (*bytecode.Unit, error) { return compileStandard(path) }))
	unit, err := once.(func() (*bytecode.Unit, error))()
	if err != nil {
		panic(err) // the run is then broken, with this for its reason
	}
	return unit
}

func compileStandard(path string) (*bytecode.Unit, error) {
	found, err := build.Import(path, "", 0)
	if err != nil {
		return nil, err
	}
	fset, files := token.NewFileSet(), make([]*ast.File, len(found.GoFiles))
	for i, name := range found.GoFiles {
		if files[i], err = parser.ParseFile(fset, filepath.Join(found.Dir, name), nil, parseMode); err != nil {
			return nil, err
		}
	}
	pkg, err := compile(fset, path, files, nil)
	if err != nil {
		return nil, err
	}
	return bytecode.Decode(pkg.Compiler.Encode())
}
