// Package check runs the analysis on one package as a go/analysis pass, and turns the results into diagnostics.
//
// It lowers the functions and tries to prove their operations safe by abstract interpretation (Cousot and Cousot,
// 1977). It then searches, by fuzzing, for inputs that break the unproved ones. An operation becomes a finding only if
// there is evidence against it. For example
//
//	func Third(b []byte) byte {
//		if len(b) < 2 {
//			return 0
//		}
//		return b[2]
//	}
//
// is reported with an input of two bytes, and with the guard that is insufficient. Function summaries reach importing
// packages as analysis facts.
package check

import (
	"context"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/houdini"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/check/condition"
	"github.com/zonecheck/zonecheck/internal/check/incremental"
	"github.com/zonecheck/zonecheck/internal/check/options"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
	"github.com/zonecheck/zonecheck/internal/fuzz/search"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/directive"
)

// A Package is an analyzed package. It answers one question at a time.
type Package struct {
	*reporter
	inputs *inputSearch

	lowered    *lower.Package // nil if it could not be built
	contracts  map[*types.Func]*lower.Contract
	summaries  summaries
	inferred   houdini.Invariants
	violations []encap.Violation
	basis      *incremental.Basis
	trace      string

	assumptions []assumption
	trusted     []explain.Mark

	words      *explain.Package // nil if it could not be built
	conditions *condition.Checker
	operations *operations
}

// Run analyzes the package of pass, exports its facts and reports its
// diagnostics. If ctx ends first, it reports none.
func Run(ctx context.Context, pass *analysis.Pass, opts options.Options) *Package {
	return run(ctx, pass, opts, nil)
}

// Recall is Run without the search. For the operations that are still unproved, it reuses the evidence that a search
// found in an earlier version of the package.
func Recall(ctx context.Context, pass *analysis.Pass, opts options.Options, earlier Evidence) *Package {
	if earlier == nil {
		earlier = Evidence{}
	}
	return run(ctx, pass, opts, earlier)
}

func newPackage(pass *analysis.Pass, opts options.Options, recalled Evidence) *Package {
	out := newReporter(pass, opts)
	return &Package{
		reporter: out, inputs: &inputSearch{reporter: out, result: search.NewResult(), recalled: recalled},
		summaries: summaries{known: make(map[types.Object]*ir.Summary), pass: pass},
	}
}

func run(ctx context.Context, pass *analysis.Pass, opts options.Options, recalled Evidence) *Package {
	p := newPackage(pass, opts, recalled)
	if len(pass.Files) == 0 || pass.Pkg == types.Unsafe {
		return p
	}
	p.guard(pass.Files[0].Name, "this package", func() { p.run(ctx) })
	p.summaries.pass = nil
	if ctx.Err() == nil && !opts.FactsOnly && !opts.Unreported {
		p.flush()
	}
	return p
}

func (p *Package) source() lower.Source {
	source := lower.Source{
		Fset: p.Fset, Files: p.Files, Pkg: p.pass.Pkg, Info: p.Info, Sizes: p.pass.TypesSizes,
		Foreign: foreignNames(p.pass), LeftOut: (&leftOut{pass: p.pass}).mayChange,
	}
	p.bindTrust(&source)
	return source
}

// bind reads the directives of a package that has been built.
func (p *Package) bind(lowered *lower.Package) {
	p.lowered, lowered.FindsOrigins = lowered, p.askedAnywhere() != 0 || p.opts.Marks == explain.Reasons
	p.bindContracts()
	p.bindInvariants()
	p.summarizeBodiless()
	p.words = &explain.Package{
		Index: p.Index, Types: p.pass.Pkg, Lowered: lowered, Config: p.config(interproc.Queries),
		Unproved: make(map[token.Pos][]fixpoint.Unproved), Deliberate: make(map[token.Pos]string),
		Causes: make(map[why.Site]why.Cause), Contexts: make(map[types.Object]interproc.Contexts),
	}
	p.conditions = &condition.Checker{
		Index: p.Index, Pkg: p.pass.Pkg, Lowered: lowered, Summary: p.summaries.of,
	}
	p.operations = &operations{
		reporter: p.reporter, words: p.words, failing: make(map[token.Pos]bool), inputs: make(map[token.Pos]*repro.Input),
	}
}

func (p *Package) run(ctx context.Context) {
	lowered := lower.Build(p.source())
	defer lowered.Release()
	lowered.NamesVariables = p.opts.Debug != ""
	p.bind(lowered)
	// Inferring type invariants takes the full analysis, so only the user's own packages export summaries that rely on
	// them.
	depth, isDependency := interproc.Findings, isDependency(p.pass)
	if p.opts.FactsOnly && isDependency {
		depth = interproc.Summaries
	}
	config := p.config(depth)
	config.PassesOn = !isDependency
	if depth == interproc.Findings {
		p.violations = lowered.Encapsulation().Violations(config.Declared)
	}
	results := interproc.Analyze(ctx, lowered, config)
	if !p.opts.FactsOnly {
		p.selectConstants(results, config)
	}
	for _, r := range results {
		if fn, ok := r.Func.Object().(*types.Func); ok {
			p.words.Contexts[fn] = r.Contexts
			if p.summaries.known[fn] = r.Summary; isDependency {
				p.summaries.export(fn, r.Base)
			} else {
				p.summaries.export(fn, r.Summary)
			}
		}
	}
	compiler := bytecode.NewCompiler(lowered.Code(), lowered.OrderOf)
	codeStore{p.pass, p.opts.WholeGraph}.export(compiler)
	if p.opts.FactsOnly || p.opts.Unreported || ctx.Err() != nil {
		return
	}
	p.reportAll(ctx, compiler, results, p.analyzeConversions(ctx, config))
	if p.inputs.recalled != nil {
		p.keepBasis(results)
	}
}

// reportAll searches for inputs, or recalls them, and reports on all results.
func (p *Package) reportAll(ctx context.Context, compiler *bytecode.Compiler, results, conversions []*interproc.Result) {
	p.reportProblems()
	p.reportViolations(p.violations)
	p.inputs.run(ctx, p.lowered, compiler, p.contracts, results, conversions)
	p.operations.searched = p.inputs.result
	for _, r := range conversions {
		if r.Failure != "" {
			p.reportHealth(r)
		}
		p.operations.reportAll(r, directive.Convert)
	}
	for _, r := range results {
		p.reportHealth(r)
		p.operations.reportAll(r, directive.Bounds|directive.Divide)
		p.reportClaims(r)
		p.reportConstants(r)
	}
	p.addTraces(results)
	p.reportAssumptions(ctx)
	p.reportQueries(ctx)
	p.reportUnusedIgnores(p.operations.unsettled)
}

func (p *Package) config(depth interproc.Depth) interproc.Config {
	config := interproc.Config{
		Depth: depth, Outside: p.summaries.ofFunc, Contracts: p.contracts,
		Declared: func(key *types.Var) *ir.Summary { return p.summaries.of(key) }, Inferred: &p.inferred,
		Vouched: p.directives.Ignored, ZonesOnly: p.opts.ZonesOnly, Debug: p.opts.Debug,
	}
	if !p.opts.FactsOnly && !p.opts.Unreported {
		config.WantsCause = p.wantsCause
	}
	return config
}

// isDependency reports whether the package is of the standard library, or of a module that the user only requires.
func isDependency(pass *analysis.Pass) bool {
	if module := pass.Module; module != nil && module.Path != "" && module.Path != "std" && module.Path != "cmd" {
		return module.Version != ""
	}
	return ssautil.IsStandard(pass.Pkg.Path())
}
