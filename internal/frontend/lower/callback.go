package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// indexCallers are the functions that call their second argument only before they return, and only with indexes below
// their first argument. That is a number, or a slice whose elements they may swap.
var indexCallers = []string{"sort.Slice", "sort.SliceStable", "sort.SliceIsSorted", "sort.Search", "sort.Find"}

// lowerCallback records the calling context of a closure that is only passed to one of indexCallers, and reports
// whether it is such a closure.
func (l *lowerer) lowerCallback(closure *ssa.MakeClosure) bool {
	users, fn := *closure.Referrers(), closure.Fn.(*ssa.Function)
	if len(users) != 1 {
		return false
	}
	call, ok := users[0].(*ssa.Call)
	if !ok || l.memory.Certainty(call) != memory.Certain {
		return false
	}
	if callee := l.memory.Declared(&call.Call); callee == nil ||
		!slices.Contains(indexCallers, callee.FullName()) || call.Call.Args[1] != ssa.Value(closure) {
		return false
	}
	// The closure sees memory as it was at the call, except for the swaps and what its earlier runs wrote.
	between := memory.Anything()
	if summary := l.known.Summary(fn); summary != nil {
		between = memory.Write{Effects: summary.Effects}
	}
	var end ir.Term
	if boxed, ok := call.Call.Args[0].(*ssa.MakeInterface); ok && typeset.IsSlice(boxed.X.Type()) {
		end = l.length(boxed.X)
		between.Add(l.memory.EffectsOnElements(boxed.X))
	} else if typeset.IsInteger(call.Call.Args[0].Type()) {
		end = l.integer(call.Call.Args[0])
	} else {
		return false
	}
	at := l.placements[call]
	f := frame{
		captured: closure.Bindings, before: &memoryVersion{Write: between, instr: call, prev: at.memory, block: at.block},
	}
	var given []ir.Cond
	for range fn.Params {
		index := l.newVar(ir.VarInfo{
			Range: l.RangeOf(types.Typ[types.Int], ir.Value), Home: at.block.Index, Kind: ir.Unknown,
		})
		given = append(given, ir.LessEq(ir.Term{}, index), ir.Less(index, end))
		f.made = append(f.made, &value{typ: types.Typ[types.Int], terms: [ir.NonNil + 1]*ir.Term{ir.Value: &index}})
	}
	l.probe(call, fn, f, given...)
	return true
}
