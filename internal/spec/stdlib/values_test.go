package stdlib

import (
	"fmt"
	"go/token"
	"maps"
	"math/big"
	"reflect"
	"slices"

	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// values holds the parameters and results of one call, and under a name such as xs[_] the element at hand.
type values map[string]reflect.Value

// oldPrefix starts the name of a parameter's copy from before the call.
const oldPrefix = "old "

func snapshot(arg reflect.Value) reflect.Value {
	if arg.Kind() != reflect.Slice {
		return arg
	}
	return reflect.AppendSlice(reflect.Zero(arg.Type()), arg)
}

func (v values) with(name string, value reflect.Value) values {
	v = maps.Clone(v)
	v[name] = value
	return v
}

func (v values) value(e formula.Expr) reflect.Value {
	if e, ok := e.(*formula.Index); ok && e.Index != nil {
		return v.value(e.X).Index(int(v.term(e.Index).Int64()))
	}
	return v[e.String()]
}

func (v values) term(e formula.Expr) *big.Int {
	switch e := e.(type) {
	case *formula.Int:
		return e.Value
	case *formula.Path, *formula.Index:
		if v.value(e).CanUint() {
			return new(big.Int).SetUint64(v.value(e).Uint())
		}
		return big.NewInt(v.value(e).Int())
	case *formula.Unary:
		return new(big.Int).Neg(v.term(e.X))
	case *formula.Binary:
		if e.Op == token.SUB {
			return new(big.Int).Sub(v.term(e.X), v.term(e.Y))
		}
		return new(big.Int).Add(v.term(e.X), v.term(e.Y))
	case *formula.Call:
		switch e.Func {
		case "len":
			return big.NewInt(int64(v.value(e.Args[0]).Len()))
		case "cap":
			return big.NewInt(int64(v.value(e.Args[0]).Cap()))
		case "min":
			return slices.MinFunc(append(v.operands(e), infinity), (*big.Int).Cmp)
		case "max":
			return slices.MaxFunc(append(v.operands(e), new(big.Int).Neg(infinity)), (*big.Int).Cmp)
		case "old":
			before := make(values)
			for name := range v {
				before[name] = v[oldPrefix+name]
			}
			return before.term(e.Args[0])
		}
	}
	panic(fmt.Sprint("not a term: ", e))
}

// infinity stands for the least of no elements.
var infinity = new(big.Int).Lsh(big.NewInt(1), 100)

// operands returns the terms of which a call takes the least or the greatest.
func (v values) operands(e *formula.Call) (terms []*big.Int) {
	for i, arg := range e.Args {
		if !e.Spread || i < len(e.Args)-1 {
			terms = append(terms, v.term(arg))
			continue
		}
		for _, each := range v.instances(spreadTerm(arg)) {
			terms = append(terms, each.term(spreadTerm(arg)))
		}
	}
	return terms
}

// spreadTerm returns the term about each element that the argument of a spread stands for.
func spreadTerm(arg formula.Expr) formula.Expr {
	if _, ok := arg.(*formula.Path); ok {
		return &formula.Index{X: arg}
	}
	return arg
}

func (v values) holds(e formula.Expr) bool {
	switch e := e.(type) {
	case nil:
		return true
	case *formula.Path:
		return v[e.String()].Bool()
	case *formula.Unary:
		return !v.holds(e.X)
	}
	b := e.(*formula.Binary)
	switch _, isNil := b.Y.(*formula.Nil); {
	case b.Op == token.LAND:
		return v.holds(b.X) && v.holds(b.Y)
	case b.Op == token.LOR:
		return v.holds(b.X) || v.holds(b.Y)
	case isNil:
		return v[b.X.String()].IsNil() == (b.Op == token.EQL)
	}
	return slices.Contains([][]token.Token{
		{token.LSS, token.LEQ, token.NEQ}, {token.EQL, token.LEQ, token.GEQ}, {token.GTR, token.GEQ, token.NEQ},
	}[v.term(b.X).Cmp(v.term(b.Y))+1], b.Op)
}

func conjuncts(e formula.Expr) []formula.Expr {
	if b, ok := e.(*formula.Binary); ok && b.Op == token.LAND {
		return append(conjuncts(b.X), conjuncts(b.Y)...)
	} else if e == nil {
		return nil
	}
	return []formula.Expr{e}
}

// A mention is an xs[_] in a formula, or one that a spread stands for.
type mention struct {
	*formula.Index
	isMeasured bool // by len, or by an index
	isSpread   bool
}

// mentions returns those in e, which lies in the context that within describes.
func mentions(e formula.Expr, within mention) (found []mention) {
	switch e := e.(type) {
	case *formula.Index:
		if e.Index == nil {
			return []mention{{e, within.isMeasured, within.isSpread}}
		}
		return mentions(e.X, mention{isMeasured: true, isSpread: within.isSpread})
	case *formula.Unary:
		return mentions(e.X, within)
	case *formula.Binary:
		return append(mentions(e.X, within), mentions(e.Y, within)...)
	case *formula.Call:
		for i, arg := range e.Args {
			inner := mention{isMeasured: e.Func == "len", isSpread: within.isSpread}
			if e.Spread && i == len(e.Args)-1 {
				arg, inner.isSpread = spreadTerm(arg), true
			}
			found = append(found, mentions(arg, inner)...)
		}
	}
	return found
}

// instances returns v with each choice of the elements that e is about, outside of its spreads.
func (v values) instances(e formula.Expr) (all []values) {
	for _, m := range mentions(e, mention{}) {
		if !m.isSpread && !v[m.String()].IsValid() {
			for _, element := range v.value(m.X).Seq2() {
				all = append(all, v.with(m.String(), element).instances(e)...)
			}
			return all
		}
	}
	return []values{v}
}

// fits reports whether the elements have what a conjunct reads. Those of a generic function need not.
func (v values) fits(conjunct formula.Expr) bool {
	return !slices.ContainsFunc(mentions(conjunct, mention{}), func(m mention) bool {
		zero := reflect.Zero(v.value(m.X).Type().Elem())
		return m.isMeasured == (zero.CanInt() || zero.CanUint())
	})
}

// breaks reports whether a conjunct is false for some elements.
func (v values) breaks(conjunct formula.Expr) bool {
	return v.fits(conjunct) &&
		slices.ContainsFunc(v.instances(conjunct), func(each values) bool { return !each.holds(conjunct) })
}

// exercises reports whether a conjunct has several elements to be about, so that it does not hold trivially.
func (v values) exercises(conjunct formula.Expr) bool {
	return v.fits(conjunct) &&
		!slices.ContainsFunc(mentions(conjunct, mention{}), func(m mention) bool { return v.value(m.X).Len() < 2 })
}

// isReordered reports whether a parameter has the elements that it had before the call.
func (v values) isReordered(param string) bool {
	surplus := make(map[any]int)
	for i := range v[param].Len() {
		surplus[v[param].Index(i).Interface()]++
		surplus[v[oldPrefix+param].Index(i).Interface()]--
	}
	maps.DeleteFunc(surplus, func(_ any, n int) bool { return n == 0 })
	return len(surplus) == 0
}
