package condition

import (
	"go/ast"
	"go/printer"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
)

// These rules recognize a check that was copied and not fully edited.

// copyDistance is how many lines apart a slip of copying is looked for.
const copyDistance = 20

// originals returns the comparisons shortly before c that test its subject in
// the same way, against any limit.
func (p *Checker) originals(c comparison) map[inspector.Cursor]relation {
	found := make(map[inspector.Cursor]relation)
	file := p.Fset.File(c.Site.Pos)
	before := &ast.BadExpr{
		From: file.LineStart(max(1, file.PositionFor(c.Site.Pos, false).Line-copyDistance)), To: c.expr.Pos(),
	}
	for at, r := range p.relationsWithin(c.subject, p.CursorOf(p.DeclAt(c.Site.Pos)), before) {
		if r.op == c.op && blockOf(at).Contains(c.at) {
			found[at] = r
		}
	}
	return found
}

func (r relation) isRepeatOf(other relation) bool {
	return r.op == other.op && syntax.SameText(r.subject, other.subject) && syntax.SameText(r.limit, other.limit)
}

// repeatsEarlier reports whether the same comparison stands in the condition of
// c, or shortly before it to some other end.
func (p *Checker) repeatsEarlier(c comparison) bool {
	for at, r := range p.originals(c) {
		whole := roleOf(at, c.Outcome).whole
		if c.isRepeatOf(r) && (whole == c.whole || !c.pushes && !sameStatement(whole.Parent(), c.whole.Parent())) {
			return true
		}
	}
	return false
}

func sameStatement(a, b inspector.Cursor) bool {
	var texts [2]strings.Builder
	for i, c := range [...]inspector.Cursor{a, b} {
		if _, ok := c.Node().(*ast.IfStmt); !ok || printer.Fprint(&texts[i], token.NewFileSet(), c.Node()) != nil {
			return false
		}
	}
	return texts[0].String() == texts[1].String()
}

// testsWrongVariable reports whether c has the subject of an earlier check, and
// yet its limit, condition or arm has come to speak of a sibling of that subject.
func (p *Checker) testsWrongVariable(c comparison) bool {
	var telling []string
	for _, sibling := range p.siblingsOf(c.subject) {
		if !p.isNamed(c.limit, sibling) {
			telling = append(telling, splitWords(sibling)...)
		}
	}
	among := func(words []string) []string {
		return slices.DeleteFunc(words, func(word string) bool { return !slices.Contains(telling, word) })
	}
	inCondition, inCheck := among(wordsOf(c.whole.Node())), among(wordsOfCheck(c.whole))
	if len(inCheck) == 0 {
		return false
	}
	for at := range p.originals(c) {
		var now, before []string
		switch {
		case c.whole.Contains(at):
			now, before = inCondition, wordsOf(at.Node())
		case blockOf(at) == blockOf(c.at):
			now, before = inCheck, wordsOfCheck(roleOf(at, c.Outcome).whole)
		}
		if slices.ContainsFunc(now, func(word string) bool { return !slices.Contains(before, word) }) {
			return true
		}
	}
	return false
}

// isNamed reports whether e reads a variable or field of just that name.
func (p *Checker) isNamed(e ast.Expr, name string) bool {
	return slices.ContainsFunc(p.subjectsOf(e), func(s string) bool {
		return slices.Contains(strings.Split(s, "."), name)
	})
}

// blockOf returns the block or clause that lists the statement around c.
func blockOf(c inspector.Cursor) inspector.Cursor {
	for at := range c.Enclosing() {
		switch at.ParentEdgeKind() {
		case edge.BlockStmt_List, edge.CaseClause_Body, edge.CommClause_Body:
			return at.Parent()
		}
	}
	return c
}

// siblingsOf returns the names that could stand in e for its variable or field:
// those of the same type, in the same struct or scope.
func (p *Checker) siblingsOf(e ast.Expr) (names []string) {
	var id *ast.Ident
	var candidates []types.Object
	switch e := p.unconverted(e).(type) {
	case *ast.CallExpr:
		if len(e.Args) == 1 {
			return p.siblingsOf(e.Args[0])
		}
	case *ast.SelectorExpr:
		id, names = e.Sel, p.siblingsOf(e.X)
		t := p.Info.TypeOf(e.X)
		if pointer, ok := typeset.As[*types.Pointer](t); ok {
			t = pointer.Elem()
		}
		if fields, ok := typeset.As[*types.Struct](t); ok {
			for field := range fields.Fields() {
				candidates = append(candidates, field)
			}
		}
	case *ast.Ident:
		if v, ok := p.Info.Uses[e].(*types.Var); ok && v.Parent() != nil {
			id = e
			for _, name := range v.Parent().Names() {
				candidates = append(candidates, v.Parent().Lookup(name))
			}
		}
	}
	for _, other := range candidates {
		if _, isVar := other.(*types.Var); isVar && other.Name() != id.Name &&
			types.Identical(other.Type(), p.Info.TypeOf(id)) {
			names = append(names, other.Name())
		}
	}
	return names
}

// wordsOfCheck returns the words of a condition and of the arm that it leads to.
func wordsOfCheck(whole inspector.Cursor) []string {
	words := wordsOf(whole.Node())
	if arm, _ := arms(whole); len(arm) <= briefArm { // a longer one speaks of all sorts
		for _, stmt := range arm {
			words = append(words, wordsOf(stmt)...)
		}
	}
	return words
}

// wordsOf returns the words in the names and literals of n.
func wordsOf(n ast.Node) (words []string) {
	for n := range ast.Preorder(n) {
		switch n := n.(type) {
		case *ast.Ident:
			words = append(words, splitWords(n.Name)...)
		case *ast.BasicLit:
			words = append(words, splitWords(formatVerb.ReplaceAllString(n.Value, " "))...)
		}
	}
	return words
}

var (
	formatVerb = regexp.MustCompile(`[%\\]\W?\d*\w`)
	camelWord  = regexp.MustCompile(`(\p{Lu}+\p{Ll}*|\p{Ll}+)\d*`)
)

func splitWords(text string) []string {
	return strings.Fields(strings.ToLower(strings.Join(camelWord.FindAllString(text, -1), " ")))
}
