package explain

import (
	"cmp"
	"context"
	"go/ast"
	"go/token"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/absint/closedform"
	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A form is the closed form of a term at a point, such as end == min(offset + limit, len(items)).
type form struct {
	subject term
	text    string
	cond    ir.Cond // over the variables of the query point
}

func textsOf(forms []form) (texts []string) {
	for _, f := range forms {
		texts = append(texts, f.text)
	}
	return texts
}

// FindForms finds, after Run, the closed forms at the points of directives and, if usual is set, at the usual ones.
//
// A guess may name values that the first analysis has not kept, such as old(n). So it is read as an assertion would be,
// and proved in a second analysis of its declaration.
func (s *Batch) FindForms(ctx context.Context, usual bool) {
	guessed := make(map[ast.Decl]bool)
	for _, pt := range s.points {
		if pt.state != nil && ctx.Err() == nil {
			s.guessForms(pt, pt.subjectTerms(usual))
		}
		if len(pt.forms) > 0 {
			guessed[s.DeclAt(pt.query.Pos)] = true
		}
	}
	again := slices.DeleteFunc(slices.Clone(s.points), func(pt *point) bool { return !guessed[s.DeclAt(pt.query.Pos)] })
	if len(again) == 0 {
		return
	} else if len(s.traced) > 0 { // The reasons are about the latest analysis, which must have all the points.
		again = s.points
	}
	before := make([]*fixpoint.PointState, len(again))
	for i, pt := range again {
		before[i] = pt.state
	}
	s.analyze(ctx, again)
	for i, pt := range again {
		var proved []form
		for _, f := range pt.forms {
			isSettled := slices.ContainsFunc(proved, func(g form) bool { return g.subject.v == f.subject.v })
			length := len(strings.Join(append(textsOf(proved), f.text), " && "))
			if pt.state != nil && !isSettled && length <= maxFormsLength && pt.state.Proves(f.cond) {
				proved = append(proved, f)
			}
		}
		pt.forms, pt.state = proved, cmp.Or(pt.state, before[i])
	}
}

// subjectTerms returns the terms whose closed forms are wanted, one for each value that the function has computed.
func (pt *point) subjectTerms(usual bool) (subjects []term) {
	wanted := pt.subjects
	if usual {
		if wanted = slices.Concat(wanted, pt.madeTerms()); pt.topic != nil && pt.topic.isReturn {
			wanted = append(wanted, pt.topic.inUse...)
		}
	}
	showsAll := slices.ContainsFunc(pt.shows, func(s show) bool { return len(s.terms) == 0 })
	for _, t := range pt.terms {
		if (showsAll || slices.Contains(wanted, t.text)) && pt.state.Age(t.v) > 0 &&
			!slices.ContainsFunc(subjects, func(u term) bool { return pt.state.Term(u.v).Var == pt.state.Term(t.v).Var }) {
			subjects = append(subjects, t)
		}
	}
	return subjects
}

// guessForms adds to a point the forms that its subjects may have, the best of each first.
func (s *Batch) guessForms(pt *point, subjects []term) {
	if len(subjects) == 0 {
		return
	}
	problem, n := s.problemAt(pt)
	for _, subject := range subjects {
		var texts []string
		for _, value := range problem.Guess(pt.state.Term(subject.v)) {
			texts = append(texts, subject.text+" == "+n.withDerived(problem.Table).expr(value))
		}
		// Going back to the oldest names says the most, unless that is hard to read.
		if len(texts) == 2 && len(texts[0]) > max(maxDeepLength, len(texts[1])*3/2) {
			slices.Reverse(texts)
		}
		if len(texts) == 0 {
			texts = pt.overElements(subject)
		}
		if len(texts) == 0 && slices.Contains(pt.madeTerms(), subject.text) {
			texts = pt.extremeOf(subject)
		}
		for _, text := range texts {
			text = s.withConstants(text, pt.function, pt.scope, pt.query.Pos)
			if e, err := formula.Parse(text); err == nil {
				if cond, err := pt.query.Read(e); err == nil {
					pt.forms = append(pt.forms, form{subject, text, cond})
				}
			}
		}
	}
}

// extremeOf returns the equality that the polyhedron itself has for a term, if any. That covers what a loop has made.
func (pt *point) extremeOf(subject term) []string {
	if !pt.state.HasClauses() {
		return nil
	}
	terms := slices.DeleteFunc(pt.byAge(pt.terms), func(t term) bool { return pt.state.Age(t.v) >= pt.state.Age(subject.v) })
	terms = append(terms, subject)
	found := slices.DeleteFunc(pt.candidates(terms, func(term) bool { return true }), func(c conjunct) bool {
		return c.extreme == nil || c.extreme.Head != ir.Var(len(terms))
	})
	return invariant{terms, found}.phrase(asInGo)
}

// problemAt names what a formula can use at a point: the terms in scope, and else the function's inputs.
func (s *Batch) problemAt(pt *point) (problem closedform.Problem, n names) {
	problem = pt.state.Problem()
	add := func(t ir.Term, text string, age token.Pos) {
		// Of two names for one variable, that with no offset is its own.
		if old, ok := problem.Names[t.Var]; t.Var != ir.Zero && (!ok || old.Offset.Sign() != 0 && t.Offset.Sign() == 0) {
			n = append(n, name{text: text, age: int(age)})
			problem.Names[t.Var] = ir.Term{Var: problem.Table.Var(ir.AccessPath{Index: len(n)}), Offset: t.Offset.Neg()}
		}
	}
	for _, t := range pt.terms {
		add(pt.state.Term(t.v), t.text, t.declared)
	}
	params := s.ParametersOf(pt.function)
	for _, input := range problem.Func.Inputs {
		if path := input.Path; path.Root == ir.Param && path.Index < len(params) && path.Elements == nil {
			param := params[path.Index]
			own := pathName(param.Name(), param.Type(), path)
			// A field of a struct that was passed by value is as a rule still there, if the function never names it.
			if lower.FieldType(param.Type(), path) == nil ||
				slices.ContainsFunc(pt.terms, func(t term) bool { return t.text == own.text }) {
				own.text = "old(" + own.text + ")"
			}
			if own.set == "" {
				add(input.Term, own.text, param.Pos())
			}
		}
	}
	return problem, n
}
