package lower

import (
	"errors"
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"math/big"
	"slices"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
	"github.com/zonecheck/zonecheck/tflp"
)

// A tree is a term of nested min and max with linear leaves. So min(a, b) + 1 is held as min(a+1, b+1).
type tree struct {
	parts []tree // nil at a leaf
	isMax bool
	lin   ir.Lin   // without its constant
	fixed *big.Int // the constant
}

func (b *binder) difference(e *formula.Binary) (tree, error) {
	return b.term(&formula.Binary{Op: token.SUB, X: e.X, Y: e.Y})
}

func (b *binder) term(e formula.Expr) (tree, error) {
	switch e := e.(type) {
	case *formula.Int:
		return tree{fixed: e.Value}, nil
	case *formula.Path:
		return b.attribute(e, ir.Value)
	case *formula.Call:
		return b.call(e)
	case *formula.Index, *formula.Slice, *formula.Select:
		return b.element(e, ir.Value)
	case *formula.Unary:
		switch e.Op {
		case token.SUB:
			x, err := b.term(e.X)
			if err != nil {
				return x, err
			}
			return x.negated(), nil
		case token.XOR:
			return b.term(&formula.Binary{Op: token.XOR, X: e.X, Y: &formula.Int{Value: big.NewInt(-1)}})
		}
	case *formula.Binary:
		if e.Op.Precedence() < token.ADD.Precedence() {
			break
		}
		x, err := b.term(e.X)
		if err != nil {
			return x, err
		}
		y, err := b.term(e.Y)
		if err != nil {
			return y, err
		}
		return b.arithmetic(e, x, y)
	}
	return tree{fixed: new(big.Int)}, fmt.Errorf("%s is not an integer", formula.Quote(e.String()))
}

func (b *binder) arithmetic(e *formula.Binary, x, y tree) (tree, error) {
	if e.Op == token.SUB {
		y = y.negated()
	} else if e.Op == token.MUL && x.isConstant() {
		x, y = y, x
	}
	switch divides := e.Op == token.QUO || e.Op == token.REM; {
	case e.Op == token.ADD || e.Op == token.SUB:
		if b.atoms += x.leaves() * y.leaves(); b.atoms > maxAtoms {
			return x, errTooLarge
		}
		return b.withinRange(x.plus(y))
	case divides && (!y.isConstant() || y.fixed.Sign() == 0):
		return x, fmt.Errorf("the divisor in %s must be a constant other than 0", formula.Quote(e.String()))
	case x.isConstant() && y.isConstant():
		return fold(e, x.fixed, y.fixed)
	case e.Op == token.MUL && y.isConstant() && x.staysLinear(y.fixed):
		return b.withinRange(x.times(y.fixed.Int64()))
	case e.Op != token.MUL && !divides:
		return x, fmt.Errorf("%v works only on constants, so %s is no term", e.Op, formula.Quote(e.String()))
	case x.hasPlaceholder() || y.hasPlaceholder():
		return x, fmt.Errorf("%s is no plain term about each element", formula.Quote(e.String()))
	case b.mayBeInfinite(x) || b.mayBeInfinite(y):
		return x, fmt.Errorf("%s has no value if there are no elements", formula.Quote(e.String()))
	case x.bits() > maxOperandBits || y.bits() > maxOperandBits:
		return x, errTooLargeBesideProduct
	}
	derived := ir.AccessPath{Root: ir.Derived, Expr: &ir.Expr{Op: operators[e.Op], Args: []ir.Expr{x.expr(), y.expr()}}}
	b.hasDerived = true
	return tree{lin: ir.Of(ir.Term{Var: b.summary.Var(derived)}), fixed: new(big.Int)}, nil
}

var errTooLargeBesideProduct = errors.New("a constant is too large to stand in a formula with a product or a quotient")

// withinRange refuses a constant that would be clamped, where a product could reach it.
func (b *binder) withinRange(t tree) (tree, error) {
	if b.hasDerived && t.bits() >= maxConstantBits {
		return t, errTooLargeBesideProduct
	}
	return t, nil
}

// fold computes a constant expression, as the compiler does.
func fold(e *formula.Binary, x, y *big.Int) (tree, error) {
	op := e.Op
	switch isShift := op == token.SHL || op == token.SHR; {
	case x.BitLen()+y.BitLen() > maxFoldedBits || isShift && (y.Sign() < 0 || y.Cmp(big.NewInt(maxFoldedBits)) > 0):
		return tree{fixed: x}, fmt.Errorf("the constant %s is out of range", formula.Quote(e.String()))
	case isShift:
		result, _ := bigOf(constant.Shift(constant.Make(x), op, uint(y.Uint64())))
		return tree{fixed: result}, nil
	case op == token.QUO:
		op = token.QUO_ASSIGN // This is how package constant asks for integer division.
	}
	result, _ := bigOf(constant.BinaryOp(constant.Make(x), op, constant.Make(y)))
	return tree{fixed: result}, nil
}

func (b *binder) call(e *formula.Call) (tree, error) {
	if e.Func == "old" {
		return atEntry(b, func() (tree, error) { return b.term(e.Args[0]) })
	}
	if inner, ok := e.Args[0].(*formula.Call); ok && inner.Func == "old" && (e.Func == "len" || e.Func == "cap") {
		return atEntry(b, func() (tree, error) { return b.call(&formula.Call{Func: e.Func, Args: inner.Args}) })
	}
	if e.Func == "min" || e.Func == "max" {
		t := tree{isMax: e.Func == "max"}
		for i, arg := range e.Args {
			var part tree
			var err error
			if e.Spread && i == len(e.Args)-1 {
				part, err = b.spread(arg, map[bool]ir.Pick{true: ir.Greatest, false: ir.Least}[t.isMax])
			} else {
				part, err = b.term(arg)
			}
			if err != nil {
				return part, err
			}
			t.parts = append(t.parts, part)
		}
		if e.Spread && len(t.parts) == 1 {
			return t.parts[0], nil
		}
		return t, nil
	}
	attribute := ir.Len
	if e.Func == "cap" {
		attribute = ir.Cap
	}
	switch arg := e.Args[0].(type) {
	case *formula.Path:
		return b.attribute(arg, attribute)
	case *formula.Index, *formula.Select:
		return b.element(arg, attribute)
	}
	return tree{fixed: new(big.Int)}, fmt.Errorf("%s takes a variable, a field or an element", e.Func)
}

func (b *binder) attribute(path *formula.Path, attribute ir.Attribute) (tree, error) {
	t := tree{fixed: new(big.Int)}
	m, err := b.path(path.Names)
	if err != nil {
		return t, err
	}
	r, fits := b.rangeOf(m.typ, attribute)
	_, isMap := typeset.As[*types.Map](m.typ)
	_, isChan := typeset.As[*types.Chan](m.typ)
	switch {
	case m.constant != nil && attribute == ir.Value:
		if c, ok := bigOf(m.constant.Val()); ok {
			return tree{fixed: c}, nil
		}
	case m.constant != nil && attribute == ir.Len && typeset.IsString(m.typ):
		return tree{fixed: big.NewInt(int64(len(constant.StringVal(m.constant.Val()))))}, nil
	case attribute == ir.Value && typeset.IsBoolean(m.typ) || attribute == ir.Cap && typeset.IsString(m.typ):
	case fits && r.IsPoint():
		return tree{fixed: r.Lo.Big()}, nil
	case fits || attribute == ir.Len && isMap || attribute != ir.Value && isChan:
		t.lin = ir.Of(b.variable(m, attribute))
		return t, nil
	}
	return t, b.mismatch(path.String(), m.typ, attribute)
}

func (b *binder) mismatch(text string, t types.Type, attribute ir.Attribute) error {
	name := types.TypeString(t, types.RelativeTo(b.pkg))
	switch {
	case attribute == ir.Len:
		return fmt.Errorf("%s, of type %s, has no length", text, name)
	case attribute == ir.Cap:
		return fmt.Errorf("%s, of type %s, has no capacity", text, name)
	case typeset.IsSequence(t):
		return fmt.Errorf("%s, of type %s, is not an integer; write len(%s) for its length", text, name, text)
	}
	return fmt.Errorf("%s, of type %s, is not an integer", text, name)
}

func (t tree) hasPlaceholder() bool {
	return hasPlaceholder(t.lin) || slices.ContainsFunc(t.parts, tree.hasPlaceholder)
}

func (t tree) isConstant() bool { return t.parts == nil && len(t.lin.Monos) == 0 }

// bits returns the size of t's largest constant.
func (t tree) bits() (most int) {
	if t.parts == nil {
		return t.fixed.BitLen()
	}
	for _, part := range t.parts {
		most = max(most, part.bits())
	}
	return most
}

// staysLinear reports whether the coefficients of k*t are small enough for a linear constraint.
func (t tree) staysLinear(k *big.Int) bool {
	if k.CmpAbs(big.NewInt(maxFactor)) > 0 {
		return false
	}
	return !slices.ContainsFunc(t.parts, func(part tree) bool { return !part.staysLinear(k) }) &&
		!slices.ContainsFunc(t.lin.Times(k.Int64()).Monos, func(m ir.Mono) bool { return max(m.Coef, -m.Coef) > maxFactor })
}

func (t tree) expr() ir.Expr {
	if t.parts == nil {
		return ir.Expr{Lin: t.linear()}
	}
	e := ir.Expr{Op: ir.Minimum}
	if t.isMax {
		e.Op = ir.Maximum
	}
	for _, part := range t.parts {
		e.Args = append(e.Args, part.expr())
	}
	return e
}

func (t tree) leaves() int {
	if t.parts == nil {
		return 1
	}
	count := 0
	for _, part := range t.parts {
		count += part.leaves()
	}
	return count
}

func (t tree) each(isMax bool, f func(tree) tree) tree {
	mapped := tree{isMax: isMax, parts: make([]tree, len(t.parts))}
	for i, part := range t.parts {
		mapped.parts[i] = f(part)
	}
	return mapped
}

func (t tree) negated() tree { return t.times(-1) }

func (t tree) times(k int64) tree {
	if t.parts == nil {
		return tree{lin: t.lin.Times(k), fixed: new(big.Int).Mul(t.fixed, big.NewInt(k))}
	}
	return t.each(t.isMax == (k >= 0), func(part tree) tree { return part.times(k) })
}

// plus keeps a maximum outermost, so that a bound on the sum is a conjunction.
func (t tree) plus(u tree) tree {
	if t.parts == nil && u.parts == nil {
		return tree{lin: t.lin.Add(1, u.lin), fixed: new(big.Int).Add(t.fixed, u.fixed)}
	}
	if t.parts == nil || !t.isMax && u.parts != nil && u.isMax {
		t, u = u, t
	}
	return t.each(t.isMax, u.plus)
}

func (t tree) atMost(limit int64) ir.Cond {
	return t.bound().Map(func(l ir.Lin) ir.Lin { return l.Plus(tflp.Int(-limit)) })
}

// bound returns the condition t <= 0. Callers shift it by a constant, so it keeps even the atoms that are constant.
func (t tree) bound() ir.Cond {
	if t.parts == nil {
		return ir.Cond{Rel: ir.AtMost0, Lin: t.linear()}
	}
	parts := make([]ir.Cond, len(t.parts))
	for i, part := range t.parts {
		parts[i] = part.bound()
	}
	if t.isMax {
		return ir.And(parts...)
	}
	return ir.Or(parts...)
}

// linear returns a leaf as a linear form. A constant larger than any sum of the variables decides a comparison whatever
// its size, so it is clamped.
func (t tree) linear() ir.Lin {
	limit := ir.Pow2(maxConstantBits)
	return t.lin.Plus(tflp.FromBig(t.fixed).Min(limit).Max(limit.Neg()))
}
