package memory

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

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

// inLoopBodies looks into fn's ranges over functions. go/ssa makes a closure of
// each body, which defers and recovers on behalf of fn.
func inLoopBodies(fn *ssa.Function, test func(ssa.Instruction) bool) bool {
	return slices.ContainsFunc(fn.AnonFuncs, func(body *ssa.Function) bool {
		return body.Synthetic != "" && (has(body, test) || inLoopBodies(body, test))
	})
}
