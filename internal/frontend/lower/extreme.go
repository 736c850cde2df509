package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A ghost is the greatest or the least measure among the elements of a slice, or the values of a map. Like a location,
// it has a term in each version of memory, which a walk back through the writes finds:
//
//	xs = append(xs, v) // hi == max(hi before, v)
//	ys[i] = v          // hi <= max(hi before, v), if ys may share memory with xs
//	f()                // hi is unknown, if f may write such elements
type ghost struct {
	of      *value
	visit   *visit // if it is set, only the elements that this loop has left behind count
	pick    ir.Pick
	measure ir.Measure
}

type ghostVersion struct {
	ghost
	when *memoryVersion
}

// ElementOf returns the type of the elements of a slice or the values of a map, or nil.
func ElementOf(t types.Type) types.Type {
	if slice, ok := typeset.As[*types.Slice](t); ok {
		return slice.Elem()
	} else if table, ok := typeset.As[*types.Map](t); ok {
		return table.Elem()
	}
	return nil
}

// componentType returns the type that a component selects from an element, or nil if it does not fit.
func componentType(t types.Type, c ir.Component) types.Type {
	for n, isIndex := range c.Steps {
		fields, isStruct := typeset.As[*types.Struct](t)
		switch {
		case isIndex && typeset.IsSlice(t) && ElementOf(t) != nil:
			t = ElementOf(t)
		case !isIndex && isStruct && n < fields.NumFields():
			t = fields.Field(n).Type()
		default:
			return nil
		}
	}
	return t
}

// measureRange returns the values of a measure of the elements of a container, if they have it.
func (m target) measureRange(container types.Type, measure ir.Measure) (r ir.Interval, ok bool) {
	for i, c := range measure.Components() {
		t := ElementOf(container)
		if t != nil {
			t = componentType(t, c)
		}
		if t == nil || isFlag(t, c.Attribute) {
			return r, false
		}
		part, ok := m.rangeOf(t, c.Attribute)
		if !ok {
			return r, false
		}
		r = r.Add(1-2*int64(i), part)
	}
	return r, true
}

func (l *lowerer) rangeOfGhost(g ghost) ir.Interval {
	r, _ := l.measureRange(g.of.typ, g.measure)
	return r.Hull(ir.Interval{Lo: g.pick.OfNothing(), Hi: g.pick.OfNothing()})
}

func (g ghost) nothing() ir.Term { return ir.Term{Offset: g.pick.OfNothing()} }

// in returns the same ghost for all of another container.
func (g ghost) in(container *value) ghost {
	return ghost{of: container, pick: g.pick, measure: g.measure}
}

// measureOf returns the measure of an element in a version of memory.
func (l *lowerer) measureOf(element *value, m ir.Measure, when *memoryVersion) ir.Term {
	t := l.term(l.componentOf(element, m.Component, when), m.Attribute)
	if m.IsDifference {
		return l.linear(nil, ir.Everything(), ir.Minus(t, l.term(l.componentOf(element, m.Less, when), m.Less.Attribute)))
	}
	return t
}

func (l *lowerer) componentOf(v *value, c ir.Component, when *memoryVersion) *value {
	for n, isIndex := range c.Steps {
		if isIndex {
			v = l.read(l.elementLocation(v, ir.Const(int64(n))), when)
		} else {
			v = l.fieldOf(v, n)
		}
	}
	return v
}

func (l *lowerer) elementLocation(slice *value, index ir.Term) *location {
	return l.intern(locationKey{base: slice, field: element, index: index}, l.locate(slice).Element(ElementOf(slice.typ)))
}

// locationsOf returns the locations that a ghost depends on, those in the elements themselves first.
func (l *lowerer) locationsOf(g ghost) (own, further []memory.Location) {
	whole := l.locate(g.of).Element(ElementOf(g.of.typ))
	for _, c := range g.measure.Components() {
		at, list := whole, &own
		for n, isIndex := range c.Steps {
			if !isIndex {
				at = l.memory.Field(at, n)
				continue
			}
			*list, list = append(*list, at), &further
			at = memory.Location{}.Element(ElementOf(at.Type))
		}
		*list = append(*list, at)
	}
	if !typeset.IsSlice(g.of.typ) {
		own = []memory.Location{whole.InMap()}
	}
	return own, further
}

// extremeAt returns the term of a ghost in a version of memory.
func (l *lowerer) extremeAt(g ghost, when *memoryVersion) ir.Term {
	if g.of.zero {
		return g.nothing()
	}
	own, further := l.locationsOf(g)
	made, _ := g.of.source.(ssa.Instruction)
	if _, isPhi := made.(*ssa.Phi); isPhi || g.visit != nil {
		made = nil
	} else if g.of.call != nil {
		made = g.of.call
	}
	if g.visit == nil {
		l.noteGhost(g, when.block)
	}
	for ; ; when = when.prev {
		reaches := func(at memory.Location) bool { return l.memory.MayWrite(&when.Write, at) }
		if t, ok := l.extremes[ghostVersion{g, when}]; ok {
			return t
		}
		switch l.readSteps--; {
		case l.readSteps < 0 || when.unknown || own[0].UnsafeDerived:
			return l.unknownExtreme(g, when)
		case made != nil && (when == l.after[made] || when == l.placements[made].memory):
			return l.keep(g, when, func() ir.Term { return l.extremeOfNew(g, made, when) })
		case when.instr == nil:
			return l.keep(g, when, func() ir.Term { return l.extremeAtStart(g, when.block, slices.Concat(own, further)) })
		case slices.ContainsFunc(further, reaches) || g.visit == nil && when == g.of.content.when:
			return l.unknownExtreme(g, when)
		case slices.ContainsFunc(own, reaches) && !l.leavesAlone(when.instr, g):
			return l.keep(g, when, func() ir.Term { return l.extremeAfter(g, when) })
		}
	}
}

func (l *lowerer) keep(g ghost, when *memoryVersion, find func() ir.Term) ir.Term {
	t := find()
	l.extremes[ghostVersion{g, when}] = t
	return t
}

// unknownExtreme returns the variable for a ghost where the walk back has to stop.
func (l *lowerer) unknownExtreme(g ghost, when *memoryVersion) ir.Term {
	return l.keep(g, when, func() ir.Term {
		info := ir.VarInfo{Range: l.rangeOfGhost(g), Home: max(g.of.home, when.block.Index), Kind: ir.Unknown}
		if call, ok := when.instr.(*ssa.Call); ok {
			l.callsQueued = append(l.callsQueued, call)
		}
		if g.of.call != nil {
			l.callsQueued = append(l.callsQueued, g.of.call)
		}
		if when != l.blocks[0].start || g.of.origin == nil || g.visit != nil {
			return l.newVar(info)
		}
		info.Kind = ir.Input
		t, path := l.newVar(info), *g.of.origin
		path.Attribute, path.Elements = ir.OfElements, &ir.Elements{Pick: g.pick, Measure: g.measure}
		l.fn.Inputs = append(l.fn.Inputs, ir.Port{Path: path, Term: t, Range: info.Range})
		return t
	})
}

func (l *lowerer) extremeAtStart(g ghost, b *block, locations []memory.Location) ir.Term {
	atEnd := func(g ghost, pred int) ir.Term { return l.extremeAt(g, l.blocks[b.Preds[pred].From.Index].end) }
	switch {
	case g.visit != nil && b == g.visit.head:
		return l.phi(b, l.rangeOfGhost(g), false, func(pred int) ir.Term {
			if e := b.Preds[pred]; e.IsBack() {
				return l.withCurrent(g, l.blocks[e.From.Index])
			}
			return g.nothing()
		})
	case b.Index == g.of.home && g.of.operand != nil && g.visit == nil:
		return l.phi(b, l.rangeOfGhost(g), false, func(pred int) ir.Term { return atEnd(g.in(g.of.operand(pred)), pred) })
	case b.Index <= g.of.home || b.Irreducible:
		return l.unknownExtreme(g, b.start)
	}
	if b.loopWrites == nil || !slices.ContainsFunc(locations, func(at memory.Location) bool {
		return l.memory.AnyMayWrite(b.loopWrites, at)
	}) {
		var terms []ir.Term
		for pred, e := range b.Preds {
			if !e.IsBack() {
				terms = append(terms, atEnd(g, pred))
			}
		}
		if terms = slices.Compact(terms); len(terms) == 1 {
			return terms[0]
		}
	}
	return l.phi(b, l.rangeOfGhost(g), false, func(pred int) ir.Term { return atEnd(g, pred) })
}

// extremeOfNew returns the term of a ghost just after an instruction has made its container.
func (l *lowerer) extremeOfNew(g ghost, made ssa.Instruction, when *memoryVersion) ir.Term {
	before := l.placements[made].memory
	if l.memory.Certainty(made) != memory.Certain || when.All && g.of.call == nil {
		return l.unknownExtreme(g, when)
	}
	switch x := made.(type) {
	case *ssa.MakeMap:
		return g.nothing()
	case *ssa.MakeSlice:
		return l.extremeOfZeros(g, x)
	case *ssa.Slice:
		if typeset.IsSlice(x.X.Type()) {
			whole := g.in(l.resolve(x.X))
			return l.extremeOfPart(whole, x, l.integerOr(x.Low, ir.Term{}), l.integerOr(x.High, l.length(x.X)), before)
		} else if array, ok := x.X.(*ssa.Alloc); ok && array.Comment == "makeslice" && before == l.after[array] {
			return l.extremeOfZeros(g, x) // The name alone would not do, as a variable can have it.
		} else if size := l.length(x); size.Var == ir.Zero && x.Low == nil &&
			!ir.Const(maxListed).Offset.Less(size.Offset) {
			var terms []ir.Term
			array := l.locationAt(l.resolve(x.X))
			for i := int64(0); ir.Const(i).Offset.Less(size.Offset); i++ {
				key := locationKey{parent: array, field: element, index: ir.Const(i)}
				at := l.intern(key, array.Element(ElementOf(g.of.typ)))
				terms = append(terms, l.measureOf(l.read(at, before), g.measure, before))
			}
			return l.best(x, g, terms...)
		}
	case *ssa.Call:
		args := x.Call.Args
		if ssautil.Builtin(&x.Call) == "append" && typeset.IsSlice(args[1].Type()) && !l.isRead(g, when) {
			kept := l.extremeAt(g.in(l.resolve(args[0])), before)
			return l.best(x, g, kept, l.extremeAt(g.in(l.resolve(args[1])), before))
		}
	}
	return l.unknownExtreme(g, when)
}

// isRead reports whether a write may change what a ghost's measure reads beyond the elements themselves.
func (l *lowerer) isRead(g ghost, when *memoryVersion) bool {
	_, further := l.locationsOf(g)
	return slices.ContainsFunc(further, func(at memory.Location) bool { return l.memory.MayWrite(&when.Write, at) })
}

func (l *lowerer) integerOr(v ssa.Value, otherwise ir.Term) ir.Term {
	if v == nil {
		return otherwise
	}
	return l.integer(v)
}

// best returns the greatest or the least of some terms.
func (l *lowerer) best(at ssa.Instruction, g ghost, terms ...ir.Term) ir.Term {
	constant := g.nothing()
	terms = slices.DeleteFunc(slices.Clone(terms), func(t ir.Term) bool {
		if t.Var == ir.Zero {
			constant.Offset = g.pick.Operator().Apply(constant.Offset, t.Offset)
		}
		return t.Var == ir.Zero
	})
	if constant != g.nothing() || len(terms) == 0 {
		terms = append(terms, constant)
	}
	if len(terms) == 1 {
		return terms[0]
	}
	return l.extreme(at, g.pick.Operator(), terms)
}

// bounded returns a new term for a ghost, of which only a condition is known.
func (l *lowerer) bounded(at ssa.Instruction, g ghost, c func(self ir.Term) ir.Cond) ir.Term {
	return l.defineAt(at, l.rangeOfGhost(g), func(self ir.Term) *ir.Def { return &ir.Def{Op: ir.Choose, Cond: c(self)} })
}

func (l *lowerer) measureOfZero(g ghost, when *memoryVersion) ir.Term {
	return l.measureOf(&value{typ: ElementOf(g.of.typ), zero: true}, g.measure, when)
}

func (l *lowerer) extremeOfZeros(g ghost, made ssa.Instruction) ir.Term {
	zero, size := l.measureOfZero(g, l.placements[made].memory), l.term(g.of, ir.Len)
	if size == (ir.Term{}) {
		return g.nothing()
	} else if l.holdsEverywhere(ir.Less(ir.Term{}, size)) {
		return zero
	}
	return l.bounded(made, g, func(self ir.Term) ir.Cond {
		return ir.And(g.pick.Within(self, zero), l.emptiness(g, self, size))
	})
}

// emptiness returns the condition that an extreme is that of nothing if the size is 0.
func (l *lowerer) emptiness(g ghost, extreme, size ir.Term) ir.Cond {
	return ir.Or(ir.Less(ir.Term{}, size), g.pick.Within(extreme, g.nothing()))
}

// extremeOfPart returns the term of a ghost for the elements from low up to high.
func (l *lowerer) extremeOfPart(g ghost, at ssa.Instruction, low, high ir.Term, when *memoryVersion) ir.Term {
	size := l.term(g.of, ir.Len)
	if low == high {
		return g.nothing()
	} else if low == (ir.Term{}) && high == size {
		return l.extremeAt(g, when)
	}
	for _, v := range l.visitsOf(g.of, when.block) {
		if from, to := l.leftBehind(v); v.via == g.of && from == low && to == high {
			g.visit = v
			return l.extremeAt(g, when)
		}
	}
	whole := l.extremeAt(g, when)
	return l.bounded(at, g, func(self ir.Term) ir.Cond {
		return ir.Or(ir.Less(size, high), g.pick.Within(self, whole)) // Beyond its length, a slice can hold anything.
	})
}

// leavesAlone reports whether an instruction that may write such memory is sure to miss the elements that count.
func (l *lowerer) leavesAlone(instr ssa.Instruction, g ghost) bool {
	switch x := instr.(type) {
	case *ssa.Call:
		return ssautil.Builtin(&x.Call) == "append" && l.resolve(x.Call.Args[0]) == g.of && !l.after[x].All
	case *ssa.Store:
		at := l.locationAt(l.resolve(x.Addr))
		for at.parent != nil {
			at = at.parent
		}
		return g.visit != nil && at == l.currentOf(g.visit) && !l.after[x].All
	}
	return false
}

// extremeAfter returns the term of a ghost after a write that may hit its elements. Unless that surely replaces them
// all, the update is weak: each keeps its value, or gets one of those that are written.
func (l *lowerer) extremeAfter(g ghost, when *memoryVersion) ir.Term {
	written, replaces, ok := l.writtenBy(g, when)
	if !ok || when.All || l.memory.Certainty(when.instr) != memory.Certain {
		return l.unknownExtreme(g, when)
	}
	before := l.extremeAt(g, when.prev)
	return l.bounded(when.instr, g, func(self ir.Term) ir.Cond {
		weak := ir.Or(g.pick.Within(self, before), g.pick.Within(self, written))
		return ir.And(weak, ir.Or(replaces.Not(), g.pick.Within(self, written)))
	})
}

// writtenBy returns the extreme of what a write may put among a ghost's elements, and when it replaces them all.
func (l *lowerer) writtenBy(g ghost, when *memoryVersion) (written ir.Term, replaces ir.Cond, ok bool) {
	elem := ElementOf(g.of.typ)
	replaces = ir.False()
	switch x := when.instr.(type) {
	case *ssa.MapUpdate:
		if types.Identical(x.Value.Type(), elem) {
			return l.measureOf(l.resolve(x.Value), g.measure, when), replaces, true
		}
	case *ssa.Store:
		if own, further := l.locationsOf(g); types.Identical(x.Val.Type(), elem) {
			return l.measureOf(l.resolve(x.Val), g.measure, when), replaces, true
		} else if len(own)+len(further) == 1 && types.Identical(x.Val.Type(), own[0].Type) {
			return l.term(l.resolve(x.Val), g.measure.Attribute), replaces, true
		}
	case *ssa.Call:
		name, args := ssautil.Builtin(&x.Call), x.Call.Args
		if name == "delete" || name == "clear" && !typeset.IsSlice(g.of.typ) {
			return g.nothing(), replaces, true
		} else if name == "" || ElementOf(args[0].Type()) == nil || !types.Identical(ElementOf(args[0].Type()), elem) {
			break
		}
		isOwn := l.resolve(args[0]) == g.of
		if name == "clear" {
			return l.measureOfZero(g, when), truth(isOwn), true
		} else if !typeset.IsSlice(args[1].Type()) {
			break
		} else if name == "copy" && isOwn {
			replaces = ir.LessEq(l.length(args[0]), l.length(args[1]))
		}
		return l.extremeAt(g.in(l.resolve(args[1])), when.prev), replaces, true
	}
	return written, replaces, false
}
