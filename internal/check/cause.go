package check

import (
	"context"
	"go/ast"
	"go/token"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/explain"
)

// inquire returns a batch that can say why about the given positions, or nil if there are none or that fails.
func (p *reporter) inquire(ctx context.Context, s *explain.Batch, positions []token.Pos) (done *explain.Batch) {
	if len(positions) > 0 {
		p.guard(span{pos: positions[0]}, "the search for causes", func() {
			s.Trace(positions...)
			s.Run(ctx)
			done = s
		})
	}
	return done
}

// addCause completes a diagnostic with the cause of what is not proved, and with the fix if there is one.
func (p *reporter) addCause(d *analysis.Diagnostic, cause explain.Cause) {
	if cause.Text == "" {
		return
	}
	d.Message += "; " + cause.Text
	for _, place := range cause.Places {
		d.Related = append(d.Related, analysis.RelatedInformation{Pos: place.Pos, End: place.End, Message: place.Text})
	}
	decl, ok := p.DeclAt(d.Pos).(*ast.FuncDecl)
	if !ok || cause.Requires == "" || p.Fset.PositionFor(decl.Pos(), false).Column != 1 {
		return
	}
	text := "//zonecheck:requires " + cause.Requires + "\n"
	// gofmt parts the directives from the prose with an empty line. Text leaves out both directives and empty lines.
	if doc := decl.Doc; doc != nil && (&ast.CommentGroup{List: doc.List[len(doc.List)-1:]}).Text() != "" {
		text = "//\n" + text
	}
	d.SuggestedFixes = replace("Require "+cause.Requires+" of the callers", span{decl.Pos(), decl.Pos()}, text)
}
