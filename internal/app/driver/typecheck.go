package driver

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/packages"
)

// compileErrors are the syntax and type errors of a package.
type compileErrors []packages.Error

func (e compileErrors) Error() string { return e[0].Error() }

func packageErrors(err error) []packages.Error {
	if list, ok := errors.AsType[compileErrors](err); ok {
		return list
	}
	return []packages.Error{{Msg: err.Error()}}
}

func goVersion(pkg *packages.Package) string {
	if pkg.Module == nil || pkg.Module.GoVersion == "" {
		return ""
	}
	return "go" + pkg.Module.GoVersion
}

func moduleOf(pkg *packages.Package) *analysis.Module {
	if pkg.Module == nil {
		return nil
	}
	return &analysis.Module{Path: pkg.Module.Path, Version: pkg.Module.Version}
}

// parse reads the files in order, so that their positions are in that order too.
func (u *unit) parse() (files []*ast.File, size int, err error) {
	s := u.session
	var failures compileErrors
	for i, name := range u.pkg.CompiledGoFiles {
		content, err := u.read(name)
		if err != nil {
			return nil, 0, err
		}
		u.sums[i] = SumOf(content) // it may have changed since it was hashed
		size += len(content)
		s.adding.RLock()
		file, err := parser.ParseFile(s.fset, name, content, parser.ParseComments|parser.SkipObjectResolution)
		s.adding.RUnlock()
		u.files = append(u.files, s.fset.File(file.FileStart))
		files = append(files, file)
		list, _ := errors.AsType[scanner.ErrorList](err)
		for _, e := range list {
			failures = append(failures, packages.Error{Pos: e.Pos.String(), Msg: e.Msg, Kind: packages.ParseError})
		}
	}
	if failures != nil {
		return nil, 0, failures
	}
	return files, size, nil
}

// Import implements types.Importer.
func (u *unit) Import(path string) (*types.Package, error) {
	if path == "unsafe" {
		return types.Unsafe, nil
	}
	if i, ok := slices.BinarySearch(u.importPaths, path); ok {
		return u.imports[i].types, nil
	}
	return nil, fmt.Errorf("the go command did not list it as an import of %s", u.pkg.PkgPath)
}

// typeCheck returns a pass over the package that lacks only its callbacks.
func (u *unit) typeCheck() (*analysis.Pass, error) {
	files, size, err := u.parse()
	if err != nil {
		return nil, err
	}
	var failures compileErrors
	config := types.Config{
		Importer:  u,
		Sizes:     u.graph.sizes,
		GoVersion: goVersion(u.pkg),
		Error: func(err error) {
			e, _ := errors.AsType[types.Error](err)
			if u.session.AllowUnused && e.Soft && strings.Contains(e.Msg, "and not used") {
				u.hasUnused = true
				return
			}
			failures = append(failures, packages.Error{Pos: e.Fset.Position(e.Pos).String(),
				Msg: e.Msg, Kind: packages.TypeError})
		},
	}
	info := newInfo(size)
	pkg, _ := config.Check(u.pkg.PkgPath, u.session.fset, files, info)
	if failures != nil {
		return nil, failures
	}
	return &analysis.Pass{
		Analyzer:     u.session.analysis.Analyzer,
		Fset:         u.session.fset,
		Files:        files,
		OtherFiles:   u.pkg.OtherFiles,
		IgnoredFiles: u.leftOut(),
		Module:       moduleOf(u.pkg),
		Pkg:          pkg,
		TypesInfo:    info,
		TypesSizes:   u.graph.sizes,
		ReadFile:     u.read,
	}, nil
}

// newInfo sizes the largest maps for the given bytes of source, since growing them is a good
// part of the type checker's time.
func newInfo(size int) *types.Info {
	const bytesPerExpression, bytesPerUse = 20, 40
	return &types.Info{
		Types:        make(map[ast.Expr]types.TypeAndValue, size/bytesPerExpression),
		Uses:         make(map[*ast.Ident]types.Object, size/bytesPerUse),
		Defs:         make(map[*ast.Ident]types.Object),
		Implicits:    make(map[ast.Node]types.Object),
		Selections:   make(map[*ast.SelectorExpr]*types.Selection),
		Scopes:       make(map[ast.Node]*types.Scope),
		Instances:    make(map[*ast.Ident]types.Instance),
		FileVersions: make(map[*ast.File]string),
	}
}
