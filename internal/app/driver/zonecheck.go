package driver

import (
	"context"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/options"
)

// Zonecheck returns the real Analysis; tests have others.
func Zonecheck() Analysis {
	return Analysis{Analyzer: check.NewAnalyzer(new(options.Options)), Facts: RunWith(options.Options{FactsOnly: true})}
}

// RunWith returns a Run of the real Analysis.
func RunWith(options options.Options) Run {
	options.WholeGraph = true
	return func(ctx context.Context, pass *analysis.Pass) Extras { return ExtrasOf(check.Run(ctx, pass, options)) }
}

// ExtrasOf returns those of an analyzed package.
func ExtrasOf(p *check.Package) Extras { return Extras{p.Inputs(), p.Marks(), p.Trace()} }
