package explain

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"math/big"
	"slices"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A Place is the point before a statement, with the questions that are asked there.
type Place struct {
	batch     *Batch
	point     *point
	Questions []*Question
}

// A Question is a term or a formula, and what is proved of it.
type Question struct {
	Text   string
	IsTerm bool
	// Bounds are those of a term. They are infinite only if they are too large to compute.
	Bounds ir.Interval
	// Proved and Refuted say that a formula, or its negation, is proved.
	Proved, Refuted bool

	expr formula.Expr
	term term
	cond ir.Cond
}

var errFailed = errors.New("the statement's function could not be analyzed")

// Ask answers questions about the point before stmt.
func (p *Package) Ask(ctx context.Context, stmt ast.Stmt, questions []string) (*Place, error) {
	s := p.NewInquiry(stmt.Pos())
	pt, err := s.pointBefore(stmt)
	if err != nil {
		return nil, err
	}
	place := &Place{batch: s, point: pt}
	for _, text := range questions {
		q, err := pt.read(text)
		if err != nil {
			return nil, fmt.Errorf("question %s: %w", formula.Quote(text), err)
		}
		place.Questions = append(place.Questions, q)
	}
	if len(questions) == 0 {
		pt.shows = append(pt.shows, show{})
	}
	if !s.runOnce() {
		return nil, errFailed
	}
	if s.FindForms(ctx, false); pt.state != nil && pt.state.IsDead() {
		pt.state = nil
	}
	for _, q := range place.Questions {
		switch {
		case pt.state == nil:
		case q.IsTerm:
			q.Bounds = pt.boundsOf(q.term)
		default:
			q.Proved = pt.state.Proves(q.cond)
			// What is proved of elements may be more than was asked, and then its negation is less.
			q.Refuted = !q.Proved && !pt.query.HasElements(q.cond) && pt.state.Proves(q.cond.Not())
		}
	}
	return place, nil
}

func (s *Batch) pointBefore(stmt ast.Stmt) (*point, error) {
	errNoBlock := errors.New("the statement does not stand in a block of this package")
	decl := s.DeclAt(stmt.Pos())
	if decl == nil {
		return nil, errNoBlock
	}
	c, ok := s.CursorOf(decl).FindNode(stmt)
	if !ok {
		return nil, errNoBlock
	}
	if !slices.Contains(syntax.StepsOf(c.Parent().Node()), stmt) {
		return nil, errNoBlock
	}
	block, index, ok := s.stepBefore(c)
	if !ok {
		return nil, errors.New("both a goto and a break or continue name the statement's label; ask about a line in its body")
	}
	return s.pointAt(block, index, token.NoPos), nil
}

// stepBefore returns the point that every run passes just before the statement at c. A goto lands after a label, but
// nothing can stand between a label and the statement that a break or a continue means by it.
func (p *Package) stepBefore(c inspector.Cursor) (block inspector.Cursor, index int, ok bool) {
	if _, isLabelled := c.Node().(*ast.LabeledStmt); isLabelled {
		return p.stepBefore(c.ChildAt(edge.LabeledStmt_Stmt, -1))
	}
	if labelled, ok := c.Parent().Node().(*ast.LabeledStmt); ok {
		var isEntered, isLeft bool
		for n := range ast.Preorder(syntax.EnclosingFunction(c).Node()) {
			if branch, ok := n.(*ast.BranchStmt); ok && p.Info.Uses[branch.Label] == p.Info.Defs[labelled.Label] {
				isEntered, isLeft = isEntered || branch.Tok == token.GOTO, isLeft || branch.Tok != token.GOTO
			}
		}
		if isEntered && isLeft {
			return block, 0, false
		} else if isLeft {
			c = c.Parent()
		}
	}
	return c.Parent(), max(c.ParentEdgeIndex(), 0), true
}

// read binds a question. Only its type tells a lone name that is a term from one that is a formula.
func (pt *point) read(text string) (q *Question, err error) {
	q = &Question{Text: text}
	if q.expr, err = formula.Parse(text); err != nil {
		return nil, err
	}
	if q.cond, err = pt.query.Read(q.expr); err != nil && !formula.IsCondition(q.expr) {
		q.IsTerm = true
		q.term, err = pt.watch(q.expr)
	}
	return q, err
}

// boundsOf returns the tightest bounds that are proved of a term.
func (pt *point) boundsOf(t term) ir.Interval {
	bounds := ir.Interval{Lo: pt.state.Lower(t.atLeast), Hi: pt.state.Upper(t.atMost)}
	// Larger constants are clamped in lowering, which preserves comparisons but not bounds.
	isInexact := func(c ir.Num) bool {
		return ir.Pow2(maxBoundBits).Less(c.Max(c.Neg())) || ir.IsOfNothing(c) && pt.query.HasElements(t.atMost)
	}
	if isInexact(bounds.Lo) {
		bounds.Lo = ir.Everything().Lo
	}
	if isInexact(bounds.Hi) {
		bounds.Hi = ir.Everything().Hi
	}
	return bounds
}

// within returns the condition that a term lies in an interval.
func (t term) within(r ir.Interval) ir.Cond {
	loosen := func(c ir.Cond, by ir.Num) ir.Cond {
		if !by.IsFinite() {
			return ir.Cond{}
		}
		return c.Map(func(l ir.Lin) ir.Lin { return l.Plus(by.Neg()) })
	}
	return ir.And(loosen(t.atLeast, r.Lo.Neg()), loosen(t.atMost, r.Hi))
}

// Reached reports whether a run may get to the place.
func (a *Place) Reached() bool { return a.point.state != nil }

// Point returns the place's query point, over whose variables the conditions of its questions are.
func (a *Place) Point() *lower.QueryPoint { return a.point.query }

// Attains returns the condition that a term has a value.
func (q *Question) Attains(value ir.Num) ir.Cond {
	return q.term.within(ir.Interval{Lo: value, Hi: value})
}

// Fails returns the condition that a formula is false.
func (q *Question) Fails() ir.Cond { return q.cond.Not() }

// Invariant returns the whole invariant, as a question that is proved. The place must have had no other.
func (a *Place) Invariant() *Question {
	text := a.point.shown(nil)
	q, err := a.point.read(text)
	if err != nil {
		q = &Question{Text: text}
	}
	q.Proved = true
	return q
}

// Why returns what the answer to a question rests on or, for a formula that is not proved, where that is lost.
func (a *Place) Why(q *Question) []Reason {
	goal, pos := why.Goal{Point: a.point.query, Cond: q.cond}, a.point.query.Pos
	switch {
	case !a.Reached():
		goal.Cond = ir.False()
	case q.IsTerm:
		goal.Cond = q.term.within(q.Bounds)
	case q.Refuted:
		goal.Cond = q.Fails()
	case !q.Proved:
		return a.batch.describeCause(why.Site{Pos: pos}, a.batch.cause(pos, goal)).Reasons()
	}
	return a.batch.reasons(pos, goal, nil)
}

// Bound returns the greatest K proved for which x - y >= K before stmt, or nil.
func (p *Package) Bound(stmt ast.Stmt, x, y string) (bound *big.Int, err error) {
	var sides [2]formula.Expr
	for i, text := range [...]string{x, y} {
		if sides[i], err = formula.Parse(text); err != nil {
			return nil, fmt.Errorf("term %q: %w", text, err)
		}
	}
	s := p.NewInquiry(stmt.Pos())
	pt, err := s.pointBefore(stmt)
	if err != nil {
		return nil, err
	}
	t, err := pt.watch(&formula.Binary{Op: token.SUB, X: sides[0], Y: sides[1]})
	if err != nil {
		return nil, err
	} else if !s.runOnce() {
		return nil, errFailed
	} else if pt.state == nil || pt.state.IsDead() {
		return nil, nil
	} else if least := pt.boundsOf(t).Lo; least.IsFinite() {
		return least.Big(), nil
	}
	return nil, fmt.Errorf("the bound on %v is too large to compute", t.text)
}
