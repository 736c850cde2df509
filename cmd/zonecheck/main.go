// Zonecheck infers bounds between the integers of a Go function, and reports indexes that can be
// out of range, zero divisors and comparisons that cannot vary.
//
// Usage:
//
//	zonecheck [flags] [packages]
//	go vet -vettool="$(command -v zonecheck)" [flags] [packages]
//	zonecheck query [-json] [-why] [-tflp] FILE:LINE [QUESTION...]
//	zonecheck solve [-json] [-explain] [-method NAME] [FILE]
//	zonecheck lsp
//
// Run "zonecheck help" for the flags and the other topics.
package main

import (
	"context"
	"os"

	"github.com/zonecheck/zonecheck/internal/app/cli"
	"github.com/zonecheck/zonecheck/internal/app/solve"
)

func main() {
	// No signal is caught, so that an interrupt ends the process at once.
	ctx, args := context.Background(), os.Args[1:]
	command := cli.Command{Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr}
	mode := ""
	if len(args) > 0 {
		mode = args[0]
	}
	switch {
	case mode == "solve":
		os.Exit(solve.Main(ctx, args[1:], os.Stdin, os.Stdout, os.Stderr))
	case mode == "query":
		os.Exit(command.Query(ctx, args[1:]))
	case mode == "lsp":
		os.Exit(command.LSP(ctx, args[1:]))
	case mode == "help":
		os.Exit(command.Help(args[1:]))
	case mode == "completion":
		os.Exit(command.Completion(args[1:]))
	case mode == "version":
		os.Exit(command.Version(args[1:]))
	case cli.CalledByVet(args):
		command.Vet(args)
	default:
		os.Exit(command.Check(ctx, args))
	}
}
