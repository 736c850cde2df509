package driver

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"runtime/debug"
	"slices"
	"sync"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
)

// A Request says how to analyze the roots of a graph.
type Request struct {
	Run     Run
	Overlay Overlay
	// Settings is part of the cache key, so it must differ whenever Run could report something else.
	Settings string
	// Incremental, if set, is a cheaper reanalysis that Inspect tries before Run. Its facts are not used.
	Incremental func(context.Context, *analysis.Pass) (Extras, bool)
	// Progress, if set, is told of each package that is done. Calls do not overlap.
	Progress func(done, total int)
}

// A Result is the outcome for one package.
type Result struct {
	Package *packages.Package
	Findings
	Errors []packages.Error // why it could not be analyzed
	// BrokenImport is the path of a dependency that has Errors, if that is why it was not analyzed.
	BrokenImport string
}

// Failed reports whether the package was not analyzed.
func (r Result) Failed() bool { return len(r.Errors) > 0 || r.BrokenImport != "" }

// Check analyzes the roots of a graph. It returns a result for each, and for each dependency
// that has errors, sorted by package ID.
func (s *Session) Check(ctx context.Context, graph *Graph, request Request) ([]Result, error) {
	var roots, fallbacks []*packages.Package
	for _, root := range graph.Roots {
		roots = append(roots, root.Package)
	}
	results := s.checkAll(ctx, graph, roots, request)
	for _, root := range graph.Roots {
		if root.WithoutTests != nil && results[root.Package].Failed() {
			fallbacks = append(fallbacks, root.WithoutTests)
		}
	}
	maps.Copy(results, s.checkAll(ctx, graph, fallbacks, request))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return slices.SortedFunc(maps.Values(results),
		func(a, b Result) int { return cmp.Compare(a.Package.ID, b.Package.ID) }), nil
}

func (s *Session) checkAll(ctx context.Context, graph *Graph, roots []*packages.Package,
	request Request) map[*packages.Package]Result {
	units := s.plan(graph, roots, request.Overlay)
	isRoot := make(map[*unit]bool)
	for _, pkg := range roots {
		isRoot[units[pkg]] = true
	}
	s.execute(ctx, units, request.Progress, func(u *unit) error {
		if isRoot[u] {
			return u.report(ctx, request)
		}
		return u.summarize(ctx)
	})
	results := make(map[*packages.Package]Result)
	for pkg, u := range units {
		if isRoot[u] || len(u.result.Errors) > 0 {
			results[pkg] = u.result
		}
	}
	return results
}

// A Version is a hash of all the inputs to the analysis of a package.
type Version cache.Key

// An Inspection is the outcome of Inspect.
type Inspection struct {
	Result
	Version Version
	// Release is nil unless the package was analyzed. Until it is called, positions in the pass
	// stay valid.
	Release func()
}

// Inspect analyzes one package for a caller that keeps the pass. It does not call the request's Run
// if the package has errors, or if it is still at the known version.
func (s *Session) Inspect(ctx context.Context, graph *Graph, pkg *packages.Package, known Version,
	request Request) (Inspection, error) {
	var inspection Inspection
	units := s.plan(graph, []*packages.Package{pkg}, request.Overlay)
	s.execute(ctx, units, request.Progress, func(u *unit) error {
		if u.pkg != pkg {
			return u.summarize(ctx)
		} else if Version(u.key()) == known {
			inspection.Version = known
			return nil
		}
		if err := u.analyze(ctx, request); err != nil {
			u.release()
			return err
		}
		files := u.files
		inspection.Version, inspection.Release = Version(u.key()), func() { s.removeFiles(files) }
		return nil
	})
	if inspection.Version == (Version{}) && ctx.Err() != nil {
		return Inspection{}, ctx.Err()
	}
	inspection.Result = units[pkg].result
	return inspection, nil
}

// plan returns a unit for each of the given packages and their dependencies.
func (s *Session) plan(graph *Graph, roots []*packages.Package, overlay Overlay) map[*packages.Package]*unit {
	units := make(map[*packages.Package]*unit)
	for pkg := range packages.Postorder(roots) {
		u := &unit{session: s, graph: graph, overlay: overlay, pkg: pkg, done: make(chan struct{})}
		u.result.Package = pkg
		u.importPaths = slices.DeleteFunc(slices.Sorted(maps.Keys(pkg.Imports)), func(path string) bool {
			return path == "unsafe"
		})
		units[pkg] = u
	}
	return units
}

// execute calls work on each unit whose imports all have summaries, in parallel.
func (s *Session) execute(ctx context.Context, units map[*packages.Package]*unit,
	progress func(done, total int), work func(*unit) error) {
	var group sync.WaitGroup
	var mu sync.Mutex
	done := 0
	for _, u := range units {
		group.Go(func() {
			defer close(u.done)
			if !u.awaitImports(units) || len(u.pkg.CompiledGoFiles) == 0 { // unsafe has none
				return
			}
			s.semaphore <- struct{}{}
			defer func() { <-s.semaphore }()
			if ctx.Err() != nil {
				return
			}
			if err := runRecovering(u, work); err != nil && ctx.Err() == nil {
				u.result.Errors = packageErrors(err)
			}
			if progress != nil {
				mu.Lock()
				defer mu.Unlock()
				done++
				progress(done, len(units))
			}
		})
	}
	group.Wait()
}

// runRecovering turns a panic into an error of the package, so that it ends neither the run nor the server.
func runRecovering(u *unit, work func(*unit) error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%s: internal error in zonecheck: %v\n%s", u.pkg.PkgPath, r, debug.Stack())
		}
	}()
	if err := u.hashFiles(); err != nil {
		return err
	}
	return work(u)
}
