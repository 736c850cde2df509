package lower

import (
	"go/constant"
	"go/token"
	"go/types"
	"unicode/utf8"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// size returns the length or capacity of what an instruction makes. It lies in r.
func (l *lowerer) size(v *value, attribute ir.Attribute, r ir.Interval) (ir.Term, bool) {
	if instr, ok := v.source.(ssa.Instruction); ok && l.memory.Certainty(instr) != memory.Certain {
		return ir.Term{}, false // size >= 0 would imply that it has not panicked
	}
	switch x := v.source.(type) {
	case *ssa.MakeSlice:
		size := x.Len
		if attribute == ir.Cap {
			size = x.Cap
		}
		return l.exactSize(x, r, ir.Of(l.integer(size))), true
	case *ssa.Slice:
		return l.sizeOfSlice(x, attribute, r)
	}
	if attribute == ir.Cap {
		return l.capacityOfAppend(v, r)
	}
	switch x := v.source.(type) {
	case *ssa.Const:
		if x.Value.Kind() == constant.String {
			return ir.Const(int64(len(constant.StringVal(x.Value)))), true
		}
	case *ssa.BinOp:
		if x.Op == token.ADD {
			return l.exactSize(x, r, ir.Of(l.length(x.X)).Add(1, ir.Of(l.length(x.Y)))), true
		}
	case *ssa.Convert:
		return l.sizeOfConversion(x, x.X, r)
	case *ssa.MultiConvert:
		return l.sizeOfConversion(x, x.X, r)
	case *ssa.Call:
		switch args := x.Call.Args; ssautil.Builtin(&x.Call) {
		case "append":
			return l.exactSize(x, r, ir.Of(l.length(args[0])).Add(1, ir.Of(l.length(args[1])))), true
		case "Slice", "String": // unsafe.Slice and unsafe.String
			return l.exactSize(x, r, ir.Of(l.integer(args[1]))), true
		}
	}
	return ir.Term{}, false
}

// exactSize returns a size that equals form. It cannot have wrapped around, or at would have panicked.
func (l *lowerer) exactSize(at ssa.Instruction, r ir.Interval, form ir.Lin) ir.Term {
	if x, y, ok := form.Difference(); ok && y == ir.Zero {
		t := ir.Term{Var: x, Offset: form.Const}
		l.assume(at, ir.LessEq(t, ir.Term{Offset: r.Hi}))
		return t
	}
	return l.defineAt(at, r.Meet(l.fn.LinRange(form)), func(ir.Term) *ir.Def {
		return &ir.Def{Type: ir.Everything(), Lin: form}
	})
}

func (l *lowerer) sizeOfSlice(x *ssa.Slice, attribute ir.Attribute, r ir.Interval) (ir.Term, bool) {
	var low, end ir.Term
	if x.Low != nil {
		low = l.integer(x.Low)
	}
	switch whole := l.resolve(x.X); {
	case attribute == ir.Len && x.High != nil:
		end = l.integer(x.High)
	case attribute == ir.Len:
		end = l.term(whole, ir.Len)
	case !typeset.IsSlice(x.Type()):
		return end, false
	case x.Max != nil:
		end = l.integer(x.Max)
	case x.High == nil && low.Var != ir.Zero && !l.followsCapacity(whole):
		return end, false // nothing would be gained over cap >= len
	default:
		end = l.term(whole, ir.Cap)
	}
	return l.exactSize(x, r, ir.Minus(end, low)), true
}

// followsCapacity reports whether more may be known of v's capacity than that
// it is at least the length.
func (l *lowerer) followsCapacity(v *value) bool {
	if l.readsCapacity {
		return true
	}
	if v.operand == nil {
		return hasSpareRoom(v.source)
	}
	if phi, ok := v.source.(*ssa.Phi); ok {
		for _, operand := range phi.Edges {
			if hasSpareRoom(operand) {
				return true
			}
		}
	}
	return false
}

func hasSpareRoom(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.MakeSlice:
		return v.Len != v.Cap
	case *ssa.Slice:
		return v.High != nil
	}
	return false
}

// capacityOfAppend returns a capacity for which cap(append(s, ...)) >= cap(s).
func (l *lowerer) capacityOfAppend(v *value, r ir.Interval) (ir.Term, bool) {
	call, ok := v.source.(*ssa.Call)
	if !ok || ssautil.Builtin(&call.Call) != "append" {
		return ir.Term{}, false
	}
	before := l.resolve(call.Call.Args[0])
	if !l.followsCapacity(before) {
		return ir.Term{}, false
	}
	return l.defineAt(call, r, func(self ir.Term) *ir.Def {
		return &ir.Def{
			Op: ir.Choose, Cond: ir.And(ir.LessEq(l.term(v, ir.Len), self), ir.LessEq(l.term(before, ir.Cap), self)),
		}
	}), true
}

func (l *lowerer) sizeOfConversion(at ssa.Instruction, from ssa.Value, r ir.Interval) (ir.Term, bool) {
	to := at.(ssa.Value).Type()
	isText := func(t types.Type) bool {
		return typeset.Every(t, func(u types.Type) bool { return typeset.IsString(u) || typeset.IsSliceOf(u, types.Byte) })
	}
	// A rune takes one to four bytes.
	encodes := func(runes, bytes ir.Term) *ir.Def {
		widest := ir.Atom(ir.AtMost0, ir.Of(bytes).Add(-utf8.UTFMax, ir.Of(runes)))
		return &ir.Def{Op: ir.Choose, Cond: ir.And(ir.LessEq(runes, bytes), widest)}
	}
	isRunes := func(t types.Type) bool { return typeset.IsSliceOf(t, types.Rune) }
	switch {
	case isText(to) && isText(from.Type()) || typeset.IsSlice(to) && typeset.IsSlice(from.Type()):
		return l.length(from), true
	case typeset.IsString(to) && typeset.IsInteger(from.Type()):
		return l.opaque(l.resolve(at.(ssa.Value)), ir.Len, ir.Interval{Lo: tflp.Int(1), Hi: tflp.Int(utf8.UTFMax)}), true
	case typeset.IsString(to) && isRunes(from.Type()):
		return l.defineAt(at, r, func(self ir.Term) *ir.Def { return encodes(l.length(from), self) }), true
	case isRunes(to) && typeset.IsString(from.Type()):
		if text, ok := from.(*ssa.Const); ok && text.Value != nil {
			return ir.Const(int64(utf8.RuneCountInString(constant.StringVal(text.Value)))), true
		}
		return l.defineAt(at, r, func(self ir.Term) *ir.Def { return encodes(self, l.length(from)) }), true
	}
	return ir.Term{}, false
}
