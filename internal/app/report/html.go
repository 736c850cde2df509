package report

import (
	"bytes"
	"cmp"
	"embed"
	"html/template"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check/category"
	"github.com/zonecheck/zonecheck/internal/explain"
)

//go:embed page
var pageFiles embed.FS

// HTML writes the annotated source as one page, with paths relative to Dir.
type HTML struct {
	Dir      string
	Replaced driver.Replacements
}

type (
	page struct {
		Total    tally
		Packages []*pagePackage
		Failures []string
	}
	pagePackage struct {
		Path  string
		Tally tally
		Files []*pageFile
	}
	// A pageFile goes into the page as JSON, which the browser leaves alone until the file is opened.
	pageFile struct {
		Path  string     `json:"path"`
		Tally tally      `json:"-"`
		Text  string     `json:"text"`
		Marks []pageMark `json:"marks"`
	}
	pageMark struct {
		Line  int          `json:"line"`
		From  int          `json:"from"` // in UTF-16 units from the line's start
		To    int          `json:"to"`
		Kind  string       `json:"kind"`
		Title string       `json:"title"`
		Facts []string     `json:"facts,omitempty"`
		Lead  string       `json:"lead,omitempty"` // says where an invariant's facts hold
		Why   []pageReason `json:"why,omitempty"`
	}
	pageReason struct {
		Path string `json:"path"`
		Line int    `json:"line"`
		Text string `json:"text"`
	}
)

var markKinds = map[explain.Verdict]string{
	explain.Failing: "failing", explain.Open: "open", explain.Proved: "proved", explain.Holds: "invariant",
	explain.Trusted: "trusted",
}

// Page returns the page. Failures say what could not be analyzed.
func (h HTML) Page(results []driver.Result, failures []string) ([]byte, error) {
	p, byPath := page{Failures: failures}, make(map[string]*pagePackage)
	for _, result := range results {
		files, err := h.files(result)
		if err != nil {
			return nil, err
		} else if len(files) == 0 {
			continue
		}
		pkg := cmp.Or(byPath[pathOf(result)], &pagePackage{Path: pathOf(result)})
		byPath[pkg.Path], pkg.Files = pkg, append(pkg.Files, files...)
		pkg.Tally.add(result.Marks)
		p.Total.add(result.Marks)
		slices.SortFunc(pkg.Files, func(a, b *pageFile) int {
			return cmp.Or(worseFirst(a.Tally, b.Tally), strings.Compare(a.Path, b.Path))
		})
	}
	p.Packages = slices.SortedFunc(maps.Values(byPath), func(a, b *pagePackage) int {
		return cmp.Or(worseFirst(a.Tally, b.Tally), strings.Compare(a.Path, b.Path))
	})
	var out bytes.Buffer
	err := template.Must(template.ParseFS(pageFiles, "page/*")).ExecuteTemplate(&out, "page.html", p)
	return out.Bytes(), err
}

// files returns the files of a package that have a mark or a finding.
func (h HTML) files(result driver.Result) (files []*pageFile, err error) {
	for _, name := range result.Package.GoFiles {
		marks := slices.DeleteFunc(slices.Clone(result.Marks), func(m driver.Mark) bool { return m.Start.File != name })
		findings := slices.DeleteFunc(slices.Clone(result.Diagnostics), func(d driver.Diagnostic) bool {
			return d.Start.File != name || !category.IsFinding(d.Category) || category.Milder(d.Category) == "unproved" ||
				d.Category == "assert" // These have their marks.
		})
		if len(marks)+len(findings) == 0 {
			continue
		}
		content, err := os.ReadFile(h.Replaced.Actual(name))
		if err != nil {
			return nil, err
		}
		file := &pageFile{
			Path: filepath.ToSlash(Relative(h.Dir, name)), Text: strings.TrimPrefix(string(content), byteOrderMark),
		}
		source := sourceLines{file: name, lines: bytes.Split(content, []byte("\n"))}
		for _, m := range marks {
			from, to := unitsOf(&source, m.Span)
			mark := pageMark{m.Start.Line, from, to, markKinds[m.Verdict], m.Title, m.Formulas, m.Lead, nil}
			for _, r := range m.Reasons {
				mark.Why = append(mark.Why, pageReason{filepath.ToSlash(Relative(h.Dir, r.Start.File)), r.Start.Line,
					r.Message})
			}
			file.Marks = append(file.Marks, mark)
		}
		for _, d := range findings {
			file.Marks = append(file.Marks, pageMark{Line: d.Start.Line, Kind: "finding", Title: d.Message})
		}
		file.Tally.add(marks)
		files = append(files, file)
	}
	return files, nil
}

// unitsOf returns where a span starts and ends in its first line.
func unitsOf(source *sourceLines, span driver.Span) (from, to int) {
	before, after, _ := source.at(span.Start)
	if span.End.Line == span.Start.Line {
		after = after[:min(max(span.End.Column-span.Start.Column, 0), len(after))]
	}
	return utf16Length(before), utf16Length(before + after)
}

func utf16Length(text string) int { return len(utf16.Encode([]rune(text))) }
