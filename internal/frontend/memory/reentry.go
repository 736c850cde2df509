package memory

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// wholeReceiver stands for all the fields of the receiver in [Function.handsOver].
const wholeReceiver = -1

// ForbidReentry takes it on trust that a call which is not handed the function's receiver leaves the receiver's
// unexported fields alone.
func (f *Function) ForbidReentry() {
	if _, ok := typeset.As[*types.Pointer](f.fn.Params[0].Type()); ok {
		f.handsOver = make(map[ssa.Value]int)
		f.hand(f.fn.Params[0], wholeReceiver)
	}
}

// hand notes that v leads to a field of the receiver, and so does all that is made of v, as in a taint analysis.
func (f *Function) hand(v ssa.Value, field int) {
	old, known := f.handsOver[v]
	if known && old != field {
		field = wholeReceiver
	}
	if known && old == field || !mayRefer(v.Type()) || v.Referrers() == nil {
		return
	}
	f.handsOver[v] = field
	for _, user := range *v.Referrers() {
		switch x := user.(type) {
		case *ssa.Store:
			if holder := f.objectOf(x.Addr); x.Val == v && holder != nil {
				f.hand(holder, field)
			}
		case *ssa.FieldAddr:
			if f.isReceiver(v) {
				f.hand(x, x.Field)
			} else {
				f.hand(x, field)
			}
		case *ssa.UnOp:
			if f.objectOf(v) != nil { // What is loaded from the receiver is not the receiver.
				f.hand(x, field)
			}
		case ssa.Value:
			f.hand(x, field)
		}
	}
}

func (f *Function) isReceiver(v ssa.Value) bool {
	if c := f.cells[addressLoaded(v)]; c != nil && c.only != nil && c.alloc != v {
		v = c.only
	}
	return f.handsOver != nil && v == ssa.Value(f.fn.Params[0])
}

// leavesAlone reports whether an instruction is a call that is trusted not to change a field of the receiver.
func (f *Function) leavesAlone(instr ssa.Instruction, field int) bool {
	call, ok := instr.(*ssa.Call)
	return ok && !slices.ContainsFunc(call.Operands(nil), func(operand *ssa.Value) bool {
		handed, ok := f.handsOver[*operand]
		return ok && (handed == field || handed == wholeReceiver)
	})
}
