package directive

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/zonecheck/zonecheck/internal/base/spell"
)

// Kinds is a set of the kinds of operation that can be proved.
type Kinds uint8

// The kinds.
const (
	Bounds Kinds = 1 << iota
	Divide
	Convert
)

var kindNames = []string{"bounds", "divide", "convert"}

// ParseKinds reads a list of kinds, as the prove directive and the flag of that name take it.
func ParseKinds(list string) (kinds Kinds, err error) {
	for _, name := range strings.FieldsFunc(list, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		i := slices.Index(kindNames, name)
		if nearest, ok := spell.Nearest(name, kindNames); i < 0 && ok {
			return 0, fmt.Errorf("unknown kind %q; did you mean %s?", name, nearest)
		} else if i < 0 {
			return 0, fmt.Errorf("unknown kind %q; the kinds are bounds, divide and convert", name)
		}
		kinds |= 1 << i
	}
	if kinds == 0 {
		return 0, errors.New("name one or more of bounds, divide and convert")
	}
	return kinds, nil
}
