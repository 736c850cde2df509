package solve

import (
	"fmt"
	"go/token"
	"strings"
	"unicode/utf8"

	"github.com/zonecheck/zonecheck/internal/formula"
	"github.com/zonecheck/zonecheck/internal/spell"
	"github.com/zonecheck/zonecheck/tflp"
)

// A file is a parsed TFLP file.
type file struct {
	names   []string // of the variables, as they first appear
	system  *tflp.System
	queries []query
}

const (
	minimize = "minimize"
	maximize = "maximize"
	implies  = "implies"
)

var verbs = []string{minimize, maximize, implies}

// A relation is a ≤ b, or a = b.
type relation struct {
	a, b  tflp.Form
	equal bool
}

// A query asks whether its relation is implied, or for an optimum of a − b.
type query struct {
	relation
	verb string
	line int
	text string
}

// A fileError has a line and a column, which counts characters from 1.
type fileError struct {
	line, column int
	cause        string
}

func (e *fileError) Error() string { return fmt.Sprintf("%d:%d: %s", e.line, e.column, e.cause) }

// typeset replaces the signs of a printed page with as many bytes of ASCII, so
// that offsets stay true.
var typeset = strings.NewReplacer("≤", "<= ", "⩽", "<= ", "≦", "<= ", "≥", ">= ", "⩾", ">= ", "≧", ">= ", "−", "-  ", "–", "-  ")

// A parser reads forms straight from the tokens of the notation, rather than
// from its trees, which hold no positions for errors.
type parser struct {
	*formula.Lexer
	file
	rows    []relation
	numbers map[string]int
	depth   int
}

func parse(text string) (*file, error) {
	p := parser{numbers: make(map[string]int)}
	if err := p.read(text); err != nil {
		return nil, err
	}
	return p.build(), nil
}

func (p *parser) read(text string) error {
	n := 0
	for line := range strings.Lines(text) {
		n++
		line, _, _ = strings.Cut(strings.TrimPrefix(line, "\ufeff"), "#")
		line = strings.TrimRight(line, " \t\n")
		if at := strings.IndexFunc(line, func(r rune) bool { return r == 0 || r == utf8.RuneError }); at >= 0 {
			return errorAt(n, line, at, "this is not text in UTF-8 or UTF-16: save the file as UTF-8")
		}
		if p.Lexer = formula.NewLexer(typeset.Replace(line)); p.Tok != token.EOF {
			p.line(n, line)
		}
		if p.Err != nil {
			return errorAt(n, line, p.Err.Offset, p.Err.Msg)
		}
	}
	return nil
}

func (p *parser) build() *file {
	p.system = tflp.NewSystem(len(p.names))
	for _, r := range p.rows {
		if r.equal {
			p.system.Equal(r.a, r.b)
		} else {
			p.system.LessEq(r.a, r.b)
		}
	}
	return &p.file
}

func errorAt(n int, line string, offset int, cause string) error {
	return &fileError{n, utf8.RuneCountInString(line[:offset]) + 1, cause}
}

func (p *parser) line(n int, text string) {
	q := query{verb: strings.ToLower(p.Text), line: n}
	switch q.verb {
	case implies:
		p.Next()
		q.relation = p.relation()
	case minimize, maximize:
		p.Next()
		objective := p.sum()
		q.a, q.b = objective.added(), objective.minus
		if q.b == nil {
			q.b = tflp.Form{{Var: tflp.Const}}
		}
	default:
		p.checkVerb()
		p.rows = append(p.rows, p.relation())
		q.verb = ""
	}
	if p.Tok != token.EOF {
		p.Expected("the end of the line")
	}
	if q.verb != "" {
		q.text = strings.Join(strings.Fields(text), " ")
		p.queries = append(p.queries, q)
	}
}

// checkVerb reports a line that starts with two words, as only a query does.
func (p *parser) checkVerb() {
	ahead := *p.Lexer
	if ahead.Next(); p.Tok != token.IDENT || ahead.Tok != token.IDENT {
		return
	}
	if verb, ok := spell.Nearest(p.Text, verbs); ok {
		p.Failf(p.Offset, "unknown query %s: did you mean %s?", formula.Quote(p.Text), verb)
	}
	p.Failf(p.Offset, "unknown query %s: write minimize, maximize or implies, or start a comment with #", formula.Quote(p.Text))
}

func (p *parser) relation() relation {
	a, op := p.form(), p.Tok
	switch op {
	case token.EQL, token.LEQ, token.GEQ:
		p.Next()
	case token.LSS, token.GTR:
		p.Failf(p.Offset, "there is no strict %s: write %[1]s= and move a constant by 1", op)
	default:
		p.Expected("==, <= or >=")
	}
	b := p.form()
	if op == token.GEQ {
		a, b = b, a
	}
	return relation{a, b, op == token.EQL}
}

// A value is plus − minus + offset. A form that is absent is nil.
type value struct {
	plus, minus tflp.Form
	offset      tflp.Num
}

// added returns plus + offset.
func (v value) added() tflp.Form {
	if v.plus == nil {
		return tflp.Form{{Var: tflp.Const, Coef: v.offset}}
	}
	for i := range v.plus {
		v.plus[i].Coef = v.plus[i].Coef.Add(v.offset)
	}
	return v.plus
}

func (p *parser) form() tflp.Form {
	start := p.Offset
	v := p.sum()
	if v.minus != nil {
		p.Failf(start, "only an objective can subtract a variable: write x <= y+3 for x - y <= 3")
	}
	f := v.added()
	for _, t := range f {
		p.checkSize(start, t.Coef)
	}
	return f
}

func (p *parser) checkSize(offset int, c tflp.Num) {
	if tflp.Int(1 << 32).Mul(1 << 32).Less(c.Max(c.Neg())) {
		p.Failf(offset, "the coefficient is larger than 2^64 in size")
	}
}

// sum parses operands joined by + and -, as in ordinary arithmetic.
func (p *parser) sum() value {
	total := p.operand()
	for p.Tok == token.ADD || p.Tok == token.SUB {
		start := p.Offset
		v := p.operand() // with its sign
		switch {
		case v.plus != nil && total.plus != nil, v.minus != nil && total.minus != nil:
			p.Failf(start, "variables cannot be summed: a term is one variable and a constant, and max joins terms")
		case v.plus != nil:
			total.plus = v.plus
		}
		if v.minus != nil {
			total.minus = v.minus
		}
		total.offset = total.offset.Add(v.offset)
		p.checkSize(start, total.offset)
	}
	return total
}

func (p *parser) operand() (v value) {
	if p.depth > formula.MaxDepth {
		p.Failf(p.Offset, "nested more than %d deep", formula.MaxDepth)
	}
	p.depth++
	defer func() { p.depth-- }()
	switch {
	case p.Accept(token.ADD):
		return p.operand()
	case p.Accept(token.SUB):
		v = p.operand()
		return value{v.minus, v.plus, v.offset.Neg()}
	case p.Accept(token.LPAREN):
		if v = p.sum(); !p.Accept(token.RPAREN) {
			p.Expected(`")"`)
		}
	case p.Tok == token.INT:
		v.offset = p.number()
	case p.Tok == token.IDENT:
		v.plus = p.named()
	default:
		p.Expected("a variable, a number or max(...)")
	}
	return v
}

func (p *parser) number() tflp.Num {
	const longest = 200 // 2^64 in binary, with a _ after each digit, is shorter
	start, c := p.Offset, tflp.PosInf()
	if len(p.Text) > 1 && p.Text[0] == '0' && strings.ContainsAny(p.Text[1:2], "0123456789_") {
		p.Failf(start, "%s could be octal or decimal: leave out the leading 0", formula.Quote(p.Text))
	} else if len(p.Text) <= longest {
		c = tflp.FromBig(p.Int())
	}
	p.checkSize(start, c)
	return c
}

// named parses a variable or a maximum.
func (p *parser) named() (f tflp.Form) {
	start, name := p.Offset, p.Text
	p.Next()
	switch isMax := strings.EqualFold(name, "max"); {
	case isMax && p.Accept(token.LPAREN):
		for f = p.form(); p.Accept(token.COMMA); {
			f = append(f, p.form()...)
		}
		if !p.Accept(token.RPAREN) {
			p.Expected(`"," or ")"`)
		}
		return f
	case isMax:
		p.Expected(`"(" after max`)
	case p.Tok == token.LPAREN:
		p.Failf(start, "%s is no function here: a form is a max(...) of terms", formula.Quote(name))
	case strings.EqualFold(name, "inf"):
		p.Failf(start, "an infinity cannot be written: leave the term out, or write x <= x-1 to make x -inf")
	}
	v, ok := p.numbers[name]
	if !ok {
		v = len(p.names)
		p.numbers[name], p.names = v, append(p.names, name)
	}
	return tflp.Form{{Var: v}}
}
