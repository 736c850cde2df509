package check

import (
	"context"
	"go/ast"
	"go/token"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/spec/directive"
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
					p.report(category.Invariant, at, "%s%s", text, p.shownWithCallers(pos, text))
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

// shownWithCallers returns what a show directive at pos would say if it leaned on its function's callers, as a query
// does. That goes in a comment, since an assertion could not prove it.
func (p *Package) shownWithCallers(pos token.Pos, without string) string {
	i := slices.IndexFunc(p.directives.Points, func(d directive.Point) bool { return d.Pos == pos && d.Assert == nil })
	if i < 0 || !p.words.HasCallers(pos) {
		return ""
	}
	s := p.words.NewInquiry()
	if s.AddDirective(p.directives.Points[i]) == nil {
		s.Run(context.Background())
		s.FindForms(context.Background(), false)
	}
	for _, formula := range s.Invariants(false) {
		if text := formula(); text != without {
			return " // given its callers: " + text
		}
	}
	return ""
}
