package soundness

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check"
)

// FuzzProofs searches for inputs that break the proved operations of some packages. It
// returns those that it finds, and how many proved operations its runs have got past.
func FuzzProofs(ctx context.Context, dir, search string, patterns ...string) (broken []string, passed int, err error) {
	var count atomic.Int64
	results, err := inProcess(ctx, driver.Query{Dir: dir, Patterns: patterns}, func(ctx context.Context, pass *analysis.Pass) {
		count.Add(int64(check.AttackProofs(ctx, pass, search)))
	})
	for _, result := range results {
		for _, d := range result.Diagnostics {
			broken = append(broken, d.Start.String()+": "+d.Message)
		}
	}
	return broken, int(count.Load()), err
}

// findLossy adds to said each conversion that may change its value. The command is
// silent on those that seem meant to, as it is on those that it has proved.
func findLossy(ctx context.Context, dir string, patterns []string, reported map[string][]diagnostic) error {
	results, err := inProcess(ctx, driver.Query{Dir: dir, Patterns: patterns, Tests: true}, check.ListConversions)
	for _, result := range results {
		for _, d := range result.Diagnostics {
			if strings.Contains(d.Message, "keep its value") {
				reported[result.Package.ID] = append(reported[result.Package.ID], diagnostic{lossyCategory, d.Start.String(), d.Message})
			}
		}
	}
	return err
}

func inProcess(ctx context.Context, query driver.Query, run func(context.Context, *analysis.Pass)) ([]driver.Result, error) {
	graph, err := driver.Load(ctx, query)
	if err != nil {
		return nil, err
	}
	results, err := driver.NewSession(driver.Zonecheck(), nil).Check(ctx, graph, driver.Request{Run: func(ctx context.Context, pass *analysis.Pass) driver.Extras {
		run(ctx, pass)
		return driver.Extras{}
	}})
	for _, result := range results {
		if result.Failed() {
			return nil, fmt.Errorf("%s was not analyzed: %v %s", result.Package.ID, result.Errors, result.BrokenImport)
		}
	}
	return results, err
}
