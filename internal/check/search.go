package check

import (
	"context"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/check/convert"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
	"github.com/zonecheck/zonecheck/internal/fuzz/search"
	"github.com/zonecheck/zonecheck/internal/spec/directive"
)

// An inputSearch runs the search for inputs against the unproved operations, or recalls an earlier one.
type inputSearch struct {
	*reporter
	result   *search.Result
	recalled Evidence                    // nil unless it stands in for the search
	targets  map[token.Pos]operationName // what the search is to break
}

// An operationName identifies an operation within its package, in a way that survives edits around it.
type operationName struct {
	function, text string
	earlier        int // how many in the function have the same text
}

// Evidence is what a search has found out about each operation.
type Evidence map[operationName]operationEvidence

type operationEvidence struct {
	finding, underConstrained *search.Failure
	passed                    bool
}

// Evidence returns what [Recall] needs of this version of the package.
func (p *Package) Evidence() Evidence {
	withoutPositions := func(f *search.Failure) *search.Failure {
		if f == nil {
			return nil
		}
		return &search.Failure{Panic: f.Panic, Input: f.Input, ByNumber: f.ByNumber, Duplicate: f.Duplicate}
	}
	e := make(Evidence)
	found := p.inputs.result
	for pos, name := range p.inputs.targets {
		e[name] = operationEvidence{withoutPositions(found.Findings[pos]),
			withoutPositions(found.UnderConstrained[pos]), found.Passed[pos]}
	}
	return e
}

// AwaitsSearch reports whether [Run] could say more than [Recall] has.
func (p *Package) AwaitsSearch() bool { return p.inputs.recalled != nil && len(p.inputs.targets) > 0 }

// Inputs returns the inputs of the findings that a test can run, by their positions.
func (p *Package) Inputs() map[token.Pos]*repro.Input {
	if p.operations == nil {
		return nil
	}
	inputs := maps.Clone(p.operations.inputs)
	maps.DeleteFunc(inputs, func(_ token.Pos, input *repro.Input) bool { return !input.CanRun() })
	return inputs
}

// chooseTargets records as targets the unproved operations of some kinds whose findings would be shown. It returns
// their positions, and which of them have an insufficient guard.
func (p *inputSearch) chooseTargets(
	lowered *lower.Package, results []*interproc.Result, kinds directive.Kinds,
) (unproved, underguarded map[token.Pos]bool) {
	unproved, underguarded = make(map[token.Pos]bool), make(map[token.Pos]bool)
	seen := make(map[operationName]int)
	for _, r := range results {
		for _, u := range r.Unproved {
			pos, kind := u.Site.Pos, kindOf(u.Site)
			if file := p.FileAt(pos); kind&kinds == 0 || file == nil ||
				p.directives.Ignored(pos) || !p.opts.Generated && isGenerated(file) {
				continue
			}
			o, ok := explain.OperationAt(p.Index, u.Site)
			if !ok || kind == directive.Convert && (p.asked(pos)&kind == 0 || convert.Purpose(lowered, o, u.Holds) != "") {
				continue
			}
			if !unproved[pos] {
				name := operationName{function: r.Func.String(), text: types.ExprString(o.Expr)}
				p.targets[pos], unproved[pos] = operationName{name.function, name.text, seen[name]}, true
				seen[name]++
			}
			underguarded[pos] = underguarded[pos] || u.Guard != nil && !u.Guard.Loose
		}
	}
	return unproved, underguarded
}

// run looks for inputs that break the unproved operations. Conversions get a search of their own.
func (p *inputSearch) run(
	ctx context.Context, lowered *lower.Package, compiler *bytecode.Compiler, contracts map[*types.Func]*lower.Contract,
	results, conversions []*interproc.Result,
) {
	effort := p.opts.Effort()
	if effort == 0 || p.opts.AnyPackage && isDependency(p.pass) {
		return
	}
	kinds := directive.Bounds | directive.Divide
	if slices.Contains(p.opts.Disable, category.Bounds) && slices.Contains(p.opts.Disable, category.Divide) {
		kinds = 0
	}
	p.targets = make(map[token.Pos]operationName)
	unproved, underguarded := p.chooseTargets(lowered, results, kinds)
	narrowing, _ := p.chooseTargets(lowered, conversions, directive.Convert)
	if p.recalled != nil {
		for pos, name := range p.targets {
			e := p.recalled[name]
			p.result.Findings[pos], p.result.UnderConstrained[pos] = e.finding, e.underConstrained
			p.result.Passed[pos] = e.passed
		}
		return
	}
	config := p.config(lowered, compiler, contracts)
	config.Unproved, config.Underguarded, config.Effort = unproved, underguarded, effort
	if p.opts.AttackProofs {
		config.Aim = search.Proved
	}
	p.guard(p.Files[0].Name, "the search for inputs", func() {
		if len(unproved) > 0 || p.opts.AttackProofs {
			p.result = search.Run(ctx, config)
		}
		// Other drivers fail the run on any diagnostic.
		if p.result.Untried > 0 && (p.opts.WholeGraph || p.opts.Invariants || p.askedAnywhere() != 0) {
			p.report(category.Limit, p.Files[0].Name, "the budget of the search ran out with %d of this package's "+
				"entry points not tried; -search=deep has a larger one", p.result.Untried)
		}
		if config.Unproved, config.Underguarded, config.Aim = narrowing, nil, search.UnprovedConversions; len(narrowing) > 0 {
			maps.Copy(p.result.Findings, search.Run(ctx, config).Findings)
		}
	})
}

func (p *inputSearch) config(
	lowered *lower.Package, compiler *bytecode.Compiler, contracts map[*types.Func]*lower.Contract,
) search.Config {
	return search.Config{
		Code: lowered.Code(), Compiler: compiler, Import: codeStore{p.pass, p.opts.WholeGraph}.importer(),
		WordBits:    8 * int(p.pass.TypesSizes.Sizeof(types.Typ[types.Int])),
		HasRequires: func(fn *types.Func) bool { return contracts[fn] != nil && len(contracts[fn].Summary.Requires) > 0 },
	}
}
