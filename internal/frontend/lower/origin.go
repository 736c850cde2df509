package lower

import (
	"cmp"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// An Origin says where the value of a variable comes from, so that a message can name the cause of a failed proof.
// No proof rests on it.
type Origin struct {
	Kind      OriginKind
	Pos       token.Pos // of the parameter, or of the first instruction that has the value
	Name      string    // in place of the source at Pos, for what only a directive or a question reads
	Attribute ir.Attribute
	// Write is a call or a store after which nothing was known of a value in memory. Earlier are the terms that the same
	// expression has had before, the latest first.
	Write   token.Pos
	Earlier []ir.Term
}

// An OriginKind is a way to come by a value.
type OriginKind uint8

// The kinds of origin. Those from Element on are values that the function fetches for itself.
const (
	Arithmetic OriginKind = iota // linear, but it may wrap around
	Conversion
	Counter // a phi of a loop; Pos is within that loop
	Parameter
	Variable // a package-level or captured one, or what a pointer leads to
	Field
	Element   // of a slice, an array, a string or a map
	Result    // of a call
	Nonlinear // a product, a quotient or a bitwise operation of two variables
	Other
)

// findOrigins records the origin of each variable that a parameter or an instruction stands for.
func (l *lowerer) findOrigins() {
	l.lowered.Origins = make(map[ir.Var]Origin)
	for _, param := range l.source.Params {
		l.noteOrigin(l.values[param], Origin{Pos: param.Pos()}, nil)
	}
	accesses := make(map[addressKey][]access)
	for _, b := range l.sourceBlocks() {
		for _, instr := range b.source.Instrs {
			var earlier []access
			if address, held := accessOf(instr); l.values[held] != nil {
				key := keyOf(address)
				earlier, accesses[key] = accesses[key], append(accesses[key], access{b, l.values[held]})
			}
			if v, ok := instr.(ssa.Value); ok && l.values[v] != nil {
				l.noteOrigin(l.values[v], Origin{Pos: l.posOf(instr), Name: l.queriedName(instr)}, dominating(earlier, b))
			}
		}
	}
	for _, v := range l.readAtPorts {
		if at := cmp.Or(v.content.at, v.merges.at); at != nil && nameOf(v) != "" {
			l.noteOrigin(v, Origin{Pos: l.source.Pos(), Name: nameOf(v)},
				dominating(accesses[keyOfLocation(at)], l.blocks[v.home]))
		}
	}
}

// queriedName returns the name of the variable that an instruction loads only for a query point, or "".
func (l *lowerer) queriedName(instr ssa.Instruction) string {
	load, ok := instr.(*ssa.UnOp)
	if !ok || !l.queryOnly[instr] {
		return ""
	}
	switch address := load.X.(type) {
	case *ssa.Alloc:
		return address.Comment
	case *ssa.Phi: // Each iteration of a loop has its own variable.
		return address.Comment
	}
	return load.X.Name()
}

// dominating returns the last few of some accesses, if every path to a block passes them.
func dominating(accesses []access, b *block) []access {
	return slices.DeleteFunc(slices.Clone(accesses[max(len(accesses)-maxEarlier, 0):]), func(a access) bool {
		return !a.block.source.Dominates(b.source)
	})
}

// posOf returns a position for the value of an instruction. For a phi, that is one in its loop and in no inner one.
func (l *lowerer) posOf(instr ssa.Instruction) token.Pos {
	switch instr := instr.(type) {
	case *ssa.Extract:
		return instr.Tuple.Pos()
	case *ssa.Phi:
		head := l.placements[instr].block
		for _, b := range l.blocks[head.Index:max(head.LoopEnd, head.Index)] {
			for _, inner := range b.source.Instrs {
				if _, isCall := inner.(*ssa.Call); b.Loop == head.Index && inner.Pos().IsValid() &&
					(isCall || isBinOp(inner)) {
					return inner.Pos()
				}
			}
		}
		return token.NoPos
	}
	return ssautil.Pos(instr)
}

func isBinOp(instr ssa.Instruction) bool {
	_, ok := instr.(*ssa.BinOp)
	return ok
}

// An access is a load or a store, with the value that memory then holds.
type access struct {
	block *block
	held  *value
}

func accessOf(instr ssa.Instruction) (address, held ssa.Value) {
	if store, ok := instr.(*ssa.Store); ok {
		return store.Addr, store.Val
	} else if load, ok := instr.(*ssa.UnOp); ok && load.Op == token.MUL {
		return load.X, load
	}
	return nil, nil
}

// An addressKey is the same for addresses that are written the same, such as those of p.buf.n at two places.
type addressKey struct {
	root  ssa.Value
	steps uint64 // a hash
}

func keyOf(address ssa.Value) (key addressKey) {
	for key.root = address; ; key.steps *= 31 {
		switch x := key.root.(type) {
		case *ssa.FieldAddr:
			key.root, key.steps = x.X, key.steps+uint64(x.Field)+2
		case *ssa.UnOp:
			key.root, key.steps = x.X, key.steps+1
		default:
			return key
		}
	}
}

// keyOfLocation is keyOf for a location that no instruction has the address of.
func keyOfLocation(at *location) (key addressKey) {
	for ; ; key.steps *= 31 {
		if at.parent != nil {
			at, key.steps = at.parent, key.steps+uint64(at.field)+2
		} else if outer := cmp.Or(at.base.content.at, at.base.merges.at); outer != nil {
			at, key.steps = outer, key.steps+1
		} else {
			return addressKey{at.base.source, key.steps}
		}
	}
}

func (l *lowerer) noteOrigin(v *value, place Origin, earlier []access) {
	if v == nil || !place.Pos.IsValid() {
		return
	}
	for attribute, t := range v.terms {
		if t == nil || t.Var == ir.Zero || l.lowered.Origins[t.Var].Pos.IsValid() {
			continue
		}
		origin := Origin{Kind: originKindOf(v), Pos: place.Pos, Name: place.Name, Attribute: ir.Attribute(attribute)}
		switch info := l.fn.Vars[t.Var]; {
		case info.Kind == ir.Merged && v.merges.at == nil:
			origin.Kind = Counter
		case info.Kind != ir.Computed:
			origin.Write = l.writeBefore(v, maxEarlier)
			for _, a := range slices.Backward(earlier) {
				if was := a.held.terms[attribute]; was != nil && *was != *t && !slices.Contains(origin.Earlier, *was) {
					origin.Earlier = append(origin.Earlier, *was)
				}
			}
		case info.Def.Op >= ir.Mul && info.Def.Args[0].Var != ir.Zero && info.Def.Args[1].Var != ir.Zero:
			origin.Kind = Nonlinear
		case info.Def.Op != ir.Linear || !info.Def.Type.Lo.IsFinite() || attribute != int(ir.Value):
			continue
		default:
			if origin.Kind = Arithmetic; !isBinOp(asInstruction(v.source)) {
				origin.Kind = Conversion
			}
		}
		l.lowered.Origins[t.Var] = origin
	}
}

func asInstruction(v ssa.Value) ssa.Instruction {
	instr, _ := v.(ssa.Instruction)
	return instr
}

// writeBefore returns the position of a write that has made a value unknown, or the pointer that leads to it.
func (l *lowerer) writeBefore(v *value, depth int) token.Pos {
	held := cmp.Or(v.content, v.merges)
	if held.at == nil || depth == 0 {
		return token.NoPos
	} else if held.when.instr != nil {
		if _, isAlloc := held.when.instr.(*ssa.Alloc); !isAlloc {
			return ssautil.Pos(held.when.instr)
		}
	}
	for _, operand := range v.operands {
		if pos := l.writeBefore(operand, depth-1); pos.IsValid() {
			return pos
		}
	}
	return l.writeBefore(held.at.root, depth-1)
}

func originKindOf(v *value) OriginKind {
	if v.call != nil {
		return Result
	} else if v.whole != nil {
		if kind := originKindOf(v.whole); kind == Element {
			return kind
		}
		return Field
	}
	switch source := v.source.(type) {
	case *ssa.Parameter:
		return Parameter
	case *ssa.Index, *ssa.Lookup:
		return Element
	case *ssa.Extract:
		switch source.Tuple.(type) {
		case *ssa.Lookup, *ssa.Next:
			return Element
		}
	}
	at := cmp.Or(v.content.at, v.merges.at)
	for inner := at; inner != nil; inner = inner.parent {
		if inner.field == element {
			return Element
		}
	}
	switch {
	case at == nil:
		return Other
	case at.root.content.at != nil && originKindOf(at.root) == Element:
		return Element
	case at.field == ir.Deref:
		return Variable
	}
	return Field
}
