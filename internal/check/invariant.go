package check

import (
	"context"
	"go/ast"
	"strings"

	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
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
				p.reportSummary(s, decl)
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
	p.guard(p.Files[0].Name, "the search for closed forms", func() { s.FindForms(ctx, p.opts.Invariants) })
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

func (p *Package) reportSummary(s *explain.Batch, decl ast.Decl) {
	if fn, ok := decl.(*ast.FuncDecl); ok && !p.hasFailed(fn.Pos()) {
		p.guard(fn.Name, "this summary", func() {
			if formulas := s.SummaryOf(fn); len(formulas) > 0 {
				p.report(category.Summary, fn.Name, "%s", strings.Join(formulas, " && "))
			}
		})
	}
}
