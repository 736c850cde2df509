package lsp

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/spell"
)

type settings struct {
	Strict, Generated, Hints bool
	Disable, Prove, Tags     []string
	Search                   string
}

var defaultSettings = settings{Hints: true}

const (
	aBoolean = "true or false"
	aList    = "a list of strings"
)

// settingTypes says what each setting takes.
var settingTypes = map[string]string{
	"strict": aBoolean, "generated": aBoolean, "hints": aBoolean, "disable": aList, "tags": aList, "prove": aList, "search": "a string",
}

func (s settings) options() check.Options {
	return check.Options{Strict: s.Strict, Generated: s.Generated, Disable: s.Disable, Prove: s.Prove, Search: s.Search, WholeGraph: true}
}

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
		if nearest, ok := spell.Nearest(name, slices.Sorted(maps.Keys(settingTypes))); !ok || string(given[name]) == "null" {
			continue
		} else if nearest != name {
			return nil, fmt.Errorf("unknown setting %q; did you mean %q?", name, nearest)
		}
		if json.Unmarshal(fmt.Appendf(nil, "{%q: %s}", name, given[name]), new(settings)) != nil {
			return nil, fmt.Errorf("%q must be %s, not %s", name, settingTypes[name], given[name])
		}
		own[name] = given[name]
	}
	if len(own) == 0 && (!isNested || string(nested) == "null") {
		return nil, nil
	}
	return own, own.over(defaultSettings).validate()
}

func (s settings) validate() error {
	if i := slices.IndexFunc(s.Tags, func(tag string) bool { return strings.ContainsAny(tag, " \t") }); i >= 0 {
		return fmt.Errorf("the build tag %q has a space; give each tag as a string of its own", s.Tags[i])
	}
	return s.options().Validate()
}

func (o overrides) over(s settings) settings {
	s.Disable, s.Prove, s.Tags = slices.Clone(s.Disable), slices.Clone(s.Prove), slices.Clone(s.Tags) // Unmarshal reuses them
	if raw, err := json.Marshal(o); err == nil {
		_ = json.Unmarshal(raw, &s) // readOverrides has checked the types
	}
	return s
}
