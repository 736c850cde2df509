// Package ssautil builds the static single assignment (SSA) form of a package with go/ssa, and holds the helpers that
// its readers share. For example, this visits every instruction:
//
//	for _, fn := range Build(fset, pkg, files, info).Functions {
//		for instr := range Instructions(fn.Blocks) { ... }
//	}
package ssautil

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"iter"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// A Package is the SSA form of a package, with the syntax that it was built from.
type Package struct {
	*ssa.Package
	Files []*ast.File
	Info  *types.Info
	// Functions lists the functions with bodies, each before its closures.
	Functions []*ssa.Function
	// Mentions holds, in a package that [Trace] has built, the expressions that are evaluated just before an instruction.
	Mentions map[ssa.Instruction][]Mention
}

// Build returns the SSA form of a type-checked package. Imported functions have no bodies.
func Build(fset *token.FileSet, pkg *types.Package, files []*ast.File, info *types.Info) *Package {
	return build(fset, pkg, files, info, 0)
}

// Trace is Build, and also finds the value of each expression.
func Trace(fset *token.FileSet, pkg *types.Package, files []*ast.File, info *types.Info) *Package {
	p := build(fset, pkg, files, info, ssa.GlobalDebug)
	p.takeMentions()
	return p
}

func build(fset *token.FileSet, pkg *types.Package, files []*ast.File, info *types.Info, mode ssa.BuilderMode) *Package {
	files, info = unfold(files, info)
	prog := ssa.NewProgram(fset, mode|ssa.BuildSerially)
	for _, imported := range pkg.Imports() {
		prog.CreatePackage(imported, nil, nil, true)
	}
	p := &Package{Package: prog.CreatePackage(pkg, files, info, false), Files: files, Info: info}
	p.Build()
	for _, file := range files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok && decl.Body != nil {
				p.add(prog.FuncValue(info.Defs[decl.Name].(*types.Func)))
			}
		}
	}
	p.add(p.Func("init"))
	return p
}

func (p *Package) add(fn *ssa.Function) {
	if fn == nil || len(fn.Blocks) == 0 {
		return
	}
	p.Functions = append(p.Functions, fn)
	for _, closure := range fn.AnonFuncs {
		p.add(closure)
	}
}

// Instructions yields the instructions of the blocks.
func Instructions(blocks []*ssa.BasicBlock) iter.Seq[ssa.Instruction] {
	return func(yield func(ssa.Instruction) bool) {
		for _, b := range blocks {
			for _, instr := range b.Instrs {
				if !yield(instr) {
					return
				}
			}
		}
	}
}

// Operands yields each operand of each instruction of fn.
func Operands(fn *ssa.Function) iter.Seq2[ssa.Instruction, *ssa.Value] {
	return func(yield func(ssa.Instruction, *ssa.Value) bool) {
		var operands []*ssa.Value
		for instr := range Instructions(fn.Blocks) {
			operands = instr.Operands(operands[:0])
			for _, operand := range operands {
				if !yield(instr, operand) {
					return
				}
			}
		}
	}
}

// FieldOf returns a field of the struct type t as its generic type declares it, or nil if t is no struct.
func FieldOf(t types.Type, index int) *types.Var {
	if fields, ok := typeset.As[*types.Struct](t); ok {
		return fields.Field(index).Origin()
	}
	return nil
}

// Last returns the instruction that ends b.
func Last(b *ssa.BasicBlock) ssa.Instruction { return b.Instrs[len(b.Instrs)-1] }

// ReversePostorder returns the reachable blocks of fn. It keeps close to the
// order of the source: of two successors, the first comes first.
func ReversePostorder(fn *ssa.Function) []*ssa.BasicBlock {
	order := make([]*ssa.BasicBlock, 0, len(fn.Blocks))
	seen := make([]bool, len(fn.Blocks))
	var visit func(b *ssa.BasicBlock)
	visit = func(b *ssa.BasicBlock) {
		seen[b.Index] = true
		for _, next := range slices.Backward(b.Succs) {
			if !seen[next.Index] {
				visit(next)
			}
		}
		order = append(order, b)
	}
	visit(fn.Blocks[0])
	slices.Reverse(order)
	return order
}

// Builtin returns the name of the built-in function that is called, or "".
func Builtin(call *ssa.CallCommon) string {
	if builtin, ok := call.Value.(*ssa.Builtin); ok {
		return builtin.Name()
	}
	return ""
}

// Origin returns the generic function of which fn is an instance, or fn.
func Origin(fn *ssa.Function) *ssa.Function {
	if generic := fn.Origin(); generic != nil {
		return generic
	}
	return fn
}

// IsAdapter reports whether fn is a wrapper that go/ssa made to forward a call to a method, as for x.M or T.M.
func IsAdapter(fn *ssa.Function) bool {
	prefixes := []string{"bound method wrapper for ", "thunk for ", "wrapper for "}
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(fn.Synthetic, prefix) })
}

// IsInitializer reports whether fn is the one that sets a package's variables.
func IsInitializer(fn *ssa.Function) bool { return fn.Synthetic == "package initializer" }

// Int returns the value of v, if it is a constant that fits an int64.
func Int(v ssa.Value) (int64, bool) {
	if c, ok := v.(*ssa.Const); ok && c.Value != nil && c.Value.Kind() == constant.Int {
		return constant.Int64Val(c.Value)
	}
	return 0, false
}

// Pos returns the source position of instr. Where go/ssa gives none, as for the load of an embedded pointer or a
// conversion to an array, it borrows that of a related instruction.
func Pos(instr ssa.Instruction) token.Pos {
	if call, ok := instr.(ssa.CallInstruction); ok {
		return call.Common().Pos()
	}
	v, ok := instr.(ssa.Value)
	if instr.Pos() != token.NoPos || !ok {
		return instr.Pos()
	}
	switch instr := instr.(type) {
	case *ssa.UnOp:
		if field, ok := instr.X.(*ssa.FieldAddr); ok && field.Pos() != token.NoPos {
			return field.Pos()
		}
	case *ssa.Phi:
		return token.NoPos
	}
	for _, user := range *v.Referrers() {
		return Pos(user)
	}
	return token.NoPos
}

// LooksSame reports whether two values are the same, or are loaded from the same address. Memory may have changed
// between the loads, so this serves heuristics only.
func LooksSame(a, b ssa.Value) bool {
	switch x := a.(type) {
	case *ssa.UnOp:
		y, ok := b.(*ssa.UnOp)
		return ok && LooksSame(x.X, y.X)
	case *ssa.FieldAddr:
		y, ok := b.(*ssa.FieldAddr)
		return ok && x.Field == y.Field && LooksSame(x.X, y.X)
	}
	return a != nil && a == b
}

// standardRoots are the first elements of the standard library's import paths.
// Having no dot is not enough: a module may be called "app".
var standardRoots = strings.Fields(`archive bufio bytes cmp compress container context crypto database debug embed encoding
	errors expvar flag fmt go hash html image index internal io iter log maps math mime net os path plugin reflect regexp
	runtime simd slices sort strconv strings structs sync syscall testing text time unicode unique unsafe uuid vendor weak`)

// IsStandard reports whether an import path is one of the standard library's.
func IsStandard(path string) bool {
	root, _, _ := strings.Cut(path, "/")
	return slices.Contains(standardRoots, root)
}
