package interproc

import (
	"slices"
	"time"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/lower"
)

// AnalyzeTimed is Analyze on one goroutine, with the time spent on each
// function. Those that call each other share their first pass evenly.
func AnalyzeTimed(pkg *lower.Package, config Config) map[*Result]time.Duration {
	p := &program{config, pkg, make(map[*ssa.Function]*function)}
	components := findComponents(p.callGraph())
	spent := make(map[*Result]time.Duration)
	for _, g := range components {
		start := time.Now()
		p.bottomUp(g)
		for _, f := range g.members {
			spent[&f.Result] = time.Since(start) / time.Duration(len(g.members))
		}
	}
	for _, g := range slices.Backward(components) {
		for _, f := range g.members {
			start := time.Now()
			p.topDown(f)
			spent[&f.Result] += time.Since(start)
		}
	}
	return spent
}
