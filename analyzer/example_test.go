package analyzer_test

import (
	"fmt"
	"go/ast"
	"go/types"
	"log"
	"time"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/analyzer"
)

// Another analyzer requires zonecheck, and asks how far n stays below len(dst)
// at the store in the loop of examples/fill.
func ExampleResult_Bound() {
	room := &analysis.Analyzer{
		Name:     "room",
		Doc:      "print the room left at each store",
		Requires: []*analysis.Analyzer{analyzer.Analyzer},
		Run: func(pass *analysis.Pass) (any, error) {
			result := pass.ResultOf[analyzer.Analyzer].(*analyzer.Result)
			for n := range ast.Preorder(pass.Files[0]) {
				if loop, ok := n.(*ast.ForStmt); ok {
					bound, err := result.Bound(loop.Body.List[0], "len(dst)", "n")
					if err != nil {
						return nil, err
					}
					fmt.Println("len(dst) - n >=", bound)
				}
			}
			return nil, nil
		},
	}
	pkgs, err := packages.Load(&packages.Config{Mode: packages.LoadAllSyntax}, "../examples/fill")
	if err != nil {
		log.Fatal(err)
	}
	if _, err := checker.Analyze([]*analysis.Analyzer{room}, pkgs, nil); err != nil {
		log.Fatal(err)
	}
	// Output: len(dst) - n >= 1
}

// Another analyzer asks how long each sleep in examples/retry can take.
func ExampleResult_Range() {
	naps := &analysis.Analyzer{
		Name:     "naps",
		Doc:      "print the bounds of each sleep",
		Requires: []*analysis.Analyzer{analyzer.Analyzer},
		Run: func(pass *analysis.Pass) (any, error) {
			result := pass.ResultOf[analyzer.Analyzer].(*analyzer.Result)
			for n := range ast.Preorder(pass.Files[0]) {
				call, ok := n.(*ast.CallExpr)
				if !ok || types.ExprString(call.Fun) != "sleep" {
					continue
				}
				least, greatest, err := result.Range(call.Args[0])
				if err != nil {
					return nil, err
				} else if least != nil {
					fmt.Println("from", time.Duration(least.Int64()), "to", time.Duration(greatest.Int64()))
				}
			}
			return nil, nil
		},
	}
	pkgs, err := packages.Load(&packages.Config{Mode: packages.LoadAllSyntax}, "../examples/retry")
	if err != nil {
		log.Fatal(err)
	}
	if _, err := checker.Analyze([]*analysis.Analyzer{naps}, pkgs, nil); err != nil {
		log.Fatal(err)
	}
	// Output: from 100ms to 30s
}
