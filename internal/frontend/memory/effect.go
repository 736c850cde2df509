package memory

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Write is what one instruction may do to memory.
type Write struct {
	ir.Effects
	object ssa.Value // the one allocation or global that it writes, if known
	family *family   // the one family that it writes, if known
	instr  ssa.Instruction
}

// IsNone reports whether w writes nothing.
func (w *Write) IsNone() bool {
	return !w.All && !w.Maps && w.Named|w.Elements|w.Pointees == 0 && len(w.Names) == 0 && w.object == nil
}

// Anything returns the write of unknown code, which may change all memory.
func Anything() Write { return Write{Effects: ir.Effects{All: true}} }

// WriteOf returns what instr may write.
func (f *Function) WriteOf(instr ssa.Instruction) Write {
	w := f.writeOf(instr)
	if w.instr = instr; targetOf(instr) != nil {
		w.family = f.familyOf(targetOf(instr))
	}
	return w
}

// targetOf returns the address, slice or map that an instruction writes through, if it names one.
func targetOf(instr ssa.Instruction) ssa.Value {
	switch x := instr.(type) {
	case *ssa.Store:
		return x.Addr
	case *ssa.MapUpdate:
		return x.Map
	case *ssa.Call:
		if name := ssautil.Builtin(&x.Call); name == "append" || name == "copy" || name == "clear" || name == "delete" {
			return x.Call.Args[0]
		}
	}
	return nil
}

func (f *Function) writeOf(instr ssa.Instruction) Write {
	switch instr := instr.(type) {
	case *ssa.MapUpdate:
		return writeOfMap()
	case *ssa.Alloc:
		return Write{object: instr}
	case *ssa.Store:
		return f.writeThrough(instr.Addr, instr.Val.Type(), f.labelOf(instr.Addr))
	case *ssa.Call:
		return f.writeOfCall(&instr.Call)
	case *ssa.RunDefers:
		var all Write
		for other := range ssautil.Instructions(f.fn.Blocks) {
			if deferred, ok := other.(*ssa.Defer); ok {
				all.Add(f.writeOfCall(&deferred.Call).Effects)
			}
		}
		all.Add(ir.Effects{All: inLoopBodies(f.fn, isDefer)})
		return all
	case *ssa.UnOp:
		if instr.Op == token.ARROW {
			return Anything()
		}
	case *ssa.Send, *ssa.Select, *ssa.Go:
		return Anything()
	}
	return Write{}
}

func (f *Function) writeThrough(address ssa.Value, t types.Type, at label) Write {
	if f.unsafeDerived[address] {
		return Anything()
	}
	object := f.objectOf(address)
	if c := f.privateCell(object); c != nil {
		return Write{Effects: ir.Effects{Names: []uint32{c.name}}, object: object}
	}
	effects := f.storeEffects(t, at, 0)
	if effects.Pointees == allKinds && f.isInOwnedArray(address) {
		effects = ir.Effects{Elements: allKinds}
	}
	return Write{Effects: effects, object: object}
}

func writeOfMap() Write { return Write{Effects: ir.Effects{Maps: true}} }

func (f *Function) writeOfCall(call *ssa.CallCommon) Write {
	switch ssautil.Builtin(call) {
	case "":
	case "append", "copy", "clear":
		if _, isNil := call.Args[0].(*ssa.Const); isNil {
			return Write{}
		} else if slice, ok := typeset.As[*types.Slice](call.Args[0].Type()); ok {
			return f.writeThrough(call.Args[0], slice.Elem(), label{way: byIndex})
		} else if typeset.Are[*types.Map](call.Args[0].Type()) {
			return writeOfMap()
		}
		return Anything()
	case "delete":
		return writeOfMap()
	default:
		return Write{}
	}
	summary := f.summary(call)
	if summary == nil {
		return Anything()
	}
	w := Write{Effects: summary.Effects}
	if w.All {
		if bounded, ok := f.effectsOfSealed(call); ok {
			return Write{Effects: bounded}
		}
	}
	if !w.IsNone() && (f.unsafeDerived[call.Value] || slices.ContainsFunc(call.Args, f.IsUnsafeDerived)) {
		return Anything()
	}
	return w
}

// Effects returns what a call of the function may have written when it returns,
// and whether it can return at all.
func (f *Function) Effects() (effects ir.Effects, returns bool) {
	effects.Recovers = has(f.fn, isRecover) || inLoopBodies(f.fn, isRecover)
	if f.MayRecover() {
		effects.Add(ir.Effects{All: true})
		return effects, true
	}
	returning := f.returningBlocks()
	for _, b := range f.fn.Blocks {
		for i := 0; i < len(b.Instrs) && returning[b.Index] && !effects.All; i++ {
			w := f.WriteOf(b.Instrs[i])
			if fresh, ok := w.object.(ssa.Instruction); w.All || w.family == nil && (!ok || fresh.Parent() != f.fn) {
				effects.Add(w.Effects)
			}
		}
	}
	return effects, returning[0]
}

// returningBlocks marks the blocks from which the function can still return.
func (f *Function) returningBlocks() []bool {
	returning := make([]bool, len(f.fn.Blocks))
	var visit func(b *ssa.BasicBlock)
	visit = func(b *ssa.BasicBlock) {
		if !returning[b.Index] && !slices.ContainsFunc(b.Instrs, f.neverReturns) {
			returning[b.Index] = true
			for _, pred := range b.Preds {
				visit(pred)
			}
		}
	}
	for _, b := range f.fn.Blocks {
		if _, ok := ssautil.Last(b).(*ssa.Return); ok {
			visit(b)
		}
	}
	return returning
}

func (f *Function) neverReturns(instr ssa.Instruction) bool {
	if call, ok := instr.(*ssa.Call); ok {
		summary := f.summary(&call.Call)
		return summary != nil && summary.Ensures.IsFalse() && f.Certainty(instr) == Certain
	}
	return false
}

// EffectsOnElements returns the effects of storing to the elements of a slice.
func (f *Function) EffectsOnElements(slice ssa.Value) ir.Effects {
	if t, ok := typeset.As[*types.Slice](slice.Type()); ok && !f.unsafeDerived[slice] {
		return f.storeEffects(t.Elem(), label{way: byIndex}, 0)
	}
	return ir.Effects{All: true}
}

// MayRecover reports whether a deferred call can make the function return from
// a panic, with whatever its results hold then.
func (f *Function) MayRecover() bool {
	return f.fn.Recover != nil && (inLoopBodies(f.fn, isDefer) || has(f.fn, func(instr ssa.Instruction) bool {
		deferred, ok := instr.(*ssa.Defer)
		if !ok || ssautil.Builtin(&deferred.Call) != "" {
			return ok && isRecover(instr)
		}
		summary := f.summary(&deferred.Call)
		return summary == nil || summary.Effects.Recovers || deferred.Call.IsInvoke()
	}))
}

func isDefer(instr ssa.Instruction) bool { _, ok := instr.(*ssa.Defer); return ok }

func isRecover(instr ssa.Instruction) bool {
	call, ok := instr.(ssa.CallInstruction)
	return ok && ssautil.Builtin(call.Common()) == "recover"
}

func has(fn *ssa.Function, test func(ssa.Instruction) bool) bool {
	return slices.ContainsFunc(fn.Blocks, func(b *ssa.BasicBlock) bool { return slices.ContainsFunc(b.Instrs, test) })
}

// inLoopBodies applies test to the bodies of fn's range-over-func loops. go/ssa makes a closure of each body, which
// defers and recovers on behalf of fn.
func inLoopBodies(fn *ssa.Function, test func(ssa.Instruction) bool) bool {
	return slices.ContainsFunc(fn.AnonFuncs, func(body *ssa.Function) bool {
		return body.Synthetic != "" && (has(body, test) || inLoopBodies(body, test))
	})
}

// IsOpaque reports whether a call of fn may behave differently from its Go body. The compiler replaces some functions
// of the standard library whose bodies just panic, and cgo's wrappers let C write their results.
func IsOpaque(fn *ssa.Function) bool {
	decl, ok := fn.Syntax().(*ast.FuncDecl)
	if !ok {
		return false
	}
	if decl.Doc != nil && slices.ContainsFunc(decl.Doc.List, func(c *ast.Comment) bool {
		return c.Text == "//go:cgo_unsafe_args"
	}) {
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
// the elements of the integer slices, and the maps, that it is handed.
func EffectsOfPure(fn *types.Func) (effects ir.Effects) {
	for param := range fn.Signature().Params().Variables() {
		if slice, ok := typeset.As[*types.Slice](param.Type()); ok && !typeset.IsParam(slice.Elem()) {
			effects.Elements |= kindsOf(slice.Elem()) & integerKinds
		}
		effects.Maps = effects.Maps || typeset.Are[*types.Map](param.Type())
	}
	return effects
}

// EffectsOfReordering returns the effects of a library function that moves the elements of its first parameter.
func EffectsOfReordering(fn *types.Func) ir.Effects {
	slice, _ := typeset.As[*types.Slice](fn.Signature().Params().At(0).Type())
	return new(Model).storeEffects(slice.Elem(), label{way: byIndex}, 0)
}
