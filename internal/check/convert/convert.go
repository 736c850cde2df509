// Package convert recognizes the integer conversions that are meant to change their values, so that
// -prove=convert can leave them out:
//
//	b[0], b[1] = byte(n>>8), byte(n) // takes a word apart
//
// The rules match patterns in the syntax. No proof depends on them.
package convert

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/explain"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A conversion is an integer conversion that may change a value.
type conversion struct {
	*syntax.Index
	lowered  *lower.Package
	at       inspector.Cursor
	operand  ast.Expr
	from, to ir.Interval // of the two types
}

// Purpose says why a conversion seems to change its value on purpose, or returns "". Each rule needs a second sign in
// the code, since truncation alone is the very mistake that is looked for.
func Purpose(lowered *lower.Package, o explain.Operation, holds ir.Interval) string {
	at, _ := o.At(o.Site.Pos)
	operand := o.Expr.(*ast.CallExpr).Args[0]
	c := conversion{o.Index, lowered, at, ast.Unparen(operand),
		lowered.RangeOf(o.Info.TypeOf(operand), ir.Value), lowered.Room(o.Info.TypeOf(o.Expr))}
	half := c.to.Size().Div(2)
	switch {
	case c.takesApart():
		return "it takes a word apart"
	case c.mixesBits():
		return "it wants bits, and not a number"
	case c.comesBack():
		return "it is part of a round trip"
	case c.testsRange():
		return "it makes one test of both ends of a range"
	case c.passesHandle():
		return "it passes on a handle, with all its bits"
	case holds == ir.Interval{Lo: half.Neg(), Hi: c.to.Size().Sub(ir.Pow2(0))}:
		return "the value fits with a sign or without"
	}
	return ""
}

func (c conversion) keepsWidth() bool { return c.from.Size() == c.to.Size() }

// converted returns the operand of e, if that is an integer conversion.
func (c conversion) converted(e ast.Node) ast.Expr {
	if call, ok := e.(*ast.CallExpr); ok && len(call.Args) == 1 && c.Info.Types[call.Fun].IsType() &&
		typeset.IsInteger(c.Info.TypeOf(call)) {
		return ast.Unparen(call.Args[0])
	}
	return nil
}

// shifted takes a right shift off e.
func shifted(e ast.Expr) (word, by ast.Expr) {
	if shift, ok := e.(*ast.BinaryExpr); ok && shift.Op == token.SHR {
		return ast.Unparen(shift.X), shift.Y
	}
	return e, nil
}

// takesApart reports whether the function takes other bits of the same word too.
func (c conversion) takesApart() bool {
	if or, ok := c.operand.(*ast.BinaryExpr); ok && or.Op == token.OR && c.IsConstant(or.Y) {
		c.operand = ast.Unparen(or.X)
	}
	word, by := shifted(c.operand)
	if by != nil && !c.IsConstant(by) {
		return true
	}
	for other := range c.Near(c.operand.Pos(), (*ast.CallExpr)(nil), (*ast.AssignStmt)(nil)) {
		if s, ok := other.Node().(*ast.AssignStmt); ok && s.Tok == token.SHR_ASSIGN && syntax.SameText(s.Lhs[0], word) {
			return true
		}
		call, ok := other.Node().(*ast.CallExpr)
		if !ok || len(call.Args) != 1 {
			continue
		}
		part := ast.Unparen(call.Args[0])
		if masked, ok := part.(*ast.BinaryExpr); ok && masked.Op == token.AND {
			part = ast.Unparen(masked.X)
		}
		same, otherBy := shifted(part)
		if (by != nil || otherBy != nil) && syntax.SameText(same, word) &&
			!syntax.SameText(call.Args[0], c.operand) && c.converted(call) != nil {
			return true
		}
	}
	return false
}

// mixesBits reports whether the value comes of an exclusive or, or goes into one, a mask or a hash's multiplier.
func (c conversion) mixesBits() bool {
	if mix, ok := c.operand.(*ast.BinaryExpr); ok && mix.Op == token.XOR {
		return true
	}
	for user := syntax.Outward(c.at); ; user = syntax.Outward(user) {
		switch e := user.Node().(type) {
		case *ast.AssignStmt:
			return e.Tok == token.XOR_ASSIGN
		case *ast.BinaryExpr:
			isMask := e.Op == token.AND && user == syntax.Outward(c.at)
			if e.Op == token.XOR || isMask || c.scrambles(e) ||
				e.Op == token.ADD && (c.scrambles(e.X) || c.scrambles(e.Y)) {
				return true
			} else if e.Op != token.SHL && e.Op != token.SHR {
				return false
			}
		default:
			return false
		}
	}
}

// scrambles reports whether e multiplies an unsigned number by what looks like a hash's constant.
func (c conversion) scrambles(e ast.Expr) bool {
	product, ok := ast.Unparen(e).(*ast.BinaryExpr)
	return ok && product.Op == token.MUL && c.to.NonNegative() &&
		slices.ContainsFunc([]ast.Expr{product.X, product.Y}, func(factor ast.Expr) bool {
			if !c.IsConstant(factor) {
				return false
			}
			n, _ := constant.Uint64Val(constant.ToInt(c.Info.Types[factor].Value))
			return n >= 31 && n%2 == 1 && n%5 != 0
		})
}

// comesBack reports whether the value is converted back at once to be compared, or keeps its
// width and is converted back: in the function, or by way of bytes of a fixed size.
func (c conversion) comesBack() bool {
	isOfType := func(e ast.Node, r ir.Interval) bool { return c.lowered.Room(c.Info.TypeOf(e.(ast.Expr))) == r }
	isCompared := func(at inspector.Cursor, with ast.Expr) bool {
		test, ok := syntax.Outward(at).Node().(*ast.BinaryExpr)
		return ok && (test.Op == token.EQL || test.Op == token.NEQ) &&
			(syntax.SameText(test.X, with) || syntax.SameText(test.Y, with))
	}
	inner := c.converted(c.operand)
	if inner != nil && isOfType(inner, c.to) && (c.keepsWidth() || isCompared(c.at, inner)) {
		return true
	}
	var name ast.Expr
	if s, ok := c.at.Parent().Node().(*ast.AssignStmt); ok && c.at.ParentEdgeKind() == edge.AssignStmt_Rhs {
		name = s.Lhs[c.at.ParentEdgeIndex()]
	}
	for other := range c.Near(c.operand.Pos(), (*ast.CallExpr)(nil)) {
		args := other.Node().(*ast.CallExpr).Args
		if len(args) != 1 || ast.Unparen(args[0]) != c.at.Node() && !syntax.SameText(args[0], name) {
			continue
		}
		if c.converted(other.Node()) != nil && isOfType(other.Node(), c.from) &&
			(c.keepsWidth() || isCompared(other, c.operand)) {
			return true
		}
	}
	isSized := func(e ast.Expr) bool { return !strings.HasSuffix(c.Info.TypeOf(e).Underlying().String(), "int") }
	return c.keepsWidth() && isSized(c.operand) && isSized(c.at.Node().(ast.Expr)) &&
		(c.isFixedSize(c.operand) || c.isFixedSize(syntax.Outward(c.at).Node()))
}

// isFixedSize reports whether a node reads or writes an integer of a fixed size with package binary.
func (c conversion) isFixedSize(node ast.Node) bool {
	call, ok := node.(*ast.CallExpr)
	if !ok {
		return false
	}
	fn, ok := typeutil.Callee(c.Info, call).(*types.Func)
	return ok && fn.Pkg() != nil && fn.Pkg().Path() == "encoding/binary" && strings.Contains(fn.Name(), "Uint")
}

// testsRange reports whether it is uint(i) in uint(i) < uint(n), or against a constant.
func (c conversion) testsRange() bool {
	test, ok := syntax.Outward(c.at).Node().(*ast.BinaryExpr)
	return ok && c.keepsWidth() && c.to.NonNegative() && ast.Unparen(test.X) == c.at.Node() &&
		slices.Contains([]token.Token{token.LSS, token.LEQ, token.GTR, token.GEQ}, test.Op) &&
		(c.IsConstant(test.Y) || c.converted(ast.Unparen(test.Y)) != nil)
}

// passesHandle reports whether it turns a uintptr into an int, or an int into the descriptor of os.NewFile. A uintptr
// is a handle or an address and not a quantity, and the two types are equally wide on every target. The value can
// still change, as when the descriptor of a closed file becomes -1.
func (c conversion) passesHandle() bool {
	is := func(e ast.Expr, kind types.BasicKind) bool { return c.Info.TypeOf(e).Underlying() == types.Typ[kind] }
	if call, ok := syntax.Outward(c.at).Node().(*ast.CallExpr); ok && is(c.operand, types.Int) {
		fn, ok := typeutil.Callee(c.Info, call).(*types.Func)
		return ok && fn.FullName() == "os.NewFile"
	}
	return is(c.operand, types.Uintptr) && is(c.at.Node().(ast.Expr), types.Int)
}
