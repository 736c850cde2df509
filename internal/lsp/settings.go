package lsp

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/spell"
)

type settings struct {
	Strict, Generated, Hints bool
	Disable, Prove, Tags     []string
	Search                   string
}

var (
	defaultSettings = settings{Hints: true}
	settingNames    = []string{"strict", "generated", "hints", "disable", "tags", "search", "prove"}
)

func (s settings) options() check.Options {
	return check.Options{Strict: s.Strict, Generated: s.Generated, Disable: s.Disable, Prove: s.Prove, Search: s.Search, WholeGraph: true}
}

// with returns the settings as changed by a JSON object, which has them bare or under
// "zonecheck". Some clients send every server's settings, so only a near miss of a name is an error.
func (s settings) with(raw json.RawMessage) (settings, error) {
	var fields map[string]json.RawMessage
	if json.Unmarshal(raw, &fields) != nil {
		return s, nil // null, or the [] that Lua makes of an empty table
	}
	if nested, ok := fields["zonecheck"]; ok {
		return s.with(nested)
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if nearest, ok := spell.Nearest(name, settingNames); ok && nearest != name {
			return s, fmt.Errorf("unknown setting %q; did you mean %q?", name, nearest)
		}
	}
	changed := s
	changed.Disable, changed.Prove, changed.Tags = slices.Clone(s.Disable), slices.Clone(s.Prove), slices.Clone(s.Tags) // Unmarshal reuses them
	if err := json.Unmarshal(raw, &changed); err != nil {
		return s, err
	}
	if err := changed.options().Validate(); err != nil {
		return s, err
	}
	return changed, nil
}
