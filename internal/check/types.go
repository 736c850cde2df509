package check

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/census"
	"github.com/zonecheck/zonecheck/internal/infer"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// bindInvariants reads the invariant directives. Each travels as a fact about its struct's first field.
func (p *Package) bindInvariants() {
	declared := make(map[*types.Var]*ir.Summary)
	for _, d := range p.directives.Types {
		name, ok := p.info.Defs[d.Spec.Name].(*types.TypeName)
		if !ok || census.Key(name.Type()) == nil {
			p.report(directives, span{pos: d.Pos}, "%s has no fields for an invariant", d.Spec.Name.Name)
			continue
		}
		key := census.Key(name.Type())
		if declared[key] == nil {
			declared[key] = new(ir.Summary)
		}
		p.reportUnbound(d.Pos, p.lowered.Declare(declared[key], name, p.info.Scopes[p.fileAt(d.Pos)], d.Formula))
		if !infer.CanHold(p.lowered, name.Type().Underlying().(*types.Struct), declared[key]) {
			p.report(directives, span{pos: d.Pos}, "no value of %s can meet this invariant", name.Name())
			declared[key] = new(ir.Summary)
		}
	}
	for key, invariant := range declared {
		if len(invariant.Requires) > 0 {
			p.summaries.add(key, invariant)
		}
	}
}

// structName names the struct type with a given key.
func (p *Package) structName(key *types.Var) string {
	scope := key.Pkg().Scope()
	for _, name := range scope.Names() {
		if t, ok := scope.Lookup(name).(*types.TypeName); ok && !t.IsAlias() && census.Key(t.Type()) == key {
			if key.Pkg() != p.pass.Pkg {
				return key.Pkg().Name() + "." + name
			}
			return name
		}
	}
	return "the struct"
}

// reportBreaches reports the places after which a declared invariant cannot be checked.
func (p *Package) reportBreaches() {
	for _, b := range p.beliefs.Breaches {
		p.report(assert, span{pos: b.Pos}, "%s has the invariant %s, which is not proved here: %s", p.structName(b.Key), shorten(b.Claim), map[infer.How]string{
			infer.MakesZero:    "this can give a zero value",
			infer.TakesAddress: "the field can be set through its address",
			infer.Forges:       "this makes one of another type's value, or lets other code set it",
			infer.Redefines:    "importers are not held to it for a type that is defined as another",
		}[b.How])
	}
}

// typeInvariant returns what is declared and inferred of a struct type, as formulas for its directive.
func (p *Package) typeInvariant(t *types.TypeName) (facts []string) {
	key := census.Key(t.Type())
	if key == nil {
		return nil
	}
	invariant := p.beliefs.Invariant(key)
	if invariant == nil {
		if invariant = p.summaries.of(key); invariant == nil {
			return nil
		}
	}
	n, fields := make(names, len(invariant.Slots)), t.Type().Underlying().(*types.Struct)
	for i, slot := range invariant.Slots {
		field := fields.Field(slot.Path[0])
		n[i] = slotName(field.Name(), field.Type(), ir.Slot{Aspect: slot.Aspect})
	}
	inferred := infer.AnyValue(p.lowered, fields, invariant.Slots)
	for _, claim := range invariant.Requires {
		if claim.Text != "" {
			facts = append(facts, claim.Text)
		} else if claim.Cond.Every(func(v ir.Var) bool { return len(invariant.Slots[v-1].Path) == 1 }) { // a formula has no product
			inferred.Assume(claim.Cond)
		}
	}
	for _, c := range inferred.Describe() {
		if text := n.cond(c); !slices.Contains(facts, text) {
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

// reportTypes reports the invariant of each struct type of a file that has one.
func (p *Package) reportTypes(file *ast.File) {
	for node := range ast.Preorder(file) {
		if spec, ok := node.(*ast.TypeSpec); ok && isStructSpec(spec) {
			if name, ok := p.info.Defs[spec.Name].(*types.TypeName); ok && name.Parent() == p.pass.Pkg.Scope() {
				if facts := p.typeInvariant(name); len(facts) > 0 {
					p.report(invariant, spec.Name, "%s", strings.Join(facts, " && "))
				}
			}
		}
	}
}

func isStructSpec(spec *ast.TypeSpec) bool {
	_, ok := spec.Type.(*ast.StructType)
	return ok && !spec.Assign.IsValid()
}
