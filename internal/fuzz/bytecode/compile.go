package bytecode

import (
	"cmp"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// A Compiler makes the unit of a package. The unit grows as its functions are
// asked for, so neither is safe for concurrent use.
type Compiler struct {
	Unit *Unit

	pkg     *ssautil.Package
	memory  func(*ssa.Function) *memory.Function
	types   map[types.Type]int32
	indexes map[*ssa.Function]int32
	sources [][]ssa.Instruction   // by function and instruction
	filled  map[types.Object]bool // the variables that the linker sets
}

// NewCompiler returns a compiler of pkg. For each of its functions, memoryOf says where the compiled program may
// evaluate in a different order from go/ssa.
func NewCompiler(pkg *ssautil.Package, memoryOf func(*ssa.Function) *memory.Function) *Compiler {
	c := &Compiler{
		Unit: &Unit{Path: pkg.Pkg.Path(), byName: make(map[string]int32)},
		pkg:  pkg, memory: memoryOf, types: make(map[types.Type]int32), indexes: make(map[*ssa.Function]int32),
	}
	c.Unit.Registers = !ssautil.IsStandard(pkg.Pkg.Path()) && c.registers(pkg.Func("init"), make(map[*ssa.Function]bool))
	c.findFilled()
	for _, fn := range pkg.Functions {
		if fn.Parent() == nil && !memory.IsOpaque(fn) {
			c.Index(fn)
		}
	}
	return c
}

// registers reports whether fn may run the code, or use a variable, of another package outside the standard library.
func (c *Compiler) registers(fn *ssa.Function, seen map[*ssa.Function]bool) bool {
	if seen[fn] {
		return false
	}
	seen[fn] = true
	isForeign := func(pkg *ssa.Package) bool {
		return pkg != c.pkg.Package && (pkg == nil || !ssautil.IsStandard(pkg.Pkg.Path()))
	}
	for instr, operand := range ssautil.Operands(fn) {
		if global, ok := (*operand).(*ssa.Global); ok && isForeign(global.Pkg) {
			return true
		}
		call, ok := instr.(ssa.CallInstruction)
		if !ok || operand != &call.Common().Value || ssautil.Builtin(call.Common()) != "" {
			continue
		}
		callee := call.Common().StaticCallee()
		if callee == nil {
			return true
		} else if callee = ssautil.Origin(callee); isForeign(callee.Pkg) && callee.Name() != "init" ||
			c.registers(callee, seen) {
			return true
		}
	}
	return false
}

func (c *Compiler) findFilled() {
	c.filled = make(map[types.Object]bool)
	isDirective := func(comment *ast.Comment) bool {
		return strings.HasPrefix(comment.Text, "//go:embed") || strings.HasPrefix(comment.Text, "//go:linkname")
	}
	for _, file := range c.pkg.Files {
		for _, decl := range file.Decls {
			decl, ok := decl.(*ast.GenDecl)
			if !ok || decl.Tok != token.VAR {
				continue
			}
			for _, spec := range decl.Specs {
				spec := spec.(*ast.ValueSpec)
				if doc := cmp.Or(spec.Doc, decl.Doc); doc != nil && spec.Values == nil &&
					slices.ContainsFunc(doc.List, isDirective) {
					c.filled[c.pkg.Info.Defs[spec.Names[0]]] = true
				}
			}
		}
	}
}

// Index returns the index of a function that has a body.
func (c *Compiler) Index(fn *ssa.Function) int32 {
	index, ok := c.indexes[fn]
	if !ok {
		index = int32(len(c.Unit.Funcs))
		f := Func{Body: func() *Body { return c.compile(fn, index) }}
		if !isUnnamed(fn) {
			f.Name = nameOf(fn)
			c.Unit.byName[f.Name] = index
		}
		c.indexes[fn], c.Unit.Funcs, c.sources = index, append(c.Unit.Funcs, f), append(c.sources, nil)
	}
	return index
}

// Source returns the go/ssa instruction from which a bytecode instruction was made, or nil.
func (c *Compiler) Source(fn, instr int32) ssa.Instruction { return c.sources[fn][instr] }

func isUnnamed(fn *ssa.Function) bool { return fn.Parent() != nil || ssautil.IsAdapter(fn) }

func nameOf(fn *ssa.Function) string {
	if object, ok := fn.Object().(*types.Func); ok && fn.Signature.Recv() != nil {
		return Name(object)
	}
	return fn.Name() // which tells the init functions apart
}

// Name returns the name of a function or a method within a unit.
func Name(fn *types.Func) string {
	receiver := fn.Signature().Recv()
	if receiver == nil {
		return fn.Name()
	}
	t := types.Unalias(receiver.Type())
	if pointer, ok := t.(*types.Pointer); ok {
		t = types.Unalias(pointer.Elem())
	}
	if named, ok := t.(*types.Named); ok {
		return named.Obj().Name() + "." + fn.Name()
	}
	return "." + fn.Name()
}

// A function holds the state of compiling one body.
type function struct {
	*Compiler
	body     *Body
	operands map[ssa.Value]Operand
}

func (c *Compiler) compile(fn *ssa.Function, index int32) *Body {
	plan := c.plan(fn)
	f := &function{Compiler: c, body: &Body{Adapter: ssautil.IsAdapter(fn)},
		operands: make(map[ssa.Value]Operand, len(plan))}
	for _, param := range fn.Params {
		f.operands[param], f.body.Params = Operand(len(f.operands)), append(f.body.Params, c.Type(param.Type()))
	}
	for _, free := range fn.FreeVars {
		f.operands[free], f.body.Captured = Operand(len(f.operands)), append(f.body.Captured, c.Type(free.Type()))
	}
	first := len(f.operands)
	starts := make([]int32, len(fn.Blocks))
	sources := make([]ssa.Instruction, len(plan))
	for i, s := range plan {
		if s.extra != Unsupported {
			continue
		}
		if v, ok := s.source.(ssa.Value); ok {
			f.operands[v] = Operand(first + i)
		}
		if sources[i] = s.source; s.source.Block().Instrs[0] == s.source {
			starts[s.source.Block().Index] = int32(i) - flag(i > 0 && plan[i-1].extra == RunDefers)
		}
	}
	f.body.Instrs = make([]Instr, len(plan))
	for i, s := range plan {
		f.body.Instrs[i] = f.translate(s, starts)
	}
	if fn.Recover != nil {
		f.body.Recover = starts[fn.Recover.Index]
	}
	c.sources[index] = sources
	return f.body
}

func (f *function) args(values ...ssa.Value) []Operand {
	args := make([]Operand, len(values))
	for i, v := range values {
		arg, ok := f.operands[v]
		if !ok {
			arg = ^Operand(len(f.body.Consts))
			f.operands[v], f.body.Consts = arg, append(f.body.Consts, f.constant(v))
		}
		args[i] = arg
	}
	return args
}

func (f *function) constant(v ssa.Value) Const {
	if v == nil {
		return Const{Kind: Absent, Type: f.Type(types.Typ[types.Int])}
	}
	c := Const{Type: f.Type(v.Type())}
	switch v := v.(type) {
	case *ssa.Global:
		if c.Kind, c.Text = Global, v.Name(); !f.filled[v.Object()] {
			c.Path = v.Pkg.Pkg.Path()
		}
	case *ssa.Function:
		if isUnnamed(v) {
			c.Kind, c.Bits = Closure, uint64(f.Index(v))
			break
		}
		c.Kind, c.Text = Function, nameOf(ssautil.Origin(v))
		if v.Object() != nil {
			c.Path = v.Object().Pkg().Path()
		} else {
			c.Path = v.Pkg.Pkg.Path()
		}
		for _, arg := range v.TypeArgs() {
			c.TypeArgs = append(c.TypeArgs, f.Type(arg))
		}
	case *ssa.Const:
		c.setValue(v)
	}
	return c
}

func (c *Const) setValue(v *ssa.Const) {
	switch {
	case v.Value == nil:
	case v.Value.Kind() == constant.Bool:
		if constant.BoolVal(v.Value) {
			c.Kind, c.Bits = Int, 1
		}
	case v.Value.Kind() == constant.String:
		c.Kind, c.Text = String, constant.StringVal(v.Value)
	default:
		c.setNumber(v.Value, typeset.IsInteger(v.Type()) || typeset.IsParam(v.Type()))
	}
}

// setNumber keeps a whole number exact if its type may be an integer.
func (c *Const) setNumber(v constant.Value, mayBeInteger bool) {
	if whole := constant.ToInt(v); mayBeInteger && whole.Kind() == constant.Int {
		if n, fits := constant.Int64Val(whole); fits {
			c.Kind, c.Bits = Int, uint64(n)
			return
		}
		if n, fits := constant.Uint64Val(whole); fits {
			c.Kind, c.Bits = Uint, n
			return
		}
	}
	number, _ := constant.Float64Val(constant.Real(v))
	c.Kind, c.Bits = Float, math.Float64bits(number)
}
