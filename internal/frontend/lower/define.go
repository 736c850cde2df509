package lower

import (
	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// A defKey identifies a definition, so that repeated ones share a variable.
type defKey struct {
	op     ir.Operator
	typ    ir.Interval
	a, b   ir.Term
	ka, kb int64
}

// product returns a*b, wrapped into typ. The instruction may be nil.
func (l *builder) product(at ssa.Instruction, typ ir.Interval, a, b ir.Term) ir.Term {
	if a.Var < b.Var { // one order for both, with a constant last
		a, b = b, a
	}
	if k, ok := l.fn.Range(b).Constant(); ok && -maxFactor <= k && k <= maxFactor {
		return l.linear(at, typ, ir.Of(a).Times(k))
	}
	// A chain of constant factors is one: n*100*time.Millisecond wraps around as n*100000000 does.
	if x, k, ok := l.asMultiple(a, typ); ok && b.Var == ir.Zero {
		if factor := ir.Mul.Apply(k, b.Offset); ir.Machine(63, true).Contains(ir.Interval{Lo: factor, Hi: factor}) {
			a, b = x, ir.Term{Offset: factor}
		}
	}
	return l.operation(at, ir.Mul, typ, a, b)
}

// asMultiple reports whether t is defined as k*x, exactly or wrapped into typ.
func (l *builder) asMultiple(t ir.Term, typ ir.Interval) (x ir.Term, k ir.Num, ok bool) {
	switch def := l.fn.Vars[t.Var].Def; {
	case def == nil || t.Offset.Sign() != 0 || def.Type != typ && def.Type != ir.Everything():
	case def.Op == ir.Linear && len(def.Lin.Monos) == 1 && def.Lin.Const.Sign() == 0:
		return ir.Term{Var: def.Lin.Monos[0].Var}, tflp.Int(def.Lin.Monos[0].Coef), true
	case def.Op == ir.Mul && def.Args[1].Var == ir.Zero:
		return def.Args[0], def.Args[1].Offset, true
	}
	return x, k, false
}

// evaluate returns the term for a formula's expression, in which nothing wraps around.
func (l *builder) evaluate(e ir.Expr, term func(ir.Var) ir.Term) ir.Term {
	args := make([]ir.Term, len(e.Args))
	for i, arg := range e.Args {
		args[i] = l.evaluate(arg, term)
	}
	switch e.Op {
	case ir.Linear:
		form := e.Lin.Substitute(term)
		for len(form.Monos) > 2 { // A definition has two operands at most.
			first := l.linear(nil, ir.Everything(), ir.Lin{Monos: form.Monos[:2]})
			form = ir.Lin{Monos: form.Monos[2:], Const: form.Const}.Add(1, ir.Of(first))
		}
		return l.linear(nil, ir.Everything(), form)
	case ir.Maximum, ir.Minimum:
		return l.extreme(nil, e.Op, args)
	case ir.Mul:
		return l.product(nil, ir.Everything(), args[0], args[1])
	}
	return l.operation(nil, e.Op, ir.Everything(), args[0], args[1])
}

func (l *builder) operation(at ssa.Instruction, op ir.Operator, typ ir.Interval, a, b ir.Term) ir.Term {
	r := op.Range(l.fn.Range(a), l.fn.Range(b), typ)
	key := defKey{op: op, typ: typ, a: a, b: b}
	if (op == ir.Quo || op == ir.Rem) && l.fn.Range(b).NonNegative() {
		key.typ = ir.Interval{} // It cannot wrap around, so the code and a formula share it.
	}
	return l.define(at, key, &ir.Def{Op: op, Type: typ, Args: []ir.Term{a, b}}, r)
}

// linear returns the term for a form of at most two variables, wrapped into typ.
func (l *builder) linear(at ssa.Instruction, typ ir.Interval, form ir.Lin) ir.Term {
	r := l.fn.LinRange(form)
	if !typ.Contains(r) {
		r = typ
	} else if x, y, ok := form.Difference(); ok && y == ir.Zero {
		return ir.Term{Var: x, Offset: form.Const}
	} else {
		typ = ir.Everything()
	}
	var monos [2]ir.Mono
	copy(monos[:], form.Monos)
	key := defKey{
		ir.Linear, typ, ir.Term{Var: monos[0].Var,
			Offset: form.Const}, ir.Term{Var: monos[1].Var}, monos[0].Coef, monos[1].Coef,
	}
	return l.define(at, key, &ir.Def{Type: typ, Lin: form}, r)
}

// define returns the variable for a definition that holds wherever its operands have values. If at is not nil, the
// variable is evaluated at that instruction.
func (l *builder) define(at ssa.Instruction, key defKey, def *ir.Def, r ir.Interval) ir.Term {
	if r.IsPoint() {
		return ir.Term{Offset: r.Lo}
	}
	t, ok := l.defs[key]
	if !ok || len(def.Args) > 2 {
		home := 0
		for v := range def.Operands() {
			home = max(home, l.fn.Vars[v].Home)
		}
		t = l.newVar(ir.VarInfo{Range: r, Home: home, Def: def})
		if len(def.Args) <= 2 {
			l.defs[key] = t
		}
	}
	if at != nil {
		l.emit(at, ir.Op{Eval: t.Var})
	}
	return t
}

// defineAt returns a variable whose definition holds only once at has run, or from here on if that is nil.
func (l *builder) defineAt(at ssa.Instruction, r ir.Interval, def func(self ir.Term) *ir.Def) ir.Term {
	home := l.here
	if at != nil {
		home = l.placements[at].block.Index
	}
	t := l.newVar(ir.VarInfo{Range: r, Home: home})
	made := def(t)
	if l.fn.Vars[t.Var].Def = made; at != nil {
		l.emit(at, ir.Op{Eval: t.Var})
	}
	return t
}

func (l *builder) extreme(at ssa.Instruction, op ir.Operator, terms []ir.Term) ir.Term {
	r := l.fn.Range(terms[0])
	for _, t := range terms[1:] {
		if next := l.fn.Range(t); op == ir.Maximum {
			r = ir.Interval{Lo: r.Lo.Max(next.Lo), Hi: r.Hi.Max(next.Hi)}
		} else {
			r = ir.Interval{Lo: r.Lo.Min(next.Lo), Hi: r.Hi.Min(next.Hi)}
		}
	}
	return l.define(at, defKey{op: op, a: terms[0], b: terms[len(terms)-1]}, &ir.Def{Op: op, Args: terms}, r)
}
