package lower

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// A write is what one instruction may do to memory.
type write struct {
	ir.Effects
	object ssa.Value // the one allocation or global that it writes, if known
}

func (w *write) isNone() bool {
	return !w.All && w.Named|w.Elements|w.Pointees == 0 && len(w.Names) == 0 && w.object == nil
}

var writesAll = write{Effects: ir.Effects{All: true}}

// A reader reads instructions with some knowledge of their callees.
type reader struct {
	*Package
	target
	known Knowledge
	mode  Mode
}

func (r reader) writeOf(instr ssa.Instruction) write {
	switch instr := instr.(type) {
	case *ssa.Alloc:
		return write{object: instr}
	case *ssa.Store:
		return r.writeThrough(instr.Addr, instr.Val.Type(), r.labelOf(instr.Addr))
	case *ssa.Call:
		return r.writeOfCall(&instr.Call)
	case *ssa.RunDefers:
		var all write
		for other := range instructions(instr.Parent()) {
			if deferred, ok := other.(*ssa.Defer); ok {
				all.Add(r.writeOfCall(&deferred.Call).Effects)
			}
		}
		// The body of a range over a function defers on behalf of this one.
		all.Add(ir.Effects{All: defersInBody(instr.Parent())})
		return all
	case *ssa.UnOp:
		if instr.Op == token.ARROW {
			return writesAll
		}
	case *ssa.Send, *ssa.Select, *ssa.Go:
		return writesAll
	}
	return write{}
}

func defersInBody(fn *ssa.Function) bool {
	return slices.ContainsFunc(fn.AnonFuncs, func(body *ssa.Function) bool {
		if body.Synthetic == "" {
			return false
		}
		for instr := range instructions(body) {
			if _, ok := instr.(*ssa.Defer); ok {
				return true
			}
		}
		return defersInBody(body)
	})
}

func (r reader) writeThrough(address ssa.Value, t types.Type, at label) write {
	object, forged := r.objectOf(address)
	if forged {
		return writesAll
	}
	if c := r.privateCell(object); c != nil {
		return write{ir.Effects{Names: []uint32{c.name}}, object}
	}
	return write{r.storeEffects(t, at, 0), object}
}

func (r reader) writeOfCall(call *ssa.CallCommon) write {
	switch builtinName(call) {
	case "":
	case "append", "copy", "clear":
		if slice, ok := as[*types.Slice](call.Args[0].Type()); ok {
			return r.writeThrough(call.Args[0], slice.Elem(), label{way: byIndex})
		} else if _, ok := as[*types.Map](call.Args[0].Type()); ok {
			return write{}
		}
		return writesAll
	default:
		return write{}
	}
	summary := r.summaryOf(call)
	if summary == nil {
		return writesAll
	}
	w := write{Effects: summary.Effects}
	if !w.isNone() && slices.ContainsFunc(call.Args, func(arg ssa.Value) bool { _, forged := r.objectOf(arg); return forged }) {
		return writesAll
	}
	return w
}

// mayRecover reports whether a deferred call can make fn return from a panic,
// with whatever its results hold then.
func (r reader) mayRecover(fn *ssa.Function) bool {
	if fn.Recover == nil {
		return false
	}
	for instr := range instructions(fn) {
		if deferred, ok := instr.(*ssa.Defer); ok && builtinName(&deferred.Call) == "" {
			if summary := r.summaryOf(&deferred.Call); summary == nil || summary.Effects.Recovers {
				return true
			}
		}
	}
	return defersInBody(fn)
}

// Effects returns what a call of fn may have written when it returns, and
// whether it can return at all.
func (p *Package) Effects(fn *ssa.Function, known Knowledge) (effects ir.Effects, returns bool) {
	r := reader{p, p.target, known, Full}
	for instr := range instructions(fn) {
		if call, ok := instr.(ssa.CallInstruction); ok && builtinName(call.Common()) == "recover" {
			effects.Recovers = true
		}
	}
	if r.mayRecover(fn) {
		effects.Add(writesAll.Effects)
		return effects, true
	}
	returning := r.returningBlocks(fn)
	for _, b := range fn.Blocks {
		for i := 0; i < len(b.Instrs) && returning[b.Index] && !effects.All; i++ {
			w := r.writeOf(b.Instrs[i])
			if fresh, ok := w.object.(ssa.Instruction); !ok || fresh.Parent() != fn {
				effects.Add(w.Effects)
			}
		}
	}
	return effects, returning[0]
}

// returningBlocks marks the blocks from which fn can still return.
func (r reader) returningBlocks(fn *ssa.Function) []bool {
	returning := make([]bool, len(fn.Blocks))
	var visit func(b *ssa.BasicBlock)
	visit = func(b *ssa.BasicBlock) {
		if !returning[b.Index] && !slices.ContainsFunc(b.Instrs, r.neverReturns) {
			returning[b.Index] = true
			for _, pred := range b.Preds {
				visit(pred)
			}
		}
	}
	for _, b := range fn.Blocks {
		if _, ok := lastInstr(b).(*ssa.Return); ok {
			visit(b)
		}
	}
	return returning
}

func (r reader) neverReturns(instr ssa.Instruction) bool {
	if call, ok := instr.(*ssa.Call); ok {
		summary := r.summaryOf(&call.Call)
		return summary != nil && summary.Ensures.IsFalse()
	}
	return false
}

// EffectsOfBodiless returns the effects of a function written in assembly or
// elsewhere. One that is handed only numbers and their slices can write only those.
func EffectsOfBodiless(fn *types.Func) ir.Effects {
	params := fn.Signature().Params()
	effects := ir.Effects{All: params.Len() == 0 || fn.Signature().Recv() != nil}
	for param := range params.Variables() {
		t := param.Type().Underlying()
		if slice, ok := t.(*types.Slice); ok {
			t = slice.Elem().Underlying()
			effects.Elements |= kindOf(t)
		}
		if basic, ok := t.(*types.Basic); !ok || basic.Kind() == types.UnsafePointer || basic.Kind() == types.Uintptr {
			return writesAll.Effects
		}
	}
	return effects
}

// MayRecover reports whether fn may recover from its own panics.
func (p *Package) MayRecover(fn *ssa.Function, known Knowledge) bool {
	return reader{p, p.target, known, Full}.mayRecover(fn)
}
