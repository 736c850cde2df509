package lsp

import (
	"context"
	"reflect"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check/category"
)

// publishPackage sends the diagnostics of an open document and of the other files in its package.
// One that does not compile has none: its errors are for gopls to report.
func (r job) publishPackage(ctx context.Context, path string) {
	byFile := map[string][]driver.Diagnostic{path: nil}
	for _, d := range r.snap.outcomes[path].diagnostics(r.snap) {
		byFile[d.Start.File] = append(byFile[d.Start.File], d)
	}
	for file, found := range byFile {
		open := r.snap.documents[file]
		if r.reported[file] && found == nil {
			continue
		}
		r.reported[file] = true
		doc := r.snap.file(file)
		params := publishParams{URI: doc.uri, Diagnostics: []diagnostic{}}
		if open != nil {
			params.Version = &open.version
		}
		// The client may spell a URI differently. Clearing the old one first works whether or not it equates the
		// two.
		if old := r.published[file]; old.URI != doc.uri && len(old.Diagnostics) > 0 {
			r.client.publish(ctx, publishParams{URI: old.URI, Diagnostics: []diagnostic{}})
		}
		for _, d := range found {
			params.Diagnostics = append(params.Diagnostics, r.client.toDiagnostic(r.snap, doc, d))
		}
		if !reflect.DeepEqual(params, r.published[file]) {
			r.published[file] = params
			r.client.publish(ctx, params)
		}
	}
}

func (c client) toDiagnostic(snap *snapshot, doc *document, d driver.Diagnostic) diagnostic {
	converted := diagnostic{
		Range:           doc.rangeOfSpan(d.Span),
		Severity:        levelInfo,
		Code:            d.Category,
		CodeDescription: codeDescription{category.Manual + "#" + d.Category},
		Source:          "zonecheck",
		Message:         d.Message,
	}
	if category.IsFinding(d.Category) {
		converted.Severity = levelWarning
	}
	if !c.capabilities.TextDocument.PublishDiagnostics.RelatedInformation {
		return converted
	}
	for _, r := range d.Related {
		other := doc
		if r.Start.File != doc.path {
			other = snap.file(r.Start.File)
		}
		converted.Related = append(converted.Related, related{location{other.uri, other.rangeOfSpan(r.Span)}, r.Message})
	}
	return converted
}
