package check

import (
	"bytes"
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/spec/directive"
)

func (p *reporter) judgesIgnores() bool { return p.opts.UnusedIgnores && len(p.directives.Ignores) > 0 }

// reportUnusedIgnores reports the ignore directives that cover neither a finding nor an operation that other flags
// would list.
func (p *reporter) reportUnusedIgnores(unsettled []token.Pos) {
	if !p.judgesIgnores() {
		return
	}
	needed := slices.Clone(unsettled)
	for _, d := range p.diagnostics {
		if category.IsIgnorable(d.Category) {
			needed = append(needed, d.Pos)
		}
	}
	for _, ignore := range p.directives.Ignores {
		if !slices.ContainsFunc(needed, ignore.Covers) && !p.hasFailed(ignore.Pos) {
			d := p.report(category.Directive, span{ignore.Pos, ignore.End}, "this ignore silences nothing")
			d.SuggestedFixes = replace("Remove the ignore", p.withSpace(ignore), "")
		}
	}
}

// withSpace returns the range to delete for an ignore: it and the space before it, or its whole line if it is alone.
func (p *reporter) withSpace(ignore directive.Ignore) span {
	file := p.Fset.File(ignore.Pos)
	text, err := p.pass.ReadFile(file.Name())
	if ignore.Followed || err != nil || len(text) != file.Size() {
		return span{ignore.Pos, ignore.End}
	}
	before := bytes.TrimRight(text[:file.Offset(ignore.Pos)], " \t")
	whole := span{file.Pos(len(before)), ignore.End}
	if rest := bytes.IndexByte(text[file.Offset(ignore.End):], '\n'); ignore.Alone &&
		bytes.HasSuffix(before, []byte("\n")) {
		whole.end += token.Pos(rest + 1)
	}
	return whole
}
