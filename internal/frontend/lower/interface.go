package lower

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// frameAtReturn returns the frame of the function itself as b returns.
func (l *lowerer) frameAtReturn(b *block) frame {
	f := l.frameAtEntry()
	f.after = b.end
	f.result = func(i int) *value { return l.resolve(ssautil.Last(b.source).(*ssa.Return).Results[i]) }
	return f
}

func (l *lowerer) frameAtEntry() frame {
	f := frame{before: l.blocks[0].start}
	for _, param := range l.source.Params {
		f.params = append(f.params, param)
	}
	for _, free := range l.source.FreeVars {
		f.captured = append(f.captured, free)
	}
	return f
}

// lowerContract assumes what the function requires and checks what it ensures.
func (l *lowerer) lowerContract(declared *Contract) {
	if declared == nil {
		return
	}
	entry := l.blocks[0]
	term, _ := l.bind(l.frameAtEntry(), declared.Summary.Paths)
	for _, claim := range declared.Summary.Requires {
		if l.leavesOutAt(Precondition, claim.Pos) {
			continue
		}
		assumption := &ir.Assumption{Cond: claim.Cond.Substitute(term)}
		entry.ops = append(entry.ops, placedOp{ir.Op{Assume: assumption}, -1})
	}
	check := func(at ssa.Instruction, pos token.Pos, f frame) {
		l.here, f.asks = l.placements[at].block.Index, at
		term, _ := l.bind(f, declared.Summary.Paths)
		l.claimSite(at, &ir.CheckSite{Kind: ir.Ensures, Pos: cmp.Or(pos, l.source.Pos()), Callee: l.source.Name()},
			declared.Ensures, term)
	}
	for _, e := range l.blocks[len(l.blocks)-1].Preds {
		b := l.blocks[e.From.Index]
		check(ssautil.Last(b.source), ssautil.Last(b.source).Pos(), l.frameAtReturn(b))
	}
	if l.memory.MayRecover() {
		// A recovered panic returns too, with nothing known of results or memory.
		f, results := l.frameAtEntry(), l.source.Signature.Results()
		f.after = &memoryVersion{block: entry, unknown: true}
		f.result = func(i int) *value { return &value{typ: results.At(i).Type(), kind: ir.Unknown} }
		check(entry.source.Instrs[0], l.source.Pos(), f)
	}
	l.here = 0
}

// MaySummarize reports whether fn is small enough for its summary to say more
// than its effects.
func MaySummarize(fn *ssa.Function) bool {
	limit := summarizedIfNoNumber
	for result := range fn.Signature.Results().Variables() {
		if typeset.IsInteger(result.Type()) || typeset.IsSequence(result.Type()) {
			limit = summarizedBlocks
		}
	}
	return len(fn.Blocks) <= limit && !ssautil.IsInitializer(fn) && !memory.IsOpaque(fn)
}

// lowerOutputs adds a phi to the exit block for each value that the summary describes.
func (l *lowerer) lowerOutputs() {
	exit := l.blocks[len(l.blocks)-1]
	if !MaySummarize(l.source) || len(exit.Preds) == 0 || l.mode == Local || l.memory.MayRecover() {
		return
	}
	results := l.source.Signature.Results()
	for i := range min(results.Len(), maxResultOutputs) {
		l.addOutput(ir.AccessPath{Root: ir.Result, Index: i}, results.At(i).Type())
		l.addElementOutputs(i)
		// A small struct of numbers, such as a point or a span, is as good as several results.
		if fields, ok := typeset.As[*types.Struct](results.At(i).Type()); ok && fields.NumFields() <= maxFieldOutputs {
			for field := range fields.NumFields() {
				if t := fields.Field(field).Type(); typeset.IsInteger(t) {
					l.addOutput(ir.AccessPath{Root: ir.Result, Index: i, Steps: []int{field}}, t)
				}
			}
		}
	}
	if len(l.source.Blocks) <= summarizedIfNoNumber {
		l.addMemoryOutputs()
	}
	l.fn.Summarized = len(l.fn.Outputs) > 0 || len(l.blocks) <= summarizedIfVoid
}

// addMemoryOutputs adds the integers and lengths that the function stores where
// its caller can name them.
func (l *lowerer) addMemoryOutputs() {
	limit := len(l.fn.Outputs) + maxMemoryOutputs
	if l.IsSetter(l.source) {
		limit = maxSetterOutputs
	}
	for _, b := range l.sourceBlocks() {
		for _, instr := range b.source.Instrs {
			store, ok := instr.(*ssa.Store)
			if !ok || len(l.fn.Outputs) == limit ||
				!typeset.IsInteger(store.Val.Type()) && !typeset.IsSequence(store.Val.Type()) {
				continue
			}
			if _, inElement := store.Addr.(*ssa.IndexAddr); inElement {
				continue
			}
			path := accessPathOf(l.locationAt(l.resolve(store.Addr)))
			if path == nil || path.Root == ir.Global {
				continue
			}
			path.After = true
			l.addOutput(*path, store.Val.Type())
		}
	}
}

// addOutput adds the main attribute of the value at an access path, unless it has none or is there already.
func (l *lowerer) addOutput(path ir.AccessPath, typ types.Type) {
	var ok bool
	path.Attribute, ok = mainAttribute(typ)
	if !ok || slices.ContainsFunc(l.fn.Outputs, func(p ir.Port) bool { return p.Path.Equal(path) }) {
		return
	}
	r, _ := l.rangeOf(typ, path.Attribute)
	l.addPort(path, r, isFlag(typ, path.Attribute))
}

// addElementOutputs adds the extremes of a result that is a list of numbers, or of rows.
func (l *lowerer) addElementOutputs(result int) {
	t := l.source.Signature.Results().At(result).Type()
	if !typeset.IsSlice(t) || ElementOf(t) == nil || isText(t) {
		return
	}
	var m ir.Measure
	if typeset.IsSlice(ElementOf(t)) {
		m.Attribute = ir.Len
	}
	for _, pick := range [...]ir.Pick{ir.Greatest, ir.Least} {
		if _, ok := l.measureRange(t, m); ok {
			l.addPort(ir.AccessPath{
				Root: ir.Result, Index: result, After: true, Attribute: ir.OfElements, Elements: &ir.Elements{Pick: pick, Measure: m},
			}, l.rangeOfGhost(ghost{of: &value{typ: t}, pick: pick, measure: m}), false)
		}
	}
}

func (l *lowerer) addPort(path ir.AccessPath, r ir.Interval, flag bool) {
	exit := l.blocks[len(l.blocks)-1]
	t := l.phi(exit, r, flag, func(pred int) ir.Term {
		return l.port(l.frameAtReturn(l.blocks[exit.Preds[pred].From.Index]), path, nil).Term
	})
	l.fn.Outputs = append(l.fn.Outputs, ir.Port{Path: path, Term: t, Range: r})
}
