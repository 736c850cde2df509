package lower

import (
	"cmp"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// nameVariables gives source names to the variables that stand for parameters, phis and fields.
func (l *lowerer) nameVariables() {
	l.fn.Names = make(map[ir.Var]string)
	for _, v := range slices.Concat(slices.Collect(maps.Values(l.values)), slices.Collect(maps.Values(l.contents))) {
		for attribute, t := range v.terms {
			if name := nameOf(v); name != "" && t != nil && t.Var != ir.Zero &&
				l.fn.Vars[t.Var].Kind != ir.Computed && l.fn.Vars[t.Var].Home == v.home {
				l.fn.Names[t.Var] = min(ir.Attribute(attribute).Of(name), cmp.Or(l.fn.Names[t.Var], "\xff"))
			}
		}
	}
}

func nameOf(v *value) string {
	switch source := v.source.(type) {
	case *ssa.Parameter, *ssa.FreeVar, *ssa.Global:
		return source.Name()
	case *ssa.Phi:
		return source.Comment
	case *ssa.Alloc:
		return source.Comment
	}
	var path string
	at := cmp.Or(v.content.at, v.merges.at)
	for ; at != nil && at.field >= 0; at = at.parent {
		fields, _ := typeset.As[*types.Struct](at.parent.Type)
		path = "." + fields.Field(at.field).Name() + path
	}
	if at == nil || at.field == element || nameOf(at.base) == "" {
		return ""
	}
	return nameOf(at.base) + path
}
