package directive

import (
	"go/ast"
	"go/token"
	"regexp"
	"strings"
)

var nolint = regexp.MustCompile(`^//\s*nolint:\s*([\w-]+\s*,\s*)*(?i:` + tool + `)\s*($|,|\s|//)`)

// nolintSpans returns what the //nolint:zonecheck comments of a file cover. As in golangci-lint, that is a
// comment's own line, and whatever starts right below its group in the same column.
func nolintSpans(fset *token.FileSet, file *ast.File) (found []span) {
	lines := fset.File(file.FileStart)
	type place struct{ line, column int }
	below := make(map[place]bool)
	for _, group := range file.Comments {
		for _, c := range group.List {
			if strings.Contains(c.Text, "nolint") && nolint.MatchString(c.Text) {
				found = append(found, lineAt(lines, c.Pos(), 0))
				below[place{lines.PositionFor(group.End(), false).Line + 1, lines.PositionFor(c.Pos(), false).Column}] = true
			}
		}
	}
	if len(below) == 0 {
		return nil
	}
	for n := range ast.Preorder(file) {
		if at := lines.PositionFor(n.Pos(), false); below[place{at.Line, at.Column}] {
			found = append(found, span{n.Pos(), lineAt(lines, n.End()-1, 0).end})
		}
	}
	return found
}
