package explain

import (
	"go/types"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/absint/houdini"
	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// TypeInvariant returns what is declared and inferred of a struct type, as a formula for its directive, or "".
func (p *Package) TypeInvariant(t *types.TypeName) string {
	return strings.Join(p.typeConjuncts(t, asDifference), " && ")
}

func (p *Package) typeConjuncts(t *types.TypeName, o order) (formulas []string) {
	key := encap.Key(t.Type())
	if key == nil {
		return nil
	}
	invariant := p.Config.Inferred.Struct(key)
	if invariant == nil {
		if invariant = p.Config.Declared(key); invariant == nil {
			return nil
		}
	}
	n, fields := make(names, len(invariant.Paths)), t.Type().Underlying().(*types.Struct)
	for i, path := range invariant.Paths {
		if path.Root != ir.Derived {
			field := fields.Field(path.Steps[0])
			n[i] = pathName(field.Name(), field.Type(), ir.AccessPath{Steps: path.Steps[1:], Attribute: path.Attribute})
		}
	}
	n = n.withDerived(invariant)
	inferred := houdini.AnyValue(p.Lowered, fields, invariant.Paths)
	for _, claim := range invariant.Requires {
		if claim.Text != "" {
			formulas = append(formulas, claim.Text)
		} else {
			inferred.Assume(claim.Cond)
		}
	}
	for _, c := range inferred.Describe() {
		if text := n.cond(c, o); !slices.Contains(formulas, text) {
			formulas = append(formulas, text)
		}
	}
	return parenthesized(formulas)
}

// parenthesized prepares some formulas for being joined by &&.
func parenthesized(formulas []string) []string {
	for i, text := range formulas {
		if len(formulas) > 1 && strings.Contains(text, "||") {
			formulas[i] = "(" + text + ")"
		}
	}
	return formulas
}
