package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
	"github.com/zonecheck/zonecheck/internal/spec/stdlib"
)

// summaryOf returns what is known of a call's callee, or nil.
func (l *lowerer) summaryOf(call *ssa.CallCommon) *ir.Summary {
	return l.summaryIn(l.mode, l.known, call)
}

func (p *Package) summaryIn(mode Mode, known Knowledge, call *ssa.CallCommon) *ir.Summary {
	// Local mode ignores the contracts of interface methods, since it is reasonable for code to check those.
	if stated := p.LibraryContract(p.Memory.Declared(call)); stated != nil &&
		(mode != Local || !call.IsInvoke() || stated.Ensures.IsFalse()) {
		return stated
	}
	if mode == Local {
		return nil
	} else if callee := p.Memory.Callee(call); callee != nil {
		return known.Summary(callee)
	}
	var all []*ir.Summary
	for _, method := range p.Memory.Implementations(call) {
		if want, have := call.Signature(), method.Signature; have.Params().Len() == want.Params().Len() &&
			have.Results().Len() == want.Results().Len() {
			all = append(all, known.Summary(method))
		}
	}
	return ir.JoinMethods(all)
}

// MemoryOf returns what fn's instructions may write, given what is known of its callees.
func (p *Package) MemoryOf(fn *ssa.Function, known Knowledge) *memory.Function {
	return p.Memory.Function(fn, func(call *ssa.CallCommon) *ir.Summary { return p.summaryIn(Full, known, call) })
}

// OrderOf is MemoryOf with only the library's contracts, which are the same at every depth of analysis.
func (p *Package) OrderOf(fn *ssa.Function) *memory.Function {
	return p.Memory.Function(fn, func(call *ssa.CallCommon) *ir.Summary {
		return p.LibraryContract(p.Memory.Declared(call))
	})
}

// LibraryContract returns the library's contract for fn as a summary, or nil.
func (p *Package) LibraryContract(fn *types.Func) *ir.Summary {
	if fn == nil {
		return nil
	}
	cached, ok := p.contracts.Load(fn)
	if !ok {
		cached, _ = p.contracts.LoadOrStore(fn, p.compileContract(fn.Origin()))
	}
	return cached.(*ir.Summary)
}

func (p *Package) compileContract(fn *types.Func) *ir.Summary {
	stated := stdlib.Lookup(fn)
	if stated == nil {
		return nil
	}
	summary := &ir.Summary{Effects: ir.Effects{All: true}}
	if stated.Pure {
		summary.Effects = memory.EffectsOfPure(fn)
	} else if stated.Reorders {
		summary.Effects = memory.EffectsOfReordering(fn)
	}
	b := p.signatureBinder(fn, summary, stated.Params, stated.Results)
	// A contract that does not fit this release's signature says nothing.
	if stated.Requires != nil {
		if c, err := b.formula(stated.Requires); err == nil {
			summary.InferredPre = c.Conjuncts()
		}
	}
	b.after = true
	for _, ensures := range [...]formula.Expr{stated.Ensures, stated.Elements} {
		if ensures != nil {
			if c, err := b.formula(ensures); err == nil {
				summary.Ensures = ir.And(summary.Ensures, c)
			}
		}
	}
	return summary
}

func (l *lowerer) frameOf(instr ssa.CallInstruction) frame {
	call := instr.Common()
	f := frame{params: call.Args, before: l.placements[instr].memory, after: l.after[instr]}
	if call.IsInvoke() {
		f.params = slices.Concat([]ssa.Value{call.Value}, call.Args)
	}
	if closure, ok := call.Value.(*ssa.MakeClosure); ok {
		f.captured = closure.Bindings
	}
	if l.memory.Certainty(instr) != memory.Certain {
		f.before, f.after = &memoryVersion{block: l.placements[instr].block, unknown: true}, nil
	}
	if f.after == nil {
		f.after = f.before
	}
	if plain := instr.Value(); plain != nil {
		f.result = func(i int) *value { return l.result(plain, i) }
	} else {
		f.deferred = true
	}
	return f
}

func calleeName(fn *types.Func) string {
	if fn == nil {
		return "the function"
	}
	return fn.Name()
}

// lowerCall adds the obligations of a call. It also queues the postcondition if that is of use even when nothing reads
// the results.
func (l *lowerer) lowerCall(instr ssa.CallInstruction) {
	call := instr.Common()
	if ssautil.Builtin(call) != "" {
		if point := l.pointAt(instr); point != nil {
			l.lowerQueryPoint(instr, point)
		}
		return
	}
	if callee := l.memory.Callee(call); callee != nil {
		if closure, ok := call.Value.(*ssa.MakeClosure); len(callee.FreeVars) == 0 || ok && memory.OnlyCalled(closure) {
			l.probe(instr, callee, l.frameOf(instr))
		}
	}
	summary := l.summaryOf(call)
	if summary == nil {
		return
	}
	name := calleeName(l.memory.Declared(call))
	if len(summary.Requires) > 0 {
		f := l.frameOf(instr)
		f.asks = instr
		term, _ := l.bind(f, summary.Paths)
		l.claimSite(instr, &ir.CheckSite{Kind: ir.Requires, Pos: call.Pos(), Callee: name}, summary.Requires, term)
	}
	for _, required := range summary.InferredPre {
		l.preconditionSite(instr, name, summary, required)
	}
	isOutput := func(path ir.AccessPath) bool { return path.IsOutput() && path.Elements == nil }
	if instr.Value() != nil && (!slices.ContainsFunc(summary.Paths, isOutput) || summary.Ensures.IsFalse()) {
		l.callsQueued = append(l.callsQueued, instr.Value())
	}
}

// preconditionSite adds a check site for one inferred precondition of the callee.
func (l *lowerer) preconditionSite(instr ssa.CallInstruction, name string, summary *ir.Summary, required ir.Cond) {
	term, _ := l.bind(l.frameOf(instr), summary.Paths)
	obligation := ir.Obligation{Cond: required.Substitute(term), Precondition: required}
	if l.holdsEverywhere(obligation.Cond) {
		return
	}
	argument := func(v ir.Var) ir.Operand {
		if v == ir.Zero {
			return ir.Operand{}
		}
		return ir.Operand{Part: ir.Argument, Term: term(v), Path: &summary.Paths[v-1]}
	}
	if x, y, ok := required.Lin.Difference(); ok && required.Rel == ir.AtMost0 {
		obligation.Left, obligation.Right, obligation.Margin = argument(x), argument(y), required.Lin.Const
	}
	// A precondition on fields is usually an invariant of their type, and so not the caller's concern.
	callee := l.memory.Callee(instr.Common())
	ofArguments := required.Every(func(v ir.Var) bool { return len(summary.Paths[v-1].Steps) == 0 })
	l.emit(instr, ir.Op{Site: &ir.CheckSite{
		Kind: ir.Call, Pos: instr.Common().Pos(), Callee: name,
		Obligations: []ir.Obligation{obligation}, Paths: summary.Paths,

		// A go or defer call runs later, and an interface call may reach a method with a weaker precondition.
		Unordered: instr.Value() == nil || instr.Common().IsInvoke(),
		External: ofArguments &&
			(callee == nil || len(callee.Blocks) == 0 && (!l.isPart || callee.Pkg != l.code.Package)),
	}})
}

// lowerOutcome adds what holds once a call has returned.
func (l *lowerer) lowerOutcome(call *ssa.Call) {
	summary := l.summaryOf(&call.Call)
	if summary == nil {
		return
	}
	l.here = l.placements[call].block.Index
	term, ports := l.bind(l.frameOf(call), summary.Paths)
	if slices.ContainsFunc(summary.Paths, isOfElements) && l.mode != Local {
		l.withheld = append(l.withheld, call)
	}
	conds := []ir.Cond{
		withoutElements(summary, summary.Ensures).Substitute(term), withoutElements(summary,
			summary.InferredPost).Substitute(term),
	}
	for _, form := range summary.Forms {
		subject, value := term(form.Subject), l.evaluate(form.Value, term)
		conds = append(conds, ir.Or(form.Given.Not().Substitute(term), ir.Equal(subject, value)))
		if info := l.fn.Vars[subject.Var]; info.Kind == ir.Unknown && info.Home == l.here && subject.Offset.Sign() == 0 {
			l.fn.Hints[subject.Var] = value
		}
	}
	for _, c := range conds {
		l.assumeOutcome(call, c, ports())
	}
}

func (l *lowerer) assumeOutcome(call *ssa.Call, c ir.Cond, ports []ir.Port) {
	if c.IsTrue() {
		return
	}
	assumption := &ir.Assumption{Cond: c}
	for _, p := range ports {
		// Only a variable of this block is a sign that the call has run. A ghost may be that from before it.
		if p.Path.IsOutput() && p.Path.Elements == nil && p.Term.Var != ir.Zero &&
			l.fn.Vars[p.Term.Var].Home == l.placements[call].block.Index {
			assumption.Results = append(assumption.Results, p.Term.Var)
		}
	}
	l.emit(call, ir.Op{Assume: assumption})
}

// probe records the calling context that this call gives to a function whose callers are all known.
func (l *lowerer) probe(instr ssa.Instruction, callee *ssa.Function, f frame, given ...ir.Cond) {
	inputs := l.known.Inputs(callee)
	if len(inputs) == 0 || l.mode == Local {
		return
	}
	probe := &ir.Probe{Pos: ssautil.Pos(instr), Given: ir.And(given...)}
	for _, input := range inputs {
		p := l.port(f, input.Path, nil)
		p.Range = input.Range
		probe.Ports = append(probe.Ports, p)
	}
	l.lowered.Callees[probe] = callee
	l.emit(instr, ir.Op{Probe: probe})
}

// lowerClosure records what a closure may rely on whenever it runs.
func (l *lowerer) lowerClosure(closure *ssa.MakeClosure) {
	if !memory.OnlyCalled(closure) && !l.lowerCallback(closure) {
		l.probe(closure, closure.Fn.(*ssa.Function),
			frame{captured: closure.Bindings, before: l.placements[closure].memory, deferred: true})
	}
}
