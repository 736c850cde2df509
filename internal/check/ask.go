package check

import (
	"context"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/check/options"
	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
	"github.com/zonecheck/zonecheck/internal/fuzz/search"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Query asks about the point before the statement that starts on a line.
type Query struct {
	File      string // an absolute path
	Line      int
	Questions []string // terms and formulas; with none, it asks for the whole invariant
	Why       bool
	Program   bool // it asks for a file for zonecheck solve, in place of answers
}

// A Reply is the outcome of a query. Only one of its fields is set.
type Reply struct {
	Answers []Answer
	Program string
	Refusal string // what is wrong with the place or a question
}

// A Verdict is the answer to a formula, or to any question at a point that is never reached.
type Verdict string

// The verdicts.
const (
	Proved      Verdict = "proved"
	False       Verdict = "false"
	Open        Verdict = "open"
	Unreachable Verdict = "unreachable"
)

// An Answer is what is known of one question.
type Answer struct {
	Question  string
	Invariant string // if there was no question

	// For a term, Least and Greatest are proved. Each input, if there is one, is a Go call that attains its bound.
	Least, Greatest           string
	LeastInput, GreatestInput string

	Verdict Verdict
	Input   string // a Go call in which the formula is false
	Refuted bool   // its negation is proved

	Why []Reason
}

// A Reason is an explain.Reason that needs no file set.
type Reason struct {
	Position token.Position
	Text     string
}

// Ask analyzes the package of pass and answers a query. It exports the package's facts, and reports nothing.
func Ask(ctx context.Context, pass *analysis.Pass, opts options.Options, query Query) (reply Reply) {
	effort := opts.Effort()
	opts.Unreported = true
	p := Run(ctx, pass, opts)
	reply.Refusal = "zonecheck failed on this function"
	p.quietly(func() {
		if answered, err := p.answer(ctx, query, effort); err != nil {
			reply.Refusal = err.Error()
		} else {
			reply = answered
		}
	})
	return reply
}

func (p *Package) answer(ctx context.Context, query Query, effort int) (reply Reply, err error) {
	stmt, err := p.statementOn(query.File, query.Line)
	if err != nil {
		return reply, err
	}
	place, err := p.words.Ask(ctx, stmt, query.Questions)
	if err != nil {
		return reply, err
	} else if query.Program {
		return Reply{Program: place.Program()}, nil
	}
	questions := place.Questions
	if len(questions) == 0 {
		questions = []*explain.Question{place.Invariant()}
	}
	for _, q := range questions {
		a := Answer{Question: q.Text, Refuted: q.Refuted}
		if len(query.Questions) == 0 {
			a.Question, a.Invariant = "", q.Text
		}
		switch {
		case !place.Reached():
			a.Verdict = Unreachable
		case q.IsTerm:
			a.Least, a.Greatest = q.Bounds.Lo.String(), q.Bounds.Hi.String()
			inputs := p.inputsFor(ctx, place.Point(), effort, q.Attains(q.Bounds.Lo), q.Attains(q.Bounds.Hi))
			if q.Bounds.Lo.IsFinite() {
				a.LeastInput = inputs[0]
			}
			if q.Bounds.Hi.IsFinite() {
				a.GreatestInput = inputs[1]
			}
		case q.Proved:
			a.Verdict = Proved
		default:
			if a.Verdict, a.Input = Open, p.inputsFor(ctx, place.Point(), effort, q.Fails())[0]; a.Input != "" {
				a.Verdict = False
			}
		}
		if query.Why {
			for _, reason := range place.Why(q) {
				a.Why = append(a.Why, Reason{p.Fset.Position(reason.Pos), reason.Text})
			}
		}
		reply.Answers = append(reply.Answers, a)
	}
	return reply, nil
}

// statementOn returns the outermost statement of a block that starts on a line.
func (p *Package) statementOn(path string, line int) (ast.Stmt, error) {
	nearest := 0
	for _, file := range p.Files {
		// A line directive moves a statement only if the file is cgo's rewrite of the one that is meant.
		adjusted := p.Fset.File(file.FileStart).Name() != path
		for n := range ast.Preorder(file) {
			for _, stmt := range syntax.StepsOf(n) {
				at := p.Fset.PositionFor(stmt.Pos(), adjusted)
				if at.Filename == path && at.Line == line {
					return stmt, nil
				} else if at.Filename == path && (nearest == 0 ||
					max(at.Line-line, line-at.Line) <= max(nearest-line, line-nearest)) {
					nearest = at.Line
				}
			}
		}
	}
	if nearest == 0 {
		return nil, fmt.Errorf("no statement starts on line %d, or anywhere in this file", line)
	}
	return nil, fmt.Errorf("no statement starts on line %d; the nearest starts on line %d", line, nearest)
}

// inputsFor returns, for each goal, a call in which it holds at a point, or "" if the search finds none.
func (p *Package) inputsFor(ctx context.Context, point *lower.QueryPoint, effort int, goals ...ir.Cond) []string {
	// What is proved holds for any arguments, unless it rests on the function's callers.
	var direct *types.Func
	if decl, ok := p.DeclAt(point.Pos).(*ast.FuncDecl); ok && !p.words.HasCallers(point.Pos) {
		direct, _ = p.Info.Defs[decl.Name].(*types.Func)
	}
	inputs := make([]string, len(goals))
	for i, found := range p.observe(ctx, point, effort, direct, goals...) {
		if found != nil {
			inputs[i] = found.Input.Quote()
		}
	}
	return inputs
}

// observe returns, for each goal, a run in which it holds at a point, or nil. The runs start where a client can, and at
// direct if that is not nil.
func (p *Package) observe(
	ctx context.Context, point *lower.QueryPoint, effort int, direct *types.Func, goals ...ir.Cond,
) []*search.Failure {
	runs := make([]*search.Failure, len(goals))
	if effort == 0 {
		return runs
	}
	observer, ok := p.lowered.Observe(point, ir.Cond{Parts: goals})
	if !ok {
		return runs
	}
	config := p.inputs.config(observer.Package, bytecode.NewCompiler(observer.Code(), observer.OrderOf), p.contracts)
	config.Aim, config.Effort, config.Direct = search.Observation, effort, direct
	config.Unproved = map[token.Pos]bool{point.Pos: true}
	for i, goal := range goals {
		config.Distance = func(args []ir.Num) ir.Num { return goal.Distance(observer.Values(args)) }
		runs[i] = search.Run(ctx, config).Findings[point.Pos]
	}
	return runs
}
