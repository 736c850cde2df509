// This is golangci-lint with the zonecheck plugin, as "golangci-lint custom" would build it, but
// with no need to clone a repository.
package main

import (
	"os"
	"runtime"

	"github.com/golangci/golangci-lint/v2/pkg/commands"
	"github.com/golangci/golangci-lint/v2/pkg/exitcodes"

	_ "github.com/zonecheck/zonecheck/analyzer/golangci"
)

func main() {
	// With this version its cache is keyed by the binary, and so follows changes to the plugin.
	if err := commands.Execute(commands.BuildInfo{Version: "(devel)", GoVersion: runtime.Version()}); err != nil {
		os.Exit(exitcodes.Failure) // Execute has printed the error
	}
}
