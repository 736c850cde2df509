package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
	"github.com/zonecheck/zonecheck/internal/app/report"
	"github.com/zonecheck/zonecheck/internal/base/spell"
	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/options"
)

// Query answers questions about one place.
func (c Command) Query(ctx context.Context, args []string) int {
	inv, query, err := parseQuery(args)
	if errors.Is(err, flag.ErrHelp) {
		return c.Help([]string{"query"})
	} else if err != nil {
		return c.fail(err)
	}
	reply, err := inv.ask(ctx, query)
	if err != nil {
		return c.fail(err)
	}
	text := reply.Program + report.Answers{Dir: inv.query.Dir, JSON: inv.json, Why: query.Why}.Text(reply.Answers)
	if _, err := io.WriteString(c.Stdout, text); err != nil {
		return c.fail(err)
	}
	return exitClean
}

// parseQuery reads a command line. What follows the place is a question unless it is a flag, so that -n can be asked.
// Nothing after -- is a flag.
func parseQuery(args []string) (inv *invocation, query check.Query, err error) {
	inv = &invocation{given: make(map[string]bool)}
	flags := flag.NewFlagSet("query", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	inv.flags().VisitAll(func(f *flag.Flag) {
		if slices.Contains([]string{"json", "C", "tags", "test", "config", "search"}, f.Name) {
			flags.Var(f.Value, f.Name, f.Usage)
		}
	})
	flags.BoolVar(&query.Why, "why", false, "")
	flags.BoolVar(&query.Program, "tflp", false, "")
	var words []string
	for len(args) > 0 {
		if args[0] == "--" {
			words = append(words, args[1:]...)
			break
		}
		name, _, _ := strings.Cut(strings.TrimLeft(args[0], "-"), "=")
		if isFlag := strings.HasPrefix(args[0], "-"); !isFlag || len(words) > 0 && flags.Lookup(name) == nil {
			words, args = append(words, args[0]), args[1:]
			continue
		}
		count := 1
		if takesValue := slices.Contains([]string{"C", "tags", "config", "search"}, name); takesValue &&
			!strings.Contains(args[0], "=") {
			count = min(2, len(args))
		}
		if err := flags.Parse(args[:count]); err != nil {
			return nil, query, explainFlagError(flags, err)
		}
		args = args[count:]
	}
	flags.Visit(func(f *flag.Flag) { inv.given[f.Name] = true })
	if query.Program && (inv.json || query.Why) {
		return nil, query, errors.New("-tflp prints no answers, and so cannot be used with -json or -why")
	} else if len(words) == 0 {
		return nil, query, errors.New(`query needs a place, as in page.go:13; see "zonecheck help query"`)
	}
	query.Questions = words[1:]
	query.File, query.Line, err = parsePlace(words[0])
	return inv, query, err
}

// parsePlace reads FILE:LINE. It also takes a column, so that the place of a diagnostic can be pasted.
func parsePlace(place string) (file string, line int, err error) {
	file = strings.TrimSuffix(place, ":")
	for range 2 {
		colon := strings.LastIndexByte(file, ':')
		if n, err := strconv.Atoi(file[colon+1:]); colon > 0 && err == nil {
			file, line = file[:colon], n
		}
	}
	if line < 1 {
		return "", 0, fmt.Errorf("%s is no place; write a file and a line, as in page.go:13", place)
	}
	return file, line, nil
}

func (inv *invocation) ask(ctx context.Context, query check.Query) (reply check.Reply, err error) {
	if err := inv.configure(); err != nil {
		return reply, err
	}
	place, written := fmt.Sprintf("%s:%d", query.File, query.Line), query.File
	query.File = filepath.Clean(inv.absolute(query.File))
	graph, err := inv.loadFile(ctx, &query.File, written)
	if err != nil {
		return reply, err
	}
	stored, err := cache.FromEnv()
	if err != nil {
		return reply, err
	}
	defer stored.Trim()
	defer runtime.KeepAlive(newBallast(checkHeadroom))
	opts := options.Options{Search: inv.options.Search}
	results, err := driver.NewSession(driver.Zonecheck(), stored).Check(ctx, graph,
		driver.Request{Run: driver.AskWith(opts, query), Settings: fmt.Sprintf("%#v %#v", opts, query)})
	if err != nil {
		return reply, err
	}
	for _, result := range results {
		if !result.Failed() && result.Reply.Refusal != "" {
			return reply, fmt.Errorf("%s: %s", place, result.Reply.Refusal)
		} else if !result.Failed() {
			return result.Reply, nil
		} else if len(result.Errors) > 0 && err == nil {
			err = fmt.Errorf("%s cannot be analyzed: %w", written, result.Errors[0])
		}
	}
	return reply, err
}

// loadFile lists the package that holds a file. It changes the path to the go command's spelling of it.
func (inv *invocation) loadFile(ctx context.Context, path *string, written string) (*driver.Graph, error) {
	if info, err := os.Stat(*path); err != nil || info.IsDir() || filepath.Ext(*path) != ".go" {
		siblings, _ := os.ReadDir(filepath.Dir(*path))
		var names []string
		for _, entry := range siblings {
			names = append(names, entry.Name())
		}
		if nearest, ok := spell.Nearest(filepath.Base(*path), names); ok && err != nil {
			return nil, fmt.Errorf("there is no Go file %s; did you mean %s?", written, nearest)
		}
		return nil, fmt.Errorf("there is no Go file %s", written)
	}
	list := inv.query
	list.Dir, list.Patterns = filepath.Dir(*path), []string{"."}
	graph, err := driver.Load(ctx, list)
	if err != nil {
		return nil, err
	}
	for _, root := range graph.Roots {
		if i := slices.IndexFunc(root.Package.GoFiles,
			func(name string) bool { return inv.isSameFile(name, *path) }); i >= 0 {
			if strings.HasSuffix(*path, "_test.go") {
				root.WithoutTests = nil
			}
			*path, graph.Roots = root.Package.GoFiles[i], []driver.Root{root}
			return graph, nil
		}
	}
	for _, root := range graph.Roots {
		if pkg := root.Package; len(pkg.GoFiles)+len(pkg.IgnoredFiles) == 0 && len(pkg.Errors) > 0 {
			return nil, fmt.Errorf("%s cannot be analyzed: %s", written, pkg.Errors[0].Msg)
		}
	}
	return nil, fmt.Errorf("%s is not part of this build; see its build constraints, -tags and -test", written)
}
