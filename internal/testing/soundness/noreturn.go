package soundness

import (
	"context"
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/options"
)

// NeverReturning returns the full names, sorted, of the exported functions that
// zonecheck takes never to return, in the importable packages that match patterns
// in dir. One wrong name makes it call everything after such a call proved.
func NeverReturning(ctx context.Context, dir string, patterns []string) ([]string, error) {
	stored, err := cache.FromEnv()
	if err != nil {
		return nil, err
	}
	graph, err := driver.Load(ctx, driver.Query{Dir: dir, Patterns: patterns})
	if err != nil {
		return nil, err
	}
	request := driver.Request{Run: reportNeverReturning, Settings: "never returning"}
	results, err := driver.NewSession(driver.Zonecheck(), stored).Check(ctx, graph, request)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, result := range results {
		if result.Failed() {
			return nil, fmt.Errorf("%s was not analyzed: %v %s", result.Package.ID, result.Errors, result.BrokenImport)
		}
		if path := strings.Split(result.Package.PkgPath, "/"); !slices.Contains(path, "internal") && path[0] != "vendor" {
			for _, d := range result.Diagnostics {
				names = append(names, d.Message)
			}
		}
	}
	slices.Sort(names)
	return names, nil
}

// reportNeverReturning reads each function's summary as an editor would show it.
func reportNeverReturning(ctx context.Context, pass *analysis.Pass) driver.Extras {
	pkg := check.Run(ctx, pass, options.Options{FactsOnly: true})
	for _, file := range pass.Files {
		for _, decl := range file.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Name.IsExported() {
				if hover, _ := pkg.Hover(fn.Name.Pos(), nil); slices.Contains(hover.Facts, "ensures false") {
					pass.Reportf(fn.Name.Pos(), "%s", pass.TypesInfo.Defs[fn.Name].(*types.Func).FullName())
				}
			}
		}
	}
	return driver.Extras{}
}
