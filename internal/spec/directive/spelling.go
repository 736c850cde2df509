package directive

import (
	"errors"
	"go/ast"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/base/spell"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

const (
	tool   = "zonecheck"
	prefix = "//" + tool + ":"

	assert    = "assert"
	assume    = "assume"
	show      = "show"
	requires  = "requires"
	ensures   = "ensures"
	strict    = "strict"
	prove     = "prove"
	ignore    = "ignore"
	invariant = "invariant"
	noReentry = "noreentry"
)

var names = []string{assert, assume, show, requires, ensures, invariant, noReentry, strict, prove, ignore}

// A spelling is a comment taken apart as OPEN INDENT zonecheck JOINT NAME ARGS.
type spelling struct {
	exact         bool // it is a directive as it stands
	indent, joint string
	name, args    string
}

var (
	looseSpelling = regexp.MustCompile(`(?s)^(?://+|/\*+)([\s\pZ]*)[@+]?((?i:z[a-z]+(?:[-_ ]check)?))` +
		`([\s\pZ]*[-:;._=]*[\s\pZ]*)([\pL\d_]*)(:?)(.*?)(?:\*+/)?$`)
	startsAsProse = regexp.MustCompile(`^(?:[,.;:)'"]|\s+\pL+,?\s+\pL|\s+\pL+\.?$|$)`)
)

// isOwn reports whether c starts exactly as a directive does.
func isOwn(c *ast.Comment) bool { return strings.HasPrefix(c.Text, prefix) }

// spellings returns the mentions in one comment. There are two if an ignore
// ends the line of another directive, which may be another tool's.
func spellings(comment *ast.Comment) []*mention {
	var found []*mention
	text := comment.Text
	if s, ok := spellingOf(text); ok {
		found = append(found, &mention{spelling: s, pos: comment.Pos(), comment: comment})
	}
	if len(text) > 2 && text[1] == '/' && 'a' <= text[2] && text[2] <= 'z' {
		if at := strings.Index(text, " "+prefix+ignore+" ") + 1; at > 0 {
			s, _ := spellingOf(text[at:])
			found = append(found, &mention{spelling: s, pos: comment.Pos() + token.Pos(at), comment: comment})
		}
	}
	return found
}

func spellingOf(text string) (spelling, bool) {
	// Nearly every comment fails this test, which is far cheaper than the next.
	if rest := strings.TrimLeft(text, "/* \t\u00a0@+"); rest == "" || rest[0] != 'z' && rest[0] != 'Z' {
		return spelling{}, false
	}
	m := looseSpelling.FindStringSubmatch(text)
	if m == nil {
		return spelling{}, false
	}
	if _, ok := spell.Nearest(m[2], []string{tool}); !ok {
		return spelling{}, false
	}
	s := spelling{indent: m[1], joint: m[3], name: m[4], args: m[6]}
	if s.exact = slices.Contains(names, s.name) && m[5] == "" && strings.HasPrefix(text, prefix+s.name); s.exact {
		s.args = text[len(prefix)+len(s.name):]
	}
	return s, true
}

// parseArgs parses what follows the name of a directive.
func parseArgs(name, args string) ([]formula.Expr, *formula.Error) {
	words, comment, _ := strings.Cut(args, "//")
	empty := strings.TrimSpace(words) == ""
	var exprs []formula.Expr
	var err error
	switch {
	case name == ignore && empty:
		return nil, &formula.Error{Msg: "give a reason, as in " + prefix + "ignore the caller checks the length"}
	case name == noReentry && strings.TrimSpace(words+comment) == "":
		return nil, &formula.Error{Msg: "give a reason, as in " + prefix + "noreentry the reader does not know of us"}
	case name == assume && !empty && strings.TrimSpace(comment) == "":
		return nil, &formula.Error{Msg: "give a reason, as in " + prefix + "assume n <= len(p) // Read says so"}
	case name == strict && !empty:
		return nil, &formula.Error{Msg: "it takes no argument: start a comment with //"}
	case name == ignore || name == noReentry || name == strict:
	case name == prove:
		if _, err := ParseKinds(words); err != nil {
			return nil, &formula.Error{Msg: err.Error()}
		}
	case name == show:
		exprs, err = formula.ParseTerms(args)
	case empty:
		return nil, &formula.Error{Msg: "give a formula, as in " + prefix + name + " n <= len(s)"}
	default:
		exprs = make([]formula.Expr, 1)
		exprs[0], err = formula.Parse(args)
	}
	syntax, _ := errors.AsType[*formula.Error](err)
	return exprs, syntax
}

// nearMiss returns the message for a misspelled directive, and the corrected text if that is clear. It returns no
// message for a comment that is prose.
func (c *mention) nearMiss() (message, mend string) {
	name, known := spell.Nearest(c.name, names)
	_, err := parseArgs(name, c.args)
	wellFormed := known && err == nil
	if c.isProse(name, wellFormed) {
		return "", ""
	}
	if !known {
		return "unknown directive " + formula.Quote(c.name) + ": after " + prefix + " write one of " +
			strings.Join(names, ", "), ""
	}
	isBlock := strings.HasPrefix(c.comment.Text, "/*")
	if wellFormed && (!isBlock || !c.sharesLine && !strings.Contains(c.comment.Text, "\n")) {
		mend = strings.TrimSpace(prefix + name + " " + strings.TrimSpace(c.args))
	}
	switch {
	case !strings.EqualFold(name, c.name):
		return "unknown directive " + formula.Quote(c.name) + ": did you mean " + prefix + name + "?", mend
	case isBlock:
		return "a /* */ comment is not a directive: write " + prefix + name, mend
	}
	return "this is not read as a directive: write exactly " + prefix + name +
		", in lower case and with no space in it", mend
}

// isProse reports whether c seems only to speak of zonecheck or of the
// directive name. The further it is from a directive's spelling, the more it
// must look like one in other ways.
func (c *mention) isProse(name string, wellFormed bool) bool {
	hasColon := strings.Contains(c.joint, ":")
	switch {
	case c.indent == "" && hasColon:
		return false
	case c.indent == "":
		return name == ""
	case strings.Contains(c.comment.Text, "\n"):
		return true
	case c.indent != " " && c.previous != nil && !c.inBody:
		return true // an indented example
	case !hasColon:
		return !wellFormed || name != c.name || name == ignore || name == noReentry || startsAsProse.MatchString(c.args)
	case name == ignore:
		// Any text is a valid reason for an ignore, so only the position can tell it from prose.
		misplaced := !c.inBody && c.docOf == nil && !c.sharesLine
		return misplaced || c.continuesSentence() || c.joint != ":" && !strings.EqualFold(name, c.name)
	case wellFormed && strings.TrimSpace(c.args) == "":
		return c.continuesSentence()
	case wellFormed:
		return false
	case c.joint != ":":
		return name == "" || startsAsProse.MatchString(c.args)
	}
	return startsAsProse.MatchString(c.args) && (c.args != "" || c.continuesSentence())
}

// continuesSentence reports whether the line above c ends in a word that a
// sentence does not end with.
func (c *mention) continuesSentence() bool {
	if c.previous == nil {
		return false
	}
	words := strings.Fields(strings.ToLower(c.previous.Text))
	return slices.Contains(leadWords, words[len(words)-1])
}

var leadWords = strings.Fields("a an the of to by with without and or as in for " +
	"use uses write add see like directive comment")
