package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/cache"
	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/driver"
	"github.com/zonecheck/zonecheck/internal/report"
	"github.com/zonecheck/zonecheck/internal/spell"
)

var subcommands = []string{"help", "lsp", "solve", "version"}

// Check analyzes packages stand-alone.
func (c Command) Check(ctx context.Context, args []string) int {
	inv, err := parse(args)
	if errors.Is(err, flag.ErrHelp) {
		return c.Help(nil)
	} else if err != nil {
		return c.fail(err)
	}
	if inv.query.Dir, err = os.Getwd(); err != nil {
		return c.fail(err)
	}
	results, graph, err := c.analyze(ctx, inv)
	code := exitFailure
	if err == nil {
		code, err = c.print(inv, results, graph)
	}
	if err == nil && inv.repro {
		err = c.writeRepros(results, graph)
	}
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

// analyze returns the results, and the graph that they are about.
func (c Command) analyze(ctx context.Context, inv *invocation) ([]driver.Result, *driver.Graph, error) {
	stored, err := cache.FromEnv()
	if err != nil {
		return nil, nil, err
	}
	defer stored.Trim()
	defer runtime.KeepAlive(newBallast(checkBallast))
	status := startProgress(c.Stderr)
	defer status.stop()

	// Starting a session hashes the program, which takes about as long as listing a small module.
	started := make(chan *driver.Session, 1)
	go func() { started <- driver.NewSession(driver.Zonecheck(), stored) }()
	graph, err := driver.Load(ctx, inv.query)
	if err != nil {
		return nil, nil, err
	}
	session := <-started
	request := driver.Request{Run: driver.RunWith(inv.options), Settings: fmt.Sprintf("%#v", inv.options), Progress: status.update}
	results, err := session.Check(ctx, graph, request)
	if err != nil || !inv.fix {
		return results, graph, err
	}

	status.stop()
	fixes, err := report.ApplyFixes(fixable(graph, results))
	if err != nil || fixes == 0 {
		return results, graph, err
	}
	fmt.Fprintf(c.Stderr, "zonecheck: fixes applied: %d\n", fixes)
	// What remains may have moved, or have been mended by a fix elsewhere.
	if graph, err = driver.Load(ctx, inv.query); err != nil {
		return nil, nil, err
	}
	results, err = session.Check(ctx, graph, request)
	return results, graph, err
}

// fixable returns the diagnostics whose fixes edit only the user's own files. A file that -overlay
// replaces is not the one that was analyzed, and its stand-in belongs to whatever made it.
func fixable(graph *driver.Graph, results []driver.Result) []driver.Diagnostic {
	editable := slices.DeleteFunc(slices.Clone(results), func(r driver.Result) bool { return !graph.Editable(r.Package) })
	return slices.DeleteFunc(report.Diagnostics(editable), func(d driver.Diagnostic) bool {
		return len(d.Fixes) > 0 && slices.ContainsFunc(d.Fixes[0].Edits, func(e driver.Edit) bool { return graph.Replaced.Has(e.File) })
	})
}

// writeRepros writes the tests of each of the user's own packages. One that fails does not stop the others.
func (c Command) writeRepros(results []driver.Result, graph *driver.Graph) (failures error) {
	written := 0
	for _, result := range results {
		if graph.Editable(result.Package) {
			tests, err := report.WriteRepro(result)
			written, failures = written+tests, errors.Join(failures, err)
		}
	}
	if written > 0 {
		fmt.Fprintf(c.Stderr, "zonecheck: tests written: %d; run them with go test -run TestZonecheck_\n", written)
	}
	return failures
}

// print writes the results in the chosen format, and returns the exit code.
func (c Command) print(inv *invocation, results []driver.Result, graph *driver.Graph) (int, error) {
	dir, rules := inv.query.Dir, rules()
	diagnostics, failures := report.Diagnostics(results), report.Failures(dir, results)
	for _, pattern := range graph.Unmatched {
		failures = append(failures, fmt.Sprintf("zonecheck: %s matches no packages", pattern))
	}
	code := exitClean
	var err error
	switch {
	case inv.json:
		err = report.JSON(c.Stdout, results)
	case inv.sarif:
		err = report.SARIF{Dir: dir, Replaced: graph.Replaced, Rules: rules, Version: version()}.Write(c.Stdout, diagnostics, failures)
	default:
		terminal := isTerminal(c.Stdout)
		err = report.Text{Dir: dir, Replaced: graph.Replaced, Rules: rules, Excerpt: terminal, Color: terminal && wantsColor()}.Write(c.Stdout, diagnostics)
		if slices.ContainsFunc(diagnostics, rules.IsFinding) {
			code = exitFindings
		}
	}
	for _, failure := range failures {
		fmt.Fprintln(c.Stderr, failure)
		code = exitFailure
	}
	return code, err
}

func rules() report.Rules {
	var rules report.Rules
	for _, category := range check.Categories {
		rules = append(rules, report.Rule{Name: category.Name, Summary: category.Summary, URL: category.URL, Finding: category.Finding})
	}
	return rules
}
