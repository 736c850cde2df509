package soundness

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"math"
	"math/big"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A translator writes formulas as Go code for one place, over probe.Num.
type translator struct {
	pkg      *packages.Package
	pos      token.Pos
	nilTests []string // of the pointers that the current comparison follows
	shadowed bool     // the code needs a predeclared name that means something else here
	err      error
}

func probeCall(name string, args ...string) string {
	return probeName + "." + name + "(" + strings.Join(args, ", ") + ")"
}

func literal(v *big.Int) string {
	hi, lo := new(big.Int).Rsh(v, 64), new(big.Int).And(v, new(big.Int).SetUint64(math.MaxUint64))
	return probeCall("Wide", hi.String(), lo.String())
}

// formula returns a boolean expression. A comparison about what lies behind a
// nil pointer says nothing, and counts as true.
func (t *translator) formula(f formula.Expr) string {
	if b, ok := f.(*formula.Binary); ok && (b.Op == token.LAND || b.Op == token.LOR) {
		return fmt.Sprintf("(%s %s %s)", t.formula(b.X), b.Op, t.formula(b.Y))
	}
	t.nilTests = nil
	code := t.truth(f)
	return "(" + strings.Join(append(t.nilTests, code), " || ") + ")"
}

func (t *translator) boolean(f formula.Expr) string {
	switch f := f.(type) {
	case *formula.Bool:
		return t.predeclared(f.String())
	case *formula.Nil:
		return t.predeclared("nil")
	case *formula.Path:
		t.resolve(f)
		return f.String()
	case *formula.Unary:
		return "!" + t.truth(f.X)
	case *formula.Binary:
		if t.isInteger(f.X) {
			return fmt.Sprintf("%s %s 0", probeCall("Cmp", t.term(f.X), t.term(f.Y)), f.Op)
		}
		return fmt.Sprintf("(%s) %s (%s)", t.boolean(f.X), f.Op, t.boolean(f.Y))
	}
	t.err = cmp.Or(t.err, fmt.Errorf("%v is not a formula", f))
	return ""
}

// truth returns f as an untyped boolean, whatever type it has.
func (t *translator) truth(f formula.Expr) string { return "((" + t.boolean(f) + ") == (0 == 0))" }

func (t *translator) isInteger(e formula.Expr) bool {
	switch e := e.(type) {
	case *formula.Int, *formula.Call:
		return true
	case *formula.Unary:
		return e.Op == token.SUB
	case *formula.Binary:
		return e.Op == token.ADD || e.Op == token.SUB
	case *formula.Path:
		return t.evaluates(e.String() + " << 0")
	}
	return false
}

func (t *translator) term(e formula.Expr) string {
	switch e := e.(type) {
	case *formula.Int:
		return literal(e.Value)
	case *formula.Path:
		if value := t.resolve(e).Value; value != nil {
			return constantTerm(value)
		}
		return probeCall("Of", e.String())
	case *formula.Unary:
		return probeCall("Sub", literal(new(big.Int)), t.term(e.X))
	case *formula.Binary:
		return probeCall(map[token.Token]string{token.ADD: "Add", token.SUB: "Sub"}[e.Op], t.term(e.X), t.term(e.Y))
	case *formula.Call:
		if e.Func == "len" || e.Func == "cap" {
			return probeCall("Of", t.predeclared(e.Func)+"("+t.boolean(e.Args[0])+")")
		}
		code := t.term(e.Args[0])
		for _, arg := range e.Args[1:] {
			code = probeCall(map[string]string{"min": "Min", "max": "Max"}[e.Func], code, t.term(arg))
		}
		return code
	}
	t.err = cmp.Or(t.err, fmt.Errorf("%v is not a term", e))
	return ""
}

func constantTerm(value constant.Value) string {
	v, _ := new(big.Int).SetString(constant.ToInt(value).ExactString(), 10)
	return literal(v)
}

func (t *translator) predeclared(name string) string {
	_, obj := t.pkg.Types.Scope().Innermost(t.pos).LookupParent(name, t.pos)
	t.shadowed = t.shadowed || obj != types.Universe.Lookup(name)
	return name
}

// evaluates reports whether code is a valid expression here.
func (t *translator) evaluates(code string) bool {
	_, err := types.Eval(t.pkg.Fset, t.pkg.Types, t.pos, code)
	return err == nil
}

// resolve type-checks a path, and notes the pointers on its way.
func (t *translator) resolve(path *formula.Path) types.TypeAndValue {
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Selections: map[*ast.SelectorExpr]*types.Selection{}}
	e, err := parser.ParseExprFrom(t.pkg.Fset, "", path.String(), 0)
	if err == nil {
		err = types.CheckExpr(t.pkg.Fset, t.pkg.Types, t.pos, e, info)
	}
	if err != nil {
		t.err = err
		return types.TypeAndValue{}
	}
	t.notePointers(e, info)
	return info.Types[e]
}

func (t *translator) notePointers(e ast.Expr, info *types.Info) {
	sel, ok := e.(*ast.SelectorExpr)
	if !ok || info.Selections[sel] == nil || info.Selections[sel].Kind() != types.FieldVal {
		return
	}
	t.notePointers(sel.X, info)
	code, typ := types.ExprString(sel.X), info.TypeOf(sel.X)
	for _, index := range info.Selections[sel].Index() { // through embedded fields too
		if pointer, ok := typ.Underlying().(*types.Pointer); ok {
			if typ = pointer.Elem(); t.evaluates(code) {
				t.nilTests = append(t.nilTests, code+" == "+t.predeclared("nil"))
			}
		}
		field := typ.Underlying().(*types.Struct).Field(index)
		code, typ = code+"."+field.Name(), field.Type()
	}
}
