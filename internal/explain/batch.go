package explain

import (
	"context"
	"go/ast"
	"go/token"
	"go/types"
	"iter"
	"strings"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/directive"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A point is a query point: a position between statements whose invariant is wanted.
type point struct {
	query *lower.QueryPoint
	topic *topic // nil unless this is a loop body's start or a return
	terms []term // the integers and lengths in scope
	// extremes are those of the elements that the loops before it have been through.
	extremes []term
	shows    []show
	// makers are the statements just before it that may make a minimum or a maximum.
	makers []maker
	// subjects are the texts of further terms whose closed forms are wanted, and forms those that are proved.
	subjects  []string
	forms     []form
	function  inspector.Cursor
	scope     *types.Scope
	state     *fixpoint.PointState // nil if the point is never reached
	isLowered bool                 // the integer program has the point, be it reached or not
}

// A term is an integer expression that is queried at a point, such as len(s) - i.
type term struct {
	text            string
	v               ir.Var // Zero if it is more than one variable
	atMost, atLeast ir.Cond
	declared        token.Pos // of its variable, if it is one of those in scope
}

// A show is a //zonecheck:show directive. With no terms, it asks for all that are in scope.
type show struct {
	pos   token.Pos
	terms []term
}

// A Batch is a set of query points that are answered by one analysis.
type Batch struct {
	*Package
	points      []*point
	byKey       map[pointKey]*point
	paths       map[ast.Node][]mention        // a cache, by function
	constants   map[ast.Node][]namedConstant  // a cache, by function
	extremes    map[ast.Node][]runningExtreme // a cache, by function
	forHints    bool                          // whether points at the ends of blocks are wanted too
	conversions bool                          // whether integer conversions are checked too

	knowsCallers bool
	traced       []ast.Decl
	results      []*interproc.Result // of the latest analysis
	functions    map[*interproc.Result]*why.Function
}

type pointKey struct {
	block ast.Node
	index int
}

// NewBatch returns a batch with no points. Like an assertion, it knows nothing of a function's callers.
func (p *Package) NewBatch() *Batch {
	return &Batch{Package: p, byKey: make(map[pointKey]*point), paths: make(map[ast.Node][]mention),
		constants: make(map[ast.Node][]namedConstant), extremes: make(map[ast.Node][]runningExtreme)}
}

// AddUsual adds a point at the start of each loop body and before each return, and after the statements that may
// make a minimum or a maximum.
// A declaration with a directive gets them too, so that an invariant pasted
// back is checked in the very analysis that printed it.
func (s *Batch) AddUsual(decl ast.Decl) {
	for c := range s.CursorOf(decl).Preorder((*ast.BlockStmt)(nil), (*ast.CaseClause)(nil),
		(*ast.CommClause)(nil), (*ast.LabeledStmt)(nil)) {
		for i, stmt := range syntax.Statements(c.Node()) {
			_, isReturn := stmt.(*ast.ReturnStmt)
			if isReturn || i == 0 && isLoop(c.Parent().Node()) {
				pt := s.pointAt(c, i, token.NoPos)
				at, _ := c.FindNode(stmt)
				pt.topic = s.topicAt(pt, at)
			}
		}
		s.addAfterMakers(c)
	}
}

func isLoop(node ast.Node) bool {
	switch node.(type) {
	case *ast.ForStmt, *ast.RangeStmt:
		return true
	}
	return false
}

// pointAt returns the point before a statement of a block, or at its end, at pos.
func (s *Batch) pointAt(block inspector.Cursor, index int, pos token.Pos) *point {
	if pt := s.byKey[pointKey{block.Node(), index}]; pt != nil {
		return pt
	}
	if list := syntax.Statements(block.Node()); index < len(list) {
		pos = list[index].Pos()
	}
	pt := s.newPoint(block, index, pos)
	s.byKey[pointKey{block.Node(), index}] = pt
	return pt
}

func (s *Batch) newPoint(block inspector.Cursor, index int, pos token.Pos) *point {
	scope, fn := s.ScopeOf(block), syntax.EnclosingFunction(block)
	pt := &point{query: s.Lowered.Source().NewQueryPoint(block.Node(), index, scope, pos, s.ParametersOf(fn)),
		function: fn, scope: scope}
	for _, path := range s.termsInScope(block, scope, pos) {
		if t, err := pt.watch(path.term); err == nil && t.v != ir.Zero {
			t.declared = path.declared
			pt.terms = append(pt.terms, t)
		}
	}
	s.watchExtremes(pt)
	s.points = append(s.points, pt)
	return pt
}

func (pt *point) watch(e formula.Expr) (t term, err error) {
	t.text = e.String()
	t.v, t.atMost, t.atLeast, err = pt.query.Watch(e)
	return t, err
}

// AddDirective adds an assert or a show, unless its position, names or types do not fit.
func (s *Batch) AddDirective(d directive.Point) error {
	block, err := s.BlockAt(d.Pos, d.Block)
	if err != nil {
		return err
	}
	var pt *point
	if s.Lowered.AssumesAfter(d.Block, d.Index, d.Pos) {
		pt = s.newPoint(block, d.Index, d.Pos)
	} else {
		pt = s.pointAt(block, d.Index, d.Pos)
	}
	if d.Assert != nil {
		return pt.query.Assert(d.Pos, d.Assert)
	}
	shown := show{pos: d.Pos}
	for _, e := range d.Terms {
		t, err := pt.watch(e)
		if err != nil {
			return err
		}
		shown.terms, pt.subjects = append(shown.terms, t), append(pt.subjects, t.text)
	}
	pt.shows = append(pt.shows, shown)
	return nil
}

// Run analyzes the declarations that hold the points, and records the state at each reachable point.
func (s *Batch) Run(ctx context.Context) []*interproc.Result { return s.analyze(ctx, s.points) }

func (s *Batch) analyze(ctx context.Context, points []*point) []*interproc.Result {
	if len(points)+len(s.traced) == 0 {
		return nil
	}
	queries := make([]*lower.QueryPoint, len(points))
	byQuery := make(map[*lower.QueryPoint]*point, len(points))
	for i, pt := range points {
		queries[i], byQuery[pt.query], pt.state = pt.query, pt, nil
	}
	config := s.Config
	if config.Conversions = s.conversions; s.knowsCallers {
		config.Earlier = s.Contexts
	}
	results := interproc.Analyze(ctx, s.Lowered.WithQueries(lower.Queries{Points: queries, Traced: s.traced}), config)
	s.results, s.functions = results, make(map[*interproc.Result]*why.Function)
	for _, r := range results {
		for query, state := range r.States {
			if byQuery[query].isLowered = true; state.Reachable() {
				byQuery[query].state = state
			}
		}
	}
	return results
}

// Invariants yields, after Run and FindForms, the position of each show directive and, if usual is set, of each usual
// point before a statement. Each comes with a function that computes the formula, or "" if there is nothing to say.
func (s *Batch) Invariants(usual bool) iter.Seq2[token.Pos, func() string] {
	return func(yield func(token.Pos, func() string) bool) {
		for _, pt := range s.points {
			if usual && pt.state != nil && pt.precedesStatement() &&
				!yield(pt.query.Pos, func() string { return strings.Join(s.usualAt(pt), " && ") }) {
				return
			}
			for _, shown := range pt.shows {
				if !yield(shown.pos, func() string { return pt.shown(shown.terms) }) {
					return
				}
			}
		}
	}
}

func (pt *point) precedesStatement() bool {
	return pt.query.Index < len(syntax.Statements(pt.query.Block))
}

// usualAt returns the conjuncts that are reported at a point without being asked for.
func (s *Batch) usualAt(pt *point) []string {
	if pt.topic != nil {
		return s.say(pt, pt.selectInvariant(), asDifference)
	}
	var texts []string
	for _, f := range pt.forms {
		if pt.makerOf(f) != nil && !s.isShownNext(pt, f) {
			texts = append(texts, f.text)
		}
	}
	return texts
}

// say writes the closed forms of a point, and then an invariant.
func (s *Batch) say(pt *point, a invariant, o order) []string {
	texts := textsOf(pt.forms)
	for _, text := range a.phrase(o) {
		texts = append(texts, s.withConstants(text, pt.function, pt.scope, pt.query.Pos))
	}
	return texts
}
