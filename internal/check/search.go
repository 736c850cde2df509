package check

import (
	"context"
	"go/token"
	"go/types"
	"slices"

	"github.com/zonecheck/zonecheck/internal/bytecode"
	"github.com/zonecheck/zonecheck/internal/infer"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/repro"
	"github.com/zonecheck/zonecheck/internal/search"
	"github.com/zonecheck/zonecheck/internal/ssax"
)

// An operationName tells an operation from the others of its package, and outlasts edits round it.
type operationName struct {
	function, text string
	earlier        int // how many in the function have the same text
}

// Evidence is what a search has found out about each operation.
type Evidence map[operationName]operationEvidence

type operationEvidence struct {
	finding, lead *search.Failure
	passed        bool
}

// Evidence returns what [Recall] needs of this version of the package.
func (p *Package) Evidence() Evidence {
	withoutPositions := func(f *search.Failure) *search.Failure {
		if f == nil {
			return nil
		}
		return &search.Failure{Panic: f.Panic, Input: f.Input, ByNumber: f.ByNumber, Sequel: f.Sequel}
	}
	e := make(Evidence)
	for pos, name := range p.targets {
		e[name] = operationEvidence{withoutPositions(p.searched.Findings[pos]), withoutPositions(p.searched.Leads[pos]), p.searched.Passed[pos]}
	}
	return e
}

// AwaitsSearch reports whether [Run] could say more than [Recall] has.
func (p *Package) AwaitsSearch() bool { return p.recalled != nil && len(p.targets) > 0 }

// Inputs returns the inputs of the findings, by their positions.
func (p *Package) Inputs() map[token.Pos]*repro.Input { return p.inputs }

// chooseTargets names the open operations whose findings would be shown, and returns those with a short check.
func (p *Package) chooseTargets(results []*infer.Result) (suspects map[token.Pos]bool) {
	p.targets, suspects = make(map[token.Pos]operationName), make(map[token.Pos]bool)
	seen := make(map[operationName]int)
	for _, r := range results {
		for _, gap := range r.Gaps {
			pos := gap.Site.Pos
			if file := p.fileAt(pos); gap.Site.Kind > ir.Call || file == nil || p.directives.Ignored(pos) || !p.opts.Generated && isGenerated(file) {
				continue
			}
			o, ok := p.operationAt(gap.Site)
			if _, named := p.targets[pos]; ok && !named {
				name := operationName{function: r.Func.String(), text: types.ExprString(o.expr)}
				p.targets[pos] = operationName{name.function, name.text, seen[name]}
				seen[name]++
			}
			suspects[pos] = suspects[pos] || ok && gap.Short != nil && !gap.Short.Loose
		}
	}
	return suspects
}

// isDependency reports whether the package is of the standard library, or of a module that the user only requires.
func (p *Package) isDependency() bool {
	if module := p.pass.Module; module != nil && module.Path != "" && module.Path != "std" && module.Path != "cmd" {
		return module.Version != ""
	}
	return ssax.IsStandard(p.pass.Pkg.Path())
}

// search looks for inputs that break the open operations.
func (p *Package) search(ctx context.Context, compiler *bytecode.Compiler, results []*infer.Result) {
	effort := efforts[p.opts.Search]
	if effort == 0 || slices.Contains(p.opts.Disable, bounds) || p.opts.AnyPackage && p.isDependency() {
		return
	}
	suspects, open := p.chooseTargets(results), make(map[token.Pos]bool)
	for pos, name := range p.targets {
		open[pos] = true
		if e, ok := p.recalled[name]; ok {
			p.searched.Findings[pos], p.searched.Leads[pos], p.searched.Passed[pos] = e.finding, e.lead, e.passed
		}
	}
	if len(open) == 0 && !p.opts.judge || p.recalled != nil {
		return
	}
	config := search.Config{
		Code: p.lowered.Code(), Compiler: compiler, Import: p.importer(), WordBits: 8 * int(p.pass.TypesSizes.Sizeof(types.Typ[types.Int])),
		Open: open, Suspects: suspects, Effort: effort, Judge: p.opts.judge,
		HasRequires: func(fn *types.Func) bool { return p.contracts[fn] != nil && len(p.contracts[fn].Summary.Requires) > 0 },
	}
	p.guard(p.files[0].Name, "the search for inputs", func() { p.searched = search.Run(ctx, config) })
}
