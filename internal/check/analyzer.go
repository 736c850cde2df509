package check

import (
	"context"
	"reflect"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/check/options"
)

const doc = `say the formulas that ifs and loops compute, and find out-of-range indexes

zonecheck reads plain if statements and loops, and with -invariants says the
formula that they compute, such as end == min(offset + limit, len(items)).
It runs what it cannot prove safe, and reports an index, slice or make size with
the input that puts it out of range. It reports comparisons that cannot go both
ways. It also checks //zonecheck:assert, requires and ensures directives.`

// NewAnalyzer returns an analyzer whose flags write to opts, and which reads
// opts at each run. Its result is a *Package.
func NewAnalyzer(opts *options.Options) *analysis.Analyzer {
	a := &analysis.Analyzer{
		Name:       "zonecheck",
		Doc:        doc,
		URL:        category.Manual,
		FactTypes:  []analysis.Fact{new(summaryFact), new(codeFact)},
		ResultType: reflect.TypeFor[*Package](),
		Run: func(pass *analysis.Pass) (any, error) {
			if err := opts.Validate(); err != nil {
				return nil, err
			}
			return Run(context.Background(), pass, *opts), nil
		},
	}
	opts.Register(&a.Flags)
	return a
}
