package lsp

import (
	"context"
	"errors"
	"slices"

	"github.com/zonecheck/zonecheck/internal/app/config/baseline"
	"github.com/zonecheck/zonecheck/internal/app/config/settings"
	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check/category"
)

// A project is the settings for a directory, and its baseline.
type project struct {
	settings.Settings
	entries baseline.Entries
}

// project reads the settings and baseline anew for each snapshot. It shows an error in them once, and goes on.
func (r job) project(ctx context.Context, dir string) *project {
	if p := r.projects[dir]; p != nil {
		return p
	}
	s, err := settings.Find(dir)
	if err != nil {
		s.Dir = dir
	}
	err = errors.Join(err, r.snap.overrides.apply(&s))
	p := &project{Settings: s}
	if path := s.BaselinePath(); path != "" && err == nil {
		p.entries, err = baseline.Load(path)
	}
	if err == nil {
		delete(r.settingsErrors, s.Dir)
	} else if r.settingsErrors[s.Dir] != err.Error() {
		r.settingsErrors[s.Dir] = err.Error()
		r.client.show(ctx, "not applied: "+err.Error())
	}
	r.projects[dir] = p
	return p
}

// An outcome is the analysis of a document, once it is ready.
type outcome struct {
	ready   chan struct{}
	pkg     *analyzed // nil if the document could not be analyzed
	project *project
	tests   keptTests // guarded by pkg.use
}

// keptTests is the source of the tests for some findings.
type keptTests struct {
	found  *[]driver.Diagnostic
	source []byte
}

// diagnostics returns the package's diagnostics that are neither excluded nor in the baseline.
func (o *outcome) diagnostics(snap *snapshot) []driver.Diagnostic {
	if o.pkg == nil {
		return nil
	}
	all := slices.DeleteFunc(slices.Clone(o.pkg.diagnostics()), func(d driver.Diagnostic) bool {
		return category.IsFinding(d.Category) && o.project.Excludes(d.Start.File)
	})
	if len(o.project.entries) == 0 {
		return all
	}
	source := baseline.NewSource(func(file string) []byte { return snap.file(file).content })
	known, _ := o.project.entries.Match(source, all)
	return driver.Without(all, known)
}
