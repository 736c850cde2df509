package explain

import (
	"go/ast"
	"go/token"
	"go/types"
	"math/big"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A topic is what a reader has in mind at the top of a loop's body or at a return. Its
// sets hold the texts of terms.
type topic struct {
	stmt        ast.Stmt
	isReturn    bool
	inUse       []string   // what the loop or the returned values use
	operations  [][]string // the terms of each index or slice among those
	counters    []string   // what the loop's header tests or sets, and the loop changes
	header      []string   // all that the header mentions
	tables      []string   // the variables whose declarations show their values
	overwritten []string   // named results that are about to be overwritten
	stated      ir.Cond    // what the enclosing if or range already says
}

// topicAt returns the topic before the statement at c.
func (s *Batch) topicAt(pt *point, c inspector.Cursor) *topic {
	t := &topic{stmt: c.Node().(ast.Stmt)}
	around := c.Parent().Parent()
	if ret, ok := t.stmt.(*ast.ReturnStmt); ok {
		t.isReturn, around = true, c
		t.inUse, t.overwritten = s.returned(pt, c, ret)
	} else {
		t.inUse = s.termsUnder(around)
		t.header, t.counters = s.countersOf(around)
	}
	for op := range around.Preorder((*ast.IndexExpr)(nil), (*ast.SliceExpr)(nil)) {
		operand, _ := op.FirstChild()
		if _, isMap := typeset.As[*types.Map](s.Info.TypeOf(operand.Node().(ast.Expr))); isMap ||
			len(t.operations) == maxNearby {
			continue
		}
		if terms := s.termsUnder(op); !slices.ContainsFunc(t.operations, func(other []string) bool {
			return slices.Equal(other, terms)
		}) {
			t.operations = append(t.operations, terms)
		}
	}
	for _, m := range s.pathsOf(syntax.EnclosingFunction(c)) {
		if m.table != "" {
			t.tables = append(t.tables, m.table)
		}
	}
	for _, test := range append(s.enclosingTests(c), s.rangeTests(around.Node())...) {
		if stated, err := pt.query.Read(test); err == nil {
			t.stated = ir.And(t.stated, stated)
		}
	}
	return t
}

// exprsUnder returns the integers and lengths that the code at c mentions, each once.
func (p *Package) exprsUnder(c inspector.Cursor) (terms []formula.Expr) {
	seen := make(map[string]bool)
	for part := range c.Preorder((*ast.Ident)(nil), (*ast.SelectorExpr)(nil)) {
		if path, ok := p.PathOf(part.Node().(ast.Expr)); ok && isMeasured(path) && !seen[termOf(path).String()] {
			seen[termOf(path).String()], terms = true, append(terms, termOf(path))
		}
	}
	return terms
}

func (p *Package) termsUnder(c inspector.Cursor) (texts []string) {
	for _, e := range p.exprsUnder(c) {
		texts = append(texts, e.String())
	}
	return texts
}

// returned returns the terms that a return hands back or computes with, and the named results that it overwrites
// unread.
func (s *Batch) returned(pt *point, c inspector.Cursor, ret *ast.ReturnStmt) (inUse, overwritten []string) {
	var results []string
	for signature := range syntax.EnclosingFunction(c).Children() {
		if t, ok := signature.Node().(*ast.FuncType); ok && t.Results != nil {
			results = s.termsUnder(signature.ChildAt(edge.FuncType_Results, -1))
		}
	}
	if len(ret.Results) == 0 {
		return results, nil
	}
	inUse = s.termsUnder(c)
	for _, value := range ret.Results { // a struct goes with its fields
		if address, ok := value.(*ast.UnaryExpr); ok && address.Op == token.AND {
			value = address.X
		}
		for _, t := range pt.terms {
			if strings.HasPrefix(strings.TrimPrefix(t.text, "len("), types.ExprString(value)+".") {
				inUse = append(inUse, t.text)
			}
		}
	}
	return inUse, slices.DeleteFunc(results, func(text string) bool { return slices.Contains(inUse, text) })
}

// countersOf returns the terms of a loop's header, and those of them that the loop changes.
func (s *Batch) countersOf(loop inspector.Cursor) (header, counters []string) {
	var changed []string
	for c := range loop.Preorder((*ast.Ident)(nil), (*ast.SelectorExpr)(nil)) {
		if kind := c.ParentEdgeKind(); kind == edge.AssignStmt_Lhs || kind == edge.IncDecStmt_X ||
			kind == edge.RangeStmt_Key {
			changed = append(changed, s.termsUnder(c)...)
		}
	}
	for part := range loop.Children() {
		if _, isBody := part.Node().(*ast.BlockStmt); !isBody && part.ParentEdgeKind() != edge.RangeStmt_Value {
			header = append(header, s.termsUnder(part)...)
		}
	}
	return header, slices.DeleteFunc(changed, func(text string) bool { return !slices.Contains(header, text) })
}

// isTable reports whether a variable is package-level, or is initialized with a literal that has elements.
func (s *Batch) isTable(v *types.Var) bool {
	if v.Parent() == s.Types.Scope() {
		return true
	}
	c, ok := s.At(v.Pos())
	if !ok || c.ParentEdgeKind() != edge.AssignStmt_Lhs {
		return false
	}
	values := c.Parent().Node().(*ast.AssignStmt).Rhs
	literal, ok := values[min(c.ParentEdgeIndex(), len(values)-1)].(*ast.CompositeLit)
	return ok && len(literal.Elts) > 0 && typeset.IsSequence(v.Type())
}

// enclosingTests returns, as formulas, the conditions of the if or case that directly encloses a statement.
func (p *Package) enclosingTests(stmt inspector.Cursor) (tests []formula.Expr) {
	block := stmt.Parent()
	switch block.ParentEdgeKind() {
	case edge.IfStmt_Body, edge.IfStmt_Else:
		return p.testsOf(block.Parent().Node().(*ast.IfStmt).Cond, block.ParentEdgeKind() == edge.IfStmt_Body)
	}
	clause, ok := block.Node().(*ast.CaseClause)
	if !ok || len(clause.List) != 1 {
		return nil
	}
	if choice, ok := block.Parent().Parent().Node().(*ast.SwitchStmt); ok && choice.Tag != nil {
		return p.testsOf(&ast.BinaryExpr{X: choice.Tag, Op: token.EQL, Y: clause.List[0]}, true)
	}
	return p.testsOf(clause.List[0], true)
}

// rangeTests returns what goes without saying in a range loop: the operand is not empty, and a rune is in range.
func (p *Package) rangeTests(node ast.Node) (tests []formula.Expr) {
	loop, ok := node.(*ast.RangeStmt)
	if !ok {
		return nil
	}
	if over, ok := p.PathOf(loop.X); ok && isMeasured(over) {
		tests = append(tests, &formula.Binary{Op: token.GTR, X: termOf(over), Y: &formula.Int{Value: new(big.Int)}})
	}
	if r, ok := p.PathOf(loop.Value); ok && typeset.IsString(p.Info.TypeOf(loop.X)) {
		tests = append(tests,
			&formula.Binary{Op: token.GEQ, X: termOf(r), Y: &formula.Int{Value: new(big.Int)}},
			&formula.Binary{Op: token.LEQ, X: termOf(r), Y: &formula.Int{Value: big.NewInt(unicode.MaxRune)}})
	}
	return tests
}

var opposites = map[token.Token]token.Token{
	token.EQL: token.NEQ, token.NEQ: token.EQL, token.LSS: token.GEQ, token.GEQ: token.LSS,
	token.GTR: token.LEQ, token.LEQ: token.GTR,
}

// testsOf returns the comparisons that follow from a condition's outcome.
func (p *Package) testsOf(condition ast.Expr, outcome bool) []formula.Expr {
	e, ok := ast.Unparen(condition).(*ast.BinaryExpr)
	if !ok {
		return nil
	}
	if e.Op == token.LAND && outcome || e.Op == token.LOR && !outcome {
		return append(p.testsOf(e.X, outcome), p.testsOf(e.Y, outcome)...)
	}
	op, compares := opposites[e.Op]
	if outcome {
		op = e.Op
	}
	x, y := types.ExprString(e.X), types.ExprString(e.Y)
	if y == `""` {
		x, y = "len("+x+")", "0"
	}
	if test, err := formula.Parse(x + op.String() + y); compares && err == nil && y != "nil" {
		return []formula.Expr{test}
	}
	return nil
}
