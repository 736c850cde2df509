package bytecode

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// translate returns the instruction for a step. Each block starts at starts[index].
func (f *function) translate(s step, starts []int32) Instr {
	none := f.Type((*types.Tuple)(nil))
	switch s.extra {
	case RunDefers:
		return Instr{Op: s.extra, Type: none}
	case Recheck:
		load := s.source.(*ssa.UnOp)
		return Instr{Op: Recheck, Type: none, Args: f.args(load.X, load)}
	}
	var in Instr
	if v, ok := s.source.(ssa.Value); ok {
		in = f.value(v)
		in.Type = f.Type(v.Type())
	} else {
		in = f.statement(s.source)
		in.Type = none
	}
	if in.Op == Jump || in.Op == If {
		in.Edges = edges(s.source.Block(), starts)
	}
	if in.Unspecified = s.unsure; in.Unspecified && in.Op == Call {
		return unsupported(in)
	}
	return in
}

// unsupported keeps the operands of a call that cannot be run, as they tell what it may change.
func unsupported(call Instr) Instr {
	call.Op = Unsupported
	return call
}

func edges(from *ssa.BasicBlock, starts []int32) (edges []Edge) {
	for _, to := range from.Succs {
		edges = append(edges, Edge{starts[to.Index], int32(slices.Index(to.Preds, from))})
	}
	return edges
}

func flag(set bool) int32 {
	if set {
		return 1
	}
	return 0
}

func (f *function) value(v ssa.Value) Instr {
	switch x := v.(type) {
	case *ssa.Alloc:
		return Instr{Op: Alloc, N: flag(!x.Heap || isAppended(x))}
	case *ssa.UnOp:
		if x.Op == token.MUL {
			return Instr{Op: Load, Args: f.args(x.X)}
		}
		return Instr{Op: Unary, N: int32(x.Op), Args: f.args(x.X)}
	case *ssa.BinOp:
		return Instr{Op: Binary, N: int32(x.Op), Args: f.args(x.X, x.Y)}
	case *ssa.ChangeType, *ssa.Convert, *ssa.MultiConvert, *ssa.ChangeInterface, *ssa.MakeInterface,
		*ssa.SliceToArrayPointer:
		return Instr{Op: Convert, Args: f.args(*v.(ssa.Instruction).Operands(nil)[0])}
	case *ssa.TypeAssert:
		return Instr{Op: Assert, N: flag(x.CommaOk), Args: f.args(x.X)}
	case *ssa.Field:
		return Instr{Op: Field, N: int32(x.Field), Args: f.args(x.X)}
	case *ssa.Extract:
		return Instr{Op: Field, N: int32(x.Index), Args: f.args(x.Tuple)}
	case *ssa.FieldAddr:
		return Instr{Op: FieldAddr, N: int32(x.Field), Args: f.args(x.X)}
	case *ssa.Index:
		return Instr{Op: Index, Args: f.args(x.X, x.Index)}
	case *ssa.IndexAddr:
		return Instr{Op: IndexAddr, Args: f.args(x.X, x.Index)}
	case *ssa.Slice:
		array, ok := x.X.(*ssa.Alloc)
		return Instr{Op: Reslice, N: flag(ok && array.Comment == "makeslice"), Args: f.args(x.X, x.Low, x.High, x.Max)}
	case *ssa.Lookup:
		return Instr{Op: Lookup, N: flag(x.CommaOk), Args: f.args(x.X, x.Index)}
	case *ssa.MakeSlice:
		return Instr{Op: Make, Args: f.args(x.Len, x.Cap)}
	case *ssa.MakeChan:
		return Instr{Op: Make, Args: f.args(x.Size, x.Size)}
	case *ssa.MakeMap:
		return Instr{Op: Make}
	case *ssa.MakeClosure:
		return Instr{Op: MakeClosure, Args: append(f.args(x.Fn), f.args(x.Bindings...)...)}
	case *ssa.Range:
		return Instr{Op: Range, Args: f.args(x.X)}
	case *ssa.Next:
		return Instr{Op: Next, Args: f.args(x.Iter, x.Iter.(*ssa.Range).X)}
	case *ssa.Phi:
		return Instr{Op: Phi, Args: f.args(x.Edges...)}
	case *ssa.Call:
		return f.call(&x.Call)
	}
	return f.blocking(v.(ssa.Instruction))
}

// blocking translates a send or a select.
func (f *function) blocking(instr ssa.Instruction) Instr {
	in := Instr{N: 1}
	for _, operand := range instr.Operands(nil) {
		if *operand != nil {
			in.Args = append(in.Args, f.args(*operand)...)
		}
	}
	return in
}

// isAppended reports whether an array only gathers the arguments of append.
func isAppended(array *ssa.Alloc) bool {
	uses := *array.Referrers()
	if array.Comment != "varargs" || len(uses) == 0 {
		return false
	}
	slice, ok := uses[len(uses)-1].(*ssa.Slice)
	if !ok || len(*slice.Referrers()) != 1 {
		return false
	}
	call, ok := (*slice.Referrers())[0].(*ssa.Call)
	return ok && ssautil.Builtin(&call.Call) == "append"
}

func (f *function) call(call *ssa.CallCommon) Instr {
	if name := ssautil.Builtin(call); name != "" {
		return Instr{Op: Builtin, Name: name, Args: f.args(call.Args...)}
	}
	in := Instr{Op: Call, Args: append(f.args(call.Value), f.args(call.Args...)...)}
	if call.IsInvoke() {
		in.Name = call.Method.Id()
	}
	return in
}

func (f *function) statement(instr ssa.Instruction) Instr {
	switch x := instr.(type) {
	case *ssa.Store:
		return Instr{Op: Store, Args: f.args(x.Addr, x.Val)}
	case *ssa.MapUpdate:
		return Instr{Op: MapUpdate, Args: f.args(x.Map, x.Key, x.Value)}
	case *ssa.Defer:
		in := f.call(&x.Call)
		if in.Op != Call {
			return unsupported(in)
		}
		in.Op, in.Args = Defer, append(in.Args, f.args(x.DeferStack)...)
		return in
	case *ssa.Go:
		return unsupported(f.call(&x.Call))
	case *ssa.RunDefers:
		return Instr{Op: RunDefers}
	case *ssa.Jump:
		return Instr{Op: Jump}
	case *ssa.If:
		return Instr{Op: If, Args: f.args(x.Cond)}
	case *ssa.Return:
		return Instr{Op: Return, Args: f.args(x.Results...)}
	case *ssa.Panic:
		// The checks that go/ssa adds to a loop over a function have no position.
		return Instr{Op: Panic, N: flag(!x.Pos().IsValid()), Args: f.args(x.X)}
	}
	return f.blocking(instr)
}
