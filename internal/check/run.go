// Package check runs the analysis on a package and turns its results into
// diagnostics, with a file for each category.
package check

import (
	"context"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/check/options"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
	"github.com/zonecheck/zonecheck/internal/fuzz/search"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/directive"
)

// A Package is an analyzed package. It answers one question at a time.
type Package struct {
	*syntax.Index
	pass       *analysis.Pass
	opts       options.Options
	directives *directive.Set
	lowered    *lower.Package // nil if it could not be built
	contracts  map[*types.Func]*lower.Contract
	summaries  summaries
	inferred   interproc.Invariants

	words *explain.Package // nil if it could not be built

	// unsettled holds the operations that are not proved, and failing those that have a finding.
	unsettled []token.Pos
	failing   map[token.Pos]bool
	// failedClaims holds the assertions, contracts and invariants that are not proved.
	failedClaims []explain.Mark
	// brokenRequires holds the calls at which a requires directive is not proved.
	brokenRequires map[token.Pos]bool
	// searched is what the search for inputs has found, or what is recalled of an earlier one.
	searched    *search.Result
	basis       *Basis
	recalled    Evidence                    // nil unless it stands in for the search
	targets     map[token.Pos]operationName // what the search is to break
	inputs      map[token.Pos]*repro.Input  // of the findings
	failed      []ast.Node                  // the functions of which nothing is claimed
	diagnostics []analysis.Diagnostic
}

// Run analyzes the package of pass, exports its facts and reports its
// diagnostics. If ctx ends first, it reports none.
func Run(ctx context.Context, pass *analysis.Pass, opts options.Options) *Package {
	return run(ctx, pass, opts, nil)
}

// Recall is Run with no search. It goes by what one has found in an earlier
// version of the package, for the operations that are still open.
func Recall(ctx context.Context, pass *analysis.Pass, opts options.Options, earlier Evidence) *Package {
	if earlier == nil {
		earlier = Evidence{}
	}
	return run(ctx, pass, opts, earlier)
}

func newPackage(pass *analysis.Pass, opts options.Options, recalled Evidence) *Package {
	return &Package{
		Index: &syntax.Index{Fset: pass.Fset, Files: pass.Files, Info: pass.TypesInfo},
		pass:  pass, opts: opts, directives: directive.Scan(pass.Fset, pass.Files),
		summaries: summaries{known: make(map[types.Object]*ir.Summary), pass: pass},
		failing:   make(map[token.Pos]bool), brokenRequires: make(map[token.Pos]bool),
		searched: search.NewResult(), recalled: recalled, inputs: make(map[token.Pos]*repro.Input),
	}
}

func run(ctx context.Context, pass *analysis.Pass, opts options.Options, recalled Evidence) *Package {
	p := newPackage(pass, opts, recalled)
	if len(pass.Files) == 0 || pass.Pkg == types.Unsafe {
		return p
	}
	p.guard(pass.Files[0].Name, "this package", func() { p.run(ctx) })
	p.summaries.pass = nil
	if ctx.Err() == nil && !opts.FactsOnly {
		p.flush()
	}
	return p
}

func (p *Package) source() lower.Source {
	return lower.Source{Fset: p.Fset, Files: p.Files, Pkg: p.pass.Pkg, Info: p.Info, Sizes: p.pass.TypesSizes, Foreign: foreignNames(p.pass)}
}

// bind reads the directives of a package that has been built.
func (p *Package) bind(lowered *lower.Package) {
	p.lowered = lowered
	p.bindContracts()
	p.bindInvariants()
	p.summarizeBodiless()
	p.words = &explain.Package{
		Index: p.Index, Types: p.pass.Pkg, Lowered: lowered, Config: p.config(interproc.Queries),
		Unproved: make(map[token.Pos][]interproc.Unproved), Purpose: p.purposeOf,
	}
}

func (p *Package) run(ctx context.Context) {
	source := p.source()
	lowered := lower.Build(source)
	defer lowered.Release()
	p.bind(lowered)
	// Inferring invariants takes all of the analysis, so only the user's own packages pass on what follows from them.
	depth, isDependency := interproc.Findings, p.isDependency()
	if p.opts.FactsOnly && isDependency {
		depth = interproc.Summaries
	}
	config := p.config(depth)
	config.PassesOn = !isDependency
	config.Around = encap.Surroundings{Foreign: source.Foreign, LeftOut: (&leftOut{pass: p.pass}).mayChange}
	results := interproc.Analyze(ctx, lowered, config)
	for _, r := range results {
		if fn, ok := r.Func.Object().(*types.Func); ok {
			if p.summaries.known[fn] = r.Summary; isDependency {
				p.summaries.export(fn, r.Base)
			} else {
				p.summaries.export(fn, r.Summary)
			}
		}
	}
	compiler := bytecode.NewCompiler(lowered.Code(), lowered.OrderOf)
	p.exportCode(compiler)
	if p.opts.FactsOnly || ctx.Err() != nil {
		return
	}
	p.reportAll(ctx, compiler, results, p.analyzeConversions(ctx, config))
	if p.recalled != nil {
		p.keepBasis(results)
	}
}

// reportAll searches for inputs, or recalls them, and reports on all results.
func (p *Package) reportAll(ctx context.Context, compiler *bytecode.Compiler, results, conversions []*interproc.Result) {
	p.reportProblems()
	p.reportViolations()
	p.search(ctx, compiler, results, conversions)
	for _, r := range conversions {
		if r.Failure != "" {
			p.reportHealth(r)
		}
		p.reportOperations(r, directive.Convert)
	}
	for _, r := range results {
		p.reportHealth(r)
		p.reportOperations(r, directive.Bounds|directive.Divide)
		p.reportClaims(r)
		p.reportConstants(r)
	}
	p.reportObservations(ctx)
	p.reportUnusedIgnores()
}

func (p *Package) config(depth interproc.Depth) interproc.Config {
	return interproc.Config{
		Depth: depth, Outside: p.summaries.ofFunc, Contracts: p.contracts,
		Declared: func(key *types.Var) *ir.Summary { return p.summaries.of(key) }, Inferred: &p.inferred,
		Vouched: p.directives.Ignored, Suspect: p.isSuspect, ZonesOnly: p.opts.ZonesOnly,
	}
}

// guard runs work, and turns a panic into a diagnostic. An error from a pass
// would be lost: go vet caches the failure as a success.
func (p *Package) guard(at analysis.Range, what string, work func()) {
	defer func() {
		if cause := recover(); cause != nil {
			p.reportFailure(at, what, fmt.Sprint(cause))
		}
	}()
	work()
}

func (p *Package) reportFailure(at analysis.Range, what, cause string) {
	p.report(category.Internal, at, "zonecheck failed on %s and claims nothing about it; please report this: %s", what, cause)
}

// reportHealth reports a function on which the analysis failed or was cut short.
func (p *Package) reportHealth(r *interproc.Result) {
	var at ast.Node = p.Files[0].Name
	name := "this function"
	switch fn := r.Func.Syntax().(type) {
	case *ast.FuncDecl:
		at, name = fn.Name, fn.Name.Name
	case *ast.FuncLit:
		at = fn.Type
	case *ast.RangeStmt:
		at, name = fn.X, "this loop's body"
	default:
		name = "the package's variables"
	}
	if r.Failure != "" {
		p.reportFailure(at, name, r.Failure)
		p.failed = append(p.failed, r.Func.Syntax())
	} else if r.Limited && (p.opts.Invariants || p.asked(at.Pos()) != 0) {
		p.report(category.Limit, at, "the work budget ran out in %s, so its results are sound but less precise", name)
	}
}

// hasFailed reports whether the analysis failed on the function round pos.
func (p *Package) hasFailed(pos token.Pos) bool {
	return slices.ContainsFunc(p.failed, func(fn ast.Node) bool { return fn != nil && fn.Pos() <= pos && pos < fn.End() })
}
