// Package interproc analyzes all the functions of a package, by summary-based interprocedural analysis (the
// functional approach of Sharir and Pnueli, Two Approaches to Interprocedural Data Flow Analysis, 1981).
//
// The bottom-up pass visits the strongly connected components of the call graph, callees first, and assumes nothing
// about callers. It gives the summaries and the constant comparisons. Unproved obligations then suggest type
// invariants to a Houdini run, which analyzes the functions concerned again. Last, the top-down pass lets a function
// whose callers are all known start from its calling contexts. In
//
//	func low(n int) int           { return n & 3 }
//	func at(s *[4]int, i int) int { return s[i] }
//	func F(s *[4]int, n int) int  { return at(s, low(n)) }
//
// the bottom-up pass finds that low returns 0 to 3, and the top-down pass uses that to prove s[i].
package interproc

import (
	"context"
	"fmt"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/houdini"
	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Depth says how much of the analysis is wanted.
type Depth uint8

// The depths. A function's summary is the same at the first two.
const (
	// Summaries analyzes only what other packages can call.
	Summaries Depth = iota
	// Findings analyzes every check site of every function.
	Findings
	// Queries analyzes the query points of a package that lower.Package.WithQueries made.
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
	// Declared returns the invariant directives of the struct type with a given
	// [encap.Key], or nil. It must be safe for concurrent use.
	Declared func(key *types.Var) *ir.Summary
	// Inferred is filled in at depth Findings. Queries go by those invariants.
	Inferred *houdini.Invariants
	// Conversions asks whether integer conversions keep their values. That changes what
	// states hold, and so may change other answers too.
	Conversions bool
	// Earlier holds the calling contexts from the last analysis of the whole package. With Queries, a function starts
	// from those. With Findings, it makes this an incremental reanalysis of part of the package: the type invariants are
	// then taken from Inferred, and not inferred again.
	Earlier map[types.Object]Contexts
	// WantsCause, if it is set, reports whether an unproved check site gets a cause. It
	// must be safe for concurrent use.
	WantsCause func(*ir.CheckSite) bool
	// PassesOn says that other packages get the summaries that rest on inferred invariants.
	PassesOn bool
	// ZonesOnly switches the tropical clauses off, to measure what they buy.
	ZonesOnly bool
	// Debug names the functions, as in F or T.M, whose results get a Trace.
	Debug string
}

// A Result is what was found about one function.
type Result struct {
	Func    *ssa.Function
	Summary *ir.Summary
	// Base is the summary that is the same at every depth, as it rests on no inferred invariant.
	Base *ir.Summary
	// Failure, if not empty, is the panic that ended the analysis. Nothing else
	// is claimed then.
	Failure string
	// Trace holds each analysis of the function in print, if Config.Debug names it.
	Trace   string
	Limited bool // the budget ran out
	// BreaksInferred says, in an incremental reanalysis, that the function may break one of the given invariants.
	BreaksInferred bool
	Contexts       Contexts

	Unproved  []fixpoint.Unproved
	Constants []fixpoint.ConstantComparison
	States    map[*lower.QueryPoint]*fixpoint.PointState
	Causes    map[why.Site]why.Cause
	Variator  why.Variator // at depth Queries
}

// A function is a Result in the making.
type function struct {
	Result
	callees, callers []*function
	component        *component

	// wanted says that more than the function's effects is needed. That is always so, except at depth Summaries.
	wanted bool
	working
	// first is what the first pass found, once the function has been analyzed again.
	first       *firstPass
	reanalysis  *reanalysis          // what that later analysis has used
	lastSummary *ir.Summary          // from the latest reanalysis
	suggestions []houdini.Suggestion // from its unproved obligations
	cost        int64                // of the first pass, in steps
	hadUnproved bool                 // after the first pass
}

// working is what an analysis of a function leaves for the later passes.
type working struct {
	lowered  *lower.Function
	analysis *fixpoint.Analysis // if causes are to be found in it
	inputs   []ir.Port          // if it may start from what its callers know
	// wantsContext says that it or a callee has a use for what its callers know.
	wantsContext bool
	// contextFor lists the callees whose calling contexts it records, if any call is reached.
	contextFor []*function
	// contexts holds, for each of those, what is known at each call of it.
	contexts map[*function][]callContext
	// unprovedCandidates are the conjuncts of inferred invariants that it may break.
	unprovedCandidates []fixpoint.Unproved
}

type program struct {
	Config
	pkg       *lower.Package
	functions map[*ssa.Function]*function
}

// Analyze returns the results for pkg's functions, in the order of
// pkg.Code().Functions. If ctx ends first, some are missing.
func Analyze(ctx context.Context, pkg *lower.Package, config Config) []*Result {
	p := &program{config, pkg, make(map[*ssa.Function]*function)}
	functions := p.callGraph()
	components := findComponents(functions)
	inOrder(components, func(g *component) []*component { return g.callees }, func(g *component) {
		if ctx.Err() == nil {
			p.bottomUp(g)
		}
	})
	if config.Depth == Findings && config.Earlier == nil && ctx.Err() == nil {
		p.inferInvariants(ctx, components)
	}
	if config.Depth != Summaries {
		slices.Reverse(components)
		inOrder(components, func(g *component) []*component { return g.callers }, func(g *component) {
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
			if config.Depth == Queries {
				f.Variator = variator{p, f}
			}
			results = append(results, new(f.Result))
		}
	}
	return results
}

func (p *program) effortOf(thorough bool) fixpoint.Effort {
	effort := fixpoint.Ordinary
	if thorough {
		effort = fixpoint.Thorough
	}
	if p.ZonesOnly {
		effort.Clauses = 0
	}
	return effort
}

// effortFor returns the effort for an integer program. A formula that the user has written gets the same wherever it
// stands: in an assertion, a contract or the invariant of a type.
func (p *program) effortFor(fn *lower.Function) fixpoint.Effort {
	return p.effortOf(p.Depth == Queries || slices.ContainsFunc(fn.Sites, (*ir.CheckSite).IsDeclared))
}

func (p *program) mode() lower.Mode {
	if p.Conversions {
		return lower.Converting
	}
	return lower.Full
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
	// The exported ones come first at every depth, so that components are the same.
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

// want marks f, and then its callees, if its integer program can affect a caller's.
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
