package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/ssax"
	"github.com/zonecheck/zonecheck/internal/typeset"
)

// noteHandovers marks each call with the values that it is handed, and whether
// it may pass a verdict on them.
func (l *lowerer) noteHandovers() {
	for _, b := range l.sourceBlocks() {
		l.here = b.Index
		for _, instr := range b.source.Instrs {
			call, ok := instr.(*ssa.Call)
			if !ok || ssax.Builtin(&call.Call) != "" {
				continue
			}
			fact := &ir.Fact{Source: ir.Contract, Pos: call.Pos(), Tested: isTested(call, 0)}
			if summary := l.summaryOf(&call.Call); summary == nil || !summary.Plain && l.Stated(l.memory.Declared(&call.Call)) == nil {
				fact.Source, fact.Tested = ir.Inferred, fact.Tested || call.Call.Signature().Results().Len() == 0
			}
			f := l.frameOf(call)
			for _, arg := range slices.Concat(f.params, f.captured) {
				fact.Handed = append(fact.Handed, l.variablesOf(arg, 0)...)
			}
			fact.Fixed = len(fact.Handed) == 0 && slices.ContainsFunc(f.params, func(arg ssa.Value) bool { return typeset.IsString(arg.Type()) })
			l.emit(call, ir.Op{Fact: fact})
		}
	}
	l.lowerWhatWasAsked()
}

// maxHandoverDepth bounds how far a value is followed to its tests and parts.
const maxHandoverDepth = 3

func isTested(v ssa.Value, depth int) bool {
	return depth <= maxHandoverDepth && slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.If, *ssa.TypeAssert:
			return true
		case *ssa.Store:
			return typeset.IsBoolean(use.Val.Type()) || typeset.IsInterface(use.Val.Type())
		case *ssa.BinOp, *ssa.UnOp, *ssa.Extract, *ssa.Phi, *ssa.Convert, *ssa.Field:
			return isTested(use.(ssa.Value), depth+1)
		case *ssa.Call:
			return ssax.Builtin(&use.Call) == "len" && isTested(use, depth+1)
		}
		return false
	})
}

// variablesOf returns the variables so far that belong to a value, to what it was
// taken or made from, and to the memory that it points to.
func (l *lowerer) variablesOf(source ssa.Value, depth int) []ir.Var {
	var vars []ir.Var
	collect := func(v *value) {
		for _, t := range v.terms {
			if t != nil && t.Var != ir.Zero {
				vars = append(vars, t.Var)
			}
		}
	}
	v := l.resolve(source)
	if typeset.IsSequence(v.typ) {
		l.term(v, ir.Len) // which then stands for the whole value
	}
	collect(v)
	if _, ok := typeset.As[*types.Pointer](v.typ); ok || typeset.IsStruct(v.typ) {
		for key, held := range l.contents {
			if key.at.root == v || v.content.at != nil && key.at.root == v.content.at.root {
				collect(held)
			}
		}
		for key, part := range l.parts {
			if key.whole == v {
				collect(part)
			}
		}
	}
	if at := v.content.at; at != nil && at.field == element && at.base != nil {
		collect(at.base)
	}
	if depth < maxHandoverDepth {
		switch x := v.source.(type) {
		case *ssa.Slice:
			if _, fixed := x.High.(*ssa.Const); !fixed {
				vars = append(vars, l.variablesOf(x.X, depth+1)...)
			}
		case *ssa.Call: // such as TrimSpace
			if typeset.IsSequence(v.typ) && len(x.Call.Args) > 0 && l.Stated(l.memory.Declared(&x.Call)) != nil && typeset.IsSequence(x.Call.Args[0].Type()) {
				vars = append(vars, l.variablesOf(x.Call.Args[0], depth+1)...)
			}
		case *ssa.Convert:
			vars = append(vars, l.variablesOf(x.X, depth+1)...)
		case *ssa.MakeInterface:
			vars = append(vars, l.variablesOf(x.X, depth+1)...)
		}
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}
