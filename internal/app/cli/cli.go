// Package cli implements the modes of the zonecheck command. The main one, [Command.Check], reads flags and
// settings, has package driver analyze the packages, applies the baseline and has package report print the rest:
//
//	code := cli.Command{Stdout: os.Stdout, Stderr: os.Stderr}.Check(ctx, []string{"-strict", "./..."})
package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"github.com/zonecheck/zonecheck/internal/app/driver/cache"
	"github.com/zonecheck/zonecheck/internal/app/lsp"
	"github.com/zonecheck/zonecheck/internal/base/spell"
)

// Limits and delays.
const (
	checkHeadroom    = 208 << 20              // bytes of garbage that may build up between collections; see newBallast
	vetHeadroom      = 64 << 20               // less under go vet, which runs a process on each core
	serverHeadroom   = 48 << 20               // less for the language server, which stays in memory all day
	progressDelay    = time.Second            // a shorter run shows no progress
	progressInterval = 100 * time.Millisecond // between two updates of the progress line
)

// Exit codes.
const (
	exitClean    = 0
	exitFindings = 1
	exitFailure  = 2
)

// A Command is one run of the program. Its modes take the arguments that follow the subcommand,
// and return the exit code.
type Command struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
}

func (c Command) fail(err error) int {
	fmt.Fprintf(c.Stderr, "zonecheck: %v\n", err)
	return exitFailure
}

// unknown is the error for a name that is none of the known ones.
func unknown(kind, name string, known []string) error {
	if nearest, ok := spell.Nearest(name, known); ok {
		return fmt.Errorf("unknown %s %s; did you mean %s?", kind, name, nearest)
	}
	return fmt.Errorf(`unknown %s %s; "zonecheck help" lists them`, kind, name)
}

// Version prints the version of zonecheck and of the Go that built it.
func (c Command) Version(args []string) int {
	if len(args) > 0 {
		return c.fail(fmt.Errorf("version takes no arguments, but got %s", args[0]))
	}
	fmt.Fprintf(c.Stdout, "zonecheck %s %s %s/%s\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return exitClean
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// LSP serves the Language Server Protocol until the client leaves.
func (c Command) LSP(ctx context.Context, args []string) int {
	// Some clients always pass these flags. The server ends with its input, so it need not watch their process.
	flags := flag.NewFlagSet("lsp", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.Bool("stdio", true, "")
	flags.Int("clientProcessId", 0, "")
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		return c.Help([]string{"lsp"})
	} else if err != nil || flags.NArg() > 0 {
		return c.fail(fmt.Errorf("lsp takes no arguments, but got %s", strings.Join(args, " ")))
	}
	results, err := cache.FromEnv()
	if err != nil {
		return c.fail(err)
	}
	go results.Trim()
	defer runtime.KeepAlive(newBallast(serverHeadroom))
	if err := lsp.Serve(ctx, results, version(), c.Stdin, c.Stdout); err != nil {
		c.fail(err)
		return 1 // as the protocol says
	}
	return exitClean
}

// newBallast returns memory that, while it is kept alive, lets the heap grow to one and a half times
// what is live, plus the headroom. Little stays live, so the collector would otherwise run all the
// time; a higher GOGC would instead multiply the peak on the largest packages. The ballast itself
// is never touched, and so never becomes resident.
func newBallast(headroom int) []byte {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return nil
	}
	debug.SetGCPercent(50)
	return make([]byte, 2*headroom)
}
