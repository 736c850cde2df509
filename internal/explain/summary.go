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
func (p *Package) describeFunction(fn *types.Func) (title string, facts []string) {
	summary := p.Lowered.LibraryContract(fn)
	if summary == nil {
		summary = p.Config.Outside(fn)
	}
	if summary == nil {
		return "", nil
	}
	n := make(names, len(summary.Paths))
	for i, slot := range summary.Paths {
		n[i] = p.nameInSignature(fn.Origin(), slot)
		if !slot.After && slices.ContainsFunc(summary.Paths, func(s ir.AccessPath) bool { s.After = !s.After; return s.Equal(slot) }) {
			n[i].text = "old(" + n[i].text + ")"
		}
	}
	for _, claim := range summary.Requires {
		facts = append(facts, "requires "+claim.Text)
	}
	for _, need := range summary.InferredPre {
		if isShort(need) {
			facts = append(facts, "requires "+n.cond(need, asInGo))
		}
	}
	for _, c := range n.sayable(ir.And(summary.Ensures, summary.InferredPost)).Conjuncts() {
		facts = append(facts, "ensures "+n.cond(c, asInGo))
	}
	if len(facts) == 0 {
		return "", nil
	}
	return "Summary of " + fn.Name() + ":", facts
}

func (p *Package) nameInSignature(fn *types.Func, slot ir.AccessPath) name {
	if slot.Root == ir.Global {
		dot := strings.LastIndexByte(slot.Global, '.')
		var t types.Type = types.Typ[types.Invalid]
		if v := fn.Pkg().Scope().Lookup(slot.Global[dot+1:]); v != nil && slot.Global[:dot] == fn.Pkg().Path() {
			t = types.NewPointer(v.Type())
		}
		return slotName(slot.Global[dot+1:], t, slot)
	}
	params, results := lower.Names(fn)
	if slot.Root == ir.Result {
		if len(results) == 1 && results[0] == "result0" {
			results[0] = "result"
		}
		return slotName(results[slot.Index], fn.Signature().Results().At(slot.Index).Type(), slot)
	}
	return slotName(params[slot.Index], lower.Parameters(fn)[slot.Index].Type(), slot)
}

// TypeInvariant returns what is declared and inferred of a struct type, as a formula for its directive, or "".
func (p *Package) TypeInvariant(t *types.TypeName) string {
	return strings.Join(p.typeFacts(t, asDifference), " && ")
}

func (p *Package) typeFacts(t *types.TypeName, o order) (facts []string) {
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
	for i, slot := range invariant.Paths {
		field := fields.Field(slot.Steps[0])
		n[i] = slotName(field.Name(), field.Type(), ir.AccessPath{Attribute: slot.Attribute})
	}
	inferred := houdini.AnyValue(p.Lowered, fields, invariant.Paths)
	for _, claim := range invariant.Requires {
		if claim.Text != "" {
			facts = append(facts, claim.Text)
		} else if claim.Cond.Every(func(v ir.Var) bool { return len(invariant.Paths[v-1].Steps) == 1 }) { // a formula has no product
			inferred.Assume(claim.Cond)
		}
	}
	for _, c := range inferred.Describe() {
		if text := n.cond(c, o); !slices.Contains(facts, text) {
			facts = append(facts, text)
		}
	}
	for i, fact := range facts {
		if len(facts) > 1 && strings.Contains(fact, "||") {
			facts[i] = "(" + fact + ")"
		}
	}
	return facts
}
