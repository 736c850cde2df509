// Package solve is the command "zonecheck solve". It parses a tropical fractional linear program by recursive
// descent, and has package tflp answer its queries. [Help] describes the format. The answer to this file is 5:
//
//	x <= max(3, 5)
//	maximize x
package solve

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"

	"github.com/zonecheck/zonecheck/internal/spec/formula"
	"github.com/zonecheck/zonecheck/tflp"
)

// Limits on the input and on the work.
const (
	maxBytes        = 32 << 20     // of a file, which also bounds its rows and variables
	maxTerms        = maxBytes / 2 // only a min, which repeats terms, or an omitted matrix can give so many
	maxPlaces       = 100          // digits after the point, which bound the length of an answer
	maxNumberLength = 200          // 2^64 in binary, with a _ after each digit, is shorter
	maxNameLength   = 100          // for spelling suggestions, whose cost is the square of the length
	maxWarnings     = 10           // about names that no row mentions
	paperSteps      = 50_000_000   // some tenths of a second for the paper's methods, which can take years
)

// Help is the command's manual.
const Help = `usage: zonecheck solve [-json] [-explain] [-method NAME] [-steps N] [FILE]

Solves the tropical fractional linear programs in FILE, or on standard input.

  -json         print a line of JSON for each query
  -explain      name rows that give an answer by themselves, none of them spare
  -method NAME  strategy (the default), or the paper's dual or primal
  -steps N      the most work for one solve or explanation; 0 is no limit (the
                default is 0 for strategy, and 50000000 for dual and primal)

A file has one row or query a line, and # starts a comment. Every row applies to
every query. A form is a maximum of terms x+c and constants. Variables range
over -inf and the integers, or the reals if the file has decimals.

  max(a+3, b+5) = start        # a row: two forms and =, <= or >=
  3⊗a ⊕ 5⊗b ≼ start            # in the paper's signs; ⊥ is -inf
  b - a <= 2.5                 # b <= a+2.5
  start <= min(a+9, 20)        # a row for each term
  minimize start - a           # a query: FORM or FORM - FORM
  maximize max(a, b) - (start+2)
  implies start = b+5          # or <=, >=

A file that starts with { is one problem in the paper's matrices, as JSON: the
goal of (w·p ⊕ alpha) - (f·p ⊕ beta), subject to R·p ⊕ r = S·p ⊕ s. A null, and
what is left out, is -inf; with neither f nor beta, nothing is subtracted.

  {"goal": "maximize", "w": [0, null], "R": [[3, 5]], "s": [10]}

An answer is an exact number, +inf, -inf, infeasible, yes or no. A number comes
with a point that attains it, and a no with a point that refutes it.

The exit code is 0 if every query has an answer, and otherwise 2.
`

var methods = map[string]tflp.Method{"strategy": tflp.Strategy, "dual": tflp.Dual, "primal": tflp.Primal}

type options struct {
	json, explain bool
	solver        tflp.Solver
	path          string // "" for standard input
}

// Main runs the command with the arguments after "solve", and returns the exit code.
func Main(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	opts, err := parseArgs(args)
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprint(stdout, Help)
		return 0
	} else if err != nil {
		fmt.Fprintf(stderr, "zonecheck solve: %v\nRun \"zonecheck help solve\" for usage.\n", err)
		return 2
	}
	name := opts.path
	if name == "" {
		name = "<stdin>"
	}
	file, err := load(ctx, opts.path, stdin)
	if bad, ok := errors.AsType[*fileError](err); ok {
		fmt.Fprintf(stderr, "%s:%v\n", name, bad)
		return 2
	} else if err != nil {
		fmt.Fprintf(stderr, "zonecheck solve: %v\n", err)
		return 2
	}
	for _, w := range file.warnings {
		fmt.Fprintf(stderr, "%s:%d:%d: warning: %s\n", name, w.line, w.column, w.cause)
	}
	if len(file.queries) == 0 {
		fmt.Fprintf(stderr, "%s: nothing to answer: add a line that starts with minimize, maximize or implies\n", name)
	}
	code, out := 0, bufio.NewWriter(stdout)
	for _, q := range file.queries {
		err := opts.respond(ctx, out, file, q)
		switch {
		case errors.Is(err, tflp.ErrSteps):
			fmt.Fprintf(stderr, "%s:%d:1: out of steps after %d: raise -steps, or leave out -steps and -method\n",
				name, q.line, opts.solver.MaxSteps)
			code = 2
		case errors.Is(err, tflp.ErrRange):
			fmt.Fprintf(stderr, "%s:%d:1: an optimum past 2^80 cannot be explained\n", name, q.line)
			code = 2
		case err != nil:
			fmt.Fprintf(stderr, "zonecheck solve: %v\n", err)
			return 2
		}
	}
	return code
}

// respond prints the answer to q, also where its explanation fails.
func (o *options) respond(ctx context.Context, out *bufio.Writer, f *file, q query) error {
	a, err := f.answer(ctx, &o.solver, q)
	if err != nil {
		return err
	}
	if o.explain {
		err = f.explain(ctx, &o.solver, &a)
	}
	if o.json {
		f.writeJSON(out, q, a)
	} else {
		f.writeText(out, q, a)
	}
	return cmp.Or(out.Flush(), err)
}

func parseArgs(args []string) (*options, error) {
	opts := new(options)
	flags := flag.NewFlagSet("solve", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.BoolVar(&opts.json, "json", false, "")
	flags.BoolVar(&opts.explain, "explain", false, "")
	method := flags.String("method", "strategy", "")
	steps := flags.Int64("steps", 0, "")
	var paths []string
	for ; ; args = flags.Args()[1:] { // flags may follow the file
		if err := flags.Parse(args); err != nil {
			return nil, err
		}
		if flags.NArg() == 0 {
			break
		}
		paths = append(paths, flags.Arg(0))
	}
	var known bool
	switch opts.solver.Method, known = methods[strings.ToLower(*method)]; {
	case !known:
		return nil, fmt.Errorf("unknown method %s: choose strategy, dual or primal", formula.Quote(*method))
	case *steps < 0:
		return nil, errors.New("-steps is negative: give a count, or 0 for no limit")
	case len(paths) > 1:
		return nil, fmt.Errorf("got %d files: give one at most", len(paths))
	case len(paths) == 1 && paths[0] != "-":
		opts.path = paths[0]
	}
	if opts.solver.Method != tflp.Strategy {
		opts.solver.MaxSteps = paperSteps
	}
	flags.Visit(func(f *flag.Flag) {
		if f.Name == "steps" {
			opts.solver.MaxSteps = *steps
		}
	})
	return opts, nil
}
