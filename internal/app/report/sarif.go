package report

import (
	"crypto/sha256"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check/category"
)

// SARIF writes a SARIF 2.1.0 log, with paths relative to Dir.
type SARIF struct {
	Dir      string
	Replaced driver.Replacements
	Version  string // of zonecheck
	// Known findings are not written. They count when equal findings are numbered, to keep fingerprints stable.
	Known []driver.Diagnostic
}

// Write prints the log of one run. Failures say what could not be analyzed.
func (s SARIF) Write(w io.Writer, diagnostics []driver.Diagnostic, failures []string) error {
	b := sarifBuilder{SARIF: s, source: sourceLines{replaced: s.Replaced}, occurrences: make(map[string]int)}
	results := []sarifResult{}
	for _, d := range driver.Sort(slices.Concat(diagnostics, s.Known)) {
		if _, isKnown := slices.BinarySearchFunc(s.Known, d, driver.Compare); isKnown {
			b.fingerprint(d)
		} else {
			results = append(results, b.result(d))
		}
	}
	return encoder(w).Encode(sarifLog{
		Schema:  "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
		Version: "2.1.0",
		Runs: []sarifRun{{
			Tool: sarifTool{sarifDriver{
				Name:           toolName,
				Version:        s.Version,
				InformationURI: "https://github.com/zonecheck/zonecheck",
				Rules:          convert(category.All, toSARIFRule),
			}},
			Invocations: []sarifInvocation{{
				ExecutionSuccessful: len(failures) == 0,
				Notifications: convert(failures, func(text string) sarifNotification {
					return sarifNotification{"error", sarifMessage(text)}
				}),
			}},
			ColumnKind: "utf16CodeUnits",
			Results:    results,
		}},
	})
}

func toSARIFRule(rule category.Category) sarifRule {
	summary := sarifText{rule.Summary}
	return sarifRule{rule.Name, summary, summary, summary, rule.URL, sarifConfiguration{level(rule.Finding)}}
}

func level(finding bool) string {
	if finding {
		return "warning"
	}
	return "note"
}

// SARIF reads [text](target) in a plain message as a link, and {0} as a placeholder.
var (
	looksLikeLink = regexp.MustCompile(`\[([^\[\]]*)\]\(`)
	doubleBraces  = strings.NewReplacer("{", "{{", "}", "}}")
)

func sarifMessage(text string) sarifText {
	return sarifText{doubleBraces.Replace(looksLikeLink.ReplaceAllString(text, `\[$1\](`))}
}

type sarifBuilder struct {
	SARIF
	source      sourceLines
	occurrences map[string]int // of each fingerprint so far
}

func (b *sarifBuilder) result(d driver.Diagnostic) sarifResult {
	result := sarifResult{
		RuleID:              d.Category,
		Level:               level(category.IsFinding(d.Category)),
		Message:             sarifMessage(d.Message),
		Locations:           []sarifLocation{b.location(d.Span)},
		PartialFingerprints: map[string]string{"zonecheck/v1": b.fingerprint(d)},
		Fixes:               convert(d.Fixes, b.fix),
	}
	for i, related := range d.Related {
		location := b.location(related.Span)
		location.ID, location.Message = i+1, sarifMessage(related.Message)
		// GitHub shows a related location only through a link.
		result.Message.Text += fmt.Sprintf(" [(line %d)](%d)", related.Start.Line, location.ID)
		result.RelatedLocations = append(result.RelatedLocations, location)
	}
	return result
}

// fingerprint identifies a diagnostic by its category, file and line of code, so that it survives
// edits elsewhere. The message is left out, as it may cite line numbers.
func (b *sarifBuilder) fingerprint(d driver.Diagnostic) string {
	before, after, _ := b.source.at(d.Start)
	squeeze := func(code string) string { return strings.Join(strings.Fields(code), "") }
	sum := sha256.Sum256(fmt.Appendf(nil, "%q",
		[]string{d.Category, b.artifact(d.Start.File).URI, squeeze(before), squeeze(after)}))
	hash := fmt.Sprintf("%x", sum[:16])
	b.occurrences[hash]++
	return fmt.Sprintf("%s:%d", hash, b.occurrences[hash])
}

func (b *sarifBuilder) artifact(file string) sarifArtifact {
	path := Relative(b.Dir, file)
	if filepath.IsAbs(path) {
		return sarifArtifact{URI: driver.FileURI(path)}
	}
	return sarifArtifact{(&url.URL{Path: filepath.ToSlash(path)}).String(), "%SRCROOT%"}
}

func (b *sarifBuilder) location(span driver.Span) sarifLocation {
	return sarifLocation{PhysicalLocation: sarifPhysicalLocation{b.artifact(span.Start.File), b.region(span)}}
}

func (b *sarifBuilder) region(span driver.Span) sarifRegion {
	column := func(p driver.Position) int {
		before, _, ok := b.source.at(p)
		if !ok {
			return p.Column
		}
		return utf16Length(before) + 1
	}
	return sarifRegion{span.Start.Line, column(span.Start), span.End.Line, column(span.End)}
}

func (b *sarifBuilder) fix(fix driver.Fix) sarifFix {
	var changes []sarifChange
	for _, edit := range fix.Edits {
		artifact := b.artifact(edit.File)
		i := slices.IndexFunc(changes, func(c sarifChange) bool { return c.ArtifactLocation == artifact })
		if i < 0 {
			i, changes = len(changes), append(changes, sarifChange{ArtifactLocation: artifact})
		}
		span := driver.Span{Start: b.source.position(edit.File, edit.Start), End: b.source.position(edit.File, edit.End)}
		replacement := sarifReplacement{b.region(span), sarifText{withLineEndings(edit.New, b.source.hasCRLF(edit.File))}}
		changes[i].Replacements = append(changes[i].Replacements, replacement)
	}
	return sarifFix{sarifMessage(fix.Message), changes}
}
