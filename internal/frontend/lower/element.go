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

// elementTracker holds what a lowerer knows of the contents of slices and maps. Ghosts cost variables, so they are made
// last, and only for the elements that some obligation depends on.
type elementTracker struct {
	reads     []*elementRead
	extremes  map[ghostVersion]ir.Term
	hasGhosts map[*value]bool
	visits    []*visit // nil until they are needed
	completed map[completion]bool
	// withheld are the calls whose postconditions about elements have not been assumed yet.
	withheld []*ssa.Call
}

// An elementRead is an instruction that reads an element, or a part of one.
type elementRead struct {
	instr     ssa.Instruction
	container *value
	at        *location // in a slice
	element   *value    // of a map
	present   ssa.Value // for a map, whether there is such a value; nil if a missing one is read as zero
	bounded   []ir.Measure
}

// isText reports whether the elements of a container are bytes or runes of some text, whose extremes tell little.
func isText(container types.Type) bool {
	basic, ok := ElementOf(container).(*types.Basic)
	return ok && (basic.Name() == "byte" || basic.Name() == "rune")
}

func (l *lowerer) noteRead(r *elementRead) {
	if ElementOf(r.container.typ) != nil && !isText(r.container.typ) && l.mode != Local {
		l.reads = append(l.reads, r)
	}
}

// noteLoad records a load if it is from an element of a slice.
func (l *lowerer) noteLoad(load *ssa.UnOp, at *location) {
	for at.parent != nil && at.field >= 0 {
		at = at.parent
	}
	if at.field == element && at.base != nil && !at.UnsafeDerived {
		l.noteRead(&elementRead{instr: load, container: at.base, at: at})
	}
}

// noteMapValue records v if it is a value of a map.
func (l *lowerer) noteMapValue(v *value) {
	var table, present ssa.Value
	source := v.source.(ssa.Instruction)
	if part, ok := source.(*ssa.Extract); ok {
		index := 1 // of the flag, which is first for a range and last for a lookup
		if next, ok := part.Tuple.(*ssa.Next); ok && part.Index == 2 && !next.IsString {
			table, index = next.Iter.(*ssa.Range).X, 0
		} else if lookup, ok := part.Tuple.(*ssa.Lookup); ok && part.Index == 0 {
			table = lookup.X
		}
		for _, user := range *part.Tuple.Referrers() {
			if flag, ok := user.(*ssa.Extract); ok && flag.Index == index {
				present = flag
			}
		}
		source = part.Tuple.(ssa.Instruction)
	} else {
		table = source.(*ssa.Lookup).X
	}
	if table != nil && typeset.Are[*types.Map](table.Type()) &&
		!l.memory.MayChangeFirst(source, l.locate(l.resolve(table)).InMap()) {
		l.noteRead(&elementRead{instr: source, container: l.resolve(table), element: v, present: present})
	}
}

// lowerElements bounds the elements that matter by their ghosts. That may make more of them matter.
func (l *lowerer) lowerElements() {
	for range maxElementRounds {
		if len(l.reads)+len(l.withheld) == 0 {
			return
		}
		size := len(l.fn.Vars)
		needed, passedOn := l.relevantVars()
		for i := 0; i < len(l.reads); i++ {
			l.bound(l.reads[i], needed, passedOn)
		}
		l.lowerQueued()
		l.assumeWithheld()
		if l.lowerQueued(); len(l.fn.Vars) == size {
			return
		}
	}
}

// relevantVars returns the variables that an obligation or a query depends on, and those that an output may equal.
func (l *lowerer) relevantVars() (needed, passedOn []bool) {
	needed, passedOn = make([]bool, len(l.fn.Vars)), make([]bool, len(l.fn.Vars))
	var mark func(set []bool, v ir.Var, throughSums bool)
	mark = func(set []bool, v ir.Var, throughSums bool) {
		if v == ir.Zero || set[v] {
			return
		}
		set[v] = true
		info := &l.fn.Vars[v]
		if def := info.Def; def != nil && def.Op < ir.Mul && (throughSums || len(def.Lin.Monos) < 2) {
			def.Operands()(func(w ir.Var) bool { mark(set, w, throughSums); return true })
		} else if b := l.blocks[info.Home]; info.Kind == ir.Merged {
			for _, e := range b.Preds {
				mark(set, e.Args[slices.Index(b.Phis, v)].Var, throughSums)
			}
		}
	}
	need := func(v ir.Var) bool { mark(needed, v, true); return true }
	for _, b := range l.blocks {
		for _, op := range b.ops {
			if op.Site != nil && op.Site.Kind != ir.Compare {
				for _, g := range op.Site.Obligations {
					g.Cond.Every(need)
				}
			} else if op.Probe != nil {
				for _, p := range op.Probe.Ports {
					need(p.Term.Var)
				}
			}
		}
	}
	for _, p := range l.fn.Outputs {
		if p.Path.Elements != nil {
			need(p.Term.Var)
		} else if !l.fn.Vars[p.Term.Var].Flag {
			mark(passedOn, p.Term.Var, false)
		}
	}
	// An element may be the bound of a counter, as in j < len(row).
	direct := slices.Clone(needed)
	for _, b := range l.blocks {
		if b.LoopEnd > 0 && len(b.Succs) == 2 && !b.Succs[0].Guard.Every(func(v ir.Var) bool { return !direct[v] }) {
			b.Succs[0].Guard.Every(need)
		}
	}
	return needed, passedOn
}

// measuresIn returns the measures of an element that are variables of a set, and the differences of those.
func (l *lowerer) measuresIn(whole *value, when *memoryVersion, set []bool) (measures []ir.Measure) {
	var visit func(v *value, c ir.Component)
	visit = func(v *value, c ir.Component) {
		for _, attribute := range [...]ir.Attribute{ir.Value, ir.Len} {
			if t := v.terms[attribute]; t != nil && int(t.Var) < len(set) && set[t.Var] && !l.fn.Vars[t.Var].Flag {
				c.Attribute = attribute
				measures = append(measures, ir.Measure{Component: c})
			}
		}
		if fields, ok := typeset.As[*types.Struct](v.typ); ok && fields.NumFields() <= maxMeasuredFields {
			for n := range fields.NumFields() {
				if inner, ok := c.Field(n); ok {
					visit(l.fieldOf(v, n), inner)
				}
			}
		} else if v.call == nil && ElementOf(v.typ) != nil && typeset.IsSlice(v.typ) &&
			typeset.IsInteger(ElementOf(v.typ)) {
			for n := range maxMeasuredIndexes {
				at := l.locations[locationKey{base: v, field: element, index: ir.Const(int64(n))}]
				if inner, ok := c.Index(n); ok && at != nil && !isText(v.typ) {
					visit(l.read(at, when), inner)
				}
			}
		}
	}
	visit(whole, ir.Component{})
	// Two numbers of one element are often the ends of a span.
	numbers := slices.DeleteFunc(slices.Clone(measures), func(m ir.Measure) bool { return m.Attribute != ir.Value })
	if len(numbers) == 2 {
		width := ir.Measure{Component: numbers[1].Component, Less: numbers[0].Component, IsDifference: true}
		measures = append(measures, width)
	}
	return measures[:min(len(measures), maxMeasures)]
}

// bound says that the relevant measures of an element lie between their ghosts.
func (l *lowerer) bound(r *elementRead, needed, passedOn []bool) {
	at, element := l.placements[r.instr], r.element
	if l.here = at.block.Index; r.at != nil {
		element = l.read(r.at, at.memory)
	}
	measures := l.measuresIn(element, at.memory, needed)
	if r.container.origin != nil && at.block.Loop >= 0 && typeset.IsSlice(r.container.typ) {
		for _, m := range l.measuresIn(element, at.memory, passedOn) {
			if !slices.Contains(r.bounded, m) {
				measures = append(measures, m)
				l.offerToSummary(r.container, m)
			}
		}
	}
	for _, m := range measures {
		if _, fits := l.measureRange(r.container.typ, m); !fits || slices.Contains(r.bounded, m) {
			continue
		}
		l.here, r.bounded = at.block.Index, append(r.bounded, m)
		x, absent := l.measureOf(element, m, at.memory), ir.False()
		if r.present != nil {
			absent = l.test(l.resolve(r.present)).no
		}
		for _, pick := range [...]ir.Pick{ir.Greatest, ir.Least} {
			g := ghost{of: r.container, pick: pick, measure: m}
			within := pick.Within(x, l.extremeAt(g, at.memory))
			if r.at == nil && r.present == nil {
				within = ir.Or(within, pick.Within(x, l.measureOfZero(g, at.memory)))
			}
			l.assumeAt(r, ir.Or(absent, within))
			l.boundByFilled(r, g, x)
		}
	}
}

// assumeAt adds a condition at a read, or where its value is taken out of a tuple.
func (l *lowerer) assumeAt(r *elementRead, c ir.Cond) {
	instr := r.instr
	if r.element != nil {
		instr = r.element.source.(ssa.Instruction)
	}
	if flag, ok := r.present.(ssa.Instruction); ok && flag.Block() == instr.Block() &&
		l.placements[flag].index > l.placements[instr].index {
		instr = flag
	}
	l.assume(instr, c)
}

// boundByFilled bounds a read within a loop that fills the slice, if it is of an element that has been filled.
func (l *lowerer) boundByFilled(r *elementRead, g ghost, x ir.Term) {
	at := l.placements[r.instr]
	for _, v := range l.visitsOf(r.container, at.block) {
		fills := slices.ContainsFunc(*v.access.Referrers(), func(user ssa.Instruction) bool {
			store, ok := user.(*ssa.Store)
			return ok && store.Addr == ssa.Value(v.access)
		})
		if fills && at.block.Index < v.head.LoopEnd && r.at != l.currentOf(v) {
			low, high := l.leftBehind(v)
			g.visit = v
			within := g.pick.Within(x, l.extremeAt(g, at.memory))
			l.assume(r.instr, ir.Or(ir.Less(r.at.index, low), ir.LessEq(high, r.at.index), within))
		}
	}
}

// offerToSummary asks for the ghosts of an input at each return, so that a summary can relate an output to them.
func (l *lowerer) offerToSummary(input *value, m ir.Measure) {
	if _, fits := l.measureRange(input.typ, m); !fits {
		return
	}
	for _, e := range l.blocks[len(l.blocks)-1].Preds {
		b := l.blocks[e.From.Index]
		for _, pick := range [...]ir.Pick{ir.Greatest, ir.Least} {
			g := ghost{of: input, pick: pick, measure: m}
			l.here = b.Index
			l.assume(ssautil.Last(b.source), l.emptiness(g, l.extremeAt(g, b.end), l.term(input, ir.Len)))
		}
	}
}

// elementsPort returns the value of an access path that picks from the elements of a container, which may be nil.
func (l *lowerer) elementsPort(f frame, path ir.AccessPath, container *value, when *memoryVersion,
	term func(ir.Var) ir.Term) ir.Port {
	e := path.Elements
	var r ir.Interval
	fits := container != nil && !f.deferred
	if fits {
		r, fits = l.measureRange(container.typ, e.Measure)
	}
	if isSlice := fits && typeset.IsSlice(container.typ); !fits || !isSlice && (e.Low != nil || e.High != nil) {
		r = ir.Interval{Lo: ir.Greatest.OfNothing(), Hi: ir.Least.OfNothing()}
		return ir.Port{Path: path, Term: l.newVar(ir.VarInfo{Range: r, Home: l.here, Kind: ir.Unknown}), Range: r}
	}
	bound := func(form *ir.Lin, otherwise ir.Term) ir.Term {
		if form == nil {
			return otherwise
		}
		return l.evaluate(ir.Expr{Lin: *form}, term)
	}
	g, low := ghost{of: container, pick: e.Pick, measure: e.Measure}, bound(e.Low, ir.Term{})
	switch {
	case e.Pick == ir.One:
		x := l.measureOf(l.read(l.elementLocation(container, low), when), e.Measure, when)
		isOut := ir.Or(ir.Less(low, ir.Term{}), ir.LessEq(l.term(container, ir.Len), low))
		for _, g.pick = range [...]ir.Pick{ir.Greatest, ir.Least} {
			if f.asks != nil {
				l.assumeBefore(f.asks, ir.Or(isOut, g.pick.Within(x, l.extremeAt(g, when))))
			}
		}
		return ir.Port{Path: path, Term: x, Range: r}
	case e.Low != nil || e.High != nil:
		high := bound(e.High, l.term(container, ir.Len))
		return ir.Port{Path: path, Term: l.extremeOfPart(g, nil, low, high, when), Range: l.rangeOfGhost(g)}
	}
	t := l.extremeAt(g, when)
	if f.asks != nil && typeset.IsSlice(container.typ) {
		l.assumeBefore(f.asks, l.emptiness(g, t, l.term(container, ir.Len)))
	}
	return ir.Port{Path: path, Term: t, Range: l.rangeOfGhost(g)}
}

// assumeBefore adds a condition that holds by definition, ahead of an instruction's other operations.
func (l *lowerer) assumeBefore(instr ssa.Instruction, c ir.Cond) {
	if at := l.placements[instr]; !c.IsTrue() && l.memory.Certainty(instr) == memory.Certain {
		at.block.ops = append(at.block.ops, placedOp{ir.Op{Assume: &ir.Assumption{Cond: c}}, 4*at.index - 1})
	}
}

// withoutElements weakens a condition of a summary to what it says of other things than elements.
func withoutElements(summary *ir.Summary, c ir.Cond) ir.Cond {
	if !summary.Mentions(c, isOfElements) {
		return c
	}
	parts := make([]ir.Cond, len(c.Parts))
	for i, part := range c.Parts {
		parts[i] = withoutElements(summary, part)
	}
	if c.Rel == ir.Any {
		return ir.Or(parts...)
	}
	return ir.And(parts...)
}

func isOfElements(path ir.AccessPath) bool { return path.Elements != nil }

// assumeWithheld assumes what calls ensure of the elements of those containers that have come to have ghosts.
func (l *lowerer) assumeWithheld() {
	for _, call := range slices.Clone(l.withheld) {
		summary, f := l.summaryOf(&call.Call), l.frameOf(call)
		l.here = l.placements[call].block.Index
		if !slices.ContainsFunc(summary.Paths, func(path ir.AccessPath) bool {
			return path.Elements != nil && l.hasGhosts[l.valueAt(f, path)]
		}) {
			continue
		}
		l.withheld = slices.DeleteFunc(l.withheld, func(other *ssa.Call) bool { return other == call })
		term, ports := l.bind(f, summary.Paths)
		for _, c := range ir.And(summary.Ensures, summary.InferredPost).Conjuncts() {
			if summary.Mentions(c, isOfElements) {
				l.assumeOutcome(call, c.Substitute(term), ports())
			}
		}
	}
}
