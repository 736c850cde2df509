package memory

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A family is the pointers, slices or maps of a function that come from each other by slicing, appending and merging,
// and whose memory that function has allocated. Until a member escapes, no other value refers to that memory:
//
//	var out []string
//	for ... { out = append(out, f()) } // Neither can f write out, nor can the append write another slice.
//	return out
//
// This is an escape analysis in the manner of Steensgaard (Points-to Analysis in Almost Linear Time, 1996).
type family struct {
	escapes     []ssa.Instruction
	loans       map[ssa.Instruction]bool // the calls that get a member, and do not keep it
	isReturned  bool
	indexes     indexes
	firstEscape map[*ssa.BasicBlock]ssa.Instruction
	exposed     []bool // by block, whether an escape may precede its start
}

// families finds the families of one function, when they are first asked for.
type families struct {
	known   map[ssa.Value]*family
	indexes indexes
	summary func(*ssa.CallCommon) *ir.Summary // nil if nothing is known of callees
}

// of returns the family whose memory a slice, a map or an address within an element refers to, or nil.
func (all *families) of(v ssa.Value) *family {
	for {
		switch x := v.(type) {
		case *ssa.FieldAddr:
			v = x.X
			continue
		case *ssa.IndexAddr:
			v = x.X
			continue
		case ssa.Instruction:
			if _, known := all.known[v]; !known {
				all.collect(v)
			}
		}
		return all.known[v]
	}
}

// collect finds all that is connected with v, and records it as a family if all of it is fresh.
func (all *families) collect(v ssa.Value) {
	f, members, isFresh := new(family), []ssa.Value{v}, true
	if all.known == nil {
		all.known, all.indexes = make(map[ssa.Value]*family), make(indexes)
	}
	all.known[v], f.indexes = f, all.indexes
	join := func(w ssa.Value) {
		if c, ok := w.(*ssa.Const); ok && c.Value == nil {
			return
		} else if other, known := all.known[w]; !known {
			all.known[w], members = f, append(members, w)
		} else if other != f { // An earlier search has stopped at it.
			isFresh = false
		}
	}
	for i := 0; i < len(members); i++ {
		sources, ok := sourcesOf(members[i])
		isFresh = isFresh && ok
		for _, source := range sources {
			join(source)
		}
		if _, isInstr := members[i].(ssa.Instruction); !isInstr {
			continue // It is not fresh, and a global has users in other functions.
		}
		for _, derived := range f.follow(members[i], all.summary) {
			join(derived)
		}
	}
	for _, member := range members {
		if !isFresh {
			all.known[member] = nil
		}
	}
}

// follow notes the uses of a member, and returns the values that come from it.
func (f *family) follow(v ssa.Value, summary func(*ssa.CallCommon) *ir.Summary) (derived []ssa.Value) {
	for _, user := range *v.Referrers() {
		next, _ := user.(ssa.Value)
		if sources, _ := sourcesOf(next); slices.Contains(sources, v) {
			derived = append(derived, next)
		} else {
			f.noteUse(v, user, summary)
		}
	}
	return derived
}

// Borrows returns the parameters that the function neither keeps nor returns, so that what they point to is as private
// after a call as it was before.
func (f *Function) Borrows() (borrowed ir.Params) {
	for i, param := range f.fn.Params[:min(len(f.fn.Params), ir.MaxParams)] {
		switch param.Type().Underlying().(type) {
		case *types.Pointer, *types.Slice, *types.Map:
			var uses family
			members, seen := []ssa.Value{param}, make(map[ssa.Value]bool)
			for j := 0; j < len(members) && len(uses.escapes) == 0; j++ {
				if !seen[members[j]] {
					seen[members[j]], members = true, append(members, uses.follow(members[j], f.summary)...)
				}
			}
			if len(uses.escapes) == 0 && !uses.isReturned {
				borrowed |= 1 << i
			}
		}
	}
	return borrowed
}

// sourcesOf returns the values whose memory v may share, and whether any other that it refers to is newly allocated.
func sourcesOf(v ssa.Value) (sources []ssa.Value, ok bool) {
	switch x := v.(type) {
	case *ssa.MakeSlice, *ssa.MakeMap, *ssa.Alloc:
		return nil, true
	case *ssa.Convert:
		return nil, typeset.IsString(x.X.Type()) && typeset.IsSlice(x.Type())
	case *ssa.Slice:
		return []ssa.Value{x.X}, true
	case *ssa.Phi:
		return x.Edges, true
	case *ssa.ChangeType:
		return []ssa.Value{x.X}, !typeset.IsParam(x.Type()) && !typeset.IsParam(x.X.Type())
	case *ssa.Call:
		if ssautil.Builtin(&x.Call) == "append" {
			return x.Call.Args[:1], true
		}
	}
	return nil, false
}

// noteUse records a use of a member, or of an address within one, as an escape unless it is known to be harmless.
func (f *family) noteUse(v ssa.Value, user ssa.Instruction, summary func(*ssa.CallCommon) *ir.Summary) {
	harmless := false
	switch x := user.(type) {
	case *ssa.IndexAddr, *ssa.FieldAddr:
		for _, next := range *x.(ssa.Value).Referrers() {
			f.noteUse(x.(ssa.Value), next, summary)
		}
		return
	case *ssa.UnOp:
		harmless = x.Op == token.MUL
	case *ssa.Store:
		harmless = x.Val != v
	case *ssa.MapUpdate:
		harmless = x.Key != v && x.Value != v
	case *ssa.Lookup:
		harmless = x.Index != v
	case *ssa.Convert:
		harmless = typeset.IsString(x.Type())
	case *ssa.Range, *ssa.BinOp:
		harmless = true
	case *ssa.Return: // No code of the function runs after its return.
		harmless, f.isReturned = true, true
	case *ssa.Call:
		if summary != nil && isLent(v, &x.Call, summary) {
			if f.loans == nil {
				f.loans = make(map[ssa.Instruction]bool)
			}
			f.loans[x] = true
			return
		}
		builtins := []string{"len", "cap", "append", "copy", "clear", "delete", "println"}
		harmless = slices.Contains(builtins, ssautil.Builtin(&x.Call))
	}
	if !harmless {
		f.escapes = append(f.escapes, user)
	}
}

// isLent reports whether a call passes v only for parameters that its callee borrows.
func isLent(v ssa.Value, call *ssa.CallCommon, summary func(*ssa.CallCommon) *ir.Summary) bool {
	callee := summary(call)
	if callee == nil || call.IsInvoke() || call.Value == v {
		return false
	}
	for i, arg := range call.Args {
		if arg == v && callee.Borrows>>i&1 == 0 {
			return false
		}
	}
	return true
}

// isExposedAt reports whether an instruction is a loan or an escape, or may run after an escape.
func (f *family) isExposedAt(instr ssa.Instruction) bool {
	if f.loans[instr] {
		return true
	} else if len(f.escapes) == 0 {
		return false
	}
	b := instr.Block()
	if f.firstEscape == nil {
		f.firstEscape = make(map[*ssa.BasicBlock]ssa.Instruction)
		for _, escape := range f.escapes {
			if first := f.firstEscape[escape.Block()]; first == nil || f.indexes.of(escape) < f.indexes.of(first) {
				f.firstEscape[escape.Block()] = escape
			}
		}
	}
	if first := f.firstEscape[b]; first != nil && f.indexes.of(first) <= f.indexes.of(instr) {
		return true
	} else if len(b.Preds) == 0 {
		return false
	} else if f.exposed == nil {
		f.exposed = make([]bool, len(b.Parent().Blocks))
		for from := range f.firstEscape {
			f.expose(from)
		}
	}
	return f.exposed[b.Index]
}

func (f *family) expose(b *ssa.BasicBlock) {
	for _, next := range b.Succs {
		if !f.exposed[next.Index] {
			f.exposed[next.Index] = true
			f.expose(next)
		}
	}
}

// madeInOrder returns the instruction that gives v, if it surely runs before the calls that go/ssa puts after it.
// A load need not, and may then see what one of those calls has let escape.
func madeInOrder(v ssa.Value) ssa.Instruction {
	switch x := v.(type) {
	case *ssa.Extract:
		return madeInOrder(x.Tuple)
	case *ssa.Call, *ssa.Phi, *ssa.Slice, *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeMap:
		return x.(ssa.Instruction)
	}
	return nil
}

// keepsApart reports whether families show that a write cannot reach a location.
func keepsApart(w *Write, at Location) bool {
	switch {
	case w.instr == nil || w.family == at.family || w.All && w.family != nil:
		return false
	case at.family != nil:
		return w.family != nil || !at.family.isExposedAt(w.instr)
	}
	// Only an escape lets a value outside the family refer to its memory.
	return at.Old || len(w.family.escapes) == 0 || at.made != nil && !w.family.isExposedAt(at.made)
}
