package interproc_test

import (
	"context"
	"go/types"
	"slices"
	"sync"
	"testing"
	"time"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/absint/houdini"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// BenchmarkStdFunctions gives the cost of one function of the standard library,
// from its SSA form to its findings. Run it with -cpu 1.
func BenchmarkStdFunctions(b *testing.B) {
	graph, err := driver.Load(b.Context(), driver.Query{Patterns: []string{"std"}})
	if err != nil {
		b.Fatal(err)
	}
	var mu sync.Mutex
	var times []time.Duration
	var limited int
	summaries := make(map[string]*ir.Summary)
	run := func(_ context.Context, pass *analysis.Pass) driver.Extras {
		mu.Lock()
		defer mu.Unlock()
		pkg := lower.Build(lower.Source{
			Fset: pass.Fset, Files: pass.Files, Pkg: pass.Pkg, Info: pass.TypesInfo, Sizes: pass.TypesSizes,
			Foreign: func(string) bool { return false }, LeftOut: func(types.Object) bool { return false },
		})
		for r, spent := range interproc.AnalyzeTimed(pkg, interproc.Config{
			Depth:    interproc.Findings,
			Outside:  func(fn *types.Func) *ir.Summary { return summaries[fn.Origin().FullName()] },
			Declared: func(*types.Var) *ir.Summary { return nil }, Inferred: new(houdini.Invariants),
		}) {
			if times = append(times, spent); r.Limited {
				limited++
			}
			if fn, ok := r.Func.Object().(*types.Func); ok {
				summaries[fn.FullName()] = r.Summary
			}
		}
		return driver.Extras{}
	}
	for b.Loop() {
		times, limited = nil, 0
		if _, err := driver.NewSession(driver.Zonecheck(), nil).Check(b.Context(), graph,
			driver.Request{Run: run}); err != nil {
			b.Fatal(err)
		}
	}
	slices.Sort(times)
	b.ReportMetric(float64(len(times)), "functions")
	b.ReportMetric(float64(limited), "limited")
	for unit, at := range map[string]int{"median-µs": len(times) / 2, "p99-µs": len(times) * 99 / 100,
		"worst-µs": len(times) - 1} {
		b.ReportMetric(float64(times[at].Microseconds()), unit)
	}
}
