package formula

import (
	"fmt"
	"go/token"
	"math/big"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// An Error says where a text leaves the notation, and how to mend it.
type Error struct {
	Offset int // in bytes
	Msg    string
}

func (e *Error) Error() string { return e.Msg }

// A Lexer splits a text into the tokens of the notation. After the first error
// it yields only token.EOF, so a parser need not test for errors as it goes.
type Lexer struct {
	Tok    token.Token // the current token; any number is an INT, any word an IDENT
	Text   string      // its text
	Offset int         // where it starts
	Err    *Error      // the first error

	src string
}

// NewLexer returns a Lexer at the first token of src.
func NewLexer(src string) *Lexer {
	l := &Lexer{src: src}
	l.Next()
	return l
}

// Failf records an error at an offset, unless there is one already.
func (l *Lexer) Failf(offset int, format string, args ...any) {
	if l.Err == nil {
		l.Err = &Error{offset, fmt.Sprintf(format, args...)}
	}
	l.Tok, l.Text, l.Offset = token.EOF, "", len(l.src)
}

// Expected records that the current token is not what the parser wants.
func (l *Lexer) Expected(what string) {
	if l.Tok == token.EOF {
		l.Failf(l.Offset, "expected %s, but the line ends", what)
		return
	}
	l.Failf(l.Offset, "expected %s, but found %s", what, Quote(l.Text))
}

// Accept passes the current token if it is tok, and reports whether it was.
func (l *Lexer) Accept(tok token.Token) bool {
	if l.Tok != tok {
		return false
	}
	l.Next()
	return true
}

// Next moves to the next token. A // ends the text.
func (l *Lexer) Next() {
	rest := strings.TrimLeftFunc(l.src[l.Offset+len(l.Text):], unicode.IsSpace)
	l.Offset = len(l.src) - len(rest)
	first, _ := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "" || strings.HasPrefix(rest, "//"):
		l.Tok, l.Text = token.EOF, ""
	case '0' <= first && first <= '9':
		l.Tok, l.Text = token.INT, prefix(rest, func(r rune) bool { return isWordRune(r) || r == '.' })
	case first == '_' || unicode.IsLetter(first):
		l.Tok, l.Text = token.IDENT, prefix(rest, isWordRune)
	case first == '\'':
		quoted, err := strconv.QuotedPrefix(rest)
		if l.Tok, l.Text = token.INT, quoted; err != nil || quoted == "''" {
			l.Failf(l.Offset, "malformed rune literal: write one character between single quotes")
		}
	default:
		l.operator(rest)
	}
}

// Int returns the value of the current token, an INT, and passes it.
func (l *Lexer) Int() *big.Int {
	value := new(big.Int)
	if l.Text[0] == '\'' {
		r, _, _, _ := strconv.UnquoteChar(l.Text[1:], '\'') // Next has checked it
		value.SetInt64(int64(r))
	} else if _, ok := value.SetString(l.Text, 0); !ok {
		l.Failf(l.Offset, "%s is not an integer: write a whole number, such as 1000 or 0xff", Quote(l.Text))
	}
	l.Next()
	return value
}

func isWordRune(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// prefix returns the start of s whose runes all belong.
func prefix(s string, belongs func(rune) bool) string {
	for i, r := range s {
		if !belongs(r) {
			return s[:i]
		}
	}
	return s
}

const (
	onlySums   = "only + and - combine terms"
	writeValue = "only + and - combine terms, so write the value out or name a constant"
	nameIt     = "give the value a name in the code, and use that"
)

// symbols lists each text before its own prefixes. Those with advice are errors.
var symbols = []struct {
	text   string
	tok    token.Token
	advice string
}{
	{text: "+", tok: token.ADD},
	{text: ",", tok: token.COMMA},
	{text: "(", tok: token.LPAREN},
	{text: ")", tok: token.RPAREN},
	{text: "->", advice: "write !a || b for \"a implies b\""},
	{text: "-", tok: token.SUB},
	{text: ".", tok: token.PERIOD},
	{text: "==>", advice: "write !a || b for \"a implies b\""},
	{text: "===", advice: "write =="},
	{text: "==", tok: token.EQL},
	{text: "=<", advice: "write <="},
	{text: "=>", advice: "write >=, or !a || b for \"a implies b\""},
	{text: "=", advice: "write == to compare"},
	{text: "!=", tok: token.NEQ},
	{text: "!", tok: token.NOT},
	{text: "<=", tok: token.LEQ},
	{text: "<>", advice: "write !="},
	{text: "<<", advice: writeValue},
	{text: "<", tok: token.LSS},
	{text: ">=", tok: token.GEQ},
	{text: ">>", advice: writeValue},
	{text: ">", tok: token.GTR},
	{text: "&&", tok: token.LAND},
	{text: "&", advice: "write && for \"and\""},
	{text: "||", tok: token.LOR},
	{text: "|", advice: "write || for \"or\""},
	{text: ";", advice: "leave it out"},
	{text: "/*", advice: "start a comment with //"},
	{text: "*", advice: onlySums},
	{text: "/", advice: onlySums},
	{text: "%", advice: onlySums},
	{text: "^", advice: writeValue},
	{text: "[", advice: nameIt},
	{text: `"`, advice: "a string can only be named, as in len(s)"},
	{text: "≤", advice: "write <="},
	{text: "≥", advice: "write >="},
	{text: "≠", advice: "write !="},
	{text: "−", advice: "write the ASCII -"},
}

func (l *Lexer) operator(rest string) {
	for _, s := range symbols {
		if !strings.HasPrefix(rest, s.text) {
			continue
		}
		if l.Tok, l.Text = s.tok, s.text; s.advice != "" {
			l.Failf(l.Offset, "%s is not part of the notation: %s", Quote(s.text), s.advice)
		}
		return
	}
	_, size := utf8.DecodeRuneInString(rest)
	l.Failf(l.Offset, "%s is not part of the notation", Quote(rest[:size]))
}

// Quote quotes the user's text for a message, and cuts it short if it is long.
func Quote(text string) string {
	const most = 40
	if utf8.RuneCountInString(text) > most {
		return fmt.Sprintf("%.*q...", most, text)
	}
	return strconv.Quote(text)
}
