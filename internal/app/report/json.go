package report

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/zonecheck/zonecheck/internal/app/driver"
)

// toolName is the analyzer's name in JSON, and the tool's in SARIF.
const toolName = "zonecheck"

// The shape of go/analysis's -json.
type (
	jsonError struct {
		Error string `json:"error"`
	}
	jsonDiagnostic struct {
		Category string `json:"category"`
		jsonNote
		Fixes   []jsonFix  `json:"suggested_fixes,omitempty"`
		Related []jsonNote `json:"related,omitempty"`
	}
	jsonNote struct {
		Posn    string `json:"posn"`
		End     string `json:"end"`
		Message string `json:"message"`
	}
	jsonFix struct {
		Message string     `json:"message"`
		Edits   []jsonEdit `json:"edits"`
	}
	jsonEdit struct {
		Filename string `json:"filename"`
		Start    int    `json:"start"`
		End      int    `json:"end"`
		New      string `json:"new"`
	}
)

// JSON writes one object, keyed by package ID and then by the analyzer's name.
func JSON(w io.Writer, results []driver.Result) error {
	tree := make(map[string]map[string]any)
	for _, result := range results {
		var outcome any
		switch {
		case result.Failed():
			outcome = jsonError{strings.Join(failure("", result), "\n")}
		case len(result.Diagnostics) > 0:
			outcome = convert(result.Diagnostics, toJSON)
		default:
			continue
		}
		tree[result.Package.ID] = map[string]any{toolName: outcome}
	}
	return encoder(w).Encode(tree)
}

func toJSON(d driver.Diagnostic) jsonDiagnostic {
	note := func(r driver.Related) jsonNote { return jsonNote{r.Start.String(), r.End.String(), r.Message} }
	edit := func(e driver.Edit) jsonEdit { return jsonEdit{e.File, e.Start, e.End, e.New} }
	fix := func(f driver.Fix) jsonFix { return jsonFix{f.Message, convert(f.Edits, edit)} }
	return jsonDiagnostic{
		Category: d.Category,
		jsonNote: note(driver.Related{Span: d.Span, Message: d.Message}),
		Fixes:    convert(d.Fixes, fix),
		Related:  convert(d.Related, note),
	}
}

// convert maps a slice. The result is never nil, which JSON would write as null.
func convert[From, To any](from []From, f func(From) To) []To {
	to := make([]To, len(from))
	for i, value := range from {
		to[i] = f(value)
	}
	return to
}

func encoder(w io.Writer) *json.Encoder {
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false) // messages are full of < and &&
	e.SetIndent("", "\t")
	return e
}
