package memory

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// IsOpaque reports whether a call of fn may do other than its Go body says.
//
// The compiler replaces some functions of the standard library, whose bodies
// just panic. And cgo's wrappers have C write their results, through the address
// of their first parameter.
func IsOpaque(fn *ssa.Function) bool {
	decl, ok := fn.Syntax().(*ast.FuncDecl)
	if !ok {
		return false
	}
	if decl.Doc != nil && slices.ContainsFunc(decl.Doc.List, func(c *ast.Comment) bool { return c.Text == "//go:cgo_unsafe_args" }) {
		return true
	}
	stub, ok := ssautil.Last(fn.Blocks[0]).(*ssa.Panic)
	if !ok || !ssautil.IsStandard(fn.Pkg.Pkg.Path()) {
		return false
	}
	boxed, ok := stub.X.(*ssa.MakeInterface)
	if !ok {
		return false
	}
	_, fixed := boxed.X.(*ssa.Const)
	return fixed
}

// EffectsOfOpaque returns the effects of a function that is opaque or has no Go
// body. One that is handed only numbers and their slices can write only those,
// unless it is C, which can call back.
func EffectsOfOpaque(fn *types.Func) ir.Effects {
	params := fn.Signature().Params()
	isC := strings.HasPrefix(fn.Name(), "_C")
	effects := ir.Effects{All: isC || params.Len() == 0 || fn.Signature().Recv() != nil, Recovers: true}
	for param := range params.Variables() {
		t := param.Type().Underlying()
		if slice, ok := t.(*types.Slice); ok {
			t = slice.Elem().Underlying()
			effects.Elements |= kindOf(t)
		}
		if basic, ok := t.(*types.Basic); !ok || basic.Kind() == types.UnsafePointer || basic.Kind() == types.Uintptr {
			effects.All = true
		}
	}
	return effects
}

// EffectsOfPure returns the effects of a library function that writes at most
// the elements of the integer slices that it is handed.
func EffectsOfPure(fn *types.Func) (effects ir.Effects) {
	for param := range fn.Signature().Params().Variables() {
		if slice, ok := typeset.As[*types.Slice](param.Type()); ok {
			effects.Elements |= kindsOf(slice.Elem()) & integerKinds
		}
	}
	return effects
}
