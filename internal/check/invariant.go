package check

import (
	"context"
	"go/ast"

	"github.com/zonecheck/zonecheck/internal/check/category"
)

// reportQueries checks the assertions and reports the invariants that are wanted.
func (p *Package) reportQueries(ctx context.Context) {
	s := p.words.NewBatch()
	added := make(map[ast.Decl]bool)
	add := func(decl ast.Decl) {
		if !added[decl] {
			added[decl] = true
			s.AddUsual(decl)
		}
	}
	for _, file := range p.Files {
		if p.opts.Invariants && (p.opts.Generated || !isGenerated(file)) {
			for _, decl := range file.Decls {
				add(decl)
			}
			p.reportTypes(file)
		}
	}
	for _, d := range p.directives.Points {
		add(p.DeclAt(d.Pos))
		p.reportUnbound(d.Pos, s.AddDirective(d))
	}
	for _, r := range s.Run(ctx) {
		p.trace += r.Trace
		p.reportHealth(r)
		p.reportClaims(r)
	}
	for pos, formula := range s.Invariants(p.opts.Invariants) {
		if at := (span{pos: pos}); ctx.Err() == nil && !p.hasFailed(pos) {
			p.guard(at, "this invariant", func() {
				if text := formula(); text != "" {
					p.report(category.Invariant, at, "%s", text)
				}
			})
		}
	}
}
