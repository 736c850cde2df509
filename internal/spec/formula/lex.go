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

	src     string
	symbols []Symbol
}

// A Symbol is an operator or a punctuation mark. If it has Advice, it is a common mistake, and an error.
type Symbol struct {
	Text   string
	Tok    token.Token
	Advice string
}

// NewLexer returns a Lexer at the first token of src. A symbol must be listed before its own prefixes.
func NewLexer(src string, symbols []Symbol) Lexer {
	l := Lexer{src: src, symbols: symbols}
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
	case StartsWithDigit(strings.TrimPrefix(rest, ".")):
		l.Tok, l.Text = token.INT, number(rest)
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

// StartsWithDigit reports whether text starts with one of 0 to 9.
func StartsWithDigit(text string) bool { return text != "" && '0' <= text[0] && text[0] <= '9' }

// number returns the start of s that is meant as one number, well formed or not.
func number(s string) string {
	belongs := func(r rune) bool { return isWordRune(r) || r == '.' }
	text := prefix(s, belongs)
	if last := text[len(text)-1]; last != 'e' && last != 'E' || strings.ContainsAny(text, "xX") {
		return text
	}
	for _, sign := range []string{"+", "-", "−"} {
		if exponent, ok := strings.CutPrefix(s[len(text):], sign); ok {
			return s[:len(text)+len(sign)+len(prefix(exponent, belongs))]
		}
	}
	return text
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

func (l *Lexer) operator(rest string) {
	for _, s := range l.symbols {
		if rest[0] != s.Text[0] || !strings.HasPrefix(rest, s.Text) {
			continue
		}
		if l.Tok, l.Text = s.Tok, s.Text; s.Advice != "" {
			l.Failf(l.Offset, "%s is not part of the notation: %s", Quote(s.Text), s.Advice)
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

const nameIt = "give the value a name in the code, and use that"

// symbols are the operators of directives, with advice for the mistaken ones.
var symbols = []Symbol{
	{Text: "+", Tok: token.ADD},
	{Text: ",", Tok: token.COMMA},
	{Text: "(", Tok: token.LPAREN},
	{Text: ")", Tok: token.RPAREN},
	{Text: "->", Advice: "write !a || b for \"a implies b\""},
	{Text: "-", Tok: token.SUB},
	{Text: "...", Tok: token.ELLIPSIS},
	{Text: ".", Tok: token.PERIOD},
	{Text: "==>", Advice: "write !a || b for \"a implies b\""},
	{Text: "===", Advice: "write =="},
	{Text: "==", Tok: token.EQL},
	{Text: "=<", Advice: "write <="},
	{Text: "=>", Advice: "write >=, or !a || b for \"a implies b\""},
	{Text: "=", Advice: "write == to compare"},
	{Text: "!=", Tok: token.NEQ},
	{Text: "!", Tok: token.NOT},
	{Text: "<=", Tok: token.LEQ},
	{Text: "<>", Advice: "write !="},
	{Text: "<<", Tok: token.SHL},
	{Text: "<", Tok: token.LSS},
	{Text: ">=", Tok: token.GEQ},
	{Text: ">>", Tok: token.SHR},
	{Text: ">", Tok: token.GTR},
	{Text: "&&", Tok: token.LAND},
	{Text: "&^", Tok: token.AND_NOT},
	{Text: "&", Tok: token.AND},
	{Text: "||", Tok: token.LOR},
	{Text: "|", Tok: token.OR},
	{Text: ";", Advice: "leave it out"},
	{Text: "/*", Advice: "start a comment with //"},
	{Text: "*", Tok: token.MUL},
	{Text: "/", Tok: token.QUO},
	{Text: "%", Tok: token.REM},
	{Text: "^", Tok: token.XOR},
	{Text: "[", Tok: token.LBRACK},
	{Text: "]", Tok: token.RBRACK},
	{Text: ":", Tok: token.COLON},
	{Text: `"`, Advice: "a string can only be named, as in len(s)"},
	{Text: "≤", Advice: "write <="},
	{Text: "≥", Advice: "write >="},
	{Text: "≠", Advice: "write !="},
	{Text: "−", Advice: "write the ASCII -"},
}
