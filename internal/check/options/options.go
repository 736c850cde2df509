// Package options holds what a run is asked to report, and the flags that set it. Drivers, settings
// files and the editor share it, and need nothing else of the analysis for that.
//
//	opts := options.Options{Strict: true, Disable: []string{"condition"}}
//	err := opts.Validate()
package options

import (
	"fmt"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/base/spell"
	"github.com/zonecheck/zonecheck/internal/check/category"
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
	Marks         explain.Detail // for the HTML report and the statistics

	FactsOnly  bool // nothing: the package is only a dependency
	Unreported bool // nothing, but the package is analyzed in full, so that it can be asked about
	NoRelated  bool // no related positions, which some drivers count as findings

	// AnyPackage says that the driver does not tell which packages are only dependencies.
	// Those of other modules and of the standard library are then not searched.
	AnyPackage bool

	// WholeGraph says that the driver has the facts of indirect imports, by their
	// paths. Otherwise each package's fact repeats the code that it needs of them.
	WholeGraph bool

	// Debug names the functions whose analysis is to be printed, as in F or T.M.
	Debug string

	ZonesOnly      bool // for the benchmarks: no tropical clauses
	ListDeliberate bool // list the conversions that seem meant to change their values too
	AttackProofs   bool // search for inputs against the proved operations, in place of the unproved ones
}

// efforts gives the work of the search for each value of Search.
var efforts = map[string]int{"off": 0, "": 1, "quick": 1, "deep": 20}

// Effort returns how much work the search for inputs is to do, as a multiple of the default.
func (o Options) Effort() int { return efforts[o.Search] }

// Kinds returns the kinds of operation that are to be listed unless they are proved.
func (o Options) Kinds() directive.Kinds {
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
	for _, c := range category.All {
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
func (o Options) MayReport(name string) bool {
	switch {
	case slices.Contains(o.Disable, name):
		return false
	case name == category.Bounds || name == category.Divide:
		return efforts[o.Search] > 0
	}
	return name != category.Unproved || o.Kinds() != 0
}
