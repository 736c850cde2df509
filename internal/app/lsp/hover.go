package lsp

import (
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/app/driver"
	"github.com/zonecheck/zonecheck/internal/check/category"
)

func (q query) hover() *hover {
	if q.tokens == nil {
		return nil
	}
	found, ok := q.pkg.result.Hover(q.tokens.Pos(q.doc.offset(q.params.Position)), q.findingAt)
	if !ok {
		return nil
	}
	contents := plainText(found.Title, found.Facts)
	if slices.Contains(q.client.can.TextDocument.Hover.ContentFormat, "markdown") {
		contents = markdown(found.Title, found.Facts)
	}
	return &hover{contents, textRange{q.position(found.Pos), q.position(found.End)}}
}

// findingAt implements explain.Findings. The search may have ended since the package was analyzed.
func (q query) findingAt(pos token.Pos) (input string, found bool) {
	at := q.pkg.pass.Fset.Position(pos)
	for _, d := range q.pkg.diagnostics() {
		if d.Start == (driver.Position{File: at.Filename, Line: at.Line, Column: at.Column}) && category.IsPanic(d.Category) {
			return d.Input.Quote(), true
		}
	}
	return "", false
}

func plainText(title string, facts []string) markup {
	return markup{"plaintext", strings.TrimSpace(title + "\n" + strings.Join(facts, "\n"))}
}

// markdownSyntax matches what could start emphasis, code, a link, HTML or a block. Other
// punctuation is left alone, as some editors show the backslashes.
var markdownSyntax = regexp.MustCompile("[\\\\`*_~|$&]|\\][(:\\[]|<[^ =]|(?m:^\\s*[-+>#=])")

// markdown shows the title as text and the facts as code, whatever of the source they quote.
func markdown(title string, facts []string) markup {
	text := markdownSyntax.ReplaceAllStringFunc(title, func(match string) string {
		var escaped strings.Builder
		for _, r := range match {
			if strings.ContainsRune("\\`*_~|$&[]<-+>#=", r) {
				escaped.WriteByte('\\')
			}
			escaped.WriteRune(r)
		}
		return escaped.String()
	})
	if len(facts) > 0 {
		code, fence := strings.Join(facts, "\n"), "```"
		for strings.Contains(code, fence) {
			fence += "`"
		}
		text += "\n\n" + fence + "go\n" + code + "\n" + fence
	}
	return markup{"markdown", strings.TrimSpace(text)}
}
