// Package golangci registers zonecheck as a module plugin of golangci-lint.
// Import it for that effect, as "golangci-lint custom" does.
//
// Its settings are the analyzer's flags: invariants, strict, generated and unused-ignores, which are booleans;
// disable, a list of categories; prove, a list of kinds; and search, which is off, quick or deep.
package golangci

import (
	"fmt"
	"maps"
	"slices"

	"github.com/golangci/plugin-module-register/register"
	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/base/spell"
	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/check/options"
)

func init() {
	register.Plugin("zonecheck", newPlugin)
}

type settings struct {
	Invariants, Strict, Generated bool
	Disable, Prove                []string
	Search                        string
	UnusedIgnores                 bool `json:"unused-ignores"`
}

var settingNames = []string{"invariants", "strict", "generated", "disable", "search", "prove", "unused-ignores"}

type plugin struct {
	options options.Options
}

func newPlugin(raw any) (register.LinterPlugin, error) {
	given, _ := raw.(map[string]any)
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if nearest, ok := spell.Nearest(name, settingNames); ok && nearest != name {
			return nil, fmt.Errorf("unknown setting %q; did you mean %q?", name, nearest)
		}
	}
	s, err := register.DecodeSettings[settings](raw)
	if err != nil {
		return nil, err
	}
	options := options.Options{
		Invariants:    s.Invariants,
		Strict:        s.Strict,
		Generated:     s.Generated,
		Disable:       s.Disable,
		Prove:         s.Prove,
		Search:        s.Search,
		UnusedIgnores: s.UnusedIgnores,
		AnyPackage:    true,
		// golangci-lint reports each related position apart, where a //nolint on the finding would not cover it.
		NoRelated: true,
	}
	if err := options.Validate(); err != nil {
		return nil, err
	}
	return plugin{options}, nil
}

func (p plugin) BuildAnalyzers() ([]*analysis.Analyzer, error) {
	return []*analysis.Analyzer{check.NewAnalyzer(&p.options)}, nil
}

func (plugin) GetLoadMode() string { return register.LoadModeTypesInfo }
