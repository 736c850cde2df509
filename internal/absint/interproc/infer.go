// Package interproc computes invariants of integer programs and answers questions
// from them.
//
// A package is analyzed in two passes. The first goes from callees to callers
// and knows nothing of who calls a function; summaries and constant comparisons
// come from it alone. The second goes back down, and lets a function whose
// callers are all known start from what they guarantee. Between the two, what is
// still open suggests invariants of types, and the functions concerned are analyzed again.
package interproc

import (
	"context"
	"fmt"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Depth says how much of the analysis is wanted.
type Depth uint8

// The depths. A function's summary is the same at the first two.
const (
	// Summaries is just what other packages can call.
	Summaries Depth = iota
	// Findings is every site of every function.
	Findings
	// Queries is the markers of a package that lower.Package.Observe made.
	Queries
)

// A Config says what to analyze a package with.
type Config struct {
	Depth Depth
	// Outside returns the summary of a function that the package has no body
	// for, or nil. It must be safe for concurrent use.
	Outside func(*types.Func) *ir.Summary
	// Contracts holds the requires and ensures directives.
	Contracts map[*types.Func]*lower.Contract
	// Vouched reports whether the user answers for an ensures that is not proved
	// for the return at pos. It must be safe for concurrent use.
	Vouched func(pos token.Pos) bool
	// Suspect reports whether a constant comparison looks like a mistake. It
	// must be safe for concurrent use.
	Suspect func(ConstantComparison) bool
	// Declared returns the invariant directives of the struct type with a given
	// [encap.Key], or nil. It must be safe for concurrent use.
	Declared func(key *types.Var) *ir.Summary
	// Around is needed for Findings, which fills Beliefs in. Observations go by them.
	Around   encap.Surroundings
	Inferred *Invariants
	// Conversions asks whether integer conversions keep their values. That changes what
	// states hold, and so may change other answers too.
	Conversions bool
	// Earlier, if set, says that the package is only a part of one. It returns the calls of a function
	// that the last analysis of the whole has found. Beliefs are then given, and not inferred.
	Earlier func(*types.Func) Contexts
	// PassesOn says that other packages get the summaries that rest on inferred invariants.
	PassesOn bool
	// ZonesOnly switches the tropical clauses off, to measure what they buy.
	ZonesOnly bool
}

// The efforts, which docs/soundness.md states as limits.
var (
	ordinary = Effort{steps: 1_000_000, stepsPerOp: 20_000, questionSteps: 60_000, joins: 3, vars: 40, clauses: 2}
	observed = Effort{steps: 20_000_000, stepsPerOp: 100_000, questionSteps: 5_000_000, joins: 24, vars: 72, clauses: 4}
)

// A Result is what was found about one function.
type Result struct {
	Func    *ssa.Function
	Summary *ir.Summary
	// Base is the summary that is the same at every depth, as it rests on no inferred invariant.
	Base *ir.Summary
	// Failure, if not empty, is the panic that ended the analysis. Nothing else
	// is claimed then.
	Failure string
	Limited bool // the budget ran out
	// BreaksInferred says, in a part, that it may break one of the given beliefs.
	BreaksInferred bool
	Contexts       Contexts

	Unproved  []Unproved
	Constants []ConstantComparison
	States    []*PointState
}

// A function is a Result in the making.
type function struct {
	Result
	callees, callers []*function
	component        *component

	// wanted says that more than its effects is: always, unless only summaries are.
	wanted bool
	working
	// first is what the first pass found, once the function has been analyzed again.
	first       *firstPass
	reanalysis  *reanalysis  // of that later analysis
	lastSummary *ir.Summary  // from one
	suggestions []Suggestion // from its gaps
	cost        int64        // of the first pass, in steps
	hadUnproved bool         // after the first pass
}

// working is what an analysis of a function leaves for the later passes.
type working struct {
	lowered *lower.Function
	inputs  []ir.Port // if it may start from what its callers know
	// wantsContext says that it or a callee has a use for what its callers know.
	wantsContext bool
	// contextFor lists the callees for which it has guarantees, if any call is reached.
	contextFor []*function
	// contexts holds, for each of those, what is known at each call of it.
	contexts map[*function][]callContext
	// unprovedCandidates are the conjuncts of inferred invariants that it may break.
	unprovedCandidates []Unproved
}

type program struct {
	Config
	pkg       *lower.Package
	effort    Effort
	functions map[*ssa.Function]*function
}

// Analyze returns the results for pkg's functions, in the order of
// pkg.Code().Functions. If ctx ends first, some are missing.
func Analyze(ctx context.Context, pkg *lower.Package, config Config) []*Result {
	p := newProgram(pkg, config)
	functions := p.callGraph()
	groups := findComponents(functions)
	inOrder(groups, func(g *component) []*component { return g.callees }, func(g *component) {
		if ctx.Err() == nil {
			p.bottomUp(g)
		}
	})
	if config.Depth == Findings && config.Earlier == nil && ctx.Err() == nil {
		p.believe(ctx, groups)
	}
	if config.Depth != Summaries {
		slices.Reverse(groups)
		inOrder(groups, func(g *component) []*component { return g.callers }, func(g *component) {
			for _, f := range g.members {
				if ctx.Err() == nil {
					f.protect(func() { p.topDown(f) })
				}
			}
		})
	}
	var results []*Result
	for _, fn := range pkg.Code().Functions {
		if f := p.functions[fn]; f != nil && f.Summary != nil {
			results = append(results, new(f.Result))
		}
	}
	return results
}

func newProgram(pkg *lower.Package, config Config) *program {
	p := &program{config, pkg, ordinary, make(map[*ssa.Function]*function)}
	if config.Depth == Queries {
		p.effort = observed
	}
	if config.ZonesOnly {
		p.effort.clauses = 0
	}
	return p
}

// callGraph returns the functions that the depth calls for.
func (p *program) callGraph() []*function {
	var functions []*function
	var visit func(fn *ssa.Function) *function
	visit = func(fn *ssa.Function) *function {
		f := p.functions[fn]
		if f != nil {
			return f
		}
		f = &function{Result: Result{Func: fn}}
		p.functions[fn], functions = f, append(functions, f)
		for _, callee := range p.pkg.Memory.Callees(fn) {
			if len(callee.Blocks) > 0 && (p.Depth != Queries || callee.Parent() != nil) {
				g := visit(callee)
				f.callees, g.callers = append(f.callees, g), append(g.callers, f)
			}
		}
		return f
	}
	// The exported ones come first at every depth, so that groups are the same.
	for _, fn := range p.pkg.Code().Functions {
		if fn.Object() != nil && fn.Object().Exported() {
			p.want(visit(fn))
		}
	}
	for _, fn := range p.pkg.Code().Functions {
		if p.Depth != Summaries {
			visit(fn).wanted = true
		}
	}
	return functions
}

// want marks f if its integer program can bear on a caller's, and then its callees.
func (p *program) want(f *function) {
	if !f.wanted && (lower.MaySummarize(f.Func) || p.declaresEnsures(f) || p.pkg.Memory.IsClosed(f.Func)) {
		f.wanted = true
		for _, callee := range f.callees {
			p.want(callee)
		}
	}
}

// Summary implements lower.Knowledge.
func (p *program) Summary(fn *ssa.Function) *ir.Summary {
	object, _ := fn.Object().(*types.Func)
	if f := p.functions[fn]; f != nil && (p.Depth != Queries || object == nil) {
		return f.Summary
	}
	if object == nil {
		return nil
	}
	return p.Outside(object)
}

// Inputs implements lower.Knowledge.
func (p *program) Inputs(fn *ssa.Function) []ir.Port {
	if f := p.functions[fn]; f != nil {
		return f.inputs
	}
	return nil
}

func (p *program) contractOf(f *function) *lower.Contract {
	object, _ := f.Func.Object().(*types.Func)
	return p.Contracts[object]
}

// protect runs work, and turns a panic into a failure of f alone.
func (f *function) protect(work func()) {
	if f.Failure != "" {
		return
	}
	defer func() {
		if cause := recover(); cause != nil {
			f.Failure, f.Unproved, f.Constants, f.States = fmt.Sprint(cause), nil, nil, nil
		}
	}()
	work()
}

// bottomUp analyzes a group whose callees are done. Its members know each other
// only by their declared contracts and the effects of the whole group.
func (p *program) bottomUp(g *component) {
	for _, f := range g.members {
		f.Summary = new(ir.Summary)
		if declared := p.contractOf(f); declared != nil {
			*f.Summary = declared.Summary
			f.Summary.Paths = slices.Clip(f.Summary.Paths)
		}
		f.Summary.Effects.Recovers = true
	}
	p.findEffects(g)
	summaries := make([]ir.Summary, len(g.members))
	for again := true; again; {
		again = false
		for i, f := range g.members {
			summaries[i] = *f.Summary
			if f.protect(func() { p.analyzeAlone(f, &summaries[i]) }); f.Failure != "" {
				summaries[i] = ir.Summary{Effects: ir.Effects{All: true, Recovers: true}}
			} else if !summaries[i].Ensures.Equal(f.Summary.Ensures) {
				// It has lost a promise, which the members may have relied on.
				f.Summary.Ensures, again = summaries[i].Ensures, again || g.isRecursive()
			}
		}
	}
	for i, f := range g.members {
		f.Summary, f.Base = &summaries[i], &summaries[i]
	}
	p.offerInputs(g.members[0])
}

// findEffects gives each member of g the effects of all, and notes those that never return.
func (p *program) findEffects(g *component) {
	var all ir.Effects
	own, returns := make([]ir.Effects, len(g.members)), make([]bool, len(g.members))
	for i, f := range g.members {
		own[i], returns[i] = ir.Effects{All: true, Recovers: true}, true
		if memory.IsOpaque(f.Func) {
			own[i] = memory.EffectsOfOpaque(f.Func.Object().(*types.Func))
		} else {
			f.protect(func() { own[i], returns[i] = p.pkg.MemoryOf(f.Func, p).Effects() })
		}
		all.Add(own[i])
	}
	for i, f := range g.members {
		f.Summary.Effects, f.Summary.Effects.Recovers = all, own[i].Recovers
		if !returns[i] {
			f.Summary.Ensures = ir.False()
		}
	}
}

// analyzeAlone analyzes f knowing nothing of its callers.
func (p *program) analyzeAlone(f *function, summary *ir.Summary) {
	if !f.wanted {
		return
	}
	f.Constants = nil
	a := p.analyzeWith(f, p, summary)
	if a != nil && p.Depth != Summaries {
		p.conclude(f, a)
		f.cost = a.Spent()
		f.BreaksInferred = p.Earlier != nil && len(a.openGoals(f.lowered, Unproved.IsCandidate)) > 0
	}
	if a != nil && p.Depth == Findings && !p.Conversions {
		p.findConstants(f, a)
	}
}

// analyzeWith computes f's states, and adds to its summary. It returns nil if there was nothing to do.
func (p *program) analyzeWith(f *function, known lower.Knowledge, summary *ir.Summary) *Analysis {
	mode := lower.Full
	if p.Conversions {
		mode = lower.Converting
	}
	f.Unproved, f.working = nil, working{lowered: p.pkg.Lower(f.Func, p.contractOf(f), known, mode)}
	f.contextFor = slices.DeleteFunc(slices.Clone(f.callees), func(callee *function) bool { return !callee.wantsContext || len(callee.inputs) == 0 })
	if fn := f.lowered; !fn.Summarized && !p.declaresEnsures(f) && (p.Depth == Summaries || len(fn.Sites)+len(fn.Probes) == 0) {
		return nil
	}
	a := Solve(f.lowered.Func, ir.Cond{}, p.effort)
	a.Summarize(summary)
	if p.declaresEnsures(f) && !summary.Ensures.IsFalse() && f.first == nil {
		summary.Ensures = p.provedEnsures(f, a)
	}
	if f.Limited = a.limited; p.Depth != Summaries {
		p.readProbes(f, a)
	}
	return a
}

// conclude answers the questions of f's sites.
func (p *program) conclude(f *function, a *Analysis) {
	f.Unproved = a.openGoals(f.lowered, func(g Unproved) bool {
		return !g.IsCandidate() && (p.Depth != Queries || g.Site.Kind == ir.Assert || g.Site.Kind == ir.Narrow)
	})
	f.wantsContext = len(f.Unproved)+len(f.unprovedCandidates)+len(f.States)+len(f.contexts) > 0
	if p.Depth != Findings {
		return
	}
	p.findEvidence(f, a)
	for _, gap := range f.Unproved[:min(len(f.Unproved), maxWeighed)] {
		if f.first == nil && gap.Site.Kind != ir.Invariant {
			f.suggestions = append(f.suggestions, a.wishesOf(gap, f.lowered.Fields)...)
		}
	}
}

// topDown finishes f, whose callers are done.
func (p *program) topDown(f *function) {
	if object, ok := f.Func.Object().(*types.Func); ok && p.Earlier != nil {
		f.Contexts = p.Earlier(object)
	} else {
		f.Contexts = f.callingContexts()
	}
	if len(f.Unproved)+len(f.States)+len(f.contexts) > 0 {
		if entry := f.Contexts.entry(f.inputs); !entry.IsTrue() {
			p.proveAgain(f, Solve(f.lowered.Func, entry, p.effort))
		}
	}
	if p.Depth != Queries {
		f.lowered, f.first = nil, nil
	}
}
