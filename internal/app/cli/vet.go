package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"runtime"
	"strings"

	"golang.org/x/tools/go/analysis/singlechecker"
	"golang.org/x/tools/go/analysis/unitchecker"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/options"
)

// CalledByVet reports whether the arguments are those of go vet's protocol.
func CalledByVet(args []string) bool {
	if len(args) == 0 {
		return false
	}
	last := args[len(args)-1]
	if strings.HasSuffix(last, ".cfg") {
		info, err := os.Stat(last)
		return err == nil && !info.IsDir()
	}
	return len(args) == 1 && (last == "-flags" || last == "-V=full")
}

// Vet answers go vet, and exits. It parses the process's own arguments, which args must be.
func (c Command) Vet(args []string) {
	// singlechecker would print the program's path, which go vet cannot parse if it has a space.
	if args[0] == "-V=full" {
		sum, err := driver.ProgramSum()
		if err != nil {
			os.Exit(c.fail(err))
		}
		fmt.Fprintf(c.Stdout, "zonecheck version devel buildID=%x\n", sum)
		os.Exit(exitClean)
	}
	// The pass is not told that only its facts are wanted, so look at the unit's description.
	// If that cannot be read, singlechecker will say so.
	var unit unitchecker.Config
	if data, err := os.ReadFile(args[len(args)-1]); err == nil && json.Unmarshal(data, &unit) == nil {
		if err := driver.CheckGoVersion(unit.GoVersion); err != nil {
			os.Exit(c.fail(err))
		}
	}
	defer runtime.KeepAlive(newBallast(vetHeadroom))
	singlechecker.Main(check.NewAnalyzer(&options.Options{FactsOnly: unit.VetxOnly}))
}
