package lsp

import (
	"context"
	"errors"
	"go/ast"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"time"

	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check/options"
)

// A target is what the go command is asked about: "." or a file's name, in a directory, for some build.
type target struct{ dir, pattern, port, tags string }

type packageKey struct {
	target
	id string
}

// A worker holds what one snapshot's work leaves for the next.
type worker struct {
	session        *driver.Session
	listings       map[target]*listing
	packages       map[packageKey]*analyzed
	published      map[string]publishParams // by path
	hinted         map[string]hintInputs    // by path
	noWarning      map[string]bool          // the paths that have compiled once, or have had their warning
	settingsErrors map[string]string        // by directory, as last shown
	lastError      string
}

// A hintInputs is what a document's inlay hints depend on.
type hintInputs struct {
	doc                  *document
	version              driver.Version
	isIncremental, shown bool
}

func newWorker(session *driver.Session) *worker {
	return &worker{
		session:        session,
		listings:       make(map[target]*listing),
		packages:       make(map[packageKey]*analyzed),
		settingsErrors: make(map[string]string),
		noWarning:      make(map[string]bool),
		published:      make(map[string]publishParams),
	}
}

// A job is the work on one snapshot.
type job struct {
	*worker
	client client
	snap   *snapshot
	status *progress

	projects  map[string]*project // by directory
	listed    map[target]bool
	inspected map[packageKey]*analyzed // nil for one that does not compile
	reported  map[string]bool          // the paths whose diagnostics are up to date
}

// process analyzes a snapshot's documents, until there is a newer snapshot. It reports whether typing has paused
// after an incremental reanalysis, in which case the caller asks for a full one.
func (w *worker) process(ctx context.Context, c client, snap *snapshot) (needsFullAnalysis bool) {
	if snap.processed {
		return false
	}
	snap.processed = true
	r := job{w, c, snap, c.startProgress(ctx), make(map[string]*project), make(map[target]bool),
		make(map[packageKey]*analyzed), make(map[string]bool)}
	r.analyzeAll(ctx)
	if r.status.end(); snap.ctx.Err() != nil {
		return false
	}
	r.dropUnused(ctx)
	if !snap.paused {
		select {
		case <-snap.ctx.Done():
			return false
		case <-time.After(typingPause):
		}
	}
	for _, pkg := range r.inspected {
		if pkg != nil && pkg.isIncremental {
			return true
		}
	}
	r.search(ctx)
	return false
}

func (r job) analyzeAll(ctx context.Context) {
	snap := r.snap
	hinted, stale := make(map[string]hintInputs), false
	for _, path := range snap.byUrgency() {
		project := r.project(ctx, filepath.Dir(path))
		pkg := r.analyze(ctx, path, project)
		if snap.ctx.Err() != nil {
			return
		}
		snap.outcomes[path].pkg, snap.outcomes[path].project = pkg, project
		close(snap.outcomes[path].ready)
		r.publishPackage(ctx, path)

		basis := hintInputs{doc: snap.documents[path], shown: snap.overrides.showsHints()}
		if pkg != nil {
			basis.version, basis.isIncremental = pkg.Version, pkg.isIncremental
		}
		hinted[path] = basis
		// A client asks again by itself only for a document that it has changed.
		stale = stale || r.hinted[path].doc == basis.doc && r.hinted[path] != basis
	}
	if r.hinted = hinted; stale {
		r.client.refreshHints(ctx)
	}
}

func (r job) dropUnused(ctx context.Context) {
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

// analyze returns the package of a document, or nil if it does not compile. If the default build leaves the file
// out, it picks a build that includes it. If there is none, or no module, it analyzes the file alone.
func (r job) analyze(ctx context.Context, path string, project *project) *analyzed {
	t := target{dir: filepath.Dir(path), pattern: ".", tags: strings.Join(project.Tags, ",")}
	l := r.listing(ctx, t)
	isLeftOut := l.err == nil && len(l.candidates(path)) == 0
	if isLeftOut {
		if port, tags, ok := buildFor(r.snap.documents[path], l.graph.Target, project.Tags); ok {
			t.port, t.tags = port, strings.Join(tags, ",")
			l = r.listing(ctx, t)
		}
	}
	if len(l.candidates(path)) == 0 {
		t.pattern = "./" + filepath.Base(path)
		l = r.listing(ctx, t)
	}
	for _, candidate := range l.candidates(path) {
		if pkg := r.inspect(t, l.graph, candidate, project.Options()); pkg != nil {
			r.noWarning[path] = true
			return pkg
		}
	}
	switch {
	case r.snap.ctx.Err() != nil:
	case l.err != nil:
		r.reportError(ctx, l.err)
	case isLeftOut && !r.noWarning[path]: // gopls may be silent too
		r.noWarning[path] = true
		r.client.show(ctx, filepath.Base(path)+" is not analyzed: this build leaves it out, "+
			"and it does not compile in the nearest that has it")
	}
	return nil
}

// listing returns an up-to-date listing. It is not cancelled with the snapshot, as the next will likely need it.
func (r job) listing(ctx context.Context, t target) *listing {
	if l := r.listings[t]; l == nil || !r.listed[t] && !l.upToDate(r.snap) {
		r.listings[t] = list(ctx, r.snap, t)
	}
	r.listed[t] = true
	return r.listings[t]
}

// reportError interrupts the user only about what gopls would not report as well.
func (r job) reportError(ctx context.Context, err error) {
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
func (r job) inspect(t target, graph *driver.Graph, pkg *packages.Package, options options.Options) *analyzed {
	key := packageKey{t, pkg.ID}
	if known, ok := r.inspected[key]; ok {
		return known
	}
	old, fresh := r.packages[key], &analyzed{options: options, graph: graph, invariants: make(map[ast.Decl][]invariant)}
	var version driver.Version
	if old != nil && reflect.DeepEqual(old.options, fresh.options) {
		if fresh.evidence, fresh.basis = old.evidence, old.basis; !old.isIncremental || !r.snap.paused {
			version = old.Version
		}
	}
	request := driver.Request{Run: fresh.analyzeFully, Overlay: r.snap.overlay(), Progress: r.status.update}
	if fresh.basis != nil && !r.snap.paused {
		request.Incremental = fresh.reanalyze
	}
	var err error
	fresh.Inspection, err = r.session.Inspect(r.snap.ctx, graph, pkg, version, request)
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
