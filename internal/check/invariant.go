package check

import (
	"cmp"
	"context"
	"go/ast"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// reportObservations checks the assertions and reports the invariants that are wanted.
func (p *Package) reportObservations(ctx context.Context) {
	s := p.newSurvey()
	surveyed := make(map[ast.Decl]bool)
	add := func(decl ast.Decl) {
		if !surveyed[decl] {
			surveyed[decl] = true
			s.addUsual(decl)
		}
	}
	for _, file := range p.files {
		if p.opts.Invariants && (p.opts.Generated || !isGenerated(file)) {
			for _, decl := range file.Decls {
				add(decl)
			}
			p.reportTypes(file)
		}
	}
	for _, d := range p.directives.Points {
		add(p.declAt(d.Pos))
		s.addDirective(d)
	}
	for _, r := range s.observe(ctx) {
		p.reportHealth(r)
		p.reportClaims(r)
	}
	for _, pt := range s.points {
		if ctx.Err() == nil && !p.hasFailed(pt.marker.Pos) {
			p.guard(span{pos: pt.marker.Pos}, "this invariant", func() { p.reportPoint(pt) })
		}
	}
}

func (p *Package) reportPoint(pt *point) {
	if pt.stmt != nil && pt.view != nil && p.opts.Invariants {
		if facts := pt.invariant(pt.terms); len(facts) > 0 {
			p.report(invariant, span{pos: pt.stmt.Pos()}, "%s", strings.Join(facts, " && "))
		}
	}
	for _, shown := range pt.shows {
		text := "false" // the point is never reached
		if pt.view != nil {
			text = cmp.Or(strings.Join(pt.shown(shown.terms), " && "), "true")
		}
		p.report(invariant, span{pos: shown.pos}, "%s", text)
	}
}

// shown returns the invariant about some terms, or all if there are none. Of a
// single variable it gives the relations to the others too.
func (pt *point) shown(terms []term) []string {
	if len(terms) == 0 {
		return pt.invariant(pt.terms)
	}
	var simple []term
	var bounds []string
	for _, t := range terms {
		if t.v == ir.Zero {
			bounds = append(bounds, intervalText(t.text, pt.view.Interval(t.atMost, t.atLeast))...)
		} else if !slices.ContainsFunc(simple, func(u term) bool { return u.v == t.v }) {
			simple = append(simple, t)
		}
	}
	if len(simple) == 1 {
		return append(pt.about(simple[0]), bounds...)
	}
	return append(pt.invariant(simple), bounds...)
}
