package solve

import (
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/base/spell"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
	"github.com/zonecheck/zonecheck/tflp"
)

var verbs = []string{minimize, maximize, implies}

// epsilons are the ways to print ε. Texts on max-plus algebra use it for −∞, yet it is a letter and so a name.
var epsilons = strings.Fields("ε ϵ ɛ ℇ 𝛆 𝛜 𝜀 𝜖 𝜺 𝝐")

// A parser reads a file of lines twice: first for its names, scale and size, and
// then straight into the system, so that a large file is not held once more.
type parser struct {
	formula.Lexer
	file
	numbers                 map[string]int // of the variables
	inRows                  []bool         // for each variable, whether a row has it
	termCount, inequalities int            // so far

	// These describe the current line.
	lineNumber int
	line       string
	terms      tflp.Form // values refer to these
	depth      int
	numberEnd  int // of the last number

	ambiguousComma *fileError // the first comma between terms that could be a decimal comma
	tightCommas    bool       // whether other commas in the file lack a space too
}

func parseLines(text string) (*file, error) {
	p := parser{file: file{text: text}, numbers: make(map[string]int)}
	if err := p.pass(); err != nil {
		return nil, err
	}
	p.start(p.inequalities, p.termCount)
	if err := p.pass(); err != nil {
		return nil, err
	}
	if p.ambiguousComma != nil && !p.tightCommas {
		p.warnings = append(p.warnings, p.ambiguousComma)
	}
	parsed := p.file
	return &parsed, nil
}

func (p *parser) isFirstPass() bool { return p.system == nil }

// code returns a line without its comment.
func code(line string) string {
	line, _, _ = strings.Cut(strings.TrimPrefix(line, "\ufeff"), "#")
	return strings.TrimRight(line, " \t\n")
}

// tidy returns the code of a line as answers quote it.
func tidy(line string) string { return strings.Join(strings.Fields(code(line)), " ") }

func (p *parser) pass() error {
	p.lineNumber, p.termCount, p.inequalities = 0, 0, 0
	for line := range strings.Lines(p.text) {
		p.lineNumber++
		p.line = code(line)
		if err := checkEncoding(p.lineNumber, p.line); err != nil {
			return err
		}
		p.terms = slices.Grow(p.terms[:0], strings.Count(p.line, ",")+2)
		if p.Lexer = formula.NewLexer(p.line, symbols); p.Tok != token.EOF {
			p.statement()
		}
		if p.Err != nil {
			return p.failure()
		}
	}
	return nil
}

func (p *parser) at(offset int, cause string) *fileError {
	return errorAt(p.lineNumber, p.line, offset, cause)
}

// failure returns the error in the line, or a likelier cause of it.
func (p *parser) failure() error {
	if number, ok := digitsAroundComma(p.line, p.Err.Offset); ok {
		return p.at(p.Err.Offset, "a comma can only part the terms of a max or min: "+
			commaAdvice(number)+"; _ groups digits")
	}
	if p.Err.Msg == noSums && strings.Contains(strings.ToLower(p.line), "-infinity") {
		return p.at(p.Err.Offset, "Infinity is a name here, and variables cannot be summed: write -inf")
	}
	if strings.HasPrefix(strings.TrimSpace(p.line), "[") {
		return p.at(p.Err.Offset, "a file of matrices is one JSON object, and starts with {")
	}
	l := formula.NewLexer(p.line, symbols)
	first := l
	l.Next()
	if first.Tok != token.IDENT || verbOf(first.Text) != "" {
		return p.at(p.Err.Offset, p.Err.Msg)
	}
	// Only a query starts with two words, or has no comparison.
	twoWords := l.Tok == token.IDENT
	for l.Tok != token.EOF && !isComparison(l.Tok) {
		l.Next()
	}
	verb, isNear := spell.Nearest(first.Text, verbs)
	if short := verbOf(first.Text + "imize"); short != "" && twoWords {
		verb, isNear = short, true
	}
	switch unknown := "unknown query " + formula.Quote(first.Text); {
	case isNear && (twoWords || l.Tok == token.EOF && l.Err == nil):
		return p.at(first.Offset, unknown+": did you mean "+verb+"?")
	case twoWords:
		return p.at(first.Offset, unknown+": write minimize, maximize or implies, or start a comment with #")
	}
	return p.at(p.Err.Offset, p.Err.Msg)
}

// verbOf returns the verb that word is in any letter case, or "".
func verbOf(word string) string {
	for _, verb := range verbs {
		if strings.EqualFold(word, verb) {
			return verb
		}
	}
	return ""
}

func (p *parser) statement() {
	if verb := verbOf(p.Text); verb != "" {
		p.Next()
		p.query(verb)
	} else {
		p.row()
	}
	if p.Tok != token.EOF {
		p.Expected("the end of the line")
	}
}

func (p *parser) row() {
	p.relations(func(r relation) {
		if p.inequalities++; r.equal {
			p.inequalities++
		}
		if !p.isFirstPass() {
			p.addRow(p.lineNumber, r)
		}
	})
	for _, t := range p.terms {
		if t.Var != tflp.Const {
			p.inRows[t.Var] = true
		}
	}
}

func (p *parser) query(verb string) {
	q := query{verb: verb, line: p.lineNumber}
	add := func(r relation) {
		if !p.isFirstPass() {
			q.relations = append(q.relations, relation{slices.Clone(r.a), slices.Clone(r.b), r.equal})
		}
	}
	if verb == implies {
		p.relations(add)
	} else {
		add(p.objective())
	}
	if !p.isFirstPass() {
		q.text = tidy(p.line)
		p.queries = append(p.queries, q)
	}
}

// variable returns the number of the variable whose name starts at an offset.
func (p *parser) variable(name string, offset int) int {
	v, ok := p.numbers[name]
	if !ok {
		v = len(p.names)
		p.numbers[name], p.names, p.inRows = v, append(p.names, name), append(p.inRows, false)
		if slices.Contains(epsilons, name) {
			const advice = " is read as a variable: if it stands for -inf, write -inf or ⊥, and if not, rename it"
			p.warnings = append(p.warnings, p.at(offset, formula.Quote(name)+advice))
		}
	}
	if !p.isFirstPass() && !p.inRows[v] && len(p.warnings) < maxWarnings {
		p.warnUnbound(name, offset)
	}
	return v
}

// warnUnbound warns, once, about a name that occurs in a query but in no row.
func (p *parser) warnUnbound(name string, offset int) {
	cause := fmt.Sprintf("no row has %s, so it can take any value", formula.Quote(name))
	if slices.ContainsFunc(p.warnings, func(w *fileError) bool { return strings.HasPrefix(w.cause, cause) }) {
		return
	}
	var bound []string
	for v, other := range p.names {
		if p.inRows[v] && len(other) <= maxNameLength {
			bound = append(bound, other)
		}
	}
	if nearest, ok := spell.Nearest(name, bound); ok {
		cause += ": did you mean " + nearest + "?"
	}
	p.warnings = append(p.warnings, p.at(offset, cause))
}

// acceptComma passes a comma between terms, and notes whether it could be a decimal one.
func (p *parser) acceptComma() bool {
	if p.Tok != token.COMMA {
		return false
	}
	if number, ok := digitsAroundComma(p.line, p.Offset); !ok || p.Offset != p.numberEnd || strings.Contains(number, ".") {
		p.tightCommas = p.tightCommas || !strings.HasPrefix(p.line[p.Offset:], ", ")
	} else if p.ambiguousComma == nil {
		p.ambiguousComma = p.at(p.Offset, "this comma parts two terms: "+commaAdvice(number)+", and if not, add a space")
	}
	p.Next()
	return true
}
