package check

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/spell"
)

// Options say what to report. The facts that a run exports depend on none of them.
type Options struct {
	Invariants bool     // at each loop body and return
	Strict     bool     // each operation that is not proved safe
	Generated  bool     // in generated files too
	Disable    []string // categories to leave out

	FactsOnly bool // nothing: the package is only a dependency
	NoRelated bool // no related positions, which some drivers count as findings

	zonesOnly bool // for the benchmarks: no tropical clauses
}

// Validate returns an error if Disable names no category.
func (o Options) Validate() error {
	var names []string
	for _, c := range Categories {
		names = append(names, c.Name)
	}
	for _, name := range o.Disable {
		if slices.Contains(names, name) {
			continue
		}
		if nearest, ok := spell.Nearest(name, names); ok {
			return fmt.Errorf("unknown category %q; did you mean %s?", name, nearest)
		}
		return fmt.Errorf("unknown category %q; the categories are %s", name, strings.Join(names, ", "))
	}
	return nil
}

// disableFlag is the value of -disable, which may be given more than once.
type disableFlag struct{ names *[]string }

func (f disableFlag) String() string {
	if f.names == nil {
		return ""
	}
	return strings.Join(*f.names, ",")
}

func (f disableFlag) Set(list string) error {
	names := strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ' ' })
	if err := (Options{Disable: names}).Validate(); err != nil {
		return err
	}
	*f.names = slices.Concat(*f.names, names)
	return nil
}

const doc = `find out-of-range indexes and constant comparisons

zonecheck infers max-plus invariants of a function's integers, such as
n == min(len(a), len(b)). It reports indexes, slices and make sizes that the
code's own checks leave out of range, and comparisons that cannot go both ways.
It also checks //zonecheck:assert, requires and ensures directives.`

// NewAnalyzer returns an analyzer whose flags write to opts, and which reads
// opts at each run. Its result is a *Package.
func NewAnalyzer(opts *Options) *analysis.Analyzer {
	a := &analysis.Analyzer{
		Name:       "zonecheck",
		Doc:        doc,
		URL:        manual,
		FactTypes:  []analysis.Fact{new(summaryFact)},
		ResultType: reflect.TypeFor[*Package](),
		Run: func(pass *analysis.Pass) (any, error) {
			if err := opts.Validate(); err != nil {
				return nil, err
			}
			return Run(context.Background(), pass, *opts), nil
		},
	}
	a.Flags.BoolVar(&opts.Invariants, "invariants", opts.Invariants, "report the invariant at each loop body and return")
	a.Flags.BoolVar(&opts.Strict, "strict", opts.Strict, "report each index, slice and make size that is not proved safe")
	a.Flags.BoolVar(&opts.Generated, "generated", opts.Generated, "report in generated files too")
	a.Flags.Var(disableFlag{&opts.Disable}, "disable", "leave out these `categories`, separated by commas")
	return a
}
