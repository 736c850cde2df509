package check

import (
	"context"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/formula"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/lower"
	"github.com/zonecheck/zonecheck/internal/typeset"
)

// A Hint is the invariant before a statement. Its facts, joined by &&, are a
// formula that an assertion on the line above proves.
type Hint struct {
	Pos   token.Pos
	Facts []string
}

// Hints returns the invariants at the loops and returns of a file.
func (p *Package) Hints(file *ast.File) (hints []Hint) {
	p.quietly(func() {
		s := p.newSurvey()
		for _, decl := range file.Decls {
			s.addUsual(decl)
		}
		s.observe(context.Background())
		for _, pt := range s.points {
			if pt.view != nil {
				if facts := pt.invariant(pt.terms); len(facts) > 0 {
					hints = append(hints, Hint{pt.stmt.Pos(), facts})
				}
			}
		}
	})
	slices.SortFunc(hints, func(a, b Hint) int { return int(a.Pos - b.Pos) })
	return hints
}

// quietly answers a question after the run. If that fails, there is no answer.
func (p *Package) quietly(work func()) {
	if p.lowered != nil {
		p.guard(span{}, "", work)
		p.diagnostics = nil
	}
}

// A Hover is what is known about a piece of source.
type Hover struct {
	Pos, End token.Pos
	Title    string   // plain text
	Facts    []string // formulas
}

// Hover returns what is known of the variable, operation or function at pos.
func (p *Package) Hover(pos token.Pos) (h Hover, ok bool) {
	c, found := p.at(pos)
	if !found || p.hasFailed(pos) {
		return h, false
	}
	p.quietly(func() {
		if c.ParentEdgeKind() == edge.SelectorExpr_Sel {
			c = c.Parent()
		}
		if e, ok := c.Node().(ast.Expr); ok && c.ParentEdgeKind() == edge.CallExpr_Fun && p.info.Types[e].IsType() && typeset.HasInteger(p.info.TypeOf(e)) {
			c = c.Parent()
		}
		h.Pos, h.End = c.Node().Pos(), c.Node().End()
		switch e := c.Node().(type) {
		case *ast.CallExpr:
			h.Title, h.Facts = p.explainConversion(c, e)
		case *ast.BinaryExpr:
			h.Title, h.Facts = p.explainDivision(c, e.OpPos)
		case *ast.AssignStmt:
			h.Title, h.Facts = p.explainDivision(c, e.Pos())
		case *ast.IndexExpr:
			h.Title, h.Facts = p.explain(c, e.X, e.Lbrack)
		case *ast.SliceExpr:
			h.Title, h.Facts = p.explain(c, e.X, e.Lbrack)
		case *ast.Ident:
			h.Title, h.Facts = p.describe(c, e)
		case *ast.SelectorExpr:
			h.Title, h.Facts = p.describe(c, e.Sel)
		}
		ok = h.Title != ""
	})
	return h, ok
}

func (p *Package) describe(c inspector.Cursor, id *ast.Ident) (title string, facts []string) {
	if fn, ok := p.info.ObjectOf(id).(*types.Func); ok {
		return p.describeFunction(fn)
	}
	if t, ok := p.info.ObjectOf(id).(*types.TypeName); ok {
		if facts = p.typeInvariant(t); len(facts) > 0 {
			title = "Invariant of " + t.Name() + ":"
		}
		return title, facts
	}
	named, ok := p.pathOf(c.Node().(ast.Expr))
	if !ok || !typeset.IsInteger(named.typ) && !typeset.IsSequence(named.typ) {
		return "", nil
	}
	var e formula.Expr = &formula.Path{Names: named.names}
	if typeset.IsSequence(named.typ) {
		e = &formula.Call{Func: "len", Args: []formula.Expr{e}}
	}
	pt, terms, where := p.observeNear(c, e)
	switch {
	case len(terms) == 0:
		return "", nil
	case pt.view == nil:
		return "This is never reached.", nil
	}
	if facts = pt.shown(terms); len(facts) == 0 {
		return where + ", nothing is known of " + e.String() + " beyond its type.", nil
	}
	return where + ":", facts
}

// explain says why an index or slice of x is safe, or what it lacks.
func (p *Package) explain(c inspector.Cursor, x ast.Expr, bracket token.Pos) (title string, facts []string) {
	switch t := p.info.TypeOf(x); t.Underlying().(type) {
	case *types.Map, *types.Signature:
		return "", nil
	default:
		if !p.info.Types[x].IsValue() {
			return "", nil
		}
	}
	return p.explainVerdict(c, bracket)
}

func (p *Package) explainDivision(c inspector.Cursor, pos token.Pos) (title string, facts []string) {
	if e := divisionAt(c, pos); e == nil || e.Op != token.QUO && e.Op != token.REM || p.isConstant(e.Y) || !typeset.HasInteger(p.info.TypeOf(e.Y)) {
		return "", nil
	}
	return p.explainVerdict(c, pos)
}

func (p *Package) explainVerdict(c inspector.Cursor, pos token.Pos) (title string, facts []string) {
	if gaps := p.open[pos]; gaps != nil {
		if o, ok := p.operationAt(gaps[0].Site); ok {
			return "Not proved safe. It needs:", o.needs(gaps)
		}
	}
	return p.explainProof(c, "Proved safe.")
}

// explainProof adds to a verdict what is known of the variables of the operation at c.
func (p *Package) explainProof(c inspector.Cursor, verdict string) (title string, facts []string) {
	var terms []formula.Expr
	for part := range c.Preorder((*ast.Ident)(nil), (*ast.SelectorExpr)(nil)) {
		if named, ok := p.pathOf(part.Node().(ast.Expr)); ok && typeset.IsInteger(named.typ) {
			terms = append(terms, &formula.Path{Names: named.names})
		} else if ok && typeset.IsSequence(named.typ) {
			terms = append(terms, &formula.Call{Func: "len", Args: []formula.Expr{&formula.Path{Names: named.names}}})
		}
	}
	if pt, watched, where := p.observeNear(c, terms...); len(watched) > 0 && pt.view != nil {
		if facts = pt.shown(watched); len(facts) > 0 {
			return verdict + " " + where + ":", facts
		}
	}
	return verdict, nil
}

// observeNear observes terms at the point that best shows the node at c.
func (p *Package) observeNear(c inspector.Cursor, exprs ...formula.Expr) (pt *point, terms []term, where string) {
	block, index, where := p.pointNear(c)
	if where == "" {
		return nil, nil, ""
	}
	s := p.newSurvey()
	pt = s.pointAt(block, index, block.Node().End())
	for _, e := range exprs {
		if t, err := pt.watch(e); err == nil {
			terms = append(terms, t)
		}
	}
	s.observe(context.Background())
	return pt, terms, where
}

// pointNear returns the place between statements at which the node at c has the
// value that a reader has in mind.
func (p *Package) pointNear(c inspector.Cursor) (block inspector.Cursor, index int, where string) {
	e, _ := c.Node().(ast.Expr)
	_, isPath := p.pathOf(e)
	assigned := isPath && (c.ParentEdgeKind() == edge.AssignStmt_Lhs || c.ParentEdgeKind() == edge.ValueSpec_Names)
	for inner := range c.Enclosing() {
		kind, i := inner.ParentEdge()
		switch parent := inner.Parent(); kind {
		case edge.BlockStmt_List, edge.CaseClause_Body, edge.CommClause_Body:
			switch inner.Node().(type) {
			case *ast.CaseClause, *ast.CommClause:
				continue
			}
			if assigned {
				return parent, i + 1, "After this statement"
			}
			return parent, i, "Before this statement"
		case edge.ForStmt_Init, edge.ForStmt_Cond, edge.ForStmt_Post:
			return parent.ChildAt(edge.ForStmt_Body, -1), 0, "At the start of the loop's body"
		case edge.RangeStmt_Key, edge.RangeStmt_Value:
			return parent.ChildAt(edge.RangeStmt_Body, -1), 0, "At the start of the loop's body"
		case edge.IfStmt_Init, edge.IfStmt_Cond:
			if parent.Node().(*ast.IfStmt).Init != nil || parent.ParentEdgeKind() == edge.IfStmt_Else {
				return parent.ChildAt(edge.IfStmt_Body, -1), 0, "Where the condition holds"
			}
		case edge.FuncDecl_Type, edge.FuncDecl_Recv:
			if parent.Node().(*ast.FuncDecl).Body != nil {
				return parent.ChildAt(edge.FuncDecl_Body, -1), 0, "On entry"
			}
		case edge.FuncLit_Type:
			return parent.ChildAt(edge.FuncLit_Body, -1), 0, "On entry"
		case edge.File_Decls:
			return block, 0, ""
		}
	}
	return block, 0, ""
}

// describeFunction writes fn's summary as directives would.
func (p *Package) describeFunction(fn *types.Func) (title string, facts []string) {
	summary := p.lowered.Stated(fn)
	if summary == nil {
		summary = p.summaries.ofFunc(fn)
	}
	if summary == nil {
		return "", nil
	}
	n := make(names, len(summary.Slots))
	for i, slot := range summary.Slots {
		n[i] = p.nameInSignature(fn.Origin(), slot)
		if !slot.After && slices.ContainsFunc(summary.Slots, func(s ir.Slot) bool { s.After = !s.After; return s.Equal(slot) }) {
			n[i].text = "old(" + n[i].text + ")"
		}
	}
	for _, claim := range summary.Requires {
		facts = append(facts, "requires "+claim.Text)
	}
	for _, need := range summary.Needs {
		if isShort(need) {
			facts = append(facts, "requires "+n.cond(need))
		}
	}
	for _, c := range ir.And(summary.Ensures, summary.Returns).Conjuncts() {
		if isShort(c) {
			facts = append(facts, "ensures "+n.cond(c))
		}
	}
	if len(facts) == 0 {
		return "", nil
	}
	return "Summary of " + fn.Name() + ":", facts
}

func (p *Package) nameInSignature(fn *types.Func, slot ir.Slot) name {
	if slot.Root == ir.Global {
		dot := strings.LastIndexByte(slot.Global, '.')
		var t types.Type = types.Typ[types.Invalid]
		if v := fn.Pkg().Scope().Lookup(slot.Global[dot+1:]); v != nil && slot.Global[:dot] == fn.Pkg().Path() {
			t = types.NewPointer(v.Type())
		}
		return slotName(slot.Global[dot+1:], t, slot)
	}
	params, results := lower.Names(fn)
	if slot.Root == ir.Result {
		if len(results) == 1 && results[0] == "result0" {
			results[0] = "result"
		}
		return slotName(results[slot.Index], fn.Signature().Results().At(slot.Index).Type(), slot)
	}
	return slotName(params[slot.Index], lower.Parameters(fn)[slot.Index].Type(), slot)
}
