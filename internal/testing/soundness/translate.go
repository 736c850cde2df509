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
	entry    token.Pos         // the opening brace of the enclosing function
	claim    int               // keeps the variables of one check apart from those of others
	results  map[string]string // the variables that result, result0 and so on stand for
	captures []string          // statements for the entry, which keep the values of old terms
	excuses  []string          // conditions under which the current comparison says nothing
	partial  bool              // a term of the current comparison may be unknown
	mayPanic bool              // the current comparison has an index
	// unchecked says that there is no such code, as when it needs a predeclared name that means something else here.
	unchecked   bool
	quantifiers []quantifier // of the current conjunct or spread, inner ones first
	loops       int          // how many quantifiers there have been
	err         error
}

// maxConstantBits leaves room in a probe.Num, so that a sum of constants and variables is always known.
const maxConstantBits = 112

// operators are the probe's functions for the operators that a variable may be an operand of.
var operators = map[token.Token]string{
	token.ADD: "Add", token.SUB: "Sub", token.MUL: "Mul", token.QUO: "Quo", token.REM: "Rem",
}

func probeCall(name string, args ...string) string {
	return probeName + "." + name + "(" + strings.Join(args, ", ") + ")"
}

func literal(v *big.Int) string {
	hi, lo := new(big.Int).Rsh(v, 64), new(big.Int).And(v, new(big.Int).SetUint64(math.MaxUint64))
	return probeCall("Wide", hi.String(), lo.String())
}

// formula returns a boolean expression. A comparison about what lies behind a
// nil pointer, or about a number too large for the probe, says nothing, and counts as true.
func (t *translator) formula(f formula.Expr) string {
	if b, ok := f.(*formula.Binary); ok && (b.Op == token.LAND || b.Op == token.LOR) {
		return fmt.Sprintf("(%s %s %s)", t.formula(b.X), b.Op, t.formula(b.Y))
	}
	t.excuses, t.partial, t.mayPanic = nil, false, false
	code := t.truth(f)
	return t.guarded("(" + strings.Join(append(t.excuses, code), " || ") + ")")
}

func (t *translator) boolean(f formula.Expr) string {
	switch f := f.(type) {
	case *formula.Bool:
		return t.predeclared(f.String())
	case *formula.Nil:
		return t.predeclared("nil")
	case *formula.Path:
		t.resolve(f)
		return t.path(f)
	case *formula.Index, *formula.Select:
		return t.selection(f)
	case *formula.Unary:
		return "!" + t.truth(f.X)
	case *formula.Binary:
		if t.isInteger(f.X) {
			x, y := t.term(f.X), t.term(f.Y)
			if t.partial {
				t.excuses = append(t.excuses, "!"+probeCall("Known", x, y))
			}
			return fmt.Sprintf("%s %s 0", probeCall("Cmp", x, y), f.Op)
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
	case *formula.Int, *formula.Call, *formula.Index, *formula.Select:
		return true
	case *formula.Unary:
		return e.Op != token.NOT
	case *formula.Binary:
		return e.Op.Precedence() >= token.ADD.Precedence()
	case *formula.Path:
		return t.evaluates(t.path(e) + " << 0")
	}
	return false
}

func (t *translator) term(e formula.Expr) string {
	switch e := e.(type) {
	case *formula.Int:
		return t.constant(constant.Make(e.Value))
	case *formula.Path:
		if value := t.resolve(e).Value; value != nil {
			return t.constant(value)
		} else if t.isInteger(e) {
			return probeCall("Of", t.path(e))
		}
	case *formula.Index, *formula.Select:
		return probeCall("Of", t.selection(e))
	case *formula.Unary:
		if e.Op == token.SUB {
			return probeCall("Neg", t.term(e.X))
		}
	case *formula.Binary:
		if name, ok := operators[e.Op]; ok {
			t.partial = t.partial || e.Op.Precedence() == token.MUL.Precedence()
			return probeCall(name, t.term(e.X), t.term(e.Y))
		}
	case *formula.Call:
		if e.Func == "old" {
			return t.old(e.Args[0])
		}
		if e.Func == "len" || e.Func == "cap" {
			return probeCall("Of", t.predeclared(e.Func)+"("+t.boolean(e.Args[0])+")")
		}
		return t.extreme(e)
	}
	if tv, err := types.Eval(t.pkg.Fset, t.pkg.Types, t.pos, e.String()); err == nil && tv.Value != nil {
		return t.constant(tv.Value)
	}
	t.err = cmp.Or(t.err, fmt.Errorf("%v is not a term", e))
	return ""
}

func (t *translator) extreme(e *formula.Call) (code string) {
	name, last := map[string]string{"min": "Min", "max": "Max"}[e.Func], len(e.Args)-1
	if e.Spread {
		code = t.spread(name, e.Args[last])
	} else {
		code = t.term(e.Args[last])
	}
	for _, arg := range e.Args[:last] {
		code = probeCall(name, t.term(arg), code)
	}
	return code
}

func (t *translator) constant(value constant.Value) string {
	v, ok := new(big.Int).SetString(constant.ToInt(value).ExactString(), 10)
	if !ok {
		t.err = cmp.Or(t.err, fmt.Errorf("%v is not an integer", value))
	} else if v.BitLen() <= maxConstantBits {
		return literal(v)
	}
	t.partial = true
	return probeCall("Unknown")
}

// old returns a variable that takes the value of e at the entry, where no local name hides a parameter.
func (t *translator) old(e formula.Expr) string {
	pos, excuses, quantifiers := t.pos, t.excuses, t.quantifiers
	t.pos, t.excuses, t.quantifiers = t.entry, []string{"0 != 0"}, nil
	value := t.term(e)
	if t.unchecked = t.unchecked || len(t.quantifiers) > 0; t.mayPanic { // One variable cannot keep each element.
		value = probeCall("OrUnknown", fmt.Sprintf("func() %s.Num { return %s }", probeName, value))
	}
	name := fmt.Sprintf("%sold%d_%d", probeName, t.claim, len(t.captures))
	t.captures = append(t.captures, fmt.Sprintf("%s := %s; if !(%s) { %[1]s = %[4]s }; ",
		name, probeCall("Unknown"), strings.Join(t.excuses, " || "), value))
	t.pos, t.excuses, t.quantifiers, t.partial = pos, excuses, quantifiers, true
	return name
}

// path returns p as Go code.
func (t *translator) path(p *formula.Path) string {
	return cmp.Or(t.results[p.Names[0]], p.Names[0]) + strings.TrimPrefix(p.String(), p.Names[0])
}

func (t *translator) predeclared(name string) string {
	_, obj := t.pkg.Types.Scope().Innermost(t.pos).LookupParent(name, t.pos)
	t.unchecked = t.unchecked || obj != types.Universe.Lookup(name)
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
	e, err := parser.ParseExprFrom(t.pkg.Fset, "", t.path(path), 0)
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
				t.excuses = append(t.excuses, code+" == "+t.predeclared("nil"))
			}
		}
		field := typ.Underlying().(*types.Struct).Field(index)
		code, typ = code+"."+field.Name(), field.Type()
	}
}
