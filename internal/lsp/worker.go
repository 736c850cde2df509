package lsp

import (
	"context"
	"errors"
	"go/ast"
	"go/token"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/driver"
)

// An analyzed is a package whose analysis is kept to answer requests.
type analyzed struct {
	driver.Inspection
	options check.Options
	pass    *analysis.Pass
	result  *check.Package

	// Only the worker uses these.
	graph    *driver.Graph
	evidence check.Evidence // of the latest search, in this version or an earlier one
	searched bool

	found atomic.Pointer[[]driver.Diagnostic] // replaced when the search has ended

	mu         sync.Mutex
	released   bool
	invariants map[ast.Decl][]invariant // those asked for so far
}

func (a *analyzed) diagnostics() []driver.Diagnostic { return *a.found.Load() }

// use calls f alone on the package, and reports false if the package was released first.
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

// A target is what the go command is asked about: "." or a file's name, in a directory, for some build.
type target struct{ dir, pattern, port, tags string }

type packageKey struct {
	target
	id string
}

// A worker holds what one snapshot's work leaves for the next.
type worker struct {
	session   *driver.Session
	listings  map[target]*listing
	packages  map[packageKey]*analyzed
	published map[string]publishParams // by path
	hinted    map[string]hintBasis     // by path
	excused   map[string]bool          // the paths that have compiled once, or of which the user has been told
	lastError string
}

// A hintBasis is what a document's inlay hints depend on.
type hintBasis struct {
	doc     *document
	version driver.Version
	shown   bool
}

func newWorker(session *driver.Session) *worker {
	return &worker{
		session:   session,
		listings:  make(map[target]*listing),
		packages:  make(map[packageKey]*analyzed),
		excused:   make(map[string]bool),
		published: make(map[string]publishParams),
	}
}

// A round is the work on one snapshot.
type round struct {
	*worker
	client client
	snap   *snapshot
	status *progress

	listed    map[target]bool
	inspected map[packageKey]*analyzed // nil for one that does not compile
	reported  map[string]bool          // the paths whose diagnostics are up to date
}

// process analyzes a snapshot's documents, until there is a newer one.
func (w *worker) process(ctx context.Context, c client, snap *snapshot) {
	if snap.processed {
		return
	}
	snap.processed = true
	r := round{w, c, snap, c.startProgress(ctx), make(map[target]bool), make(map[packageKey]*analyzed), make(map[string]bool)}
	r.analyzeAll(ctx)
	if r.status.end(); snap.ctx.Err() == nil {
		r.dropUnused(ctx)
		r.search(ctx)
	}
}

func (r round) analyzeAll(ctx context.Context) {
	snap := r.snap
	hinted, stale := make(map[string]hintBasis), false
	for _, path := range snap.byUrgency() {
		pkg := r.analyze(ctx, path)
		if snap.ctx.Err() != nil {
			return
		}
		snap.outcomes[path].pkg = pkg
		close(snap.outcomes[path].ready)
		r.publishPackage(ctx, path, pkg)

		basis := hintBasis{doc: snap.documents[path], shown: snap.settings.Hints}
		if pkg != nil {
			basis.version = pkg.Version
		}
		hinted[path] = basis
		// A client asks again by itself only for a document that it has changed.
		stale = stale || r.hinted[path].doc == basis.doc && r.hinted[path] != basis
	}
	if r.worker.hinted = hinted; stale {
		r.client.refreshHints(ctx)
	}
}

func (r round) dropUnused(ctx context.Context) {
	for path := range r.published {
		if !r.reported[path] {
			r.client.publish(ctx, publishParams{URI: r.published[path].URI, Diagnostics: []diagnostic{}})
			delete(r.published, path)
		}
	}
	for target := range r.listings {
		if !r.listed[target] {
			delete(r.listings, target)
		}
	}
	for key, pkg := range r.packages {
		if _, used := r.inspected[key]; !used {
			pkg.release()
			delete(r.packages, key)
		}
	}
}

// analyze returns the package of a document, or nil if it does not compile. A file that the usual build
// leaves out is taken in one that has it. If there is none, or it is outside any module, it is taken alone.
func (r round) analyze(ctx context.Context, path string) *analyzed {
	t := target{dir: filepath.Dir(path), pattern: ".", tags: strings.Join(r.snap.settings.Tags, ",")}
	l := r.listing(ctx, t)
	isLeftOut := l.err == nil && len(l.candidates(path)) == 0
	if isLeftOut {
		if port, tags, ok := buildFor(r.snap.documents[path], l.graph.Target, r.snap.settings.Tags); ok {
			t.port, t.tags = port, strings.Join(tags, ",")
			l = r.listing(ctx, t)
		}
	}
	if len(l.candidates(path)) == 0 {
		t.pattern = "./" + filepath.Base(path)
		l = r.listing(ctx, t)
	}
	for _, candidate := range l.candidates(path) {
		if pkg := r.inspect(t, l.graph, candidate); pkg != nil {
			r.excused[path] = true
			return pkg
		}
	}
	switch {
	case r.snap.ctx.Err() != nil:
	case l.err != nil:
		r.complain(ctx, l.err)
	case isLeftOut && !r.excused[path]: // gopls may be silent too
		r.excused[path] = true
		r.client.show(ctx, filepath.Base(path)+" is not analyzed: this build leaves it out, and it does not compile in the nearest that has it")
	}
	return nil
}

// listing is not cancelled with the snapshot, since the next will most likely need the same.
func (r round) listing(ctx context.Context, t target) *listing {
	if l := r.listings[t]; l == nil || !r.listed[t] && !l.upToDate(r.snap) {
		r.listings[t] = list(ctx, r.snap, t)
	}
	r.listed[t] = true
	return r.listings[t]
}

// complain interrupts the user only about what gopls would not report as well.
func (r round) complain(ctx context.Context, err error) {
	switch {
	case err.Error() == r.lastError:
	case errors.Is(err, driver.ErrGoTooNew) || errors.Is(err, exec.ErrNotFound):
		r.client.show(ctx, err.Error())
	default:
		r.client.log(ctx, err.Error())
	}
	r.lastError = err.Error()
}

// inspect analyzes a package, unless nothing that it depends on has changed.
func (r round) inspect(t target, graph *driver.Graph, pkg *packages.Package) *analyzed {
	key := packageKey{t, pkg.ID}
	if known, ok := r.inspected[key]; ok {
		return known
	}
	old, fresh := r.packages[key], &analyzed{options: r.snap.settings.options(), graph: graph, invariants: make(map[ast.Decl][]invariant)}
	var version driver.Version
	if old != nil && reflect.DeepEqual(old.options, fresh.options) {
		version, fresh.evidence = old.Version, old.evidence
	}
	run := func(ctx context.Context, pass *analysis.Pass) driver.Inputs {
		fresh.pass, fresh.result = pass, check.Recall(ctx, pass, fresh.options, fresh.evidence)
		return fresh.result.Inputs()
	}
	var err error
	fresh.Inspection, err = r.session.Inspect(r.snap.ctx, graph, pkg, version, driver.Request{Run: run, Overlay: r.snap.overlay(), Progress: r.status.update})
	switch {
	case err != nil || fresh.Failed():
		r.inspected[key] = nil
	case fresh.Release == nil:
		r.inspected[key] = old
	default:
		if old != nil {
			old.release()
		}
		fresh.found.Store(&fresh.Diagnostics)
		fresh.searched = !fresh.result.AwaitsSearch()
		r.packages[key], r.inspected[key] = fresh, fresh
	}
	return r.inspected[key]
}
