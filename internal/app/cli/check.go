package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/zonecheck/zonecheck/internal/app/config/baseline"
	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
	"github.com/zonecheck/zonecheck/internal/app/report"
	"github.com/zonecheck/zonecheck/internal/base/spell"
	"github.com/zonecheck/zonecheck/internal/check/category"
)

var subcommands = []string{"completion", "help", "lsp", "query", "solve", "version"}

// A run is a stand-alone analysis.
type run struct {
	Command
	*invocation
	entries baseline.Entries

	graph *driver.Graph
	all   []driver.Result // without the findings in excluded files
	shown []driver.Result // also without those in the baseline
	known []driver.Diagnostic
	stale int // the number of baseline entries that are no longer needed

	unfixed error // names the files that -fix could not write
}

// Check analyzes packages stand-alone.
func (c Command) Check(ctx context.Context, args []string) int {
	inv, err := parse(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		return c.Help(nil)
	case err != nil:
		return c.fail(err)
	case inv.version:
		return c.Version(nil)
	}
	code, err := (&run{Command: c, invocation: inv}).execute(ctx)
	if err != nil {
		code = c.fail(err)
	}
	if first := inv.query.Patterns[0]; code == exitFailure && !strings.ContainsAny(first, `./\`) {
		if nearest, ok := spell.Nearest(first, subcommands); ok {
			c.fail(fmt.Errorf("%s was taken for a package; did you mean \"zonecheck %s\"?", first, nearest))
		}
	}
	return code
}

func (r *run) execute(ctx context.Context) (code int, err error) {
	if err := r.configure(); err != nil {
		return 0, err
	}
	if err := r.checkOutputs(); err != nil {
		return 0, err
	}
	if err := r.loadBaseline(); err != nil {
		return 0, err
	}
	stored, err := cache.FromEnv()
	if err != nil {
		return 0, err
	}
	defer stored.Trim()
	defer runtime.KeepAlive(newBallast(checkHeadroom))
	// Starting a session hashes the program, which takes about as long as listing a small module.
	session := sync.OnceValue(func() *driver.Session { return driver.NewSession(driver.Zonecheck(), stored) })
	go session()
	if err := r.analyze(ctx, session); err != nil {
		return 0, err
	}
	if r.fix {
		if err := r.applyFixes(ctx, session); err != nil {
			return 0, err
		}
	}
	code, err = r.finish(ctx)
	return code, errors.Join(r.unfixed, err)
}

func (r *run) analyze(ctx context.Context, session func() *driver.Session) (err error) {
	status := startProgress(r.Stderr)
	defer status.stop()
	if r.graph, err = driver.Load(ctx, r.query); err != nil {
		return err
	}
	request := driver.Request{
		Run: driver.RunWith(r.options), Settings: fmt.Sprintf("%#v", r.options), Progress: status.update,
	}
	if r.all, err = session().Check(ctx, r.graph, request); err != nil {
		return err
	}
	for i := range r.all {
		result := &r.all[i]
		fmt.Fprint(r.Stderr, result.Trace)
		result.Diagnostics = slices.DeleteFunc(result.Diagnostics, func(d driver.Diagnostic) bool {
			return category.IsFinding(d.Category) && r.settings.Excludes(d.Start.File)
		})
		result.Marks = slices.DeleteFunc(result.Marks, func(m driver.Mark) bool {
			return r.settings.Excludes(m.Start.File)
		})
	}
	r.applyBaseline()
	return nil
}

// applyFixes makes or prints the fixes.
func (r *run) applyFixes(ctx context.Context, session func() *driver.Session) error {
	fixes, err := report.PlanFixes(r.fixable())
	if err != nil {
		return err
	} else if r.diff {
		_, err := fmt.Fprint(r.Stdout, fixes.Diff(r.root()))
		return err
	}
	var made int
	if made, r.unfixed = fixes.Apply(); made == 0 {
		return nil
	}
	fmt.Fprintf(r.Stderr, "zonecheck: fixes applied: %d\n", made)
	return r.analyze(ctx, session) // what remains may have moved, or have been mended by a fix elsewhere
}

// fixable returns the diagnostics whose fixes edit only the user's own files, and names the other files.
func (r *run) fixable() (fixable []driver.Diagnostic) {
	skipped := make(map[string]string) // the reason, by file
	for _, result := range r.shown {
		isForeign := func(e driver.Edit) bool { return !r.graph.Owns(result.Package, e.File) }
		for _, d := range result.Diagnostics {
			if d.FixesCgo {
				skipped[d.Start.File] = `it imports "C", so it is analyzed as cgo rewrites it`
			} else if len(d.Fixes) == 0 {
				continue
			} else if i := slices.IndexFunc(d.Fixes[0].Edits, isForeign); i >= 0 {
				skipped[d.Fixes[0].Edits[i].File] = "it lies outside the main module, or is vendored or overlaid"
			} else {
				fixable = append(fixable, d)
			}
		}
	}
	for _, file := range slices.Sorted(maps.Keys(skipped)) {
		fmt.Fprintf(r.Stderr, "zonecheck: -fix skips %s: %s\n", report.Relative(r.query.Dir, file), skipped[file])
	}
	return driver.Sort(fixable)
}
