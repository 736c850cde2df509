package soundness

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"math"
	"math/big"
	"slices"
	"strconv"
)

// site checks e if it is an operation that can be out of range, and zonecheck
// has not reported it.
//
// A check wraps an operand, so it runs just when the operation does. It needs
// the values of the others too, and repeats their code; where that has a side
// effect the claim goes unchecked.
func (w *rewriter) site(e ast.Expr, stack []ast.Node) {
	info := w.pkg.TypesInfo
	s := &site{rewriter: w, translator: translator{pkg: w.pkg, pos: e.Pos()}, expr: e, stack: stack}
	switch e := e.(type) {
	case *ast.IndexExpr:
		if s.isSequence(e.X) && (info.Types[e.Index].Value == nil || arrayOf(info.TypeOf(e.X)) == nil) {
			s.chain(e.Lbrack, probeCall("Sub", s.size("len", e.X), literal(big.NewInt(1))), e.Index)
		}
	case *ast.SliceExpr:
		s.chain(e.Lbrack, s.sliceLimit(e), e.Low, e.High, e.Max)
	case *ast.CallExpr:
		w.at(e.Lparen, "unproved") // a callee's unproved precondition is reported here, and is no claim
		if len(e.Args) == 0 || !isSlice(info.TypeOf(e.Args[0])) {
			break
		}
		if array := arrayOf(info.TypeOf(e)); array != nil && info.Types[e.Fun].IsType() {
			s.conversion(e, array.Len())
		} else if info.Types[e.Fun].IsBuiltin() && types.ExprString(e.Fun) == "make" {
			s.chain(e.Lparen, literal(big.NewInt(math.MaxInt64)), e.Args[1:]...)
		}
	}
}

type site struct {
	*rewriter
	translator translator
	expr       ast.Expr
	stack      []ast.Node
	impure     bool // the check would repeat a side effect
}

// isClaimed reports whether the operation, whose bracket is at pos, can run and
// is called safe.
func (s *site) isClaimed(pos token.Pos) bool {
	if len(s.at(pos, "unproved", "bounds", "divide", lossyCategory)) > 0 || s.directives.Ignored(pos) {
		return false
	}
	// Go does not evaluate the operands of a constant, nor an array whose
	// elements a range loop does not take.
	info := s.pkg.TypesInfo
	return !slices.ContainsFunc(s.stack, func(n ast.Node) bool {
		if loop, ok := n.(*ast.RangeStmt); ok {
			return loop.Value == nil && pos < loop.Body.Pos() && arrayOf(info.TypeOf(loop.X)) != nil
		}
		e, ok := n.(ast.Expr)
		return ok && info.Types[e].Value != nil
	})
}

// chain checks that 0 ≤ each operand ≤ the next ≤ limit. An operand may be nil.
func (s *site) chain(pos token.Pos, limit string, operands ...ast.Expr) {
	operands = slices.DeleteFunc(slices.Clone(operands), func(e ast.Expr) bool { return e == nil })
	if !s.isClaimed(pos) || s.isCheckedByCompiler(operands) {
		return
	}
	bounds := []string{literal(new(big.Int))}
	for _, e := range operands {
		s.impure = s.impure || len(operands) > 1 && !s.isPure(e)
		bounds = append(bounds, s.number(e))
	}
	bounds = append(bounds, limit)
	checked := !s.impure && !s.translator.unchecked
	id := s.claim(InRange, pos, types.ExprString(s.expr), checked)
	for i, e := range operands {
		if !checked {
			break
		}
		before, after := fmt.Sprintf("%s.Within(%d, ", probeName, id), fmt.Sprintf(", %s, %s)", bounds[i], bounds[i+2])
		if s.pkg.TypesInfo.Types[e].Value != nil { // a shift makes an integer of 1e3
			before, after = before+"(", ")<<0"+after
		}
		s.wrap(e, before, after)
	}
}

func (s *site) isCheckedByCompiler(operands []ast.Expr) bool {
	info := s.pkg.TypesInfo
	slice, isSliceExpr := s.expr.(*ast.SliceExpr)
	_, isMake := s.expr.(*ast.CallExpr)
	fixed := isMake || isSliceExpr && (len(operands) == 0 || arrayOf(info.TypeOf(slice.X)) != nil)
	return fixed && !slices.ContainsFunc(operands, func(e ast.Expr) bool { return info.Types[e].Value == nil })
}

func (s *site) conversion(e *ast.CallExpr, length int64) {
	if s.isClaimed(e.Lparen) {
		id := s.claim(InRange, e.Lparen, types.ExprString(e), true)
		s.wrap(e.Args[0], fmt.Sprintf("%s.Long(%d, ", probeName, id), ", "+strconv.FormatInt(length, 10)+")")
	}
}

func (s *site) number(e ast.Expr) string {
	if value := s.pkg.TypesInfo.Types[e].Value; value != nil {
		return new(translator).constant(value)
	}
	return probeCall("Of", types.ExprString(e))
}

// size returns code for len(x) or cap(x).
func (s *site) size(function string, x ast.Expr) string {
	if array := arrayOf(s.pkg.TypesInfo.TypeOf(x)); array != nil {
		return literal(big.NewInt(array.Len()))
	}
	s.impure = s.impure || !s.isPure(x)
	return probeCall("Of", s.translator.predeclared(function)+"("+types.ExprString(x)+")")
}

func (s *site) sliceLimit(e *ast.SliceExpr) string {
	typ := s.pkg.TypesInfo.TypeOf(e.X)
	if e.High != nil && isSlice(typ) {
		return s.size("cap", e.X)
	}
	// The limit of a type parameter is its length or its capacity, by instance.
	_, isParam := typ.(*types.TypeParam)
	s.impure = isParam && e.High != nil
	return s.size("len", e.X)
}

// isSequence reports whether x is a string, slice or array, and not a map or
// something generic that is being instantiated.
func (s *site) isSequence(x ast.Expr) bool {
	tv := s.pkg.TypesInfo.Types[x]
	if !tv.IsValue() {
		return false
	}
	switch someType(tv.Type).(type) {
	case *types.Map, *types.Signature, *types.Interface:
		return false
	}
	return true
}

// isPure reports whether e has no side effect, and types.ExprString prints it in full.
func (s *site) isPure(e ast.Expr) bool {
	pure := true
	ast.Inspect(e, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.CompositeLit, *ast.FuncLit:
			pure = false
		case *ast.BasicLit:
			pure = pure && n.Value[0] != '`'
		case *ast.UnaryExpr:
			pure = pure && n.Op != token.ARROW
		case *ast.CallExpr:
			fun := s.pkg.TypesInfo.Types[n.Fun]
			pure = pure && (fun.IsType() ||
				fun.IsBuiltin() && slices.Contains([]string{"len", "cap", "min", "max"}, types.ExprString(n.Fun)))
		}
		return pure
	})
	return pure
}

// someType returns the underlying type of t or, for a type parameter, that of
// the first type that its constraint lists.
func someType(t types.Type) types.Type {
	switch u := t.Underlying().(type) {
	case *types.Union:
		return someType(u.Term(0).Type())
	case *types.Interface:
		for embedded := range u.EmbeddedTypes() {
			if found := someType(embedded); !types.IsInterface(found) {
				return found
			}
		}
	}
	return t.Underlying()
}

// isSlice reports whether t is a slice type, or a type parameter for slices alone.
func isSlice(t types.Type) bool {
	slice, ok := someType(t).(*types.Slice)
	return ok && (!types.IsInterface(t) || types.AssignableTo(t, slice))
}

// arrayOf returns the array that t is or points to, if any.
func arrayOf(t types.Type) *types.Array {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	array, _ := t.Underlying().(*types.Array)
	return array
}
