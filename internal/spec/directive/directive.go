// Package directive finds the //zonecheck: comments of parsed files, attaches each to its statement, function or
// type, and reports those that are malformed or misplaced. They are contracts, as in design by contract:
//
//	//zonecheck:requires 0 <= i && i < len(s)
//	func at(s []int, i int) int
//
// It reads no source text and counts physical lines, so a byte-order mark, CRLF,
// //line comments and cgo's rewriting change nothing.
package directive

import (
	"cmp"
	"go/ast"
	"go/token"
	"slices"
	"sort"
	"strings"

	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A Set holds the directives of a package, in the order of its files and lines.
type Set struct {
	Points []Point
	Funcs  map[*ast.FuncDecl]*Func // the functions with requires, ensures, strict or prove
	Types  []Type
	// Assumptions and NoReentry are taken on trust.
	Assumptions []Assumption
	NoReentry   []NoReentry
	Prove       Kinds // what a package doc comment asks for
	Problems    []Problem
	Ignores     []Ignore

	ignored, nolint spans
}

// An Ignore is a //zonecheck:ignore directive.
type Ignore struct {
	Pos, End token.Pos
	// Alone says that nothing comes before it on its line, and Followed that a comment starts at End.
	Alone, Followed bool
	covers          span
}

// Covers reports whether it silences findings at pos.
func (i Ignore) Covers(pos token.Pos) bool { return i.covers.start <= pos && pos <= i.covers.end }

// A Point is an assert or show directive.
type Point struct {
	Pos    token.Pos      // the comment
	Assert formula.Expr   // nil for show
	Terms  []formula.Expr // what show asks about; none means all
	// Block is an *ast.BlockStmt, *ast.CaseClause or *ast.CommClause. Between a
	// label and its statement it is the *ast.LabeledStmt, taken as a list of one.
	Block ast.Node
	Index int // the point is before this statement of Block, or at len(list) its end
}

// An Assumption is an assume directive. Its formula is that of Assert.
type Assumption struct {
	Point
	Reason string
}

// A NoReentry is a noreentry directive, and the struct type whose doc comment it is in.
type NoReentry struct {
	Pos    token.Pos
	Spec   *ast.TypeSpec
	Reason string
}

// A Func holds the directives of a function's doc comment.
type Func struct {
	Requires, Ensures []Clause
	Prove             Kinds
}

// A Type is an invariant directive, and the struct type whose doc comment it is in.
type Type struct {
	Spec *ast.TypeSpec
	Clause
}

// A Clause is a requires, ensures or invariant directive.
type Clause struct {
	Pos     token.Pos
	Formula formula.Expr
}

// A Problem is a directive that has no effect, with how to mend it.
type Problem struct {
	Pos, End token.Pos
	Message  string
	Mend     string // the text to put from Pos to End, if one is clearly right
}

// A span holds the positions from start to end, both included.
type span struct{ start, end token.Pos }

// Scan returns the directives of files, which were parsed with comments.
func Scan(fset *token.FileSet, files []*ast.File) *Set {
	set := &Set{Funcs: make(map[*ast.FuncDecl]*Func)}
	for _, file := range files {
		for _, c := range mentions(fset, file) {
			set.add(c)
		}
		set.nolint = append(set.nolint, nolintSpans(fset, file)...)
	}
	for _, ignore := range set.Ignores {
		set.ignored = append(set.ignored, ignore.covers)
	}
	set.ignored, set.nolint = merge(set.ignored), merge(set.nolint)
	return set
}

// Ignored reports whether an ignore directive silences findings at pos.
func (s *Set) Ignored(pos token.Pos) bool { return s.ignored.contain(pos) }

// HasNolint reports whether a //nolint comment that names zonecheck covers pos.
func (s *Set) HasNolint(pos token.Pos) bool { return s.nolint.contain(pos) }

// spans are sorted and disjoint.
type spans []span

func (s spans) contain(pos token.Pos) bool {
	i := sort.Search(len(s), func(i int) bool { return pos <= s[i].end })
	return i < len(s) && s[i].start <= pos
}

func merge(spans []span) spans {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	merged := spans[:0]
	for _, s := range spans {
		if last := len(merged) - 1; last >= 0 && s.start <= merged[last].end {
			merged[last].end = max(merged[last].end, s.end)
		} else {
			merged = append(merged, s)
		}
	}
	return merged
}

func (s *Set) add(c *mention) {
	if !c.exact {
		if message, mend := c.nearMiss(); message != "" {
			s.Problems = append(s.Problems, Problem{c.pos, c.comment.End(), message, mend})
		}
		return
	}
	args, err := parseArgs(c.name, c.args)
	if err != nil {
		at := c.pos + token.Pos(len(prefix)+len(c.name)+err.Offset)
		s.Problems = append(s.Problems, Problem{at, c.comment.End(), "malformed " + c.name + ": " + err.Msg, ""})
		return
	}
	if advice := s.place(c, args); advice != "" {
		s.Problems = append(s.Problems, Problem{c.pos, c.comment.End(), "misplaced " + c.name + ": " + advice, ""})
	}
}

// place records a well-formed directive, or says why it cannot stand there.
func (s *Set) place(c *mention, args []formula.Expr) (advice string) {
	switch {
	case c.name == assert || c.name == assume || c.name == show:
		return s.placePoint(c, args)
	case c.name == ignore:
		return s.placeIgnore(c)
	case (c.name == invariant || c.name == noReentry) && c.docOfType == nil:
		return `put it in the doc comment of a struct type at package level, with no blank line before "type"`
	case c.name == noReentry:
		s.NoReentry = append(s.NoReentry, NoReentry{c.pos, c.docOfType, strings.Trim(c.args, " \t/")})
		return ""
	case c.name == invariant:
		s.Types = append(s.Types, Type{c.docOfType, Clause{c.pos, args[0]}})
		return ""
	case c.kinds() != 0 && c.inPackageDoc:
		s.Prove |= c.kinds()
		return ""
	case c.kinds() != 0 && c.docOf == nil:
		return `put it in the doc comment of a function or package, with no blank line before "func" or "package"`
	case c.docOf == nil && c.inBody:
		return "put it in the doc comment of a declared function, or use assert to check a fact here"
	case c.docOf == nil:
		return `put it in the doc comment of a declared function, with no blank line before "func"`
	}
	fn := s.Funcs[c.docOf]
	if fn == nil {
		fn = new(Func)
		s.Funcs[c.docOf] = fn
	}
	switch c.name {
	case requires:
		fn.Requires = append(fn.Requires, Clause{c.pos, args[0]})
	case ensures:
		fn.Ensures = append(fn.Ensures, Clause{c.pos, args[0]})
	}
	fn.Prove |= c.kinds()
	return ""
}

// kinds returns what a strict or a prove directive asks for.
func (c *mention) kinds() (kinds Kinds) {
	if words, _, _ := strings.Cut(c.args, "//"); c.name == prove {
		kinds, _ = ParseKinds(words)
	} else if c.name == strict {
		kinds = Bounds
	}
	return kinds
}

func (s *Set) placePoint(c *mention, args []formula.Expr) (advice string) {
	block, index, advice := c.statementGap()
	if advice != "" {
		return advice
	}
	point := Point{Pos: c.pos, Terms: args, Block: block, Index: index}
	if c.name != show {
		point.Assert, point.Terms = args[0], nil
	}
	if _, reason, _ := strings.Cut(c.args, "//"); c.name == assume {
		s.Assumptions = append(s.Assumptions, Assumption{point, strings.TrimSpace(reason)})
	} else {
		s.Points = append(s.Points, point)
	}
	return ""
}

func (s *Set) placeIgnore(c *mention) (advice string) {
	var covers span
	switch {
	case c.inPackageDoc:
		return "it cannot cover a package: put it on a line or a function, or use -disable"
	case c.pos != c.comment.Pos() && !c.sharesLine && (c.docOf == nil || isOwn(c.comment)):
		covers = c.line // it ends the line of another directive
	case c.docOf != nil:
		covers = span{c.docOf.Doc.Pos(), c.docOf.End()}
	case c.sharesLine:
		covers = c.line
	case c.below == span{}:
		return "no code follows it: put it right above the line to silence, or at the end of that line"
	default:
		covers = c.below
	}
	ignore := Ignore{Pos: c.pos, End: c.comment.End(), Alone: c.pos == c.comment.Pos() && !c.sharesLine, covers: covers}
	if _, comment, ok := strings.Cut(c.args, " //"); ok { // with the space, as a reason may have a URL
		ignore.End, ignore.Followed = ignore.End-token.Pos(len("//"+comment)), true
	}
	s.Ignores = append(s.Ignores, ignore)
	return ""
}
