package directive

import (
	"go/ast"
	"go/token"
	"regexp"
	"slices"
	"sort"
	"strings"
)

// A mention is a comment that may be meant as a directive, and its place.
type mention struct {
	spelling
	pos      token.Pos // where the directive starts in comment
	comment  *ast.Comment
	previous *ast.Comment // in the same group, if any

	line         span
	below        span          // the line that an ignore on a line of its own silences
	sharesLine   bool          // code stands on the same line
	inBody       bool          // it is in the body of a function
	inPackageDoc bool          // it is in the package's doc comment
	docOf        *ast.FuncDecl // the function whose doc comment it is in
	docOfType    *ast.TypeSpec // the struct type whose doc comment it is in
	inner, outer ast.Node      // the two innermost nodes around it
}

// mentions returns the mentions of file in order, each with its place.
func mentions(fset *token.FileSet, file *ast.File) []*mention {
	var found []*mention
	var docs map[*ast.CommentGroup]*ast.FuncDecl
	for _, group := range file.Comments {
		for i, comment := range group.List {
			for _, c := range spellings(comment) {
				if docs == nil {
					docs = funcDocs(file)
				}
				lines := fset.File(comment.Pos())
				c.line = lineAt(lines, comment.Pos(), 0)
				c.inPackageDoc, c.docOf = group == file.Doc, docs[group]
				c.docOfType = structWithDoc(file, group)
				if i > 0 {
					c.previous = group.List[i-1]
				}
				if c.name == ignore {
					c.below = lineBelow(lines, group.List[i:])
				}
				found = append(found, c)
			}
		}
	}
	if len(found) > 0 {
		locate(file, found)
		dropBlankTargets(file, found)
	}
	return found
}

func funcDocs(file *ast.File) map[*ast.CommentGroup]*ast.FuncDecl {
	docs := make(map[*ast.CommentGroup]*ast.FuncDecl)
	for _, decl := range file.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && fn.Doc != nil {
			docs[fn.Doc] = fn
		}
	}
	return docs
}

func structWithDoc(file *ast.File, doc *ast.CommentGroup) *ast.TypeSpec {
	i := sort.Search(len(file.Decls), func(i int) bool { return doc.Pos() < file.Decls[i].End() })
	if i == len(file.Decls) {
		return nil
	}
	decl, ok := file.Decls[i].(*ast.GenDecl)
	for i := 0; ok && decl.Tok == token.TYPE && i < len(decl.Specs); i++ {
		spec := decl.Specs[i].(*ast.TypeSpec)
		if _, isStruct := spec.Type.(*ast.StructType); isStruct && !spec.Assign.IsValid() &&
			(spec.Doc == doc || decl.Doc == doc && len(decl.Specs) == 1) {
			return spec
		}
	}
	return nil
}

// lineAt returns the physical line that is skip lines after the one of pos, or
// the zero span if the file ends first.
func lineAt(lines *token.File, pos token.Pos, skip int) span {
	n := lines.PositionFor(pos, false).Line + skip
	switch {
	case n > lines.LineCount():
		return span{}
	case n == lines.LineCount():
		return span{lines.LineStart(n), token.Pos(lines.Base() + lines.Size())}
	}
	return span{lines.LineStart(n), lines.LineStart(n+1) - 1}
}

// lineBelow returns the line after comments[0]. It passes over the other
// comments, such as the rest of a long reason, but stops at a directive.
func lineBelow(lines *token.File, comments []*ast.Comment) span {
	last := comments[0]
	for _, c := range comments[1:] {
		if isOwn(c) || strings.HasPrefix(c.Text, "/*") {
			break
		}
		last = c
	}
	return lineAt(lines, last.Pos(), 1)
}

// locate finds the nodes around each mention, in one walk of the file.
func locate(file *ast.File, all []*mention) {
	ast.Inspect(file, func(n ast.Node) bool {
		if _, isComment := n.(*ast.CommentGroup); n == nil || isComment {
			return false
		}
		start, end := n.Pos(), n.End()
		first := sort.Search(len(all), func(i int) bool { return start <= all[i].line.end })
		touched := false
		for _, c := range all[first:] {
			if end <= c.line.start {
				break
			}
			touched = true
			c.sharesLine = c.sharesLine || c.line.start <= start || end <= c.line.end
			if start <= c.pos && c.pos < end {
				_, isBlock := n.(*ast.BlockStmt)
				c.inner, c.outer, c.inBody = n, c.inner, c.inBody || isBlock
			}
		}
		return touched
	})
}

// dropBlankTargets clears each mention's below where that line has neither
// code nor a comment.
func dropBlankTargets(file *ast.File, all []*mention) {
	var starts []token.Pos
	ast.Inspect(file, func(n ast.Node) bool {
		if n != nil {
			starts = append(starts, n.Pos(), n.End()-1)
		}
		return true
	})
	for _, group := range file.Comments {
		for _, c := range group.List {
			starts = append(starts, c.Pos())
		}
	}
	slices.Sort(starts)
	for _, c := range all {
		i := sort.Search(len(starts), func(i int) bool { return c.below.start <= starts[i] })
		if i == len(starts) || c.below.end < starts[i] {
			c.below = span{}
		}
	}
}

// statementGap returns the statement list that c stands in and the number of
// statements before it, or else advice on where to put it.
func (c *mention) statementGap() (block ast.Node, index int, advice string) {
	const inside = "it stands inside a statement: move it to a line of its own before or after that"
	switch {
	case c.docOf != nil:
		return nil, 0, "put it in the function's body, or use requires or ensures here"
	case !c.inBody:
		return nil, 0, "put it on a line of its own in a function's body"
	case c.sharesLine:
		return nil, 0, "put it on a line of its own"
	}
	block = c.inner
	if body, ok := block.(*ast.BlockStmt); ok && holdsClauses(c.outer) {
		// A clause ends with its last statement, so what follows is outside it.
		before := c.count(body.List)
		if before == 0 {
			return nil, 0, "no run comes here: move it above the switch or select, or into a case"
		}
		block = body.List[before-1]
	}
	switch b := block.(type) {
	case *ast.BlockStmt:
		return b, c.count(b.List), ""
	case *ast.CaseClause:
		if b.Colon < c.pos {
			return b, c.count(b.Body), ""
		}
	case *ast.CommClause:
		if b.Colon < c.pos {
			return b, c.count(b.Body), ""
		}
	case *ast.LabeledStmt:
		return b, 0, ""
	}
	return nil, 0, inside
}

// count returns the number of statements that start before c.
func (c *mention) count(list []ast.Stmt) int {
	return sort.Search(len(list), func(i int) bool { return c.pos < list[i].Pos() })
}

func holdsClauses(parent ast.Node) bool {
	switch parent.(type) {
	case *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
		return true
	}
	return false
}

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
				below[place{lines.PositionFor(group.End(), false).Line + 1,
					lines.PositionFor(c.Pos(), false).Column}] = true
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
