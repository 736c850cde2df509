package lower

import (
	"go/constant"
	"go/token"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A test holds the conditions that follow when a boolean is true and when it is false.
type test struct{ yes, no ir.Cond }

func exactly(c ir.Cond) test { return test{yes: c, no: c.Not()} }

func (t test) negated() test { return test{t.no, t.yes} }

func (l *lowerer) test(v *value) test {
	if t, ok := l.structure(v); ok {
		return t
	}
	return exactly(ir.IsSet(l.term(v, ir.Value)))
}

// structure returns the test of a boolean that is computed from integers.
func (l *lowerer) structure(v *value) (test, bool) {
	switch x := v.source.(type) {
	case *ssa.Const:
		if x.Value != nil && constant.BoolVal(x.Value) {
			return exactly(ir.Cond{}), true
		}
		return exactly(ir.False()), true
	case *ssa.UnOp:
		if x.Op == token.NOT {
			return l.test(l.resolve(x.X)).negated(), true
		}
	case *ssa.BinOp:
		return l.comparison(x)
	case *ssa.Extract:
		if next, ok := x.Tuple.(*ssa.Next); ok && next.IsString {
			return exactly(ir.Less(l.cursor(next), l.length(next.Iter.(*ssa.Range).X))), true
		}
	}
	return test{}, false
}

func (l *lowerer) comparison(x *ssa.BinOp) (test, bool) {
	if typeset.IsInteger(x.X.Type()) {
		return exactly(compare(x.Op, l.integer(x.X), l.integer(x.Y))), true
	}
	if x.Op != token.EQL && x.Op != token.NEQ {
		return test{}, false
	}
	t, ok := l.equality(x.X, x.Y)
	if x.Op == token.NEQ {
		t = t.negated()
	}
	return t, ok
}

func compare(op token.Token, a, b ir.Term) ir.Cond {
	switch op {
	case token.EQL:
		return ir.Equal(a, b)
	case token.NEQ:
		return ir.Equal(a, b).Not()
	case token.LSS:
		return ir.Less(a, b)
	case token.LEQ:
		return ir.LessEq(a, b)
	case token.GTR:
		return ir.Less(b, a)
	}
	return ir.LessEq(b, a)
}

// equality returns the test x == y for values that are not integers.
func (l *lowerer) equality(x, y ssa.Value) (test, bool) {
	if _, ok := x.(*ssa.Const); ok {
		x, y = y, x
	}
	c, isConstant := y.(*ssa.Const)
	switch t := x.Type(); {
	case typeset.IsString(t) && typeset.IsString(y.Type()):
		a, b := l.length(x), l.length(y)
		if b == (ir.Term{}) {
			return exactly(ir.LessEq(a, b)), true
		}
		return test{yes: ir.Equal(a, b)}, true
	case typeset.IsBoolean(t) && isConstant:
		if c.Value != nil && constant.BoolVal(c.Value) {
			return l.test(l.resolve(x)), true
		}
		return l.test(l.resolve(x)).negated(), true
	case typeset.IsBoolean(t) && typeset.IsBoolean(y.Type()):
		return exactly(ir.Equal(l.integer(x), l.integer(y))), true
	case isConstant && c.Value == nil && typeset.IsNilable(t):
		isNil := exactly(ir.IsSet(l.term(l.resolve(x), ir.NonNil))).negated()
		if typeset.IsSlice(t) {
			isNil.yes = ir.And(isNil.yes, ir.LessEq(l.length(x), ir.Term{}))
		}
		return isNil, true
	}
	return test{}, false
}

// flag returns the variable for a boolean that is kept as a value.
func (l *lowerer) flag(v *value) (ir.Term, bool) {
	t, ok := l.structure(v)
	switch {
	case !ok:
		return ir.Term{}, false
	case t.no.IsFalse():
		return ir.Const(1), true
	case t.yes.IsFalse():
		return ir.Const(0), true
	}
	flag := l.defineAt(v.source.(ssa.Instruction), ir.Between(0, 1), func(self ir.Term) *ir.Def {
		set := ir.IsSet(self)
		return &ir.Def{Op: ir.Choose, Cond: ir.Or(ir.And(set, t.yes), ir.And(set.Not(), t.no))}
	})
	l.fn.Vars[flag.Var].Flag = true
	return flag, true
}
