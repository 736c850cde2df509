package check

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/check/options"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/spec/directive"
)

// A reporter collects the diagnostics of a package, and knows which of them are wanted.
type reporter struct {
	*syntax.Index
	pass       *analysis.Pass
	opts       options.Options
	directives *directive.Set

	diagnostics    []analysis.Diagnostic
	failed         []ast.Node         // the functions of which nothing is claimed
	failedClaims   []explain.Mark     // the assertions, contracts and invariants that are not proved
	brokenRequires map[token.Pos]bool // the calls at which a requires directive is not proved
}

func newReporter(pass *analysis.Pass, opts options.Options) *reporter {
	return &reporter{
		Index: &syntax.Index{Fset: pass.Fset, Files: pass.Files, Info: pass.TypesInfo},
		pass:  pass, opts: opts, directives: directive.Scan(pass.Fset,
			pass.Files), brokenRequires: make(map[token.Pos]bool),
	}
}

// A span is a range of source with no node of its own.
type span struct{ pos, end token.Pos }

func (s span) Pos() token.Pos { return s.pos }
func (s span) End() token.Pos { return s.end }

// report adds a diagnostic, and returns it for the caller to complete at once.
func (p *reporter) report(name string, at analysis.Range, format string, args ...any) *analysis.Diagnostic {
	p.diagnostics = append(p.diagnostics, analysis.Diagnostic{
		Pos: at.Pos(), End: at.End(), Category: name, URL: category.Manual + "#" + name,
		Message: name + ": " + fmt.Sprintf(format, args...),
	})
	return &p.diagnostics[len(p.diagnostics)-1]
}

// flush hands the pass those diagnostics that are wanted, in order, each once.
func (p *reporter) flush() {
	slices.SortStableFunc(p.diagnostics, func(a, b analysis.Diagnostic) int {
		return cmp.Or(cmp.Compare(a.Pos, b.Pos), strings.Compare(a.Message, b.Message))
	})
	for _, d := range slices.CompactFunc(p.diagnostics, p.repeats) {
		if p.isSilenced(d) {
			continue
		}
		if p.opts.NoRelated {
			d.Related = nil
		}
		d.Message = syntax.AsWritten(d.Message)
		for i := range d.Related {
			d.Related[i].Message = syntax.AsWritten(d.Related[i].Message)
		}
		p.pass.Report(d)
	}
	p.diagnostics = nil
}

func (p *reporter) isSilenced(d analysis.Diagnostic) bool {
	return slices.Contains(p.opts.Disable, d.Category) || p.isUnwritten(d) ||
		category.IsIgnorable(d.Category) && p.directives.Ignored(d.Pos) ||
		p.opts.Nolint && category.IsFinding(d.Category) && p.directives.HasNolint(d.Pos)
}

// repeats reports whether one diagnostic adds nothing to its neighbour. Constant
// comparisons on one line have one cause.
func (p *reporter) repeats(a, b analysis.Diagnostic) bool {
	if a.Category == category.Condition && b.Category == category.Condition {
		return p.FileAt(a.Pos) == p.FileAt(b.Pos) && p.Line(a.Pos) == p.Line(b.Pos)
	}
	return a.Pos == b.Pos && a.Message == b.Message
}

func replace(title string, at analysis.Range, text string) []analysis.SuggestedFix {
	return []analysis.SuggestedFix{
		{Message: title, TextEdits: []analysis.TextEdit{{Pos: at.Pos(), End: at.End(), NewText: []byte(text)}}},
	}
}
