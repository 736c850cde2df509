package hazard

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"
)

// A typeSet holds some types, and those of all the values that can be got at through them.
type typeSet struct {
	list []types.Type
	has  typeutil.Map
}

func (s *typeSet) add(all ...types.Type) {
	for _, t := range all {
		if t = types.Unalias(t); s.has.Set(t, true) != nil {
			continue
		}
		s.list = append(s.list, t)
		switch t := t.(type) {
		case *types.Named:
			s.add(t.Underlying())
			s.add(slices.Collect(t.TypeArgs().Types())...) // a container may hide them behind unsafe pointers
		case *types.Struct:
			for field := range t.Fields() {
				s.add(field.Type())
			}
		case *types.Map:
			s.add(t.Key(), t.Elem())
		case interface{ Elem() types.Type }:
			s.add(t.Elem())
		}
	}
}
