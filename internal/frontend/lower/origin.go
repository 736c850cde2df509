package lower

import (
	"cmp"
	"go/ast"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// An Origin says where the value of a variable comes from, if that is not linear arithmetic or a merge.
type Origin struct {
	Kind      OriginKind
	Expr      ast.Expr // the first expression that has the value; for a Result, the call
	Attribute ir.Attribute
}

// An OriginKind is a way to come by a value.
type OriginKind uint8

// The kinds of origin.
const (
	Parameter OriginKind = iota
	Variable             // a package-level or captured one, or what a pointer leads to
	Field
	Element   // of a slice, an array, a string or a map
	Result    // of a call
	Nonlinear // a product, a quotient or a bitwise operation of two variables
	Other
)

// findOrigins records the origin of each variable that an expression of the source stands for.
func (l *lowerer) findOrigins() {
	l.lowered.Origins = make(map[ir.Var]Origin)
	calls := make(map[ssa.Value]ast.Expr)
	for _, b := range l.sourceBlocks() {
		for _, instr := range b.source.Instrs {
			for _, m := range l.code.Mentions[instr] {
				if _, isCall := m.Expr.(*ast.CallExpr); isCall {
					calls[m.Value] = m.Expr
				}
				if v := l.values[m.Value]; v != nil && !l.queryOnly[instr] {
					l.noteOrigins(v, m.Expr, calls)
				}
			}
		}
	}
}

func (l *lowerer) noteOrigins(v *value, e ast.Expr, calls map[ssa.Value]ast.Expr) {
	for attribute, t := range v.terms {
		if t == nil || t.Var == ir.Zero || l.lowered.Origins[t.Var].Expr != nil {
			continue
		}
		origin := Origin{originKindOf(v), e, ir.Attribute(attribute)}
		switch info := l.fn.Vars[t.Var]; {
		case info.Kind == ir.Merged && v.merges.at == nil:
			continue
		case info.Kind == ir.Computed:
			if def := info.Def; def.Op < ir.Mul || def.Args[0].Var == ir.Zero || def.Args[1].Var == ir.Zero {
				continue
			}
			origin.Kind = Nonlinear
		case origin.Kind == Result && calls[v.call] != nil:
			origin.Expr = calls[v.call]
		}
		l.lowered.Origins[t.Var] = origin
	}
}

func originKindOf(v *value) OriginKind {
	if v.call != nil {
		return Result
	} else if v.whole != nil {
		if kind := originKindOf(v.whole); kind == Element {
			return kind
		}
		return Field
	}
	switch source := v.source.(type) {
	case *ssa.Parameter:
		return Parameter
	case *ssa.Index, *ssa.Lookup:
		return Element
	case *ssa.Extract:
		switch source.Tuple.(type) {
		case *ssa.Lookup, *ssa.Next:
			return Element
		}
	case *ssa.Call:
		if name := ssautil.Builtin(&source.Call); name == "len" || name == "cap" {
			return Variable // of a map or a channel
		}
	}
	switch at := cmp.Or(v.content.at, v.merges.at); {
	case at == nil:
		return Other
	case at.field == ir.Deref:
		return Variable
	case at.field == element || at.parent.field == element:
		return Element
	}
	return Field
}
