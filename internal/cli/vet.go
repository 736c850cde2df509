package cli

import (
	"encoding/json"
	"os"
	"strings"

	"golang.org/x/tools/go/analysis/singlechecker"
	"golang.org/x/tools/go/analysis/unitchecker"

	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/driver"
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
	// The pass is not told that only its facts are wanted, so look at the unit's description.
	// If that cannot be read, singlechecker will say so.
	var unit unitchecker.Config
	if data, err := os.ReadFile(args[len(args)-1]); err == nil && json.Unmarshal(data, &unit) == nil {
		if err := driver.CheckGoVersion(unit.GoVersion); err != nil {
			os.Exit(c.fail(err))
		}
		collectLessOften()
	}
	singlechecker.Main(check.NewAnalyzer(&check.Options{FactsOnly: unit.VetxOnly}))
}
