package lsp

import (
	"context"
	"go/ast"
	"go/token"
	"sync"
	"sync/atomic"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/incremental"
	"github.com/zonecheck/zonecheck/internal/check/options"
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
	inspection, err := r.session.Inspect(r.snap.ctx, pkg.graph, pkg.Package, driver.Version{},
		driver.Request{Run: run, Overlay: r.snap.overlay()})
	if inspection.Release != nil {
		inspection.Release()
	}
	// The versions differ if a file on disk has changed and the client has not said so yet.
	if pkg.searched = err == nil; pkg.searched && inspection.Version == pkg.Version {
		pkg.evidence = evidence
		pkg.found.Store(&inspection.Diagnostics)
	}
	return pkg.searched
}

// An analyzed holds the analysis of a package, which is kept to answer requests.
type analyzed struct {
	driver.Inspection
	options options.Options
	pass    *analysis.Pass
	result  *check.Package

	// Only the worker uses these.
	graph         *driver.Graph
	evidence      check.Evidence // of the latest search, in this version or an earlier one
	searched      bool
	basis         *incremental.Basis // of the latest analysis of the whole
	isIncremental bool

	found atomic.Pointer[[]driver.Diagnostic] // replaced when the search has ended

	mu         sync.Mutex
	released   bool
	invariants map[ast.Decl][]invariant // those asked for so far
}

func (a *analyzed) analyzeFully(ctx context.Context, pass *analysis.Pass) driver.Extras {
	a.pass, a.result = pass, check.Recall(ctx, pass, a.options, a.evidence)
	a.basis = a.result.Basis()
	return driver.ExtrasOf(a.result)
}

func (a *analyzed) reanalyze(ctx context.Context, pass *analysis.Pass) (driver.Extras, bool) {
	a.pass, a.result = pass, check.Reanalyze(ctx, pass, a.basis, a.evidence)
	if a.isIncremental = a.result != nil; !a.isIncremental {
		return driver.Extras{}, false
	}
	return driver.ExtrasOf(a.result), true
}

func (a *analyzed) diagnostics() []driver.Diagnostic { return *a.found.Load() }

// use calls f with the package locked, and reports false if the package was released first.
func (a *analyzed) use(f func()) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !a.released {
		f()
	}
	return !a.released
}

// release does not wait for a request in progress, which would hold up the next diagnostics.
func (a *analyzed) release() {
	go a.use(func() {
		a.Release()
		a.released = true
	})
}

func (a *analyzed) file(path string) (*ast.File, *token.File) {
	for _, syntax := range a.pass.Files {
		if tokens := a.pass.Fset.File(syntax.FileStart); tokens.Name() == path {
			return syntax, tokens
		}
	}
	return nil, nil
}
