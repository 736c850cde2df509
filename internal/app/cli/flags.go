package cli

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/app/config/settings"
	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/options"
	"github.com/zonecheck/zonecheck/internal/explain"
)

// An invocation is the parsed command line of a stand-alone run.
type invocation struct {
	options                                       options.Options
	query                                         driver.Query
	json, sarif, fix, diff, repro, stats, version bool
	dir, config, baseline, writeBaseline, html    string

	given    map[string]bool // the flags, by name
	settings settings.Settings
}

func (inv *invocation) flags() *flag.FlagSet {
	flags := flag.NewFlagSet("zonecheck", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	check.NewAnalyzer(&inv.options).Flags.VisitAll(func(f *flag.Flag) { flags.Var(f.Value, f.Name, f.Usage) })
	flags.BoolVar(&inv.json, "json", false, "print JSON")
	flags.BoolVar(&inv.sarif, "sarif", false, "print SARIF")
	flags.BoolVar(&inv.fix, "fix", false, "apply the suggested fixes")
	flags.BoolVar(&inv.diff, "diff", false, "with -fix, print a diff and change nothing")
	flags.BoolVar(&inv.repro, "repro", false, "write a failing test for each finding with an input")
	flags.BoolVar(&inv.stats, "stats", false, "count the operations that are proved, failing and open")
	flags.BoolVar(&inv.version, "version", false, "print the version")
	flags.BoolVar(&inv.query.Tests, "test", true, "analyze test files too")
	flags.StringVar(&inv.query.Tags, "tags", "", "build `tags`, separated by commas")
	flags.StringVar(&inv.dir, "C", "", "run in this `directory`")
	flags.StringVar(&inv.config, "config", "", "read this settings `file`, or none if it is off")
	flags.StringVar(&inv.baseline, "baseline", "", "report only the findings that this `file` does not hold")
	flags.StringVar(&inv.writeBaseline, "write-baseline", "", "record the findings in this `file`")
	flags.StringVar(&inv.options.Debug, "debug", "", "print how the `function` with this name is analyzed")
	flags.StringVar(&inv.html, "html", "", "write the annotated source to this `file`")
	return flags
}

// parse reads a command line. Flags may follow packages too, as no package starts with a dash.
func parse(args []string) (*invocation, error) {
	inv := &invocation{given: make(map[string]bool)}
	flags := inv.flags()
	for len(args) > 0 {
		if err := flags.Parse(args); err != nil {
			return nil, explainFlagError(flags, err)
		}
		if args = flags.Args(); len(args) > 0 {
			inv.query.Patterns, args = append(inv.query.Patterns, args[0]), args[1:]
		}
	}
	flags.Visit(func(f *flag.Flag) { inv.given[f.Name] = true })
	if len(inv.query.Patterns) == 0 {
		inv.query.Patterns = []string{"."}
	}
	return inv, inv.checkFlags(flags)
}

func (inv *invocation) checkFlags(flags *flag.FlagSet) error {
	isOn := func(name string) bool { return inv.given[name] && flags.Lookup(name).Value.String() != "false" }
	if inv.diff && !inv.fix {
		return errors.New("-diff needs -fix")
	}
	// The flags of each pair compete for standard output, or one writes a file although -diff must change nothing.
	for _, pair := range [][2]string{
		{"json", "sarif"}, {"json", "stats"}, {"sarif", "stats"}, {"json", "diff"}, {"sarif", "diff"}, {"diff", "stats"},
		{"diff", "repro"}, {"diff", "html"}, {"diff", "write-baseline"},
	} {
		if isOn(pair[0]) && isOn(pair[1]) {
			return fmt.Errorf("-%s and -%s cannot be used together", pair[0], pair[1])
		}
	}
	for _, name := range []string{"C", "config", "write-baseline", "html"} {
		if value := flags.Lookup(name).Value.String(); inv.given[name] && value == "" {
			return fmt.Errorf("-%s needs a path", name)
		} else if strings.HasSuffix(value, "...") || strings.HasSuffix(value, ".go") || strings.HasPrefix(value, "-") {
			return fmt.Errorf("-%s needs a path of its own, but took %s for that", name, value)
		}
	}
	return nil
}

func explainFlagError(flags *flag.FlagSet, err error) error {
	name, ok := strings.CutPrefix(err.Error(), "flag provided but not defined: ")
	if !ok {
		return err
	}
	var names []string
	flags.VisitAll(func(f *flag.Flag) { names = append(names, "-"+f.Name) })
	return unknown("flag", name, names)
}

// configure changes to the run's directory, and fills in from the settings file each option that no flag has set.
func (inv *invocation) configure() (err error) {
	if inv.dir != "" {
		if err := os.Chdir(inv.dir); err != nil {
			return err
		}
	}
	if inv.query.Dir, err = os.Getwd(); err != nil {
		return err
	}
	switch inv.config {
	case "off":
	case "":
		inv.settings, err = settings.Find(inv.query.Dir)
	default:
		inv.settings, err = settings.Load(inv.absolute(inv.config))
	}
	s, o := inv.settings, &inv.options
	for name, fill := range map[string]func(){
		"strict":         func() { o.Strict = s.Strict },
		"generated":      func() { o.Generated = s.Generated },
		"unused-ignores": func() { o.UnusedIgnores = s.UnusedIgnores },
		"search":         func() { o.Search = s.Search },
		"prove":          func() { o.Prove = s.Prove },
		"disable":        func() { o.Disable = s.Disable },
		"tags":           func() { inv.query.Tags = strings.Join(s.Tags, ",") },
		"baseline":       func() { inv.baseline = s.BaselinePath() },
	} {
		if !inv.given[name] {
			fill()
		}
	}
	if o.Nolint = true; inv.html != "" {
		o.Marks = explain.Reasons
	} else if inv.stats {
		o.Marks = explain.Verdicts
	}
	return err
}

var projectFiles = []string{"go.mod", "go.sum", "go.work", "go.work.sum", settings.FileName}

// checkOutputs refuses to write over a file that the run reads, or to write two things to one file.
func (inv *invocation) checkOutputs() error {
	for _, output := range []struct {
		flag, path string
		taken      []string
	}{
		{"write-baseline", inv.writeBaseline, []string{inv.config}},
		{"html", inv.html, []string{inv.config, inv.baseline, inv.writeBaseline}},
	} {
		isOutput := func(path string) bool { return path != "" && inv.isSameFile(path, output.path) }
		if slices.Contains(projectFiles, filepath.Base(output.path)) || slices.ContainsFunc(output.taken, isOutput) {
			return fmt.Errorf("-%s needs a path of its own, but %s has another use", output.flag, output.path)
		}
	}
	return nil
}

// isSameFile reports whether two paths lead to one regular file, or would once it is written.
func (inv *invocation) isSameFile(a, b string) bool {
	first, err := os.Stat(a)
	if err != nil {
		return inv.absolute(a) == inv.absolute(b)
	}
	second, err := os.Stat(b)
	return err == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

func (inv *invocation) absolute(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(inv.query.Dir, path)
}

// root returns the directory to which the paths in SARIF and in a diff are relative.
func (inv *invocation) root() string {
	return cmp.Or(settings.RepositoryOf(inv.query.Dir), inv.query.Dir)
}
