package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/zonecheck/zonecheck/internal/app/config/baseline"
	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/app/report"
	"github.com/zonecheck/zonecheck/internal/base/textfile"
	"github.com/zonecheck/zonecheck/internal/check/category"
)

// loadBaseline runs before the analysis, so that a wrong path is reported at once.
func (r *run) loadBaseline() (err error) {
	if r.writeBaseline != "" || r.baseline == "" {
		return nil
	}
	if r.entries, err = baseline.Load(r.baseline); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w; -write-baseline makes it", err)
	}
	return err
}

func (r *run) source() *baseline.Source {
	return baseline.NewSource(func(file string) []byte {
		content, _ := os.ReadFile(r.graph.Replaced.Actual(file)) // a //line directive may name any file
		return content
	})
}

func (r *run) findings() []driver.Diagnostic {
	return slices.DeleteFunc(report.Diagnostics(r.all), func(d driver.Diagnostic) bool { return !isFinding(d) })
}

func isFinding(d driver.Diagnostic) bool { return category.IsFinding(d.Category) }

// applyBaseline sets the known findings apart.
func (r *run) applyBaseline() {
	r.shown, r.known, r.stale = slices.Clone(r.all), nil, 0
	if len(r.entries) == 0 {
		return
	}
	source := r.source()
	known, stale := r.entries.Match(source, r.findings())
	r.known = known
	analyzed := make(map[string]bool)
	for i, result := range r.all {
		r.shown[i].Diagnostics = driver.Without(result.Diagnostics, known)
		for _, file := range result.Package.GoFiles {
			analyzed[source.Name(file)] = !result.Failed()
		}
	}
	// An unmatched entry is stale only if this run could have matched it: others may cover more packages or
	// categories.
	for _, e := range stale {
		if analyzed[e.File] && r.options.MayReport(e.Category) || source.IsGone(e.File) {
			r.stale++
		}
	}
}

func (r *run) saveBaseline(isComplete bool) error {
	if !isComplete {
		return fmt.Errorf("%s is not written, as some packages were not analyzed", r.writeBaseline)
	}
	entries := r.source().Entries(r.findings())
	if err := textfile.Replace(r.writeBaseline, entries.Bytes()); err != nil {
		return fmt.Errorf("cannot write %s: %w", r.writeBaseline, err)
	}
	fmt.Fprintf(r.Stderr, "zonecheck: findings recorded in %s: %d\n", r.writeBaseline, len(entries))
	return nil
}
