package lower

import (
	"go/constant"
	"go/token"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/ssax"
	"github.com/zonecheck/zonecheck/tflp"
)

// notePeeks lists the function's tests of what strings and slices hold. The
// integer program does not follow contents, yet they can rule a path out.
func (l *lowerer) notePeeks() {
	for _, b := range l.sourceBlocks() {
		l.here = b.Index
		for _, instr := range b.source.Instrs {
			switch x := instr.(type) {
			case *ssa.BinOp:
				if x.Op == token.EQL || x.Op == token.NEQ {
					l.peekByComparison(x, x.X, x.Y)
					l.peekByComparison(x, x.Y, x.X)
				}
			case *ssa.Call:
				l.peekAtEnd(x)
			}
		}
	}
}

// peekByComparison notes s[i] == c, and s[i:j] == t.
func (l *lowerer) peekByComparison(x *ssa.BinOp, part, other ssa.Value) {
	if load, ok := part.(*ssa.UnOp); ok && load.Op == token.MUL {
		part = load.X
	} else if text, ok := part.(*ssa.Convert); ok {
		part = text.X
	}
	var whole, index ssa.Value
	switch part := part.(type) {
	case *ssa.Index:
		whole, index = part.X, part.Index
	case *ssa.IndexAddr:
		whole, index = part.X, part.Index
	case *ssa.Slice:
		whole = part.X
	default:
		return
	}
	t := l.test(l.resolve(x))
	if x.Op == token.NEQ {
		t = t.negated()
	}
	peek := ir.Peek{Len: l.length(whole), When: t.yes}
	if peek.Value, peek.Known = ssax.Int(other); peek.Known && index != nil {
		peek.Index = l.integer(index)
	}
	l.fn.Peeks = append(l.fn.Peeks, peek)
}

// peekAtEnd notes the bytes of a constant prefix or suffix.
func (l *lowerer) peekAtEnd(call *ssa.Call) {
	fn := l.memory.Declared(&call.Call)
	if l.Stated(fn) == nil || fn.Name() != "HasPrefix" && fn.Name() != "HasSuffix" {
		return
	}
	affix := call.Call.Args[1]
	if bytes, ok := affix.(*ssa.Convert); ok {
		affix = bytes.X
	}
	c, ok := affix.(*ssa.Const)
	if !ok || c.Value == nil {
		return
	}
	text, length := constant.StringVal(c.Value), l.length(call.Call.Args[0])
	for i := range min(len(text), maxPeeked) {
		peek := ir.Peek{Len: length, When: l.test(l.resolve(call)).yes, Known: true, Index: ir.Const(int64(i)), Value: int64(text[i])}
		if fn.Name() == "HasSuffix" {
			peek.Index = ir.Term{Var: length.Var, Offset: length.Offset.Add(tflp.Int(int64(i - len(text))))}
		}
		l.fn.Peeks = append(l.fn.Peeks, peek)
	}
}

// maxPeeked is how many bytes of a prefix or suffix are noted.
const maxPeeked = 32
