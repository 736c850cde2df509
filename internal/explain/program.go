package explain

import (
	"fmt"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/absint/product"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
	"github.com/zonecheck/zonecheck/tflp"
)

// A program is a file for zonecheck solve in the making. Its variable i stands for term i-1.
type program struct {
	query                  *lower.QueryPoint
	terms                  []term
	source, solver         names
	rows, leftOut, queries []string
}

// Program returns the max-plus polyhedron at the place and its questions, as a file for zonecheck solve.
func (a *Place) Program() string {
	pt := a.point
	terms := slices.Clone(pt.terms)
	for _, q := range a.Questions {
		for v := range ir.And(q.cond, q.term.atMost).Vars() {
			text := pt.query.Source(v)
			if text != "" && !slices.ContainsFunc(terms, func(t term) bool { return t.v == v }) {
				terms = append(terms, term{text: text, v: v})
			}
		}
	}
	p := program{query: pt.query, terms: terms, source: namesOf(terms), solver: solverNames(terms)}
	if pt.state == nil {
		p.rows = []string{"0 <= -1 # no run gets here"}
	} else {
		p.addState(pt.stateOf(terms))
	}
	for _, q := range a.Questions {
		p.addQueries(q.expr, q.IsTerm)
	}
	if len(p.leftOut) > 0 {
		p.rows = append(p.rows, "", "# These hold too, but are no max-plus rows:", "#   "+strings.Join(p.leftOut, "\n#   "))
	}
	return strings.TrimSpace(strings.Join(slices.Concat(p.rows, []string{""}, p.queries), "\n")) + "\n"
}

func (p *program) addState(state *product.State) {
	for i := range p.terms {
		// The solver's variables can be -inf, so each gets its bounds even if they only restate its type.
		v := ir.Term{Var: ir.Var(i + 1)}
		if bounds := state.Range(ir.Of(v)); ir.Machine(65, true).Contains(bounds) {
			p.add(ir.LessEq(ir.Term{Offset: bounds.Lo}, v))
			p.add(ir.LessEq(v, ir.Term{Offset: bounds.Hi}))
		}
	}
	for _, c := range state.Describe() {
		if len(c.Lin.Monos) != 1 {
			p.add(c)
		}
	}
}

var unspellable = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// solverNames gives each term a name of its own that the solver reads, such as len_r_buf.
func solverNames(terms []term) (n names) {
	taken := []string{"", "max", "min", "inf", "minimize", "maximize", "implies"}
	for _, t := range terms {
		text := strings.Trim(unspellable.ReplaceAllString(t.text, "_"), "_")
		if text != "" && text[0] <= '9' {
			text = "v" + text
		}
		for slices.Contains(taken, text) {
			text += "_"
		}
		taken, n = append(taken, text), append(n, name{text: text})
	}
	return n
}

func (p *program) add(c ir.Cond) {
	row, ok := p.solver.row(c)
	if words := p.source.cond(c, asInGo); ok {
		p.rows = append(p.rows, fmt.Sprintf("%-40s # %s", row, words))
	} else {
		p.leftOut = append(p.leftOut, words)
	}
}

// row writes a condition as a max-plus row, if it is one.
func (n names) row(c ir.Cond) (string, bool) {
	if x, y, ok := c.Lin.Difference(); ok && c.Rel == ir.Equals0 {
		return n.form(ir.Term{Var: x}) + " == " + n.form(ir.Term{Var: y, Offset: c.Lin.Const.Neg()}), true
	}
	clause, ok := product.AsClause(c)
	if !ok || clause.Side != domain.Max {
		return "", false
	} else if last := clause.Terms[0]; clause.Head == ir.Zero && len(clause.Terms) == 1 {
		return n.form(ir.Term{Var: last.Var}) + " >= " + last.Offset.Neg().String(), true
	}
	return n.form(ir.Term{Var: clause.Head}) + " <= " + n.form(clause.Terms...), true
}

func (n names) form(terms ...ir.Term) string {
	texts := make([]string, len(terms))
	for i, t := range terms {
		if texts[i] = t.Offset.String(); t.Var != ir.Zero {
			texts[i] = Plus(n[t.Var-1].text, t.Offset)
		}
	}
	if len(texts) == 1 {
		return texts[0]
	}
	return "max(" + strings.Join(texts, ", ") + ")"
}

// operand is form, with the brackets that a lone term with a constant needs in a difference.
func (n names) operand(terms []ir.Term) string {
	if text := n.form(terms...); !hasOuterSum(text) {
		return text
	}
	return "(" + n.form(terms...) + ")"
}

// addQueries asks the solver a question, conjunct by conjunct.
func (p *program) addQueries(e formula.Expr, isTerm bool) {
	both, _ := e.(*formula.Binary)
	if both != nil && both.Op == token.LAND {
		p.addQueries(both.X, false)
		p.addQueries(both.Y, false)
		return
	}
	difference := e
	if !isTerm && both != nil {
		difference = &formula.Binary{Op: token.SUB, X: both.X, Y: both.Y}
	}
	left, right, ok := p.fractionOf(difference)
	comment := " # " + e.String()
	switch {
	case ok && isTerm:
		objective := p.solver.operand(left) + " - " + p.solver.operand(right)
		p.queries = append(p.queries, "minimize "+objective+comment, "maximize "+objective+comment)
	case ok && both != nil && relations[both.Op].text != "":
		for i := range right { // The solver has no strict comparison.
			right[i].Offset = right[i].Offset.Add(tflp.Int(relations[both.Op].shift))
		}
		p.queries = append(p.queries, "implies "+p.solver.form(left...)+relations[both.Op].text+p.solver.form(right...)+comment)
	default:
		p.queries = append(p.queries, "# The solver cannot be asked for "+e.String()+", which is not about two maxima.")
	}
}

var relations = map[token.Token]struct {
	text  string
	shift int64
}{
	token.EQL: {" == ", 0}, token.LEQ: {" <= ", 0}, token.LSS: {" <= ", -1}, token.GEQ: {" >= ", 0}, token.GTR: {" >= ", 1},
}

// fractionOf returns the terms for which e is max(left) - max(right), if there are any.
func (p *program) fractionOf(e formula.Expr) (left, right []ir.Term, ok bool) {
	zero := []ir.Term{{}}
	if v, atMost, _, err := p.query.Watch(e); err != nil {
		return nil, nil, false
	} else if atMost.Rel == ir.AtMost0 && len(atMost.Lin.Monos) == 0 {
		return []ir.Term{{Offset: atMost.Lin.Const}}, zero, ir.Machine(65,
			true).Contains(ir.Interval{Lo: atMost.Lin.Const, Hi: atMost.Lin.Const})
	} else if i := slices.IndexFunc(p.terms, func(t term) bool { return t.v == v }); i >= 0 {
		return []ir.Term{{Var: ir.Var(i + 1)}}, zero, true
	}
	switch e := e.(type) {
	case *formula.Call:
		for _, arg := range e.Args {
			terms, below, ok := p.fractionOf(arg)
			if !ok || e.Func != "max" || !isConstant(below) {
				return nil, nil, false
			}
			left = append(left, sumOf(terms, []ir.Term{{Offset: below[0].Offset.Neg()}})...)
		}
		return left, zero, true
	case *formula.Binary:
		a, b, isFraction := p.fractionOf(e.X)
		c, d, ok := p.fractionOf(e.Y)
		if e.Op == token.SUB {
			c, d = d, c
		}
		if ok && isFraction && (e.Op == token.ADD || e.Op == token.SUB) {
			left, right = sumOf(a, c), sumOf(b, d)
		}
	}
	return left, right, left != nil && right != nil
}

func isConstant(form []ir.Term) bool { return len(form) == 1 && form[0].Var == ir.Zero }

// sumOf adds two maxima, or returns nil unless one of them is a constant.
func sumOf(a, b []ir.Term) (sum []ir.Term) {
	if isConstant(a) {
		a, b = b, a
	}
	for _, t := range a {
		if isConstant(b) {
			sum = append(sum, ir.Term{Var: t.Var, Offset: t.Offset.Add(b[0].Offset)})
		}
	}
	return sum
}
