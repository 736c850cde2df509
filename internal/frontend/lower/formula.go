package lower

import (
	"errors"
	"fmt"
	"go/constant"
	"go/token"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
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
		c, err := b.formula(e)
		if err != nil {
			return nil, err
		}
		claim := ir.Claim{Text: e.String(), Cond: c}
		if binary != nil && isComparison(binary.Op) && binary.Op != token.NEQ {
			if diff, err := b.difference(binary); err == nil {
				claim.Left, claim.Right = binary.X.String(), binary.Y.String()
				if binary.Op != token.GTR && binary.Op != token.GEQ {
					claim.AtMost = new(b.boundOf(diff))
				}
				if binary.Op != token.LSS && binary.Op != token.LEQ {
					claim.AtLeast = new(b.boundOf(diff.negated()))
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
	case *formula.Call:
		if e.Func == "old" {
			return atEntry(b, func() (ir.Cond, error) { return b.cond(e.Args[0]) })
		}
	case *formula.Unary:
		if e.Op == token.NOT {
			b.isNegated = !b.isNegated
			c, err := b.cond(e.X)
			b.isNegated = !b.isNegated
			return c.Not(), err
		}
	case *formula.Binary:
		if e.Op == token.LAND || e.Op == token.LOR {
			return b.connective(e)
		}
		if isComparison(e.Op) {
			// Negated or not, a comparison holds only if its indexes are in range.
			b.inRange = ir.Cond{}
			c, err := b.comparison(e)
			if b.isNegated {
				return ir.Or(b.inRange.Not(), c), err
			}
			return ir.And(b.inRange, c), err
		}
		if e.Op == token.AND || e.Op == token.OR {
			return ir.Cond{}, fmt.Errorf("%v works on bits: write %[1]v%[1]v to join conditions", e.Op)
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
	inRange := b.inRange
	second, err := b.cond(y)
	if !inRange.IsTrue() || !b.inRange.IsTrue() {
		return c, true, errors.New("a comparison with an index cannot be compared with another: write it with && and ||")
	}
	if b.atoms += first.Size() + second.Size(); b.atoms > maxAtoms {
		return c, true, errTooLarge
	}
	return ir.And(ir.Or(first.Not(), second), ir.Or(first, second.Not())), true, err
}

func (b *binder) isNil(e formula.Expr) (ir.Cond, error) {
	if call, ok := e.(*formula.Call); ok && call.Func == "old" {
		return atEntry(b, func() (ir.Cond, error) { return b.isNil(call.Args[0]) })
	}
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
