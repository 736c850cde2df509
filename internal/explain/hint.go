package explain

import (
	"context"
	"go/ast"
	"go/token"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Hint is an invariant that an editor or a report shows beside the code.
type Hint struct {
	Kind HintKind
	// Pos is that of the statement before which the invariant holds, or of the end of a block's last statement. For a
	// summary it is that of the function's name.
	Pos token.Pos
	// Beside is on the line where it is best shown: the statement, the brace of a loop or a function, or the brace
	// that completes a value.
	Beside token.Pos
	// Headline is the most informative conjunct or two. It may chain them, as in 0 <= i < n.
	Headline string
	// Formulas, joined by &&, would be proved by an assertion at Pos, or for a summary by an ensures directive.
	Formulas []string
}

// A HintKind says what a hint is about.
type HintKind uint8

// The kinds of hint.
const (
	AtLoopOrReturn HintKind = iota
	AfterMaking             // the closed form of a value, after the statement that completes it
	OfFunction              // a function's summary
)

// Hints returns the hints of a declaration, in the order of their lines.
func (p *Package) Hints(decl ast.Decl) []Hint {
	s := p.NewBatch()
	s.forHints = true
	s.AddUsual(decl)
	s.Run(context.Background())
	return s.hints([]ast.Decl{decl})
}

func (s *Batch) hints(decls []ast.Decl) (hints []Hint) {
	s.FindForms(context.Background(), true)
	for _, decl := range decls {
		if fn, ok := decl.(*ast.FuncDecl); ok {
			if formulas := s.SummaryOf(fn); len(formulas) > 0 {
				hints = append(hints, Hint{OfFunction, fn.Name.Pos(), fn.Body.Lbrace, headlineOf(formulas), formulas})
			}
		}
	}
	for _, pt := range s.points {
		if pt.state != nil {
			hints = append(hints, s.hintsAt(pt)...)
		}
	}
	slices.SortStableFunc(hints, func(a, b Hint) int { return int(a.Beside - b.Beside) })
	return hints
}

func (s *Batch) hintsAt(pt *point) (hints []Hint) {
	var rest []string // the forms that no statement just above completes
	for _, f := range pt.forms {
		stmt := pt.makerOf(f)
		if stmt == nil {
			rest = append(rest, f.text)
			continue
		}
		if i := slices.IndexFunc(hints, func(h Hint) bool { return h.Beside == stmt.End()-1 }); i >= 0 {
			hints[i].Formulas = append(hints[i].Formulas, f.text)
		} else {
			hints = append(hints, Hint{AfterMaking, pt.query.Pos, stmt.End() - 1, f.text, []string{f.text}})
		}
	}
	if pt.topic == nil {
		return hints
	}
	told, beside := pt.selectInvariant(), pt.query.Block.Pos()
	if pt.topic.isReturn {
		beside = pt.query.Pos
	}
	if len(rest) > 0 {
		hints = append(hints, Hint{AtLoopOrReturn, pt.query.Pos, beside, headlineOf(rest), s.say(pt, told, asInGo)})
	} else if len(told.conjuncts) > 0 {
		hints = append(hints, Hint{AtLoopOrReturn, pt.query.Pos, beside, told.headline(), s.say(pt, told, asInGo)})
	}
	return hints
}

// headlineOf returns the first formula with a minimum or a maximum, or else the first.
func headlineOf(formulas []string) string {
	text := formulas[max(0, slices.IndexFunc(formulas, extremeCall.MatchString))]
	if strings.HasPrefix(text, "(") { // It is one of several, and has an exception.
		return text[1 : len(text)-1]
	}
	return text
}

// Label returns the headline, short enough for an editor. It gives up its spaces, its exception, its subject and only
// then its operands, so that it seldom ends in the middle of a term.
func (h Hint) Label() string {
	text := h.Headline
	isLong := func() bool { return utf8.RuneCountInString(text) > maxLabel }
	if isLong() {
		text = strings.NewReplacer(" + ", "+", " - ", "-").Replace(text)
	}
	if at := strings.LastIndex(text, " || "); isLong() && at >= 0 {
		text = "…" + text[at:]
	}
	if isLong() {
		text = strings.ReplaceAll(text, ", ", ",")
	}
	if subject, value, _ := strings.Cut(text, " == "); isLong() && extremeCall.MatchString(value) {
		if text = "= " + value; isLong() || strings.HasPrefix(subject, "…") {
			text = subject + " == " + value[:extremeCall.FindStringIndex(value)[1]] + "…)"
		}
	}
	if isLong() {
		text = string([]rune(text)[:maxLabel-1]) + "…"
	}
	return text
}

var extremeCall = regexp.MustCompile(`\b(min|max)\(`)

// headline joins the conjuncts that fit a label, in at most two chains such as 0 <= i < n. It is the first if none fits.
func (a invariant) headline() (text string) {
	shown := invariant{terms: a.terms}
	for _, c := range a.conjuncts {
		more := invariant{a.terms, append(slices.Clip(shown.conjuncts), c)}
		chains := more.chains()
		if joined := strings.Join(chains, ", "); len(chains) <= 2 && utf8.RuneCountInString(joined) <= maxLabel {
			shown, text = more, joined
		}
	}
	if text == "" {
		return a.phrase(asInGo)[0]
	}
	return text
}

// chains writes the conjuncts, with bounds that meet at a variable as one.
func (a invariant) chains() []string {
	n, texts := namesOf(a.terms), a.phrase(asInGo)
	links := make([][]string, len(texts)) // nil for what cannot be chained
	for i, c := range a.conjuncts {
		if c.cond.Rel == ir.AtMost0 {
			links[i] = n.ascending(c.cond.Lin)
		}
	}
	meet := func(lower, upper []string) bool {
		return lower != nil && upper != nil && lower[len(lower)-1] == upper[0] && slices.Contains(n, name{text: upper[0]})
	}
	for i := range links {
		for j := i + 1; j < len(links); j++ {
			lower, upper := links[i], links[j]
			if !meet(lower, upper) {
				lower, upper = upper, lower
			}
			if meet(lower, upper) {
				links[i], links[j] = slices.Concat(lower, upper[1:]), nil
				texts[i], texts[j] = strings.Join(links[i], " "), ""
			}
		}
	}
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}
