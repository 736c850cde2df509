package explain

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/absint/fixpoint"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// An Operation is the source of a site: an index, a slice, a division, a conversion or a call.
type Operation struct {
	*syntax.Index
	Expr ast.Expr
	Site *ir.CheckSite
}

// OperationAt returns the source of a site, if it has one. Those that go/ssa
// writes for range loops and literals do not, and cannot fail.
func OperationAt(s *syntax.Index, site *ir.CheckSite) (Operation, bool) {
	c, ok := s.At(site.Pos)
	if !ok {
		return Operation{}, false
	}
	if site.Kind == ir.Divide {
		e := divisionAt(c, site.Pos)
		return Operation{s, e, site}, e != nil
	}
	switch e := c.Node().(type) {
	case *ast.IndexExpr:
		return Operation{s, e, site}, e.Lbrack == site.Pos && site.Kind == ir.Index
	case *ast.SliceExpr:
		return Operation{s, e, site}, e.Lbrack == site.Pos && site.Kind == ir.Slice
	case *ast.CallExpr:
		return Operation{s, e, site}, e.Lparen == site.Pos && site.Kind != ir.Index
	}
	return Operation{}, false
}

// Pos returns the position of the bracket or operator.
func (o Operation) Pos() token.Pos { return o.Site.Pos }

// End returns the end of the whole expression.
func (o Operation) End() token.Pos { return o.Expr.End() }

// A side is one operand of an obligation, in the source's words.
type side struct {
	text, operand string // the second is fit to follow a minus sign
	constant      bool
	value         ir.Num // if it is constant

	base   *side  // the side less a literal that it adds, if it does
	offset ir.Num // that literal
}

// bare returns s with any literal that it adds set apart, since
// "len(s) >= 1" reads better than "len(s) - 1 >= 0".
func (s side) bare() side {
	if s.base != nil {
		s.text, s.operand = s.base.text, s.base.operand
	}
	return s
}

func (o Operation) side(operand ir.Operand) side {
	s := side{value: operand.Term.Offset}
	measure := func(builtin string, of ast.Expr) side {
		s.text = builtin + "(" + o.Text(of) + ")"
		s.operand, s.constant = s.text, !typeset.IsSequence(o.Info.TypeOf(of)) && operand.Term.Var == ir.Zero ||
			o.IsConstant(of)
		return s
	}
	var e ast.Expr
	switch x := o.Expr.(type) {
	case *ast.IndexExpr:
		if e = x.Index; operand.Part == ir.Length {
			return measure("len", x.X)
		}
	case *ast.SliceExpr:
		if builtin, ok := map[ir.Part]string{ir.Length: "len", ir.Capacity: "cap"}[operand.Part]; ok {
			return measure(builtin, x.X)
		}
		e = map[ir.Part]ast.Expr{ir.Low: x.Low, ir.High: x.High, ir.Limit: x.Max}[operand.Part]
	case *ast.CallExpr:
		switch {
		case operand.Part == ir.Argument:
			s.text = o.argumentName(x, *operand.Path).text
			_, s.constant = IntegerOf(s.text)
			s.operand = s.text
			return s
		case o.Site.Kind == ir.Convert && operand.Part == ir.Length:
			return measure("len", x.Args[0])
		case operand.Part == ir.Size || operand.Part == ir.High: // a constant capacity makes it an array's slice
			e = x.Args[1]
		case operand.Part != ir.Constant:
			e = x.Args[len(x.Args)-1]
		}
	}
	if operand.Part == ir.Constant {
		return side{text: s.value.String(), operand: s.value.String(), constant: true, value: s.value}
	}
	s.text, s.operand, s.constant = o.Text(e), o.OperandText(e), o.IsConstant(e)
	if sum, ok := ast.Unparen(e).(*ast.BinaryExpr); ok && !s.constant && (sum.Op == token.ADD || sum.Op == token.SUB) {
		if c, ok := IntegerOf(o.Text(sum.Y)); ok {
			s.base, s.offset = &side{text: o.Text(sum.X), operand: o.OperandText(sum.X)}, c
			if sum.Op == token.SUB {
				s.offset = c.Neg()
			}
		}
	}
	return s
}

// argumentName names an access path of the callee in terms of the caller's arguments.
func (o Operation) argumentName(call *ast.CallExpr, path ir.AccessPath) name {
	args := call.Args
	if method, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok {
		if selection := o.Info.Selections[method]; selection != nil && selection.Kind() == types.MethodVal {
			args = append([]ast.Expr{method.X}, args...)
			if embedded := selection.Index(); path.Index == 0 {
				path.Steps = append(embedded[:len(embedded)-1:len(embedded)-1], path.Steps...)
			}
		}
	}
	signature, _ := o.Info.TypeOf(call.Fun).Underlying().(*types.Signature)
	gathered := signature != nil && signature.Variadic() && !call.Ellipsis.IsValid() &&
		path.Index-(len(args)-len(call.Args)) >= signature.Params().Len()-1
	if path.Root != ir.Param || path.Index >= len(args) || gathered {
		return name{text: "a value that it reads"}
	}
	arg := args[path.Index]
	return pathName(o.OperandText(arg), o.Info.TypeOf(arg), path)
}

// pathName names an access path whose root has the given text and type.
func pathName(text string, t types.Type, path ir.AccessPath) name {
	outerText, outer := text, t // what a promoted field is selected from
	for _, step := range path.Steps {
		if pointer, ok := t.Underlying().(*types.Pointer); ok {
			t = pointer.Elem()
		}
		if fields, ok := t.Underlying().(*types.Struct); ok && step >= 0 && step < fields.NumFields() {
			field := fields.Field(step)
			if promoted, _, _ := types.LookupFieldOrMethod(outer, true, field.Pkg(), field.Name()); promoted != field {
				outerText, outer = text, t
			}
			text, t = outerText+"."+field.Name(), field.Type()
			if !field.Embedded() {
				outerText, outer = text, t
			}
		} else if path.Root != ir.Global {
			text = "*" + text
		}
	}
	switch basic, _ := t.Underlying().(*types.Basic); {
	case path.Elements != nil:
		return elementsName(text, t, path.Elements)
	case path.Attribute == ir.Len:
		return name{text: "len(" + text + ")"}
	case path.Attribute == ir.Cap:
		return name{text: "cap(" + text + ")"}
	case path.Attribute == ir.NonNil:
		return name{text: text, set: text + " != nil", unset: text + " == nil"}
	case basic != nil && basic.Info()&types.IsBoolean != 0:
		return name{text: text, set: text, unset: "!" + text}
	}
	return name{text: text}
}

// Need returns an obligation as a formula over the source's expressions.
func (o Operation) Need(g *ir.Obligation) string {
	switch o.Site.Kind {
	case ir.Divide:
		return o.Text(ast.Unparen(o.Expr.(*ast.BinaryExpr).Y)) + " != 0"
	case ir.Narrow:
		relation := map[bool]string{true: " <= ", false: " >= "}[g.Right.Term.Offset.Sign() > 0]
		return o.Text(o.Expr.(*ast.CallExpr).Args[0]) + relation + g.Right.Term.Offset.String()
	}
	if call, ok := o.Expr.(*ast.CallExpr); ok && o.Site.Kind == ir.Call &&
		g.Left.Part == g.Right.Part && g.Left.Part == ir.Constant {
		n := make(names, len(o.Site.Paths))
		for i, path := range o.Site.Paths {
			n[i] = o.argumentName(call, path)
		}
		return n.cond(g.Precondition, asInGo)
	}
	left, right := o.side(g.Left), o.side(g.Right)
	switch {
	case g.Left.Part == ir.Constant && g.Left.Term.Var != ir.Zero:
		return right.text + " >= the array's length"
	case g.Left.Part == ir.Constant:
		return right.text + " >= " + left.value.Add(g.Margin).String()
	case g.Margin.Sign() > 0 && o.Site.Kind == ir.Index:
		return left.text + " < " + right.text
	}
	return Plus(left.text, g.Margin) + " <= " + right.text
}

// divisionAt returns the division at a go/ssa position, or nil. The position of x /= y is that of the statement.
func divisionAt(c inspector.Cursor, pos token.Pos) *ast.BinaryExpr {
	if e, ok := c.Node().(*ast.BinaryExpr); ok && e.OpPos == pos {
		return e
	}
	for outer := range c.Enclosing((*ast.AssignStmt)(nil)) {
		if s := outer.Node().(*ast.AssignStmt); s.Pos() == pos &&
			(s.Tok == token.QUO_ASSIGN || s.Tok == token.REM_ASSIGN) {
			return &ast.BinaryExpr{X: s.Lhs[0], OpPos: s.TokPos, Op: s.Tok - token.QUO_ASSIGN + token.QUO, Y: s.Rhs[0]}
		}
	}
	return nil
}

// Needs returns the formulas of some unproved obligations, without duplicates.
func (o Operation) Needs(unproved []fixpoint.Unproved) (texts []string) {
	for _, u := range unproved[:min(len(unproved), maxNeeds)] {
		if text := o.Need(u.Obligation); !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return texts
}
