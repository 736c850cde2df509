package check

import (
	"context"
	"fmt"
	"go/token"
	"go/types"
	"os"
	"slices"

	"github.com/zonecheck/zonecheck/internal/bytecode"
	"github.com/zonecheck/zonecheck/internal/infer"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/search"
)

// search looks for inputs that break the open operations whose findings would be shown.
func (p *Package) search(ctx context.Context, compiler *bytecode.Compiler, results []*infer.Result) {
	p.Searched = new(search.Result)
	config := search.Config{
		Code: p.lowered.Code(), Compiler: compiler, Effort: efforts[p.opts.Search],
		WordBits: 8 * int(p.pass.TypesSizes.Sizeof(types.Typ[types.Int])),
		Open:     make(map[token.Pos]bool), Suspects: make(map[token.Pos]bool),
		HasRequires: func(fn *types.Func) bool { return p.contracts[fn] != nil && len(p.contracts[fn].Summary.Requires) > 0 },
	}
	if config.Effort == 0 || slices.Contains(p.opts.Disable, bounds) {
		return
	}
	for _, r := range results {
		for _, gap := range r.Gaps {
			pos := gap.Site.Pos
			if file := p.fileAt(pos); gap.Site.Kind > ir.Call || file == nil || p.directives.Ignored(pos) || !p.opts.Generated && isGenerated(file) {
				continue
			}
			if config.Open[pos] = true; gap.Short != nil && !gap.Short.Loose {
				config.Suspects[pos] = true
			}
		}
	}
	if len(config.Open) > 0 {
		config.Import = p.importer()
		p.guard(p.files[0].Name, "the search for inputs", func() { p.Searched = search.Run(ctx, config) })
	}
	if os.Getenv("ZCDEBUG") != "" {
		r := p.Searched
		fmt.Fprintf(os.Stderr, "PKG %s open %d passed %d steps %d runs %d\n", p.pass.Pkg.Path(), len(config.Open), len(r.Passed), r.Steps, r.Runs)
		for k, v := range r.Stops {
			fmt.Fprintf(os.Stderr, "STOP %d %s\n", v, k)
		}
		for k, v := range r.Broken {
			fmt.Fprintf(os.Stderr, "BROKEN %d %s %s\n", v, p.pass.Pkg.Path(), k)
		}
		for k, v := range r.Unexpected {
			fmt.Fprintf(os.Stderr, "UNEXPECTED %s %v\n", p.fset.Position(k), v.Input.Statements)
		}
		for k := range r.Passed {
			fmt.Fprintf(os.Stderr, "PASSED %s\n", p.fset.Position(k))
		}
		for _, l := range r.Log {
			fmt.Fprintln(os.Stderr, l)
		}
	}
}
