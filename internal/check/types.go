package check

import (
	"go/ast"
	"go/types"

	"github.com/zonecheck/zonecheck/internal/absint/houdini"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// bindInvariants reads the invariant directives. Each travels as a fact about its struct's first field.
func (p *Package) bindInvariants() {
	declared := make(map[*types.Var]*ir.Summary)
	for _, d := range p.directives.Types {
		name, ok := p.Info.Defs[d.Spec.Name].(*types.TypeName)
		if !ok || encap.Key(name.Type()) == nil {
			p.report(category.Directive, span{pos: d.Pos}, "%s has no fields for an invariant", d.Spec.Name.Name)
			continue
		}
		key := encap.Key(name.Type())
		if declared[key] == nil {
			declared[key] = new(ir.Summary)
		}
		p.reportUnbound(d.Pos, p.lowered.Declare(declared[key], name, p.Info.Scopes[p.FileAt(d.Pos)], d.Formula))
		if !houdini.CanHold(p.lowered, name.Type().Underlying().(*types.Struct), declared[key]) {
			p.report(category.Directive, span{pos: d.Pos}, "no value of %s can meet this invariant", name.Name())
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
func (p *reporter) structName(key *types.Var) string {
	scope := key.Pkg().Scope()
	for _, name := range scope.Names() {
		if t, ok := scope.Lookup(name).(*types.TypeName); ok && !t.IsAlias() && encap.Key(t.Type()) == key {
			if key.Pkg().Path() != p.pass.Pkg.Path() {
				return key.Pkg().Name() + "." + name
			}
			return name
		}
	}
	return "the struct"
}

var violationTexts = map[encap.ViolationKind]string{
	encap.MakesZero:     "this can give a zero value",
	encap.TakesAddress:  "the field can be set through its address",
	encap.ExposesMemory: "this makes one of another type's value, or lets other code set it",
	encap.Redefines:     "importers are not held to it for a type that is defined as another",
	encap.LetsSet:       "the field can be set by reflection or generic code",
	encap.LetsZero:      "reflection or generic code can make a zero value",
}

// reportViolations reports the positions after which a declared invariant cannot be checked.
func (p *reporter) reportViolations(all []encap.Violation) {
	for _, v := range all {
		p.reportClaim(v.Pos, explain.Cause{}, "%s has the invariant %s, which is not proved here: %s",
			p.structName(v.Key), explain.Shorten(v.Claim), violationTexts[v.Kind])
	}
}

// reportTypes reports the invariant of each struct type of a file that has one.
func (p *Package) reportTypes(file *ast.File) {
	for node := range ast.Preorder(file) {
		if spec, ok := node.(*ast.TypeSpec); ok && isStructSpec(spec) {
			if name, ok := p.Info.Defs[spec.Name].(*types.TypeName); ok && name.Parent() == p.pass.Pkg.Scope() {
				if text := p.words.TypeInvariant(name); text != "" {
					p.report(category.Invariant, spec.Name, "%s", text)
				}
			}
		}
	}
}

func isStructSpec(spec *ast.TypeSpec) bool {
	_, ok := spec.Type.(*ast.StructType)
	return ok && !spec.Assign.IsValid()
}
