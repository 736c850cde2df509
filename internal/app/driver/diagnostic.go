package driver

import (
	"cmp"
	"fmt"
	"go/token"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/check"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
)

// A Diagnostic is an analysis.Diagnostic that needs no file set.
type Diagnostic struct {
	Span
	Category string
	Message  string
	Related  []Related
	Fixes    []Fix
	FixesCgo bool         // a fix is left out, as it would edit the output of cgo
	Input    *repro.Input // that panics here, if one is known
	Physical Position     // the start in the Go file, if a //line directive moves it
}

// A Span is a range of the user's source, after //line directives.
type Span struct {
	Start, End Position
}

// A Position counts lines, and bytes within a line, from 1.
type Position struct {
	File         string
	Line, Column int
}

func (p Position) String() string { return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column) }

// Related is a second place that explains a diagnostic.
type Related struct {
	Span
	Message string
}

// A Fix is a set of edits to be made together.
type Fix struct {
	Message string
	Edits   []Edit
}

// An Edit replaces the bytes from Start up to End of a file whose content has the hash Sum.
type Edit struct {
	File       string
	Sum        Sum
	Start, End int
	New        string
}

// Compare orders diagnostics by place and then by message.
func Compare(a, b Diagnostic) int {
	return cmp.Or(cmp.Compare(a.Start.File, b.Start.File), cmp.Compare(a.Start.Line, b.Start.Line),
		cmp.Compare(a.Start.Column, b.Start.Column), cmp.Compare(a.Message, b.Message))
}

// Sort sorts diagnostics and leaves one of each.
func Sort(diagnostics []Diagnostic) []Diagnostic {
	slices.SortStableFunc(diagnostics, Compare)
	return slices.CompactFunc(diagnostics, func(a, b Diagnostic) bool { return Compare(a, b) == 0 })
}

// Without returns the diagnostics that are not among some sorted ones.
func Without(diagnostics, sorted []Diagnostic) []Diagnostic {
	return slices.DeleteFunc(slices.Clone(diagnostics), func(d Diagnostic) bool {
		_, found := slices.BinarySearchFunc(sorted, d, Compare)
		return found
	})
}

// A Mark is a verdict on an operation, or an invariant.
type Mark struct {
	Span
	explain.Note
	Reasons []Related
}

// Findings are what the analysis of a package reports.
type Findings struct {
	Diagnostics []Diagnostic
	Marks       []Mark
	Trace       string // for -debug
	Reply       check.Reply
}

// resolve converts the results of the unit's pass to a form that does not need the file set.
func (u *unit) resolve(reported []analysis.Diagnostic, extras Extras) Findings {
	var marks []Mark
	for _, m := range extras.Marks {
		if at := u.physicalSpan(m.Pos, m.End); slices.Contains(u.pkg.GoFiles, at.Start.File) {
			mark := Mark{Span: at, Note: m.Note}
			for _, reason := range m.Reasons {
				mark.Reasons = append(mark.Reasons, Related{u.physicalSpan(reason.Pos, reason.End), reason.Text})
			}
			marks = append(marks, mark)
		}
	}
	var resolved []Diagnostic
	for _, r := range reported {
		d := Diagnostic{Span: u.span(r.Pos, r.End), Category: r.Category, Message: r.Message, Input: extras.Inputs[r.Pos]}
		if u.writtenByCgo(d.Start.File) {
			continue
		}
		if at := u.physicalSpan(r.Pos, r.End).Start; at != d.Start {
			d.Physical = at
		}
		d.FixesCgo = len(r.SuggestedFixes) > 0 && u.writtenByCgo(u.session.fset.PositionFor(r.Pos, false).Filename)
		for _, related := range r.Related {
			if related.Pos.IsValid() {
				d.Related = append(d.Related, Related{u.span(related.Pos, related.End), related.Message})
			}
		}
		for _, suggested := range r.SuggestedFixes {
			if fix, ok := u.fix(suggested); ok {
				d.Fixes = append(d.Fixes, fix)
			}
		}
		resolved = append(resolved, d)
	}
	return Findings{Sort(resolved), marks, extras.Trace, extras.Reply}
}

func (u *unit) writtenByCgo(name string) bool {
	return slices.Contains(u.pkg.CompiledGoFiles, name) && !slices.Contains(u.pkg.GoFiles, name)
}

func (u *unit) span(pos, end token.Pos) Span { return u.spanFor(pos, end, true) }

// physicalSpan follows only the //line directives of cgo, which lead back to the Go file.
func (u *unit) physicalSpan(pos, end token.Pos) Span {
	return u.spanFor(pos, end, u.writtenByCgo(u.session.fset.PositionFor(pos, false).Filename))
}

func (u *unit) spanFor(pos, end token.Pos, adjusted bool) Span {
	position := func(pos token.Pos) Position {
		p := u.session.fset.PositionFor(pos, adjusted)
		return Position{p.Filename, p.Line, max(p.Column, 1)} // a //line directive may give no column
	}
	span := Span{position(pos), position(max(pos, end))}
	if span.End.File != span.Start.File || span.End.Line < span.Start.Line {
		span.End = span.Start
	}
	return span
}

// fix resolves a suggested fix, unless it would edit a file that is not the user's.
func (u *unit) fix(suggested analysis.SuggestedFix) (Fix, bool) {
	fix := Fix{Message: suggested.Message}
	for _, edit := range suggested.TextEdits {
		file := u.session.fset.File(edit.Pos)
		if file == nil || u.writtenByCgo(file.Name()) {
			return Fix{}, false
		}
		index := slices.Index(u.pkg.CompiledGoFiles, file.Name())
		if index < 0 {
			return Fix{}, false
		}
		fix.Edits = append(fix.Edits, Edit{
			File:  file.Name(),
			Sum:   u.sums[index],
			Start: file.Offset(edit.Pos),
			End:   file.Offset(max(edit.Pos, edit.End)),
			New:   string(edit.NewText),
		})
	}
	return fix, true
}

// FileURI returns the URI of an absolute path.
func FileURI(path string) string {
	path = "/" + strings.TrimPrefix(filepath.ToSlash(path), "/") // a drive letter needs a slash too
	return (&url.URL{Scheme: "file", Path: path}).String()
}
