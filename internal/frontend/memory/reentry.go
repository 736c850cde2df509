package memory

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// wholeReceiver stands for all the fields of the receiver in [Function.handsOver].
const wholeReceiver = -1

// ForbidReentry takes it on trust that a call which is not handed the function's receiver leaves the receiver's
// unexported fields alone.
func (f *Function) ForbidReentry() {
	if _, ok := typeset.As[*types.Pointer](f.fn.Params[0].Type()); !ok {
		return
	}
	f.handsOver = make(map[ssa.Value]int)
	for _, operand := range ssautil.Operands(f.fn) {
		if *operand != nil && f.mayBeReceiver(*operand) {
			f.hand(*operand, wholeReceiver)
		}
	}
}

// mayBeReceiver goes by type, since a method can get its receiver a second time, as in s.Merge(s).
func (f *Function) mayBeReceiver(v ssa.Value) bool {
	_, isNew := v.(*ssa.Alloc)
	return !isNew && types.Identical(v.Type(), f.fn.Params[0].Type())
}

// hand notes that v leads to a field of the receiver, and so does all that is made of v or holds it, as in a taint
// analysis.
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
			if x.Val == v {
				f.hand(baseOf(x.Addr), field)
			}
		case *ssa.MapUpdate:
			f.hand(x.Map, field)
		case *ssa.Send:
			f.hand(x.Chan, field)
		case *ssa.FieldAddr:
			if f.mayBeReceiver(v) {
				f.hand(x, x.Field)
			} else {
				f.hand(x, field)
			}
		case *ssa.UnOp:
			if !f.mayBeReceiver(baseOf(v)) { // What is loaded from the receiver is not the receiver.
				f.hand(x, field)
			}
		case ssa.Value:
			f.hand(x, field)
		}
	}
}

// baseOf returns the pointer or slice from which an address is derived by selecting, indexing and slicing.
func baseOf(v ssa.Value) ssa.Value {
	switch x := v.(type) {
	case *ssa.FieldAddr:
		return baseOf(x.X)
	case *ssa.IndexAddr:
		return baseOf(x.X)
	case *ssa.Slice:
		return baseOf(x.X)
	}
	return v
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
	if !ok || ssautil.Builtin(&call.Call) != "" {
		return false
	}
	return !slices.ContainsFunc(call.Operands(nil), func(operand *ssa.Value) bool {
		handed, ok := f.handsOver[*operand]
		return ok && (handed == field || handed == wholeReceiver)
	})
}
