package search

import (
	"cmp"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// markDuplicates leaves one finding for each mistake. A header that is read with no
// check fails at each of its fields, and one check mends them all.
func markDuplicates(findings map[token.Pos]*Failure) {
	byFunction := make(map[*ssa.Function][]*Failure)
	for _, f := range findings {
		byFunction[f.instr.Parent()] = append(byFunction[f.instr.Parent()], f)
	}
	for _, all := range byFunction {
		slices.SortFunc(all, func(a, b *Failure) int { return cmp.Compare(ssautil.Pos(a.instr), ssautil.Pos(b.instr)) })
		for i, f := range all {
			alike := 0
			for _, earlier := range all[:i] {
				if !earlier.Duplicate && f.resembles(earlier) {
					alike++
				}
			}
			f.Duplicate = alike >= maxAlike || slices.ContainsFunc(all, f.follows)
		}
	}
}

// resembles reports whether two findings run off the same end of one sequence, for the same kind of reason.
func (f *Failure) resembles(other *Failure) bool {
	return f != other && f.byContent == other.byContent && f.Panic.IsNegative() == other.Panic.IsNegative() && ssautil.LooksSame(sequenceOf(f.instr), sequenceOf(other.instr))
}

// follows reports whether f resembles a finding that comes first on every way, with no look at the length between them.
func (f *Failure) follows(first *Failure) bool {
	if !f.resembles(first) {
		return false
	}
	sequence := sequenceOf(f.instr)
	measures := func(instr ssa.Instruction) bool {
		call, ok := instr.(*ssa.Call)
		return ok && ssautil.Builtin(&call.Call) == "len" && ssautil.LooksSame(sequence, sequenceOf(call)) && slices.ContainsFunc(*call.Referrers(), isComparison)
	}
	for b := f.instr.Block(); b != nil; b = b.Idom() {
		before := b.Instrs
		if b == f.instr.Block() {
			before = before[:slices.Index(before, f.instr)]
		}
		for _, instr := range slices.Backward(before) {
			if instr == first.instr || measures(instr) {
				return instr == first.instr
			}
		}
	}
	return false
}

func isComparison(instr ssa.Instruction) bool {
	op, ok := instr.(*ssa.BinOp)
	return ok && typeset.IsBoolean(op.Type())
}

// sequenceOf returns what an operation or a call takes elements of, before any slicing, or divides by; or nil.
func sequenceOf(instr ssa.Instruction) ssa.Value {
	var sequence ssa.Value
	switch x := instr.(type) {
	case *ssa.BinOp:
		sequence = x.Y
	case *ssa.Index:
		sequence = x.X
	case *ssa.IndexAddr:
		sequence = x.X
	case *ssa.Slice:
		sequence = x.X
	case *ssa.Call:
		if i := slices.IndexFunc(x.Call.Args, func(arg ssa.Value) bool { return typeset.IsSequence(arg.Type()) }); i >= 0 {
			sequence = x.Call.Args[i]
		}
	}
	if part, ok := sequence.(*ssa.Slice); ok {
		return sequenceOf(part)
	}
	return sequence
}
