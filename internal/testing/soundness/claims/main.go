// Claims checks what zonecheck claims against real runs. In the repository:
//
//	go run ./internal/testing/soundness/claims [-zonecheck BINARY] PACKAGES
//	go run ./internal/testing/soundness/claims [-zonecheck BINARY] -programs N [-seed S]
//	go run ./internal/testing/soundness/claims [-zonecheck BINARY] -operators N [-seed S]
//	go run ./internal/testing/soundness/claims -search quick|deep PACKAGES
//	go run ./internal/testing/soundness/claims -noreturn
//
// The first form runs the tests of the packages, with each claim about them made
// a run-time check. std.txt lists packages that suit it; those that the runtime
// imports do not. The second does the same with N generated programs, from seed S
// on. The third runs each operator and conversion on all 8-bit inputs, under N
// different guards. Generated source is kept if a claim is broken. The fourth
// searches for inputs that break a proved operation. The last checks that
// noreturn.txt has each library function that is taken never to return.
//
// It exits 1 if a claim is broken, and 2 if it could not run.
package main

import (
	"context"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/testing/soundness"
	"github.com/zonecheck/zonecheck/internal/testing/soundness/gen"
)

type options struct {
	zonecheck, search   string
	programs, operators int
	seed                uint64
	noReturn            bool
}

func main() {
	var opts options
	flag.StringVar(&opts.zonecheck, "zonecheck", "", "the `binary` to check (default: build it)")
	flag.IntVar(&opts.programs, "programs", 0, "check `N` generated programs")
	flag.IntVar(&opts.operators, "operators", 0, "check each operator under `N` guards")
	flag.Uint64Var(&opts.seed, "seed", 1, "the first seed")
	flag.StringVar(&opts.search, "search", "", "search this `hard` for inputs that break a proved operation")
	flag.BoolVar(&opts.noReturn, "noreturn", false, "check the library functions that are taken never to return")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	sound, err := run(ctx, opts, flag.Args())
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "claims:", err)
		os.Exit(2)
	} else if !sound {
		os.Exit(1)
	}
}

func run(ctx context.Context, opts options, patterns []string) (sound bool, err error) {
	generated := opts.programs > 0 || opts.operators > 0
	if opts.noReturn {
		if generated || len(patterns) > 0 || opts.zonecheck != "" {
			return false, errors.New("-noreturn stands alone")
		}
		return checkNoReturn(ctx)
	}
	if opts.search != "" {
		if generated || len(patterns) == 0 || opts.zonecheck != "" {
			return false, errors.New("-search takes packages, and no other flag")
		}
		return fuzzProofs(ctx, opts.search, patterns)
	}
	if generated == (len(patterns) > 0) {
		return false, errors.New("give packages, or else -programs or -operators")
	}
	scratch, err := os.MkdirTemp("", "zonecheck-claims")
	if err != nil {
		return false, err
	}
	defer func() {
		if sound || !generated {
			os.RemoveAll(scratch)
		}
	}()
	if opts.zonecheck == "" {
		if opts.zonecheck, err = soundness.Build(ctx, scratch); err != nil {
			return false, err
		}
	}
	dir := ""
	if generated {
		dir, patterns = scratch, []string{"./..."}
		if err := errors.Join(gen.Programs(dir, opts.seed, opts.programs),
			gen.Operators(dir, opts.seed, opts.operators)); err != nil {
			return false, err
		}
	}
	report, err := soundness.Check(ctx, opts.zonecheck, dir, patterns)
	if err != nil {
		return false, err
	}
	return summarize(report), nil
}

func fuzzProofs(ctx context.Context, search string, patterns []string) (sound bool, err error) {
	broken, passed, err := soundness.FuzzProofs(ctx, "", search, patterns...)
	for _, line := range broken {
		fmt.Println("BROKEN", line)
	}
	fmt.Printf("proved operations that runs have got past: %d; broken: %d\n", passed, len(broken))
	return passed > 0 && len(broken) == 0, err
}

type tally struct{ made, checked, reached, broken int }

func (t *tally) add(c *soundness.Claim) {
	count := func(n *int, yes bool) {
		if yes {
			*n++
		}
	}
	t.made++
	count(&t.checked, c.Checked)
	count(&t.reached, c.Reached)
	count(&t.broken, c.Broken)
}

func summarize(report *soundness.Report) (sound bool) {
	const all, ofElements = "all", "of elements"
	kinds := []soundness.Kind{soundness.Invariant, soundness.Summary, soundness.InRange, soundness.NotZero,
		soundness.Kept, soundness.Condition, soundness.Assertion, soundness.Unreachable, all, ofElements}
	tallies, packages := make(map[soundness.Kind]*tally), make(map[string]bool)
	for _, kind := range kinds {
		tallies[kind] = new(tally)
	}
	for _, c := range report.Claims {
		tallies[c.Kind].add(c)
		tallies[all].add(c)
		if c.IsAboutElements() {
			tallies[ofElements].add(c)
		}
		if c.Reached {
			packages[c.Package] = true
		}
		if c.Broken {
			fmt.Println("BROKEN", c)
		}
	}
	for _, fault := range report.Faults {
		fmt.Println("FAULT", fault)
	}
	if len(report.Failed) > 0 {
		fmt.Println("failed tests, which break no claim:", report.Failed)
	}
	fmt.Printf("%-11s %8s %8s %8s %8s\n", "claims", "made", "checked", "reached", "broken")
	for _, kind := range kinds {
		t := tallies[kind]
		fmt.Printf("%-11s %8d %8d %8d %8d\n", kind, t.made, t.checked, t.reached, t.broken)
	}
	fmt.Println("packages with a claim reached:", len(packages))
	return len(packages) > 0 && tallies[all].broken == 0 && len(report.Faults) == 0
}

// noReturnList has the library's functions whose source shows that they never return.
//
//go:embed noreturn.txt
var noReturnList string

// checkNoReturn reports whether the list has each function of the library that
// zonecheck takes never to return. It may have more, for other releases and targets.
func checkNoReturn(ctx context.Context) (sound bool, err error) {
	taken, err := soundness.NeverReturning(ctx, "", []string{"std"})
	if err != nil {
		return false, err
	}
	fmt.Println("functions taken never to return:", len(taken))
	listed := strings.Fields(noReturnList)
	sound = len(taken) > 0
	for _, name := range taken {
		if !slices.Contains(listed, name) {
			fmt.Println("UNLISTED", name)
			sound = false
		}
	}
	return sound, nil
}
