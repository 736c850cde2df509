// This is zonecheck beside another analyzer in one program.
package main

import (
	"golang.org/x/tools/go/analysis/multichecker"
	"golang.org/x/tools/go/analysis/passes/nilness"

	"github.com/zonecheck/zonecheck/analyzer"
)

func main() { multichecker.Main(analyzer.Analyzer, nilness.Analyzer) }
