package cli

import (
	"errors"
	"flag"
	"io"
	"strings"

	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/driver"
)

// An invocation is the parsed command line of a stand-alone run.
type invocation struct {
	options                 check.Options
	query                   driver.Query
	json, sarif, fix, repro bool
}

func (inv *invocation) flags() *flag.FlagSet {
	flags := flag.NewFlagSet("zonecheck", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	check.NewAnalyzer(&inv.options).Flags.VisitAll(func(f *flag.Flag) { flags.Var(f.Value, f.Name, f.Usage) })
	flags.BoolVar(&inv.json, "json", false, "")
	flags.BoolVar(&inv.sarif, "sarif", false, "")
	flags.BoolVar(&inv.fix, "fix", false, "")
	flags.BoolVar(&inv.repro, "repro", false, "")
	flags.StringVar(&inv.query.Tags, "tags", "", "")
	flags.BoolVar(&inv.query.Tests, "test", true, "")
	return flags
}

// parse reads a command line. Flags may follow packages too, as no package starts with a dash.
func parse(args []string) (*invocation, error) {
	inv := new(invocation)
	flags := inv.flags()
	for len(args) > 0 {
		if err := flags.Parse(args); err != nil {
			return nil, explainFlagError(flags, err)
		}
		if args = flags.Args(); len(args) > 0 {
			inv.query.Patterns, args = append(inv.query.Patterns, args[0]), args[1:]
		}
	}
	if inv.json && inv.sarif {
		return nil, errors.New("-json and -sarif cannot be used together")
	}
	if len(inv.query.Patterns) == 0 {
		inv.query.Patterns = []string{"."}
	}
	return inv, nil
}

func explainFlagError(flags *flag.FlagSet, err error) error {
	name, ok := strings.CutPrefix(err.Error(), "flag provided but not defined: ")
	if !ok {
		return err
	}
	if name == "-version" {
		return errors.New(`unknown flag -version; did you mean "zonecheck version"?`)
	}
	var names []string
	flags.VisitAll(func(f *flag.Flag) { names = append(names, "-"+f.Name) })
	return unknown("flag", name, names)
}
