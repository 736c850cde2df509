package soundness

import (
	"context"
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/options"
)

// FuzzProofs fuzzes the proved operations of some packages. It returns those that it made fail, each of which is a
// wrong proof, and the number of proved operations that its runs executed.
func FuzzProofs(ctx context.Context, dir, search string, patterns ...string) (broken []string, passed int, err error) {
	var count atomic.Int64
	query := driver.Query{Dir: dir, Patterns: patterns}
	results, err := inProcess(ctx, query, nil, func(ctx context.Context, pass *analysis.Pass) {
		count.Add(int64(check.AttackProofs(ctx, pass, search)))
	})
	for _, result := range results {
		for _, d := range result.Diagnostics {
			broken = append(broken, d.Start.String()+": "+d.Message)
		}
	}
	return broken, int(count.Load()), err
}

// findLossy adds to reported each conversion that may change its value. The command's silence is no claim here,
// since it also omits the conversions that seem to truncate on purpose.
func findLossy(ctx context.Context, dir string, patterns []string, reported map[string][]diagnostic) error {
	results, err := inProcess(ctx, driver.Query{Dir: dir, Patterns: patterns, Tests: true}, nil, check.ListConversions)
	for _, result := range results {
		for _, d := range result.Diagnostics {
			if strings.Contains(d.Message, "keep its value") {
				reported[result.Package.ID] = append(reported[result.Package.ID],
					diagnostic{lossyCategory, d.Start.String(), d.Message})
			}
		}
	}
	return err
}

type runFunc = func(context.Context, *analysis.Pass)

// inProcess analyzes packages without the command. The cache, which may be nil, must serve only one run function.
func inProcess(ctx context.Context, query driver.Query, stored *cache.Cache, run runFunc) ([]driver.Result, error) {
	graph, err := driver.Load(ctx, query)
	if err != nil {
		return nil, err
	}
	request := driver.Request{Settings: "soundness", Run: func(ctx context.Context, pass *analysis.Pass) driver.Extras {
		run(ctx, pass)
		return driver.Extras{}
	}}
	results, err := driver.NewSession(driver.Zonecheck(), stored).Check(ctx, graph, request)
	for _, result := range results {
		if result.Failed() {
			return nil, fmt.Errorf("%s was not analyzed: %v %s", result.Package.ID, result.Errors, result.BrokenImport)
		}
	}
	return results, err
}

// NeverReturning returns the full names, sorted, of the exported functions that
// zonecheck takes never to return, in the importable packages that match patterns
// in dir. One wrong name makes it call everything after such a call proved.
func NeverReturning(ctx context.Context, dir string, patterns []string) ([]string, error) {
	stored, err := cache.FromEnv()
	if err != nil {
		return nil, err
	}
	results, err := inProcess(ctx, driver.Query{Dir: dir, Patterns: patterns}, stored, reportNeverReturning)
	var names []string
	for _, result := range results {
		if path := strings.Split(result.Package.PkgPath, "/"); !slices.Contains(path, "internal") && path[0] != "vendor" {
			for _, d := range result.Diagnostics {
				names = append(names, d.Message)
			}
		}
	}
	slices.Sort(names)
	return names, err
}

// reportNeverReturning reads each function's summary as an editor would show it.
func reportNeverReturning(ctx context.Context, pass *analysis.Pass) {
	pkg := check.Run(ctx, pass, options.Options{FactsOnly: true})
	for _, file := range pass.Files {
		for _, decl := range file.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Name.IsExported() {
				if hover, _ := pkg.Hover(fn.Name.Pos(), nil); slices.Contains(hover.Formulas, "ensures false") {
					pass.Reportf(fn.Name.Pos(), "%s", pass.TypesInfo.Defs[fn.Name].(*types.Func).FullName())
				}
			}
		}
	}
}
