package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/zonecheck/zonecheck/internal/app/config/baseline"
	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
	"github.com/zonecheck/zonecheck/internal/app/report"
	"github.com/zonecheck/zonecheck/internal/base/spell"
	"github.com/zonecheck/zonecheck/internal/check"
)

var subcommands = []string{"completion", "help", "lsp", "solve", "version"}

// A run is a stand-alone analysis.
type run struct {
	Command
	*invocation
	entries baseline.Entries

	graph *driver.Graph
	all   []driver.Result // less what is excluded
	shown []driver.Result // and less what the baseline holds
	known []driver.Diagnostic
	spare int // entries of the baseline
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
	return r.finish()
}

func (r *run) analyze(ctx context.Context, session func() *driver.Session) (err error) {
	status := startProgress(r.Stderr)
	defer status.stop()
	if r.graph, err = driver.Load(ctx, r.query); err != nil {
		return err
	}
	request := driver.Request{Run: driver.RunWith(r.options), Settings: fmt.Sprintf("%#v", r.options), Progress: status.update}
	if r.all, err = session().Check(ctx, r.graph, request); err != nil {
		return err
	}
	for i := range r.all {
		result := &r.all[i]
		result.Diagnostics = slices.DeleteFunc(result.Diagnostics, func(d driver.Diagnostic) bool {
			return check.IsFinding(d.Category) && r.settings.Excludes(d.Start.File)
		})
		result.Marks = slices.DeleteFunc(result.Marks, func(m driver.Mark) bool { return r.settings.Excludes(m.Start.File) })
	}
	r.applyBaseline()
	return nil
}

// applyFixes makes or prints those fixes that edit only the user's own files.
func (r *run) applyFixes(ctx context.Context, session func() *driver.Session) error {
	var fixable []driver.Diagnostic
	for _, result := range r.shown {
		for _, d := range result.Diagnostics {
			if len(d.Fixes) > 0 && !slices.ContainsFunc(d.Fixes[0].Edits, func(e driver.Edit) bool { return !r.graph.Owns(result.Package, e.File) }) {
				fixable = append(fixable, d)
			}
		}
	}
	fixes, err := report.PlanFixes(driver.Sort(fixable))
	if err != nil || fixes.Count == 0 {
		return err
	} else if r.diff {
		_, err := fmt.Fprint(r.Stdout, fixes.Diff(r.root()))
		return err
	}
	if err := fixes.Apply(); err != nil {
		return err
	}
	fmt.Fprintf(r.Stderr, "zonecheck: fixes applied: %d\n", fixes.Count)
	return r.analyze(ctx, session) // what remains may have moved, or have been mended by a fix elsewhere
}
