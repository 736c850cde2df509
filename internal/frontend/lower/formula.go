package lower

import (
	"errors"
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"math/big"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
	"github.com/zonecheck/zonecheck/tflp"
)

var errTooLarge = errors.New("the formula has too many cases once its min and max are multiplied out; split it into several")

// claims returns the conjuncts of e, or none and an error.
func (b *binder) claims(e formula.Expr) ([]ir.Claim, error) {
	b.atoms = 0
	var claims []ir.Claim
	for todo := []formula.Expr{e}; len(todo) > 0; {
		e, todo = todo[len(todo)-1], todo[:len(todo)-1]
		binary, _ := e.(*formula.Binary)
		if binary != nil && binary.Op == token.LAND {
			todo = append(todo, binary.Y, binary.X)
			continue
		}
		c, err := b.cond(e)
		if err != nil {
			return nil, err
		}
		claim := ir.Claim{Text: e.String(), Cond: c}
		if binary != nil && isComparison(binary.Op) && binary.Op != token.NEQ {
			if diff, err := b.difference(binary); err == nil {
				claim.Left, claim.Right = binary.X.String(), binary.Y.String()
				if binary.Op != token.GTR && binary.Op != token.GEQ {
					claim.AtMost = new(diff.bound())
				}
				if binary.Op != token.LSS && binary.Op != token.LEQ {
					claim.AtLeast = new(diff.negated().bound())
				}
			}
		}
		claims = append(claims, claim)
	}
	return claims, nil
}

func isComparison(op token.Token) bool { return op.Precedence() == token.EQL.Precedence() }

func (b *binder) cond(e formula.Expr) (ir.Cond, error) {
	switch e := e.(type) {
	case *formula.Bool:
		return truth(e.Value), nil
	case *formula.Path:
		m, err := b.path(e.Names)
		switch {
		case err != nil:
			return ir.Cond{}, err
		case !typeset.IsBoolean(m.typ):
		case m.constant != nil:
			return truth(constant.BoolVal(m.constant.Val())), nil
		default:
			return ir.IsSet(b.variable(m, ir.Value)), nil
		}
	case *formula.Unary:
		if e.Op == token.NOT {
			c, err := b.cond(e.X)
			return c.Not(), err
		}
	case *formula.Binary:
		if e.Op == token.LAND || e.Op == token.LOR {
			return b.connective(e)
		}
		if isComparison(e.Op) {
			return b.comparison(e)
		}
	}
	return ir.Cond{}, fmt.Errorf("%s is not a condition; compare it with something", formula.Quote(e.String()))
}

func truth(holds bool) ir.Cond {
	if holds {
		return ir.Cond{}
	}
	return ir.False()
}

func (b *binder) connective(e *formula.Binary) (ir.Cond, error) {
	var parts []ir.Cond
	for todo := []formula.Expr{e}; len(todo) > 0; {
		next := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if same, ok := next.(*formula.Binary); ok && same.Op == e.Op {
			todo = append(todo, same.Y, same.X)
			continue
		}
		c, err := b.cond(next)
		if err != nil {
			return c, err
		}
		parts = append(parts, c)
	}
	if e.Op == token.LAND {
		return ir.And(parts...), nil
	}
	return ir.Or(parts...), nil
}

func (b *binder) comparison(e *formula.Binary) (ir.Cond, error) {
	if e.Op == token.NEQ {
		c, err := b.comparison(&formula.Binary{Op: token.EQL, X: e.X, Y: e.Y})
		return c.Not(), err
	}
	if e.Op == token.EQL {
		if c, ok, err := b.equalityOfOthers(e.X, e.Y); ok {
			return c, err
		}
	}
	diff, err := b.difference(e)
	if err != nil {
		return ir.Cond{}, err
	}
	switch e.Op {
	case token.LEQ:
		return diff.atMost(0), nil
	case token.LSS:
		return diff.atMost(-1), nil
	case token.GEQ:
		return diff.negated().atMost(0), nil
	case token.GTR:
		return diff.negated().atMost(-1), nil
	}
	if diff.parts == nil {
		return ir.Atom(ir.Equals0, diff.linear()), nil
	}
	return ir.And(diff.atMost(0), diff.negated().atMost(0)), nil
}

// equalityOfOthers translates x == y if it is a nil test or compares booleans.
func (b *binder) equalityOfOthers(x, y formula.Expr) (c ir.Cond, ok bool, err error) {
	if _, isNil := x.(*formula.Nil); isNil {
		x, y = y, x
	}
	if _, isNil := y.(*formula.Nil); isNil {
		c, err = b.isNil(x)
		return c, true, err
	}
	first, err := b.cond(x)
	if err != nil {
		return c, errors.Is(err, errTooLarge), err
	}
	second, err := b.cond(y)
	if b.atoms += first.Size() + second.Size(); b.atoms > maxAtoms {
		return c, true, errTooLarge
	}
	return ir.And(ir.Or(first.Not(), second), ir.Or(first, second.Not())), true, err
}

func (b *binder) isNil(e formula.Expr) (ir.Cond, error) {
	if path, ok := e.(*formula.Path); ok {
		m, err := b.path(path.Names)
		if err != nil {
			return ir.Cond{}, err
		}
		if typeset.IsNilable(m.typ) {
			c := ir.IsSet(b.variable(m, ir.NonNil)).Not()
			if typeset.IsSlice(m.typ) {
				c = ir.And(c, ir.LessEq(b.variable(m, ir.Len), ir.Term{}))
			}
			return c, nil
		}
	}
	return ir.Cond{}, fmt.Errorf("%s cannot be nil", formula.Quote(e.String()))
}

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
	case *formula.Unary:
		if e.Op == token.SUB {
			x, err := b.term(e.X)
			return x.negated(), err
		}
	case *formula.Binary:
		if e.Op != token.ADD && e.Op != token.SUB {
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
		if e.Op == token.SUB {
			y = y.negated()
		}
		if b.atoms += x.leaves() * y.leaves(); b.atoms > maxAtoms {
			return x, errTooLarge
		}
		return x.plus(y), nil
	}
	return tree{fixed: new(big.Int)}, fmt.Errorf("%s is not an integer", formula.Quote(e.String()))
}

func (b *binder) call(e *formula.Call) (tree, error) {
	if e.Func == "min" || e.Func == "max" {
		t := tree{isMax: e.Func == "max"}
		for _, arg := range e.Args {
			part, err := b.term(arg)
			if err != nil {
				return part, err
			}
			t.parts = append(t.parts, part)
		}
		return t, nil
	}
	path, ok := e.Args[0].(*formula.Path)
	if !ok {
		return tree{fixed: new(big.Int)}, fmt.Errorf("%s takes a variable or a field", e.Func)
	}
	if e.Func == "cap" {
		return b.attribute(path, ir.Cap)
	}
	return b.attribute(path, ir.Len)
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

func (t tree) negated() tree {
	if t.parts == nil {
		return tree{lin: t.lin.Times(-1), fixed: new(big.Int).Neg(t.fixed)}
	}
	return t.each(!t.isMax, tree.negated)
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
	limit := ir.Pow2(90)
	return t.lin.Plus(tflp.FromBig(t.fixed).Min(limit).Max(limit.Neg()))
}
