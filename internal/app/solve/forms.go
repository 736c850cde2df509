package solve

import (
	"go/token"
	"strings"

	"github.com/zonecheck/zonecheck/internal/spec/formula"
	"github.com/zonecheck/zonecheck/tflp"
)

// A value is plus − minus + offset.
type value struct {
	plus, minus part
	offset      tflp.Num
}

// A part is the maximum of the parser's terms[start:end], or 0 if there are none.
type part struct {
	start, end int
	cuts       []int // if any, they cut the terms into several maxima, and the part is the least
	isBottom   bool  // −∞ is added to it
}

func (a part) hasTerms() bool { return a.start < a.end }

const (
	noTop      = "+inf is no term, as variables range over the numbers and -inf"
	noSums     = "variables cannot be summed, nor can maxima: a row can have x <= y+3 or x - y <= 3, and max joins terms"
	whereMinIs = "it can only stand alone on the greater side of an inequality, as in x <= min(a, b)"
)

func isComparison(tok token.Token) bool {
	return tok == token.EQL || tok == token.LEQ || tok == token.GEQ
}

// relations parses a comparison, and yields its relation, or one for each term of a min.
func (p *parser) relations(yield func(relation)) {
	start := p.Offset
	left := p.expression()
	op, opStart := p.Tok, p.Offset
	if !isComparison(op) {
		p.Expected("=, <= or >=")
	}
	p.Next()
	rightStart := p.Offset
	right := p.expression()
	if left.minus.isBottom || right.minus.isBottom {
		p.Failf(opStart, noTop)
	}
	// What one side subtracts, the other adds.
	a := p.withOffset(start, p.join(opStart, left.plus, right.minus), left.offset)
	b := p.withOffset(rightStart, p.join(opStart, right.plus, left.minus), right.offset)
	if op == token.GEQ {
		a, b = b, a
	}
	if a.cuts != nil || b.cuts != nil && op == token.EQL {
		p.Failf(opStart, "with a min on this side it is no tropical row: "+whereMinIs)
	}
	more := int64(len(b.cuts)+1)*int64(len(p.form(a))) + int64(len(p.form(b)))
	if p.termCount += int(min(more, maxTerms+1)); p.termCount > maxTerms {
		p.Failf(start, "with each min written out, the file has more than %d terms", maxTerms)
	}
	if p.Err != nil {
		return
	}
	for _, cut := range b.cuts {
		yield(relation{a: p.form(a), b: p.terms[b.start:cut]})
		b.start = cut
	}
	yield(relation{p.form(a), p.form(b), op == token.EQL})
}

// objective parses a − b.
func (p *parser) objective() relation {
	start := p.Offset
	v := p.expression()
	if v.plus.cuts != nil || v.minus.cuts != nil {
		p.Failf(start, "an objective cannot have a min: "+whereMinIs)
	}
	a, b := p.shift(v.plus, v.offset), p.shift(v.minus, tflp.Num{})
	return relation{a: p.form(a), b: p.form(b)}
}

func (p *parser) form(a part) tflp.Form { return p.terms[a.start:a.end] }

// shift adds an offset to each term of a, which gets one if it has none.
func (p *parser) shift(a part, offset tflp.Num) part {
	if a.isBottom {
		offset = tflp.NegInf()
	}
	if !a.hasTerms() {
		a = p.push(tflp.Const)
	}
	for i := a.start; i < a.end; i++ {
		p.terms[i].Coef = p.terms[i].Coef.Add(offset)
	}
	return a
}

// withOffset is shift, with a check on the coefficients that it gives.
func (p *parser) withOffset(start int, a part, offset tflp.Num) part {
	a = p.shift(a, offset)
	for _, t := range p.form(a) {
		if t.Coef != tflp.NegInf() {
			p.checkSize(start, t.Coef)
		}
	}
	return a
}

func (p *parser) push(variable int) part {
	p.terms = append(p.terms, tflp.Term{Var: variable})
	return part{start: len(p.terms) - 1, end: len(p.terms)}
}

func (p *parser) checkSize(start int, c tflp.Num) {
	if err := p.scale.check(c); err != nil {
		p.Failf(start, "%v", err)
	}
}

// join returns a + b.
func (p *parser) join(start int, a, b part) part {
	if a.hasTerms() && b.hasTerms() {
		p.Failf(start, noSums)
	} else if b.hasTerms() {
		a, b = b, a
	}
	a.isBottom = a.isBottom || b.isBottom
	return a
}

func (p *parser) add(start int, a, b value) value {
	total := value{p.join(start, a.plus, b.plus), p.join(start, a.minus, b.minus), a.offset.Add(b.offset)}
	p.checkSize(start, total.offset)
	return total
}

// expression parses sums joined by ⊕.
func (p *parser) expression() value {
	start := p.Offset
	v := p.sum()
	if p.Tok != oplus {
		return v
	}
	all := p.maximand(start, v)
	for p.Accept(oplus) {
		start = p.Offset
		all.end = p.maximand(start, p.sum()).end
	}
	return value{plus: all}
}

// argument returns the terms of a value that stands in a max or a min. They end the parser's terms.
func (p *parser) argument(start int, v value) part {
	if v.minus.hasTerms() {
		p.Failf(start, "a term of a max or min cannot subtract a variable or a maximum")
	} else if v.minus.isBottom {
		p.Failf(start, noTop)
	}
	a := p.withOffset(start, v.plus, v.offset)
	a.isBottom = false
	return a
}

func (p *parser) maximand(start int, v value) part {
	if v.plus.cuts != nil {
		p.Failf(start, "a min in a max is no tropical form: "+whereMinIs)
	}
	return p.argument(start, v)
}

// sum parses products joined by + and -, as in ordinary arithmetic.
func (p *parser) sum() value {
	total := p.product()
	for p.Tok == token.ADD || p.Tok == token.SUB {
		start, op := p.Offset, p.Tok
		p.Next()
		v := p.product()
		if op == token.SUB {
			v = v.negated()
		}
		total = p.add(start, total, v)
	}
	return total
}

func (v value) negated() value { return value{v.minus, v.plus, v.offset.Neg()} }

// product parses operands joined by ⊗.
func (p *parser) product() value {
	total := p.operand()
	for start := p.Offset; p.Accept(otimes); start = p.Offset {
		total = p.add(start, total, p.operand())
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
	case p.Tok == token.INT:
		v.offset = p.number()
	case p.Tok == token.IDENT:
		return p.named()
	case p.Accept(token.ADD):
		return p.operand()
	case p.Accept(token.SUB):
		return p.operand().negated()
	case p.Accept(bottom):
		v.plus.isBottom = true
	case p.Accept(token.LPAREN):
		if v = p.expression(); !p.Accept(token.RPAREN) {
			p.Expected(`")"`)
		}
	default:
		p.Expected("a variable, a number or max(...)")
	}
	return v
}

// number returns a number scaled, or 0 in the first pass, while the scale is not known.
func (p *parser) number() (c tflp.Num) {
	start, text := p.Offset, strings.Replace(p.Text, "−", "-", 1)
	p.numberEnd = start + len(p.Text)
	var second string
	if len(text) > 1 && text[0] == '0' {
		second = text[1:2]
	}
	d := decimal{digits: tflp.PosInf()}
	switch {
	case strings.ContainsAny(second, "0123456789_"):
		p.Failf(start, "%s could be octal or decimal: leave out the leading 0", formula.Quote(text))
	case text[0] != '\'' && !strings.ContainsAny(second, "bBoOxX"):
		var err error
		if d, err = parseDecimal(text); err != nil {
			p.Failf(start, "%v", err)
		}
		p.Next()
	case len(text) <= maxNumberLength:
		d.digits = tflp.FromBig(p.Int())
	default:
		p.Next()
	}
	if p.scale.admit(d, text); !p.isFirstPass() {
		c = p.scale.whole(d)
		p.checkSize(start, c)
	}
	return c
}

// named parses a variable, an infinity, a maximum or a minimum.
func (p *parser) named() (v value) {
	start, name := p.Offset, p.Text
	p.Next()
	switch isMax := strings.EqualFold(name, "max"); {
	case isMax && p.Accept(token.LPAREN):
		v.plus = p.arguments(false)
	case isMax:
		p.Expected(`"(" after max`)
	case strings.EqualFold(name, "min") && p.Accept(token.LPAREN):
		v.plus = p.arguments(true)
	case p.Tok == token.LPAREN:
		p.Failf(start, "%s is no function here: a form is a max(...) of terms", formula.Quote(name))
	case strings.EqualFold(name, "inf") || name == "∞":
		v.minus.isBottom = true
	default:
		v.plus = p.push(p.variable(name, start))
	}
	return v
}

// arguments parses what follows "max(" or "min(".
func (p *parser) arguments(isMin bool) part {
	all := part{start: len(p.terms)}
	for more := true; more; {
		start := p.Offset
		v := p.expression()
		if isMin {
			all.cuts = append(all.cuts, p.argument(start, v).cuts...)
		} else {
			p.maximand(start, v)
		}
		if more = p.acceptComma(); more && isMin {
			all.cuts = append(all.cuts, len(p.terms))
		}
	}
	if !p.Accept(token.RPAREN) {
		p.Expected(`"," or ")"`)
	}
	all.end = len(p.terms)
	return all
}
