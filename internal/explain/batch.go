package explain

import (
	"cmp"
	"context"
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"iter"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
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
	shows []show
	state *fixpoint.PointState // nil if the point is never reached
}

// A term is an integer expression that is queried at a point, such as len(s) - i.
type term struct {
	text            string
	v               ir.Var // Zero if it is more than one variable
	atMost, atLeast ir.Cond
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
	paths       map[ast.Node][]mention // a cache, by function
	conversions bool                   // whether integer conversions are checked too
}

type pointKey struct {
	block ast.Node
	index int
}

// NewBatch returns a batch with no points.
func (p *Package) NewBatch() *Batch {
	return &Batch{Package: p, byKey: make(map[pointKey]*point), paths: make(map[ast.Node][]mention)}
}

// AddUsual adds a point at the start of each loop body and before each return.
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
	scope := s.scopeOf(block)
	pt := &point{query: s.Lowered.NewQueryPoint(block.Node(), index, scope, pos)}
	for _, e := range s.termsInScope(block, scope, pos) {
		if t, err := pt.watch(e); err == nil && t.v != ir.Zero {
			pt.terms = append(pt.terms, t)
		}
	}
	s.points, s.byKey[pointKey{block.Node(), index}] = append(s.points, pt), pt
	return pt
}

func (pt *point) watch(e formula.Expr) (t term, err error) {
	t.text = e.String()
	t.v, t.atMost, t.atLeast, err = pt.query.Watch(e)
	return t, err
}

func (s *Batch) scopeOf(block inspector.Cursor) *types.Scope {
	for c := range block.Enclosing() {
		node := c.Node()
		switch fn := node.(type) {
		case *ast.FuncDecl:
			node = fn.Type
		case *ast.FuncLit:
			node = fn.Type
		}
		if scope := s.Info.Scopes[node]; scope != nil {
			return scope
		}
	}
	return nil
}

// A mention is a path that a function uses.
type mention struct {
	syntax.Path
	capacity bool   // the function asks for its cap
	table    string // its term, if the declarations show its values
}

func isMeasured(p syntax.Path) bool { return typeset.IsInteger(p.Type) || typeset.IsSequence(p.Type) }

// termOf returns an integer itself, and the length of anything else.
func termOf(p syntax.Path) formula.Expr {
	if typeset.IsSequence(p.Type) {
		return &formula.Call{Func: "len", Args: []formula.Expr{&formula.Path{Names: p.Names}}}
	}
	return &formula.Path{Names: p.Names}
}

// termsInScope returns the integers and lengths that the function around block
// mentions and that can be named at pos.
func (s *Batch) termsInScope(block inspector.Cursor, scope *types.Scope, pos token.Pos) []formula.Expr {
	paths := s.pathsOf(enclosingFunction(block))
	var terms []formula.Expr
	for _, p := range slices.Backward(paths) {
		if len(terms) >= maxTerms {
			break
		}
		if _, visible := scope.LookupParent(p.Names[0], pos); visible != p.Root {
			continue
		}
		if p.capacity {
			terms = append(terms, &formula.Call{Func: "cap", Args: []formula.Expr{&formula.Path{Names: p.Names}}})
		}
		terms = append(terms, termOf(p.Path))
	}
	slices.Reverse(terms)
	return terms
}

// pathsOf returns the paths of a function, in the order of their declarations.
func (s *Batch) pathsOf(fn inspector.Cursor) []mention {
	if paths, ok := s.paths[fn.Node()]; ok {
		return paths
	}
	type key struct {
		root *types.Var
		text string
	}
	var paths []mention
	index := make(map[key]int)
	for c := range fn.Preorder((*ast.Ident)(nil), (*ast.SelectorExpr)(nil)) {
		p, ok := s.PathOf(c.Node().(ast.Expr))
		if !ok || !isMeasured(p) {
			continue
		}
		k := key{p.Root, (&formula.Path{Names: p.Names}).String()}
		if _, seen := index[k]; !seen {
			m := mention{Path: p}
			if s.isTable(p.Root) {
				m.table = termOf(p).String()
			}
			index[k], paths = len(paths), append(paths, m)
		}
		if call, ok := c.Parent().Node().(*ast.CallExpr); ok && s.BuiltinOf(call) == "cap" {
			paths[index[k]].capacity = true
		}
	}
	// A package-level variable sorts first, in whichever file it is declared.
	declared := func(p mention) token.Pos {
		if p.Root.Parent() == s.Types.Scope() {
			return token.NoPos
		}
		return p.Root.Pos()
	}
	slices.SortStableFunc(paths, func(a, b mention) int { return cmp.Compare(declared(a), declared(b)) })
	s.paths[fn.Node()] = paths
	return paths
}

// AddDirective adds an assert or a show, unless its position, names or types do not fit.
func (s *Batch) AddDirective(d directive.Point) error {
	if labelled, ok := d.Block.(*ast.LabeledStmt); ok && isBreakable(labelled.Stmt) {
		return errors.New("a directive cannot stand between a label and its loop, switch or select; move it above the label or into the body")
	}
	block, _ := s.CursorOf(s.DeclAt(d.Pos)).FindNode(d.Block)
	pt := s.pointAt(block, d.Index, d.Pos)
	if d.Assert != nil {
		return pt.query.Assert(d.Pos, d.Assert)
	}
	shown := show{pos: d.Pos}
	for _, e := range d.Terms {
		t, err := pt.watch(e)
		if err != nil {
			return err
		}
		shown.terms = append(shown.terms, t)
	}
	pt.shows = append(pt.shows, shown)
	return nil
}

func isBreakable(stmt ast.Stmt) bool {
	switch stmt.(type) {
	case *ast.ForStmt, *ast.RangeStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
		return true
	}
	return false
}

// Run analyzes the declarations that hold the points, and records the state at each reachable point.
func (s *Batch) Run(ctx context.Context) []*interproc.Result {
	if len(s.points) == 0 {
		return nil
	}
	queries := make([]*lower.QueryPoint, len(s.points))
	byQuery := make(map[*lower.QueryPoint]*point, len(s.points))
	for i, pt := range s.points {
		queries[i], byQuery[pt.query] = pt.query, pt
	}
	config := s.Config
	config.Conversions = s.conversions
	results := interproc.Analyze(ctx, s.Lowered.WithQueryPoints(queries), config)
	for _, r := range results {
		for query, state := range r.States {
			if state.Reachable() {
				byQuery[query].state = state
			}
		}
	}
	return results
}

// Invariants yields, after Run, the position of each show directive and, if usual is set, of each loop and return. Each
// comes with a function that computes the formula, or "" if there is nothing to say.
func (s *Batch) Invariants(usual bool) iter.Seq2[token.Pos, func() string] {
	return func(yield func(token.Pos, func() string) bool) {
		for _, pt := range s.points {
			if usual && pt.topic != nil && pt.state != nil &&
				!yield(pt.topic.stmt.Pos(), func() string {
					return strings.Join(pt.selectInvariant().phrase(asDifference), " && ")
				}) {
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
