package lsp

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/zonecheck/zonecheck/internal/app/config/settings"
	"github.com/zonecheck/zonecheck/internal/base/spell"
)

// hintsSetting switches inlay hints on and off. Only an editor has this setting.
const hintsSetting = "hints"

// overrides are the settings that a client has given, by name.
type overrides map[string]json.RawMessage

// readOverrides reads a JSON object, which has the settings bare or under "zonecheck". It returns nil
// if there are none: some clients send null, or every server's settings. So of the names that
// are not known, only a near miss is an error.
func readOverrides(raw json.RawMessage) (overrides, error) {
	var given overrides
	_ = json.Unmarshal(raw, &given) // Lua makes [] of an empty table
	nested, isNested := given["zonecheck"]
	if isNested {
		if given = nil; json.Unmarshal(nested, &given) != nil && string(nested) != "[]" {
			return nil, errors.New(`"zonecheck" must be an object, such as {"strict": true}`)
		}
	}
	own := make(overrides)
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if nearest, ok := spell.Nearest(name, append(settings.Names(), hintsSetting)); !ok ||
			string(given[name]) == "null" {
			continue
		} else if nearest != name {
			return nil, fmt.Errorf("unknown setting %q; did you mean %q?", name, nearest)
		}
		own[name] = given[name]
	}
	if len(own) == 0 && (!isNested || string(nested) == "null") {
		return nil, nil
	}
	if hints, ok := own[hintsSetting]; ok && json.Unmarshal(hints, new(bool)) != nil {
		return nil, fmt.Errorf("%q must be true or false", hintsSetting)
	}
	return own, own.apply(new(settings.Settings))
}

func (o overrides) apply(s *settings.Settings) error {
	for _, name := range slices.Sorted(maps.Keys(o)) {
		if name != hintsSetting {
			if err := s.Set(name, func(into any) error { return json.Unmarshal(o[name], into) }); err != nil {
				return err
			}
		}
	}
	return nil
}

// with returns the overrides of both, the later winning.
func (o overrides) with(later overrides) overrides {
	both := make(overrides)
	maps.Copy(both, o)
	maps.Copy(both, later)
	return both
}

func (o overrides) showsHints() bool { return string(o[hintsSetting]) != "false" }
