package check

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/base/spell"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/spec/directive"
)

// Options say what to report. The facts that a run exports depend on none of them.
type Options struct {
	Invariants bool     // at each loop body and return
	Strict     bool     // each operation that is not proved safe
	Prove      []string // each of these kinds too: bounds, divide, convert
	Generated  bool     // in generated files too
	Disable    []string // categories to leave out
	Search     string   // how hard to look for inputs that panic: off, quick or deep; "" is quick

	UnusedIgnores bool           // each ignore directive that silences nothing
	Nolint        bool           // nothing where //nolint:zonecheck stands, which golangci-lint sees to itself
	Marks         explain.Detail // for [Package.Marks]

	FactsOnly bool // nothing: the package is only a dependency
	NoRelated bool // no related positions, which some drivers count as findings

	// AnyPackage says that the driver does not tell which packages are only dependencies.
	// Those of other modules and of the standard library are then not searched.
	AnyPackage bool

	// WholeGraph says that the driver has the facts of indirect imports, by their
	// paths. Otherwise each package's fact repeats the code that it needs of them.
	WholeGraph bool

	zonesOnly bool // for the benchmarks: no tropical clauses
	meant     bool // list the conversions that seem meant to change their values too
	judge     bool // search for inputs against the proved operations, in place of the open ones
}

// efforts gives the work of the search for each value of Search.
var efforts = map[string]int{"off": 0, "": 1, "quick": 1, "deep": 20}

func (o Options) kinds() directive.Kinds {
	kinds, _ := directive.ParseKinds(strings.Join(o.Prove, ","))
	if o.Strict {
		kinds |= directive.Bounds
	}
	return kinds
}

// Validate returns an error if Search, Prove or Disable has an unknown name.
func (o Options) Validate() error {
	if _, err := directive.ParseKinds(strings.Join(o.Prove, ",")); err != nil && len(o.Prove) > 0 {
		return err
	}
	if _, ok := efforts[o.Search]; !ok {
		return fmt.Errorf("unknown search %q; it can be off, quick or deep", o.Search)
	}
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

// MayReport reports whether a run with these options looks for the findings of a category everywhere.
func (o Options) MayReport(category string) bool {
	switch {
	case slices.Contains(o.Disable, category):
		return false
	case category == bounds || category == divide:
		return efforts[o.Search] > 0
	}
	return category != unproved || o.kinds() != 0
}

// A listFlag is a list of names, and may be given more than once.
type listFlag struct {
	names   *[]string
	options func(names []string) Options // with which to validate them
}

func (f listFlag) String() string {
	if f.names == nil {
		return ""
	}
	return strings.Join(*f.names, ",")
}

func (f listFlag) Set(list string) error {
	names := strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ' ' })
	if err := f.options(names).Validate(); err != nil {
		return err
	}
	*f.names = slices.Concat(*f.names, names)
	return nil
}

// searchFlag is the value of -search.
type searchFlag struct{ level *string }

func (f searchFlag) String() string {
	if f.level == nil {
		return ""
	}
	return *f.level
}

func (f searchFlag) Set(level string) error {
	*f.level = level
	return Options{Search: level}.Validate()
}

const doc = `find out-of-range indexes and constant comparisons

zonecheck infers max-plus invariants of a function's integers, such as
n == min(len(a), len(b)). It runs what it cannot prove safe, and reports an
index, slice or make size with the input that puts it out of range. It reports
comparisons that cannot go both ways.
It also checks //zonecheck:assert, requires and ensures directives.`

// NewAnalyzer returns an analyzer whose flags write to opts, and which reads
// opts at each run. Its result is a *Package.
func NewAnalyzer(opts *Options) *analysis.Analyzer {
	a := &analysis.Analyzer{
		Name:       "zonecheck",
		Doc:        doc,
		URL:        manual,
		FactTypes:  []analysis.Fact{new(summaryFact), new(codeFact)},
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
	a.Flags.Var(listFlag{&opts.Prove, func(names []string) Options { return Options{Prove: names} }},
		"prove", "report each operation of these `kinds` that is not proved: bounds, divide, convert")
	a.Flags.Var(listFlag{&opts.Disable, func(names []string) Options { return Options{Disable: names} }},
		"disable", "leave out these `categories`, separated by commas")
	a.Flags.BoolVar(&opts.UnusedIgnores, "unused-ignores", opts.UnusedIgnores, "report each //zonecheck:ignore that silences nothing")
	a.Flags.Var(searchFlag{&opts.Search}, "search", "how hard to look for inputs that panic: off, quick (the default) or deep")
	return a
}
