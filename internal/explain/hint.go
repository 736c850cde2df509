package explain

import (
	"context"
	"go/ast"
	"go/token"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Hint is the invariant before a statement.
type Hint struct {
	Pos token.Pos // of the statement
	// Beside is on the line where it is best shown: the loop's brace, or the statement.
	Beside token.Pos
	// Label is the most informative conjunct or two. It may chain them, as in 0 <= i < n.
	Label string
	// Formulas, joined by &&, would be proved by an assertion on the line above.
	Formulas []string
}

// Hints returns the invariants at the loops and returns of a declaration.
func (p *Package) Hints(decl ast.Decl) []Hint {
	s := p.NewBatch()
	s.AddUsual(decl)
	s.Run(context.Background())
	return s.hints()
}

func (s *Batch) hints() (hints []Hint) {
	for _, pt := range s.points {
		if pt.state == nil || pt.topic == nil {
			continue
		}
		if told := pt.selectInvariant(); len(told.conjuncts) > 0 {
			beside := pt.topic.stmt.Pos()
			if !pt.topic.isReturn {
				beside = pt.query.Block.Pos()
			}
			hints = append(hints, Hint{pt.topic.stmt.Pos(), beside, told.label(), told.phrase(asInGo)})
		}
	}
	slices.SortFunc(hints, func(a, b Hint) int { return int(a.Pos - b.Pos) })
	return hints
}

// label joins the conjuncts that fit, in at most two chains such as 0 <= i < n. It truncates the first if none fits.
func (a invariant) label() (text string) {
	shown := invariant{terms: a.terms}
	for _, c := range a.conjuncts {
		more := invariant{a.terms, append(slices.Clip(shown.conjuncts), c)}
		chains := more.chains()
		if joined := strings.Join(chains, ", "); len(chains) <= 2 && utf8.RuneCountInString(joined) <= maxLabel {
			shown, text = more, joined
		}
	}
	if text == "" {
		return string([]rune(a.phrase(asInGo)[0])[:maxLabel-1]) + "…"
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
