package lsp

import (
	"context"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check"
)

// search adds the findings that need a search for inputs, once all else is published. It
// analyzes each package anew, so as to share nothing with the requests that go on meanwhile.
func (r job) search(ctx context.Context) {
	for _, path := range r.snap.byUrgency() {
		pkg := r.snap.outcomes[path].pkg
		if pkg == nil || pkg.searched {
			continue
		}
		if !r.searchPackage(pkg) {
			return
		}
		clear(r.reported) // so that a finding can also be taken back
		for path := range r.snap.outcomes {
			r.publishPackage(ctx, path)
		}
		r.dropUnused(ctx)
	}
}

// searchPackage reports false if there is a newer snapshot first.
func (r job) searchPackage(pkg *analyzed) bool {
	var evidence check.Evidence
	run := func(ctx context.Context, pass *analysis.Pass) driver.Extras {
		result := check.Run(ctx, pass, pkg.options)
		evidence = result.Evidence()
		return driver.ExtrasOf(result)
	}
	inspection, err := r.session.Inspect(r.snap.ctx, pkg.graph, pkg.Package, driver.Version{}, driver.Request{Run: run, Overlay: r.snap.overlay()})
	if inspection.Release != nil {
		inspection.Release()
	}
	// A file on disk may have changed, of which the client is yet to tell.
	if pkg.searched = err == nil; pkg.searched && inspection.Version == pkg.Version {
		pkg.evidence = evidence
		pkg.found.Store(&inspection.Diagnostics)
	}
	return pkg.searched
}
