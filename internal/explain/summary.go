package explain

import (
	"go/types"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/absint/houdini"
	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// describeFunction writes fn's summary as directives would.
func (p *Package) describeFunction(fn *types.Func) (title string, formulas []string) {
	summary := p.Lowered.LibraryContract(fn)
	if summary == nil {
		summary = p.Config.Outside(fn)
	}
	if summary == nil {
		return "", nil
	}
	n := make(names, len(summary.Paths))
	for i, path := range summary.Paths {
		n[i] = p.nameInSignature(fn.Origin(), path)
		if !path.After && slices.ContainsFunc(summary.Paths, func(s ir.AccessPath) bool {
			s.After = !s.After
			return s.Equal(path)
		}) {
			n[i].text = "old(" + n[i].text + ")"
		}
	}
	for _, claim := range summary.Requires {
		formulas = append(formulas, "requires "+claim.Text)
	}
	for _, precondition := range summary.InferredPre {
		if isShort(precondition) {
			formulas = append(formulas, "requires "+n.cond(precondition, asInGo))
		}
	}
	for _, c := range n.sayable(ir.And(summary.Ensures, summary.InferredPost)).Conjuncts() {
		formulas = append(formulas, "ensures "+n.cond(c, asInGo))
	}
	if len(formulas) == 0 {
		return "", nil
	}
	return "Summary of " + fn.Name() + ":", formulas
}

func (p *Package) nameInSignature(fn *types.Func, path ir.AccessPath) name {
	if path.Root == ir.Global {
		dot := strings.LastIndexByte(path.Global, '.')
		var t types.Type = types.Typ[types.Invalid]
		if v := fn.Pkg().Scope().Lookup(path.Global[dot+1:]); v != nil && path.Global[:dot] == fn.Pkg().Path() {
			t = types.NewPointer(v.Type())
		}
		return pathName(path.Global[dot+1:], t, path)
	}
	params, results := lower.Names(fn)
	if path.Root == ir.Result {
		if len(results) == 1 && results[0] == "result0" {
			results[0] = "result"
		}
		return pathName(results[path.Index], fn.Signature().Results().At(path.Index).Type(), path)
	}
	return pathName(params[path.Index], lower.Parameters(fn)[path.Index].Type(), path)
}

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
		field := fields.Field(path.Steps[0])
		n[i] = pathName(field.Name(), field.Type(), ir.AccessPath{Attribute: path.Attribute})
	}
	inferred := houdini.AnyValue(p.Lowered, fields, invariant.Paths)
	for _, claim := range invariant.Requires {
		if claim.Text != "" {
			formulas = append(formulas, claim.Text)
		} else if claim.Cond.Every(func(v ir.Var) bool { return len(invariant.Paths[v-1].Steps) == 1 }) {
			// Products of fields are left out, since a formula cannot express them.
			inferred.Assume(claim.Cond)
		}
	}
	for _, c := range inferred.Describe() {
		if text := n.cond(c, o); !slices.Contains(formulas, text) {
			formulas = append(formulas, text)
		}
	}
	for i, text := range formulas {
		if len(formulas) > 1 && strings.Contains(text, "||") {
			formulas[i] = "(" + text + ")"
		}
	}
	return formulas
}
