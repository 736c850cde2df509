package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/app/report"
	"github.com/zonecheck/zonecheck/internal/base/textfile"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
)

// finish writes every requested output, even after one has failed, and returns the exit code.
func (r *run) finish(ctx context.Context) (code int, err error) {
	failures := report.Failures(r.query.Dir, r.all)
	for _, pattern := range r.graph.Unmatched {
		failures = append(failures, fmt.Sprintf("zonecheck: %s matches no packages", pattern))
	}
	code, err = r.print(failures)
	for _, failure := range failures {
		fmt.Fprintln(r.Stderr, failure)
		code = exitFailure
	}
	if r.stale > 0 {
		fmt.Fprintf(r.Stderr, "zonecheck: baseline entries no longer needed: %d; "+
			"to remove them, run -write-baseline on all packages\n", r.stale)
	}
	if r.writeBaseline != "" {
		err = errors.Join(err, r.saveBaseline(len(failures) == 0))
	}
	if r.repro {
		err = errors.Join(err, r.writeRepros(ctx))
	}
	if r.html != "" {
		err = errors.Join(err, r.writePage(failures))
	}
	if r.stats {
		err = errors.Join(err, report.Stats(r.Stdout, r.all))
	}
	return code, err
}

// print writes the diagnostics in the chosen format.
func (r *run) print(failures []string) (code int, err error) {
	diagnostics := report.Diagnostics(r.shown)
	switch terminal := isTerminal(r.Stdout); {
	case r.json:
		return exitClean, report.JSON(r.Stdout, r.shown)
	case r.sarif:
		log := report.SARIF{Dir: r.root(), Replaced: r.graph.Replaced, Version: version(), Known: r.known}
		return exitClean, log.Write(r.Stdout, diagnostics, failures)
	case r.writeBaseline != "":
		return exitClean, nil
	case !r.diff:
		text := report.Text{Dir: r.query.Dir, Replaced: r.graph.Replaced, Excerpt: terminal}
		text.Color = terminal && wantsColor()
		err = text.Write(r.Stdout, diagnostics)
	}
	if slices.ContainsFunc(diagnostics, isFinding) {
		code = exitFindings
	}
	return code, err
}

// writeRepros writes the tests of each of the user's own packages.
func (r *run) writeRepros(ctx context.Context) (failures error) {
	written, skipped := 0, 0
	for _, result := range r.shown {
		name, tests := filepath.Join(result.Package.Dir, repro.FileName), driver.Tests(result.Diagnostics)
		if len(tests) == 0 || !r.graph.Owns(result.Package, name) {
			continue
		}
		file, err := r.graph.TestFile(ctx, nil, result.Package, tests)
		if err == nil {
			err = report.WriteRepro(name, file.Source)
		}
		if err != nil {
			failures = errors.Join(failures, fmt.Errorf("cannot write %s: %w", name, err))
		} else {
			written, skipped = written+len(tests), skipped+file.Skipped
		}
	}
	if written > 0 {
		fmt.Fprintf(r.Stderr, "zonecheck: tests written: %d; run them with go test -run TestZonecheck_\n", written)
	}
	if skipped > 0 {
		fmt.Fprintf(r.Stderr, "zonecheck: of those, written as skipped: %d; each says why\n", skipped)
	}
	return failures
}

func (r *run) writePage(failures []string) error {
	page, err := report.HTML{Dir: r.query.Dir, Replaced: r.graph.Replaced}.Page(r.all, failures)
	if err == nil {
		err = textfile.Replace(r.html, page)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", r.html, err)
	}
	return nil
}
