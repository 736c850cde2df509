package check

import (
	"cmp"
	"context"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/directive"
	"github.com/zonecheck/zonecheck/internal/formula"
	"github.com/zonecheck/zonecheck/internal/infer"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/lower"
	"github.com/zonecheck/zonecheck/internal/typeset"
)

// A point is a place between statements whose invariant is wanted.
type point struct {
	marker *lower.Marker
	stmt   ast.Stmt // the one that follows, if this is a loop body's start or a return
	terms  []term   // the integers and lengths in scope
	shows  []show
	view   *infer.View // nil if the point is never reached
}

// A term is something that a point observes.
type term struct {
	text            string
	v               ir.Var // Zero if it is more than one variable
	atMost, atLeast ir.Cond
}

// A show is the directive: its terms, or none for all.
type show struct {
	pos   token.Pos
	terms []term
}

// A survey is the points of some declarations.
type survey struct {
	*Package
	points      []*point
	byPlace     map[place]*point
	paths       map[ast.Node][]path // by function
	conversions bool                // are asked about too
}

type place struct {
	block ast.Node
	index int
}

func (p *Package) newSurvey() *survey {
	return &survey{Package: p, byPlace: make(map[place]*point), paths: make(map[ast.Node][]path)}
}

func statements(block ast.Node) []ast.Stmt {
	switch block := block.(type) {
	case *ast.BlockStmt:
		return block.List
	case *ast.CaseClause:
		return block.Body
	case *ast.CommClause:
		return block.Body
	case *ast.LabeledStmt:
		return []ast.Stmt{block.Stmt}
	}
	return nil
}

// addUsual adds a point at the start of each loop body and before each return.
// A declaration with a directive gets them too, so that an invariant pasted
// back is checked in the very analysis that printed it.
func (s *survey) addUsual(decl ast.Decl) {
	for c := range s.cursorOf(decl).Preorder((*ast.BlockStmt)(nil), (*ast.CaseClause)(nil), (*ast.CommClause)(nil), (*ast.LabeledStmt)(nil)) {
		for i, stmt := range statements(c.Node()) {
			_, wanted := stmt.(*ast.ReturnStmt)
			switch c.Parent().Node().(type) {
			case *ast.ForStmt, *ast.RangeStmt:
				wanted = wanted || i == 0
			}
			if wanted {
				s.pointAt(c, i, token.NoPos).stmt = stmt
			}
		}
	}
}

// pointAt returns the point before a statement of a block, or at its end, at pos.
func (s *survey) pointAt(block inspector.Cursor, index int, pos token.Pos) *point {
	if pt := s.byPlace[place{block.Node(), index}]; pt != nil {
		return pt
	}
	if list := statements(block.Node()); index < len(list) {
		pos = list[index].Pos()
	}
	scope := s.scopeOf(block)
	pt := &point{marker: s.lowered.NewMarker(block.Node(), index, scope, pos)}
	for _, e := range s.termsInScope(block, scope, pos) {
		if t, err := pt.watch(e); err == nil && t.v != ir.Zero {
			pt.terms = append(pt.terms, t)
		}
	}
	s.points, s.byPlace[place{block.Node(), index}] = append(s.points, pt), pt
	return pt
}

func (pt *point) watch(e formula.Expr) (t term, err error) {
	t.text = e.String()
	t.v, t.atMost, t.atLeast, err = pt.marker.Watch(e)
	return t, err
}

func (s *survey) scopeOf(block inspector.Cursor) *types.Scope {
	for c := range block.Enclosing() {
		node := c.Node()
		switch fn := node.(type) {
		case *ast.FuncDecl:
			node = fn.Type
		case *ast.FuncLit:
			node = fn.Type
		}
		if scope := s.info.Scopes[node]; scope != nil {
			return scope
		}
	}
	return nil
}

// A path is a variable, or a field reached from one, that a function mentions.
type path struct {
	root     *types.Var
	names    []string
	typ      types.Type
	capacity bool // the function asks for its cap
}

// maxTerms bounds what one point observes unasked. The newest are kept.
const maxTerms = 64

// termsInScope returns the integers and lengths that the function round block
// mentions and that can be named at pos.
func (s *survey) termsInScope(block inspector.Cursor, scope *types.Scope, pos token.Pos) []formula.Expr {
	var paths []path
	for fn := range block.Enclosing((*ast.FuncDecl)(nil), (*ast.FuncLit)(nil)) {
		paths = s.pathsOf(fn)
		break
	}
	var terms []formula.Expr
	for _, p := range slices.Backward(paths) {
		if len(terms) >= maxTerms {
			break
		}
		if _, visible := scope.LookupParent(p.names[0], pos); visible != p.root {
			continue
		}
		var e formula.Expr = &formula.Path{Names: p.names}
		if p.capacity {
			terms = append(terms, &formula.Call{Func: "cap", Args: []formula.Expr{e}})
		}
		if typeset.IsSequence(p.typ) {
			e = &formula.Call{Func: "len", Args: []formula.Expr{e}}
		}
		terms = append(terms, e)
	}
	slices.Reverse(terms)
	return terms
}

// pathsOf returns the paths of a function, in the order of their declarations.
func (s *survey) pathsOf(fn inspector.Cursor) []path {
	if paths, ok := s.paths[fn.Node()]; ok {
		return paths
	}
	type key struct {
		root *types.Var
		text string
	}
	var paths []path
	index := make(map[key]int)
	for c := range fn.Preorder((*ast.Ident)(nil), (*ast.SelectorExpr)(nil)) {
		p, ok := s.pathOf(c.Node().(ast.Expr))
		if !ok || !typeset.IsInteger(p.typ) && !typeset.IsSequence(p.typ) {
			continue
		}
		k := key{p.root, (&formula.Path{Names: p.names}).String()}
		if _, seen := index[k]; !seen {
			index[k], paths = len(paths), append(paths, p)
		}
		if call, ok := c.Parent().Node().(*ast.CallExpr); ok && s.builtinOf(call) == "cap" {
			paths[index[k]].capacity = true
		}
	}
	// A package-level variable is oldest, in whichever file it stands.
	declared := func(p path) token.Pos {
		if p.root.Parent() == s.pass.Pkg.Scope() {
			return token.NoPos
		}
		return p.root.Pos()
	}
	slices.SortStableFunc(paths, func(a, b path) int { return cmp.Compare(declared(a), declared(b)) })
	s.paths[fn.Node()] = paths
	return paths
}

func (s *syntax) pathOf(e ast.Expr) (path, bool) {
	switch e := e.(type) {
	case *ast.Ident:
		if v, ok := s.info.ObjectOf(e).(*types.Var); ok && !v.IsField() && e.Name != "_" {
			return path{root: v, names: []string{e.Name}, typ: v.Type()}, true
		}
	case *ast.SelectorExpr:
		if selection := s.info.Selections[e]; selection != nil && selection.Kind() == types.FieldVal {
			p, ok := s.pathOf(e.X)
			return path{root: p.root, names: append(p.names, e.Sel.Name), typ: selection.Type()}, ok
		}
	}
	return path{}, false
}

func (s *syntax) builtinOf(call *ast.CallExpr) string {
	if id, ok := ast.Unparen(call.Fun).(*ast.Ident); ok {
		if builtin, ok := s.info.Uses[id].(*types.Builtin); ok {
			return builtin.Name()
		}
	}
	return ""
}

// addDirective adds an assert or a show.
func (s *survey) addDirective(d directive.Point) {
	if labelled, ok := d.Block.(*ast.LabeledStmt); ok && isBreakable(labelled.Stmt) {
		s.report(directives, span{pos: d.Pos}, "a directive cannot stand between a label and its loop, switch or select; move it above the label or into the body")
		return
	}
	block, _ := s.cursorOf(s.declAt(d.Pos)).FindNode(d.Block)
	pt := s.pointAt(block, d.Index, d.Pos)
	if d.Assert != nil {
		s.reportUnbound(d.Pos, pt.marker.Assert(d.Pos, d.Assert))
		return
	}
	shown := show{pos: d.Pos}
	for _, e := range d.Terms {
		t, err := pt.watch(e)
		if s.reportUnbound(d.Pos, err); err != nil {
			return
		}
		shown.terms = append(shown.terms, t)
	}
	pt.shows = append(pt.shows, shown)
}

func isBreakable(stmt ast.Stmt) bool {
	switch stmt.(type) {
	case *ast.ForStmt, *ast.RangeStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
		return true
	}
	return false
}

// observe analyzes the declarations that hold the points, and gives each point
// that is reached its view.
func (s *survey) observe(ctx context.Context) []*infer.Result {
	if len(s.points) == 0 {
		return nil
	}
	markers := make([]*lower.Marker, len(s.points))
	byMarker := make(map[*lower.Marker]*point, len(s.points))
	for i, pt := range s.points {
		markers[i], byMarker[pt.marker] = pt.marker, pt
	}
	config := s.config(infer.Observations)
	config.Conversions = s.conversions
	results := infer.Analyze(ctx, s.lowered.Observe(markers), config)
	for _, r := range results {
		for _, view := range r.Views {
			if view.Reachable() {
				byMarker[view.Marker].view = view
			}
		}
	}
	return results
}
