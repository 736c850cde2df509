package lower

import (
	"go/constant"
	"go/token"
	"go/types"
	"math/big"
	"slices"
	"unicode"
	"unicode/utf8"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// number returns the term for an integer that an instruction computes.
func (l *lowerer) number(v *value) (ir.Term, bool) {
	switch x := v.source.(type) {
	case *ssa.Const:
		c, ok := bigOf(x.Value)
		// go/ssa folds the length of an array, and then converts it without wrapping.
		r, _ := l.rangeOf(v.typ, ir.Value)
		value := tflp.FromBig(c)
		if own, _ := l.Package.rangeOf(v.typ, ir.Value); value == own.Lo || value == own.Hi {
			value = value.Max(r.Lo).Min(r.Hi) // when ported, math.MaxInt shrinks with int
		}
		return ir.Term{Offset: value}, ok && r.Contains(ir.Interval{Lo: value, Hi: value})
	case *ssa.Call:
		return l.builtinNumber(x)
	case *ssa.Extract:
		return l.extracted(x)
	case *ssa.Index:
		return l.constantByte(x, v)
	}
	typ, ok := l.machineRange(v.typ)
	if !ok {
		return ir.Term{}, false
	}
	convert := func(instr ssa.Instruction, from ssa.Value) (ir.Term, bool) {
		if !typeset.IsInteger(from.Type()) {
			return ir.Term{}, false
		}
		return l.linear(instr, typ, ir.Of(l.integer(from))), true
	}
	switch x := v.source.(type) {
	case *ssa.BinOp:
		return l.arithmetic(x, typ), true
	case *ssa.UnOp:
		switch x.Op {
		case token.SUB:
			return l.linear(x, typ, ir.Minus(ir.Term{}, l.integer(x.X))), true
		case token.XOR: // ^x is all ones less x
			return l.linear(x, typ, ir.Minus(allOnes(typ), l.integer(x.X))), true
		}
	case *ssa.Convert:
		return convert(x, x.X)
	case *ssa.MultiConvert:
		return convert(x, x.X)
	case *ssa.ChangeType:
		return convert(x, x.X)
	}
	return ir.Term{}, false
}

func allOnes(typ ir.Interval) ir.Term { return ir.Term{Offset: typ.Hi.Add(typ.Lo)} }

func bigOf(c constant.Value) (*big.Int, bool) {
	switch c := constant.Val(constant.ToInt(c)).(type) {
	case int64:
		return big.NewInt(c), true
	case *big.Int:
		return c, true
	}
	return new(big.Int), false
}

var operators = map[token.Token]ir.Operator{
	token.MUL: ir.Mul, token.QUO: ir.Quo, token.REM: ir.Rem, token.SHL: ir.Shl, token.SHR: ir.Shr,
	token.AND: ir.BitAnd, token.OR: ir.BitOr, token.XOR: ir.Xor, token.AND_NOT: ir.AndNot,
}

func (l *lowerer) arithmetic(x *ssa.BinOp, typ ir.Interval) ir.Term {
	a, b := l.integer(x.X), l.integer(x.Y)
	switch x.Op {
	case token.ADD:
		return l.linear(x, typ, ir.Of(a).Add(1, ir.Of(b)))
	case token.SUB:
		return l.linear(x, typ, ir.Minus(a, b))
	case token.MUL:
		return l.product(x, typ, a, b)
	case token.AND, token.OR, token.XOR:
		if a.Var < b.Var { // one order for both, with a constant last
			a, b = b, a
		}
	case token.QUO, token.REM:
		l.assume(l.doneAt(x), ir.Equal(b, ir.Term{}).Not())
	case token.SHL, token.SHR:
		l.assume(l.doneAt(x), ir.LessEq(ir.Term{}, b))
	}
	op := operators[x.Op]
	k, isConstant := l.fn.Range(b).Constant()
	switch {
	case op == ir.AndNot && b.Var == ir.Zero:
		op, b = ir.BitAnd, ir.Term{Offset: allOnes(typ).Offset.Sub(b.Offset)}
	case op == ir.Shl && isConstant && 0 <= k && k <= 16:
		return l.linear(x, typ, ir.Of(a).Times(1<<k))
	}
	return l.operation(x, op, typ, a, b)
}

func (l *lowerer) builtinNumber(call *ssa.Call) (ir.Term, bool) {
	args := call.Call.Args
	switch name := ssautil.Builtin(&call.Call); name {
	case "len", "cap":
		if _, fixed := l.rangeOf(args[0].Type(), ir.Len); !fixed {
			r := ir.Interval{Hi: ir.Machine(l.intBits, true).Hi}
			return l.newVar(ir.VarInfo{Range: r, Home: l.placements[call].block.Index, Kind: ir.Unknown}), true
		}
		if name == "cap" {
			return l.term(l.resolve(args[0]), ir.Cap), true
		}
		return l.length(args[0]), true
	case "copy":
		return l.extreme(call, ir.Minimum, []ir.Term{l.length(args[0]), l.length(args[1])}), true
	case "min", "max":
		terms := make([]ir.Term, len(args))
		for i, arg := range args {
			terms[i] = l.integer(arg)
		}
		if name == "min" {
			return l.extreme(call, ir.Minimum, terms), true
		}
		return l.extreme(call, ir.Maximum, terms), true
	}
	return ir.Term{}, false
}

// constantByte bounds a byte of a constant string by the bytes that it has.
func (l *lowerer) constantByte(x *ssa.Index, v *value) (ir.Term, bool) {
	text, ok := x.X.(*ssa.Const)
	if !ok || text.Value == nil || text.Value.Kind() != constant.String || constant.StringVal(text.Value) == "" {
		return ir.Term{}, false
	}
	bytes := constant.StringVal(text.Value)
	lo, hi := bytes[0], bytes[0]
	for i := range len(bytes) {
		lo, hi = min(lo, bytes[i]), max(hi, bytes[i])
	}
	return l.opaque(v, ir.Value, ir.Between(int64(lo), int64(hi))), true
}

func (l *lowerer) extracted(x *ssa.Extract) (ir.Term, bool) {
	next, ok := x.Tuple.(*ssa.Next)
	if !ok || !next.IsString {
		return ir.Term{}, false
	}
	if x.Index == 1 {
		return l.cursor(next), true
	}
	return l.opaque(l.resolve(x), ir.Value, ir.Between(0, unicode.MaxRune)), true
}

// cursor returns the offset that a range over a string has reached. It starts
// at 0 and moves on by one rune's width in each iteration.
func (l *lowerer) cursor(next *ssa.Next) ir.Term {
	if t, ok := l.cursors[next]; ok {
		return t
	}
	head, text := l.placements[next].block, next.Iter.(*ssa.Range).X
	var cursor ir.Term
	if head.LoopEnd > 0 && l.placements[next.Iter.(*ssa.Range)].block != head {
		r, _ := l.rangeOf(text.Type(), ir.Len)
		cursor = l.phi(head, r, false, func(pred int) ir.Term {
			e := head.Preds[pred]
			if !e.IsBack() {
				return ir.Term{}
			}
			moved, end := l.newVar(ir.VarInfo{Range: r, Home: e.From.Index}), l.length(text)
			widest := ir.Term{Var: cursor.Var, Offset: tflp.Int(utf8.UTFMax)}
			l.fn.Vars[moved.Var].Def = &ir.Def{
				Op: ir.Choose, Cond: ir.And(ir.Less(cursor, moved), ir.LessEq(moved, widest), ir.LessEq(moved, end)),
			}
			return moved
		})
	}
	l.cursors[next] = cursor
	return cursor
}

// isDecoded reports whether a location is an element of a []rune(s) that is only ever read.
func isDecoded(at *location) bool {
	if at == nil || at.field != element || at.base == nil {
		return false
	}
	runes, ok := at.base.source.(*ssa.Convert)
	return ok && typeset.IsString(runes.X.Type()) && typeset.IsSliceOf(runes.Type(), types.Rune) && isOnlyRead(runes)
}

func isOnlyRead(v ssa.Value) bool {
	return !slices.ContainsFunc(*v.Referrers(), func(user ssa.Instruction) bool {
		switch x := user.(type) {
		case *ssa.IndexAddr, *ssa.Slice:
			return !isOnlyRead(x.(ssa.Value))
		case *ssa.Call:
			return ssautil.Builtin(&x.Call) != "len"
		case *ssa.UnOp, *ssa.Convert:
			return false
		}
		return true
	})
}
