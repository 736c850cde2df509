package driver

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

// A unit is the work on one package in one run.
type unit struct {
	session *Session
	graph   *Graph
	overlay Overlay
	pkg     *packages.Package

	importPaths []string      // as written, sorted, without unsafe
	imports     []*summary    // one for each import path
	sums        []Sum         // one for each compiled Go file, then for each other or left-out file
	files       []*token.File // what parsing added to the file set
	hasUnused   bool          // it has an unused variable or import, and so does not compile

	done    chan struct{} // closed when the fields below are final
	summary *summary      // nil if the package was not analyzed
	result  Result
}

// awaitImports waits for the unit's imports, and reports whether it can be analyzed.
func (u *unit) awaitImports(units map[*packages.Package]*unit) bool {
	if len(u.pkg.Errors) > 0 {
		u.result.Errors = u.pkg.Errors
		return false
	}
	for _, path := range u.importPaths {
		imported := units[u.pkg.Imports[path]]
		<-imported.done
		if imported.summary == nil {
			u.result.BrokenImport = cmp.Or(imported.result.BrokenImport, imported.pkg.PkgPath, path)
			return false
		}
		u.imports = append(u.imports, imported.summary)
	}
	return true
}

// leftOut returns the Go files of the package that build constraints leave out.
func (u *unit) leftOut() []string {
	return slices.DeleteFunc(slices.Clone(u.pkg.IgnoredFiles), func(name string) bool {
		return !strings.HasSuffix(name, ".go")
	})
}

func (u *unit) hashFiles() error {
	editable, replaced := u.graph.Editable(u.pkg), u.graph.Replaced
	for _, name := range slices.Concat(u.pkg.CompiledGoFiles, u.pkg.OtherFiles, u.leftOut()) {
		if content, ok := u.overlay[name]; ok {
			u.sums = append(u.sums, SumOf(content))
			continue
		}
		sum, err := u.session.sums.of(replaced.Actual(name), editable || replaced.Has(name))
		if err != nil {
			return err
		}
		u.sums = append(u.sums, sum)
	}
	return nil
}

// reuseSummary looks for the unit's summary in memory and then on disk.
func (u *unit) reuseSummary() bool {
	s, key := u.session, u.key()
	if sum := s.remembered(u.id(), u.imports); sum != nil && sum.key == key {
		u.summary = sum
	} else if encoded, ok := readEntry[encodedSummary](s.cache, key); ok {
		u.summary = s.remember(u.id(), newSummary(u.pkg.PkgPath, key, u.imports, encoded))
	}
	return u.summary != nil
}

// summarize finds the summary of a dependency.
func (u *unit) summarize(ctx context.Context) error {
	if u.reuseSummary() {
		return nil
	}
	if !u.graph.Editable(u.pkg) {
		// No edit can make this work stale, and if each keystroke cancelled it, it might never finish.
		ctx = context.WithoutCancel(ctx)
	}
	defer u.release()
	return u.analyze(ctx, Request{Run: u.session.analysis.Facts})
}

// report finds the summary and the diagnostics of a root.
func (u *unit) report(ctx context.Context, request Request) error {
	c := u.session.cache
	if findings, ok := readEntry[Findings](c, diagnosticsKey(u.key(), request.Settings)); ok && u.reuseSummary() {
		u.result.Findings = findings
		return nil
	}
	defer u.release()
	if err := u.analyze(ctx, request); err != nil {
		return err
	}
	writeEntry(c, diagnosticsKey(u.key(), request.Settings), u.result.Findings)
	return nil
}

// analyze type-checks the package from source and runs the analysis on it.
func (u *unit) analyze(ctx context.Context, request Request) error {
	s := u.session
	imports, err := s.closure(u.imports)
	if err != nil {
		return err
	}
	pass, err := u.typeCheck()
	if err != nil {
		return err
	}
	var mu sync.Mutex
	var reported []analysis.Diagnostic
	pass.Report = func(d analysis.Diagnostic) {
		mu.Lock()
		defer mu.Unlock()
		reported = append(reported, d)
	}
	facts := &factSet{imports: imports, own: make(map[types.Object]fact)}
	pass.ImportObjectFact, pass.ExportObjectFact = facts.importFact, facts.exportFact
	pass.ImportPackageFact, pass.ExportPackageFact = facts.importPackageFact, facts.exportPackageFact
	if request.Incremental != nil {
		if extras, ok := request.Incremental(ctx, pass); ok {
			u.result.Findings = u.resolve(reported, extras)
			return nil
		}
		clear(facts.own)
	}
	extras := request.Run(ctx, pass)
	if err := ctx.Err(); err != nil {
		return err // the facts may be partial
	}

	var export bytes.Buffer
	if err := gcexportdata.Write(&export, s.fset, pass.Pkg); err != nil {
		return fmt.Errorf("writing export data: %w", err)
	}
	encoded := encodedSummary{Export: export.Bytes()}
	if encoded.Facts, err = facts.encode(); err != nil {
		return err
	}
	key := u.key()
	if !u.hasUnused && !slices.ContainsFunc(u.pkg.GoFiles, u.overlay.has) { // or each keystroke would leave an entry
		writeEntry(s.cache, key, encoded)
	}
	u.summary = s.remember(u.id(), newSummary(u.pkg.PkgPath, key, u.imports, encoded))
	u.result.Findings = u.resolve(reported, extras)
	return nil
}

func (u *unit) release() {
	u.session.removeFiles(u.files)
	u.files = nil
}
