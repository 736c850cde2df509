package check

import (
	"errors"
	"go/ast"
	"go/types"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/base/wire"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// A codeFact carries a package's code to the searches of its importers. go vet
// shows a package the facts of its direct imports only, so under such a driver the
// fact also has the code below those.
type codeFact struct {
	units     []*codeUnit // the package's own comes first
	registers bool        // see bytecode.Unit
}

type codeUnit struct {
	path string
	data []byte

	once    sync.Once
	decoded *bytecode.Unit
}

// maxCode bounds the bytes of code that one package passes on. Where there is
// more, a call of the rest gives unknown values.
const maxCode = 4 << 20

func (*codeFact) AFact()         {}
func (*codeFact) String() string { return "code" }

func (f *codeFact) GobEncode() ([]byte, error) {
	c := &wire.Coder{Writing: true}
	f.code(c)
	return c.Data, nil
}

func (f *codeFact) GobDecode(data []byte) error {
	c := &wire.Coder{Data: data}
	if f.code(c); !c.Done() {
		return errors.New("malformed code fact")
	}
	return nil
}

func (f *codeFact) code(c *wire.Coder) {
	wire.List(c, &f.units, func(c *wire.Coder, u **codeUnit) {
		if !c.Writing {
			*u = new(codeUnit)
		}
		c.String(&(*u).path)
		c.Bytes(&(*u).data)
	})
	c.Bool(&f.registers)
}

// A codeStore exports a package's code as a fact, and imports that of its dependencies.
type codeStore struct {
	pass       *analysis.Pass
	wholeGraph bool // see options.Options
}

// importCode returns the units of the package's imports that fit in room bytes, the nearest first. Those of the
// standard library take priority, as few runs can do without them.
func (p codeStore) importCode(room int) (units []*codeUnit) {
	var direct, indirect []*codeUnit
	imports := slices.SortedFunc(slices.Values(p.pass.Pkg.Imports()), func(a, b *types.Package) int {
		return strings.Compare(a.Path(), b.Path())
	})
	for _, imported := range imports {
		if fact := new(codeFact); p.pass.ImportPackageFact(imported, fact) {
			direct, indirect = append(direct, fact.units[0]), append(indirect, fact.units[1:]...)
		}
	}
	seen := make(map[string]bool)
	all := slices.Concat(direct, indirect)
	standard := slices.DeleteFunc(slices.Clone(all), func(u *codeUnit) bool { return !ssautil.IsStandard(u.path) })
	for _, u := range slices.Concat(standard, all) {
		if !seen[u.path] && len(u.data) <= room {
			seen[u.path], units, room = true, append(units, u), room-len(u.data)
		}
	}
	return units
}

// export passes the package's code on, unless nothing but a test can import it.
func (p codeStore) export(compiler *bytecode.Compiler) {
	pkg := p.pass.Pkg
	isTest := func(f *ast.File) bool { return strings.HasSuffix(p.pass.Fset.File(f.Pos()).Name(), "_test.go") }
	if !interp.NeedsCode(pkg.Path()) || pkg.Name() == "main" || slices.ContainsFunc(p.pass.Files, isTest) {
		return
	}
	for _, imported := range pkg.Imports() {
		if fact := new(codeFact); p.pass.ImportPackageFact(imported, fact) && fact.registers {
			compiler.Unit.Registers = true
		}
	}
	data := compiler.Encode()
	if len(data) > maxCode {
		return
	}
	fact := &codeFact{[]*codeUnit{{path: pkg.Path(), data: data}}, compiler.Unit.Registers}
	if !p.wholeGraph {
		fact.units = append(fact.units, p.importCode(maxCode-len(data))...)
	}
	p.pass.ExportPackageFact(fact)
}

// importer returns the function that finds the code of a package that this one depends on.
func (p codeStore) importer() func(path string) *bytecode.Unit {
	units := make(map[string]*codeUnit)
	if !p.wholeGraph {
		for _, u := range p.importCode(maxCode) {
			units[u.path] = u
		}
	}
	return func(path string) *bytecode.Unit {
		u := units[path]
		if fact := new(codeFact); p.wholeGraph && p.pass.ImportPackageFact(types.NewPackage(path, ""), fact) {
			u = fact.units[0]
		}
		if u == nil {
			return nil
		}
		u.once.Do(func() { u.decoded, _ = bytecode.Decode(u.data) }) // a damaged unit is as good as none
		return u.decoded
	}
}
