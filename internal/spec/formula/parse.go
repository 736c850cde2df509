package formula

import (
	"fmt"
	"go/token"
	"go/types"
	"math/big"
	"regexp"
	"strings"

	"github.com/zonecheck/zonecheck/internal/base/spell"
)

// Limits on what Parse and ParseTerms accept.
const (
	MaxLength = 64 << 10 // bytes
	MaxDepth  = 100      // nested parentheses, calls and unary operators
)

var functions = []string{"len", "cap", "min", "max", "old"}

// Parse parses a formula or a term. A // starts a comment. An error is an *Error.
func Parse(text string) (Expr, error) {
	p, err := newParser(text)
	if err != nil {
		return nil, err
	}
	e := p.expr()
	if p.Tok == token.COMMA {
		p.Failf(p.Offset, "a comma does not join formulas: write &&")
	}
	if err := p.finish("an operator"); err != nil {
		return nil, err
	}
	return e, nil
}

// ParseTerms is like Parse, for a list with commas that may be empty.
func ParseTerms(text string) ([]Expr, error) {
	p, err := newParser(text)
	if err != nil {
		return nil, err
	}
	terms := p.list(token.EOF)
	if err := p.finish("a comma"); err != nil {
		return nil, err
	}
	return terms, nil
}

type parser struct {
	Lexer
	depth int
}

func newParser(text string) (*parser, error) {
	if len(text) > MaxLength {
		return nil, &Error{MaxLength, fmt.Sprintf("the text is longer than %d bytes: split it into several", MaxLength)}
	}
	return &parser{Lexer: NewLexer(text, symbols)}, nil
}

// finish returns the first error, once the text should be at its end.
func (p *parser) finish(wanted string) error {
	switch word := strings.ToLower(p.Text); {
	case p.Tok == token.EOF:
	case p.Tok == token.RPAREN:
		p.Failf(p.Offset, `this ")" has no "(": remove it`)
	case word == "and":
		p.Failf(p.Offset, "write && for %q", p.Text)
	case word == "or":
		p.Failf(p.Offset, "write || for %q", p.Text)
	default:
		p.Expected(wanted + " or a // comment")
	}
	if p.Err != nil {
		return p.Err
	}
	return nil
}

func (p *parser) list(end token.Token) []Expr {
	var list []Expr
	for p.Tok != end {
		if list = append(list, p.expr()); !p.Accept(token.COMMA) {
			break
		}
	}
	return list
}

func (p *parser) expr() Expr { return p.binary(token.LowestPrec + 1) }

// binary parses operands joined by operators of at least that precedence.
func (p *parser) binary(least int) Expr {
	x := p.unary()
	for p.Tok.Precedence() >= least {
		op := p.Tok
		p.Next()
		y := p.binary(op.Precedence() + 1)
		if isComparison(op) && isComparison(p.Tok) {
			if middle, ok := y.(*Binary); ok && (middle.Op == token.AND || middle.Op == token.OR) {
				p.Failf(p.Offset, "%v works on bits: write %[1]v%[1]v to join comparisons", middle.Op)
			}
			p.Failf(p.Offset, "comparisons do not chain: write a %s b && b %s c", op, p.Tok)
		}
		x = &Binary{op, x, y}
	}
	return x
}

func (p *parser) unary() Expr {
	if p.depth > MaxDepth {
		p.Failf(p.Offset, "nested more than %d deep: split it into several", MaxDepth)
	}
	p.depth++
	defer func() { p.depth-- }()
	switch op, start := p.Tok, p.Offset; op {
	case token.ADD:
		p.Next()
		return p.unary()
	case token.SUB, token.NOT, token.XOR:
		p.Next()
		return &Unary{op, p.unary()}
	case token.LPAREN:
		p.Next()
		e := p.expr()
		p.close(start)
		return e
	case token.INT:
		return p.number()
	case token.IDENT:
		return p.named()
	}
	p.Expected("a name or a number")
	return &Nil{}
}

// wholeFloat matches a number such as 1e9, which Go takes for an integer if its value is one.
var wholeFloat = regexp.MustCompile(`^\d+(\.\d+)?[eE]\d\d?$`)

func (p *parser) number() Expr {
	if wholeFloat.MatchString(p.Text) {
		if value, _ := new(big.Rat).SetString(p.Text); value.IsInt() {
			p.Next()
			return &Int{value.Num()}
		}
	}
	return &Int{p.Int()}
}

// close passes the parenthesis that matches the one at open.
func (p *parser) close(open int) {
	if p.Tok == token.EOF {
		p.Failf(open, `a "(" is never closed: add ")"`)
	} else if !p.Accept(token.RPAREN) {
		p.Expected(`")"`)
	}
}

// named parses what starts with a word.
func (p *parser) named() Expr {
	start, names := p.Offset, []string{p.Text}
	for p.Next(); p.Accept(token.PERIOD); p.Next() {
		if p.Tok != token.IDENT {
			p.Expected("a name after the dot")
		}
		names = append(names, p.Text)
	}
	name := strings.Join(names, ".")
	switch {
	case p.Tok == token.LPAREN:
		return p.call(name, start)
	case name == "true" || name == "false":
		return &Bool{name == "true"}
	case name == "nil":
		return &Nil{}
	}
	return p.selectors(&Path{names})
}

// selectors parses the indexes and fields that follow a path.
func (p *parser) selectors(e Expr) Expr {
	for count := 0; p.Tok == token.LBRACK || p.Tok == token.PERIOD; count++ {
		if count == MaxDepth {
			p.Failf(p.Offset, "more than %d indexes and fields in a row", MaxDepth)
		} else if p.Accept(token.LBRACK) {
			e = p.index(e)
		} else if p.Next(); p.Tok != token.IDENT {
			p.Expected("a name after the dot")
		} else {
			e = &Select{e, p.Text}
			p.Next()
		}
	}
	return e
}

func (p *parser) index(x Expr) (e Expr) {
	var low, high Expr
	if p.Text == "_" {
		p.Next()
	} else if p.Tok != token.COLON {
		low = p.expr()
	}
	if e = (&Index{x, low}); p.Accept(token.COLON) {
		if p.Tok != token.RBRACK {
			high = p.expr()
		}
		e = &Slice{x, low, high}
	}
	if !p.Accept(token.RBRACK) {
		p.Expected(`"]"`)
	}
	return e
}

func (p *parser) call(name string, start int) Expr {
	if near, ok := spell.Nearest(name, functions); isTypeName(name) {
		p.Failf(start, "leave out the conversion to %s: integer types may mix, and nothing wraps", name)
	} else if !ok {
		p.Failf(start, "cannot call %s, only len, cap, min, max and old: %s", Quote(name), nameIt)
	} else if near != name {
		p.Failf(start, "cannot call %s: did you mean %s?", Quote(name), near)
	}
	open := p.Offset
	p.Next()
	args := p.list(token.RPAREN)
	spread := p.Accept(token.ELLIPSIS)
	p.close(open)
	if name != "min" && name != "max" && (len(args) != 1 || spread) {
		p.Failf(start, "%s takes one argument", name)
	} else if len(args) == 0 {
		p.Failf(start, "%s takes at least one argument", name)
	}
	return &Call{name, args, spread}
}

func isTypeName(name string) bool {
	_, ok := types.Universe.Lookup(name).(*types.TypeName)
	return ok
}
