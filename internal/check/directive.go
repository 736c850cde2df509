package check

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/spec/directive"
)

// reportProblems reports the directives that could not be read or placed.
func (p *reporter) reportProblems() {
	for _, problem := range p.directives.Problems {
		at := span{problem.Pos, problem.End}
		if d := p.report(category.Directive, at, "%s", problem.Message); problem.Mend != "" {
			d.SuggestedFixes = replace("Mend the directive", at, problem.Mend)
		}
	}
}

// reportUnbound reports a directive whose names or types do not fit.
func (p *reporter) reportUnbound(pos token.Pos, err error) {
	if err != nil {
		p.report(category.Directive, span{pos: pos}, "%v", err)
	}
}

// bindContracts reads the requires and ensures directives.
func (p *Package) bindContracts() {
	p.contracts = make(map[*types.Func]*lower.Contract)
	for decl, stated := range p.directives.Funcs {
		fn := p.Info.Defs[decl.Name].(*types.Func)
		contract := p.lowered.NewContract(fn, p.Info.Scopes[p.FileAt(decl.Pos())])
		for _, clause := range stated.Requires {
			p.reportUnbound(clause.Pos, contract.Require(clause.Pos, clause.Formula))
		}
		for _, clause := range stated.Ensures {
			p.reportUnbound(clause.Pos, contract.Ensure(clause.Formula))
		}
		p.contracts[fn] = contract
	}
}

// asked returns the kinds of operation that are to be listed at pos unless they are proved.
func (p *reporter) asked(pos token.Pos) directive.Kinds {
	kinds := p.opts.Kinds() | p.directives.Prove
	if decl, ok := p.DeclAt(pos).(*ast.FuncDecl); ok && p.directives.Funcs[decl] != nil {
		kinds |= p.directives.Funcs[decl].Prove
	}
	return kinds
}

func (p *reporter) isStrict(pos token.Pos) bool { return p.asked(pos)&directive.Bounds != 0 }

// askedAnywhere returns the kinds of operation that are to be listed in some part of the package.
func (p *reporter) askedAnywhere() directive.Kinds {
	asked := p.opts.Kinds() | p.directives.Prove
	for _, stated := range p.directives.Funcs {
		asked |= stated.Prove
	}
	return asked
}
