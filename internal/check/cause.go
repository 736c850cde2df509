package check

import (
	"go/ast"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// wantsCause reports whether a message or a mark would give the cause if a check site is not proved.
func (p *reporter) wantsCause(site *ir.CheckSite) bool {
	if !site.IsDeclared() && p.opts.Marks != explain.Reasons && p.asked(site.Pos)&kindOf(site) == 0 {
		return false
	}
	file := p.FileAt(site.Pos)
	return file != nil && (p.opts.Generated || !isGenerated(file))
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
