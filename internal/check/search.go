package check

import (
	"context"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
	"github.com/zonecheck/zonecheck/internal/fuzz/search"
	"github.com/zonecheck/zonecheck/internal/spec/directive"
)

// An operationName tells an operation from the others of its package, and outlasts edits round it.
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
	for pos, name := range p.targets {
		e[name] = operationEvidence{withoutPositions(p.searched.Findings[pos]), withoutPositions(p.searched.UnderConstrained[pos]), p.searched.Passed[pos]}
	}
	return e
}

// AwaitsSearch reports whether [Run] could say more than [Recall] has.
func (p *Package) AwaitsSearch() bool { return p.recalled != nil && len(p.targets) > 0 }

// Inputs returns the inputs of the findings, by their positions.
func (p *Package) Inputs() map[token.Pos]*repro.Input { return p.inputs }

// chooseTargets names the open operations of some kinds whose findings would be shown.
// It returns them, each with whether it has a short check.
func (p *Package) chooseTargets(results []*interproc.Result, kinds directive.Kinds) (open, suspects map[token.Pos]bool) {
	open, suspects = make(map[token.Pos]bool), make(map[token.Pos]bool)
	seen := make(map[operationName]int)
	for _, r := range results {
		for _, gap := range r.Unproved {
			pos, kind := gap.Site.Pos, kindOf(gap.Site)
			if file := p.FileAt(pos); kind&kinds == 0 || file == nil || p.directives.Ignored(pos) || !p.opts.Generated && isGenerated(file) {
				continue
			}
			o, ok := explain.OperationAt(p.Index, gap.Site)
			if !ok || kind == directive.Convert && (p.asked(pos)&kind == 0 || p.purposeOf(o, gap.Holds) != "") {
				continue
			}
			if !open[pos] {
				name := operationName{function: r.Func.String(), text: types.ExprString(o.Expr)}
				p.targets[pos], open[pos] = operationName{name.function, name.text, seen[name]}, true
				seen[name]++
			}
			suspects[pos] = suspects[pos] || gap.Guard != nil && !gap.Guard.Loose
		}
	}
	return open, suspects
}

// isDependency reports whether the package is of the standard library, or of a module that the user only requires.
func (p *Package) isDependency() bool {
	if module := p.pass.Module; module != nil && module.Path != "" && module.Path != "std" && module.Path != "cmd" {
		return module.Version != ""
	}
	return ssautil.IsStandard(p.pass.Pkg.Path())
}

// search looks for inputs that break the open operations, and apart from those the conversions.
func (p *Package) search(ctx context.Context, compiler *bytecode.Compiler, results, conversions []*interproc.Result) {
	effort := p.opts.Effort()
	if effort == 0 || p.opts.AnyPackage && p.isDependency() {
		return
	}
	kinds := directive.Bounds | directive.Divide
	if slices.Contains(p.opts.Disable, category.Bounds) && slices.Contains(p.opts.Disable, category.Divide) {
		kinds = 0
	}
	p.targets = make(map[token.Pos]operationName)
	open, suspects := p.chooseTargets(results, kinds)
	narrowing, _ := p.chooseTargets(conversions, directive.Convert)
	if p.recalled != nil {
		for pos, name := range p.targets {
			e := p.recalled[name]
			p.searched.Findings[pos], p.searched.UnderConstrained[pos], p.searched.Passed[pos] = e.finding, e.underConstrained, e.passed
		}
		return
	}
	config := search.Config{
		Code: p.lowered.Code(), Compiler: compiler, Import: p.importer(), WordBits: 8 * int(p.pass.TypesSizes.Sizeof(types.Typ[types.Int])),
		Open: open, Underguarded: suspects, Effort: effort,
		HasRequires: func(fn *types.Func) bool { return p.contracts[fn] != nil && len(p.contracts[fn].Summary.Requires) > 0 },
	}
	if p.opts.AttackProofs {
		config.Aim = search.Proved
	}
	p.guard(p.Files[0].Name, "the search for inputs", func() {
		if len(open) > 0 || p.opts.AttackProofs {
			p.searched = search.Run(ctx, config)
		}
		if config.Open, config.Underguarded, config.Aim = narrowing, nil, search.OpenConversions; len(narrowing) > 0 {
			maps.Copy(p.searched.Findings, search.Run(ctx, config).Findings)
		}
	})
}
