package trust

import (
	"context"
	"fmt"
	"sync/atomic"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/driver"
)

// Judge searches for inputs that break the proved operations of some packages. It
// returns those that it finds, and how many proved operations its runs have got past.
func Judge(ctx context.Context, dir, search string, patterns ...string) (broken []string, passed int, err error) {
	graph, err := driver.Load(ctx, driver.Query{Dir: dir, Patterns: patterns})
	if err != nil {
		return nil, 0, err
	}
	var count atomic.Int64
	results, err := driver.NewSession(driver.Zonecheck(), nil).Check(ctx, graph, driver.Request{Run: func(ctx context.Context, pass *analysis.Pass) driver.Inputs {
		count.Add(int64(check.Judge(ctx, pass, search)))
		return nil
	}})
	for _, result := range results {
		if result.Failed() {
			return nil, 0, fmt.Errorf("%s was not analyzed: %v %s", result.Package.ID, result.Errors, result.BrokenImport)
		}
		for _, d := range result.Diagnostics {
			broken = append(broken, d.Start.String()+": "+d.Message)
		}
	}
	return broken, int(count.Load()), err
}
