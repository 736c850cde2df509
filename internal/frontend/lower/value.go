package lower

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// A value is a Go value. Values that are surely the same are one *value, so
// they share their variables.
type value struct {
	typ  types.Type
	home int // the block from which it is defined
	kind ir.Kind

	// At most one of the next four fields is set. If none is, the value is unknown.
	source  ssa.Value             // a constant or an instruction
	zero    bool                  // its type's zero value
	operand func(pred int) *value // a phi
	content content               // what a location holds

	merges   content  // for a phi, the location whose contents it merges
	operands []*value // for that phi, the first few operands
	whole    *value   // the struct value whose field it is, if that is all that is known
	field    int
	table    types.Object // the holder of the table that it is an element of

	call   *ssa.Call      // the call whose result it is
	origin *ir.AccessPath // its name for the caller

	terms [ir.NonNil + 1]*ir.Term
}

// A partKey is a field, a result or a byte of a value.
type partKey struct {
	whole *value
	part  int
	index ir.Term
}

// resolve returns the value that v has.
func (l *lowerer) resolve(v ssa.Value) *value {
	resolved := l.values[v]
	if resolved == nil {
		resolved = l.newValue(v)
		l.noteTable(v, resolved)
		l.values[v] = resolved
	}
	return resolved
}

func (l *lowerer) newValue(v ssa.Value) *value {
	n := &value{typ: v.Type(), source: v, kind: ir.Unknown}
	if instr, ok := v.(ssa.Instruction); ok {
		n.home = l.placements[instr].block.Index
	}
	switch v := v.(type) {
	case *ssa.Const:
		n.zero = v.Value == nil
	case *ssa.Parameter:
		n.kind, n.origin = ir.Input, &ir.AccessPath{Index: slices.Index(l.source.Params, v)}
	case *ssa.FreeVar:
		n.kind, n.origin = ir.Input, &ir.AccessPath{Root: ir.Captured, Index: slices.Index(l.source.FreeVars, v)}
	case *ssa.Global:
		n.kind, n.origin = ir.Input, &ir.AccessPath{Root: ir.Global, Global: v.Pkg.Pkg.Path() + "." + v.Name()}
	case *ssa.Phi:
		b := l.blocks[n.home]
		n.kind, n.operand = ir.Merged, func(pred int) *value { return l.resolve(v.Edges[b.preds[pred]]) }
	case *ssa.ChangeType:
		if typeset.IsInterface(v.Type()) == typeset.IsInterface(v.X.Type()) &&
			typeset.IsParam(v.Type()) == typeset.IsParam(v.X.Type()) || typeset.IsSequence(v.Type()) {
			return l.resolve(v.X)
		}
	case *ssa.ChangeInterface:
		return l.resolve(v.X)
	case *ssa.UnOp:
		if v.Op == token.MUL {
			return l.load(v, n)
		}
	case *ssa.Field:
		return l.fieldOf(l.resolve(v.X), v.Field)
	case *ssa.Index:
		if typeset.Every(v.X.Type(), func(u types.Type) bool { return !typeset.IsNilable(u) }) &&
			!l.memory.IsUnsafeDerived(v.X) {
			return l.part(partKey{l.resolve(v.X), element, l.integer(v.Index)}, n)
		}
	case *ssa.Call:
		if ssautil.Builtin(&v.Call) == "" {
			n.call = v
		}
	case *ssa.Extract:
		if call, ok := v.Tuple.(*ssa.Call); ok {
			return l.result(call, v.Index)
		}
		l.noteMapValue(n)
	case *ssa.Lookup:
		if !v.CommaOk {
			l.noteMapValue(n)
		}
	}
	return n
}

// load returns what the instruction reads, or unknown if that cannot be told.
func (l *lowerer) load(instr *ssa.UnOp, unknown *value) *value {
	at := l.locationAt(l.resolve(instr.X))
	// A pointer that has passed through memory may have become a value with no instruction.
	lostTrack := l.memory.IsUnsafeDerived(instr.X) && !at.UnsafeDerived
	if at.Type == types.Typ[types.Invalid] || lostTrack || l.memory.MayChangeFirst(instr, at.Location) {
		return unknown
	}
	l.noteLoad(instr, at)
	return l.read(at, l.placements[instr].memory)
}

// part returns the canonical value for key. If there is none yet, fresh becomes it.
func (l *lowerer) part(key partKey, fresh *value) *value {
	if v := l.parts[key]; v != nil {
		return v
	}
	fresh.home = max(key.whole.home, l.fn.Vars[key.index.Var].Home)
	l.parts[key] = fresh
	return fresh
}

func (l *lowerer) result(call *ssa.Call, i int) *value {
	results, several := call.Type().(*types.Tuple)
	if !several {
		return l.resolve(call)
	}
	return l.part(partKey{whole: l.resolve(call), part: i},
		&value{typ: results.At(i).Type(), kind: ir.Unknown, call: call})
}

func (l *lowerer) fieldOf(whole *value, field int) *value {
	fields, _ := typeset.As[*types.Struct](whole.typ)
	if at := whole.content.at; at != nil {
		return l.read(l.fieldLocation(at, field), whole.content.when)
	}
	v := &value{
		typ: fields.Field(field).Type(), kind: whole.kind, zero: whole.zero, call: whole.call,
		origin: extend(whole.origin, field),
	}
	if whole.operand != nil {
		v.operand = func(pred int) *value { return l.fieldOf(whole.operand(pred), field) }
	} else if !whole.zero {
		v.whole, v.field = whole, field
	}
	return l.part(partKey{whole: whole, part: field}, v)
}

// integer returns the term for an integer or boolean.
func (l *lowerer) integer(v ssa.Value) ir.Term { return l.term(l.resolve(v), ir.Value) }

func (l *lowerer) length(v ssa.Value) ir.Term { return l.term(l.resolve(v), ir.Len) }

// term returns an attribute of v.
func (l *lowerer) term(v *value, attribute ir.Attribute) ir.Term {
	if attribute == ir.Cap && typeset.IsString(v.typ) {
		attribute = ir.Len
	}
	if t := v.terms[attribute]; t != nil {
		return *t
	}
	if param := arrayParam(v.typ); param != nil && attribute != ir.NonNil && v != l.arrayOf(param) {
		return l.term(l.arrayOf(param), ir.Len)
	}
	r, ok := l.rangeOf(v.typ, attribute)
	if !ok {
		// An example is the length of a map, which may differ each time it is read.
		return l.newVar(ir.VarInfo{Range: ir.Machine(65, true), Home: l.here, Kind: ir.Unknown})
	}
	t, derived := l.derive(v, attribute, r)
	if !derived {
		t = l.opaque(v, attribute, l.narrowed(v, attribute, r))
	}
	if v.terms[attribute] = &t; !derived || v.merges.at != nil {
		l.noteField(v, attribute, t)
	}
	if v.call != nil {
		l.callsQueued = append(l.callsQueued, v.call)
	} else if when := v.content.when; when != nil {
		if call, ok := when.instr.(*ssa.Call); ok {
			l.callsQueued = append(l.callsQueued, call)
		}
	}
	return t
}

// arrayOf returns the value that stands for every array of a type parameter, as
// they all have one length.
func (l *lowerer) arrayOf(param *types.TypeParam) *value {
	if l.arrays[param] == nil {
		l.arrays[param] = &value{typ: param, kind: ir.Unknown}
	}
	return l.arrays[param]
}

// derive returns an attribute of v in terms of other values, if it can.
func (l *lowerer) derive(v *value, attribute ir.Attribute, r ir.Interval) (ir.Term, bool) {
	switch {
	case r.IsPoint():
		return ir.Term{Offset: r.Lo}, true
	case l.leavesOutValue(v):
	case v.zero:
		return ir.Term{}, attribute == ir.Value || attribute == ir.NonNil || typeset.IsSequence(v.typ)
	case v.operand != nil:
		if attribute == ir.Cap && !l.followsCapacity(v) ||
			attribute == ir.NonNil && !typeset.IsInterface(v.typ) && !typeset.IsSlice(v.typ) {
			return ir.Term{}, false
		}
		if phi, ok := v.source.(*ssa.Phi); ok && isRangePhi(phi) {
			r.Lo, r.Hi = tflp.Int(-1), r.Hi.Sub(tflp.Int(1))
		}
		return l.phi(l.blocks[v.home], l.narrowed(v, attribute, r), isFlag(v.typ, attribute),
			func(pred int) ir.Term {
				operand := v.operand(pred)
				if v.merges.at != nil && len(v.operands) < maxEarlier {
					v.operands = append(v.operands, operand)
				}
				return l.term(operand, attribute)
			}), true
	case v.content.at != nil:
		if v.content.at.parent == nil {
			c, ok := l.memory.Initial(v.content.at.Location, attribute)
			return ir.Const(c), ok && r.Contains(ir.Between(c, c))
		}
	case v.source == nil:
	case attribute == ir.NonNil:
		return ir.Const(1), isNeverNil(v.source)
	case attribute == ir.Value && typeset.IsBoolean(v.typ):
		return l.flag(v)
	case attribute == ir.Value:
		return l.number(v)
	default:
		return l.size(v, attribute, r)
	}
	return ir.Term{}, false
}

func isFlag(t types.Type, attribute ir.Attribute) bool {
	return attribute == ir.NonNil || attribute == ir.Value && typeset.IsBoolean(t)
}

func isNeverNil(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.MakeInterface:
		return !typeset.IsParam(v.X.Type())
	case *ssa.Slice:
		_, ofArray := v.X.(*ssa.Alloc)
		return ofArray
	case *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeMap, *ssa.MakeChan, *ssa.MakeClosure, *ssa.Function, *ssa.Global:
		return true
	}
	return false
}

// opaque returns a variable of which only its range is known, and for a
// capacity that it is at least the length.
func (l *lowerer) opaque(v *value, attribute ir.Attribute, r ir.Interval) ir.Term {
	info := ir.VarInfo{Range: r, Home: v.home, Kind: v.kind, Flag: isFlag(v.typ, attribute)}
	if info.Kind == ir.Merged {
		info.Kind = ir.Unknown
	}
	t := l.newVar(info)
	if attribute == ir.Cap {
		atLeastLen := ir.LessEq(l.term(v, ir.Len), t)
		l.fn.Vars[t.Var].Def = &ir.Def{Op: ir.Choose, Cond: atLeastLen}
	}
	if v.origin != nil {
		path := *v.origin
		path.Attribute = attribute
		l.fn.Inputs = append(l.fn.Inputs, ir.Port{Path: path, Term: t, Range: r})
	}
	return t
}
