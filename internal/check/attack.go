package check

import (
	"context"
	"fmt"
	"go/token"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/check/options"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// AttackProofs is a soundness test that aims the search at the proved operations. It reports each one that panics all
// the same, and each failure of the interpreter. It returns how many proved operations the runs executed.
func AttackProofs(ctx context.Context, pass *analysis.Pass, search string) (passed int) {
	quiet := *pass
	quiet.Report = func(analysis.Diagnostic) {}
	p := Run(ctx, &quiet, options.Options{Generated: true, Search: search, WholeGraph: true, AttackProofs: true})
	isProved := func(pos token.Pos) bool {
		_, unproved := p.inputs.targets[pos]
		return !unproved && !p.directives.Ignored(pos) && !p.hasFailed(pos)
	}
	for pos, failure := range p.inputs.result.Findings {
		// A size that fits an int is all that is promised of make.
		tooLarge := (failure.Panic.Fault == interp.BadSize || failure.Panic.Fault == interp.BadRoom) &&
			failure.Panic.Value > failure.Panic.Limit
		if isProved(pos) && !tooLarge &&
			!slices.ContainsFunc(failure.Calls, func(call token.Pos) bool { return p.brokenRequires[call] }) {
			pass.Report(analysis.Diagnostic{
				Pos: pos, Message: "this is called proved, and panics in " + failure.Input.Quote(),
			})
		}
	}
	for _, reason := range p.inputs.result.Broken {
		pass.Report(analysis.Diagnostic{
			Pos: p.Files[0].Package, Message: fmt.Sprint("the interpreter has failed: ", reason),
		})
	}
	for pos := range p.inputs.result.Passed {
		if isProved(pos) {
			passed++
		}
	}
	return passed
}

// ListConversions reports each integer conversion that is not proved to keep its
// value, even one that seems meant to change it.
func ListConversions(ctx context.Context, pass *analysis.Pass) {
	Run(ctx, pass, options.Options{
		Prove: []string{"convert"}, Generated: true, Search: "off", WholeGraph: true, ListDeliberate: true,
	})
}
