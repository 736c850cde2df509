package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// A setter is a private function, such as an init or a reset, that stores to fields of its first parameter and lets no
// other code see them. The invariant need not hold on its entry or return: a call of it counts as those stores, and the
// caller is checked.
type setter struct {
	key *types.Var
	// mayPanic says that it makes a slice, before it stores anything.
	mayPanic bool
}

func (p *Package) findSetters() {
	p.setters = make(map[*types.Func]setter)
	for _, fn := range p.code.Functions {
		object, ok := fn.Object().(*types.Func)
		if !ok || len(fn.Params) == 0 || len(fn.Blocks) > summarizedIfVoid || !p.Memory.IsClosed(fn) ||
			p.Memory.RunsLater(fn) {
			continue
		}
		if s, ok := asSetter(fn); ok {
			p.setters[object] = s
		}
	}
}

func asSetter(fn *ssa.Function) (s setter, ok bool) {
	target := fn.Params[0]
	if s.key = encap.Key(typeset.Pointee(target.Type())); s.key == nil {
		return s, false
	}
	hasStored, setsField := false, false
	for instr := range ssautil.Instructions(fn.Blocks) {
		switch x := instr.(type) {
		case *ssa.FieldAddr:
			ok = x.X == ssa.Value(target) && !slices.ContainsFunc(*x.Referrers(), func(user ssa.Instruction) bool {
				store, ok := user.(*ssa.Store)
				return !ok || store.Val == ssa.Value(x)
			})
		case *ssa.Store:
			ok = x.Val != ssa.Value(target) && !mayExpose(dirtyStruct{base: target}, x)
			if base, path := split(x.Addr); base == ssa.Value(target) {
				hasStored, setsField = true, setsField || len(path) > 0
			}
		case *ssa.MakeSlice:
			ok, s.mayPanic = !hasStored && x.Block().Index == 0, true
		case *ssa.IndexAddr: // only an element of a literal is allowed
			_, isNew := x.X.(*ssa.Alloc)
			_, ok = ssautil.Int(x.Index)
			ok = ok && isNew
		case *ssa.Slice:
			_, isNew := x.X.(*ssa.Alloc)
			_, ok = ssautil.Int(x.High)
			ok = isNew && x.Low == nil && x.Max == nil && (ok || x.High == nil)
		case *ssa.Return:
			ok = len(x.Results) == 0
		case *ssa.Index:
			ok = false
		default:
			ok = !mayExpose(dirtyStruct{held{key: s.key}, target, 0, false}, instr) &&
				!letsOut(dirtyStruct{base: target}, instr)
		}
		if !ok {
			return s, false
		}
	}
	return s, setsField
}

// IsSetter reports whether fn is a setter, whose callers must prove the invariant of what it stores.
func (p *Package) IsSetter(fn *ssa.Function) bool { return p.setterKey(fn) != nil }

func (p *Package) setterKey(fn *ssa.Function) *types.Var {
	object, _ := fn.Object().(*types.Func)
	return p.setters[object].key
}

// setterAt returns the setter that an instruction calls, if its struct has an invariant, and that struct's address.
func (l *dirtyTracker) setterAt(instr ssa.Instruction) (s setter, address ssa.Value) {
	if call, ok := instr.(*ssa.Call); ok && !call.Call.IsInvoke() {
		if fn := l.out.memory.Declared(&call.Call); fn != nil && l.invariantOf(l.pkg.setters[fn.Origin()].key) != nil {
			return l.pkg.setters[fn.Origin()], call.Call.Args[0]
		}
	}
	return s, nil
}

// goesOnThrough reports whether an instruction is only a further store to a dirty struct, by a setter.
func (l *dirtyTracker) goesOnThrough(c dirtyStruct, instr ssa.Instruction) bool {
	s, address := l.setterAt(instr)
	if address == nil || s.key != c.key || s.mayPanic && !c.hidden {
		return false
	}
	base, path := split(address)
	return c.isAt(dirtyStruct{held: held{path: path}, base: base}) &&
		!slices.ContainsFunc(instr.(*ssa.Call).Call.Args[1:], c.liesIn)
}
