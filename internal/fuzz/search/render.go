package search

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
	"github.com/zonecheck/zonecheck/internal/fuzz/repro"
)

// A writer turns an input into Go.
type writer struct {
	*searcher
	repro.Input
	receiver string
	names    int
}

// render writes the input of the last run, which had the given outcome.
func (x *fuzzer) render(root *node, outcome interp.Outcome) *repro.Input {
	w := &writer{searcher: x.searcher, Input: repro.Input{Imports: make(map[string]string)}}
	if calls := root.calls(); calls.shape.kind == session {
		w.writeReceiver(calls)
		for _, chosen := range calls.kids[1].kids {
			w.Statements = append(w.Statements, w.call(chosen.kids[0]))
		}
	}
	last := w.call(root.last())
	w.Statements = append(w.Statements, last)
	if outcome.HasRead {
		w.Given = append(w.Given, root.shape.stream+" holds "+w.quote(root.kids[1].text))
	}
	for _, i := range x.fed {
		verb := " gives "
		if root.shape.feeds[i].name == "os.Args" {
			verb = " is "
		}
		w.Given = append(w.Given, root.shape.feeds[i].name+verb+w.value(root.kids[firstFeed+i], false))
	}
	w.Given = append(w.Given, outcome.Assumed...)
	return &w.Input
}

// entered writes a call whose arguments are unknown, with the names of the parameters.
func (w *writer) entered(fn *ssa.Function) string {
	w.HasUnknowns = true
	if fn.Parent() != nil {
		return "the function literal on line " + strconv.Itoa(w.Code.Prog.Fset.Position(fn.Pos()).Line)
	}
	var names []string
	for _, param := range fn.Params {
		names = append(names, param.Name())
	}
	if fn.Signature.Recv() != nil {
		return names[0] + "." + fn.Name() + "(" + strings.Join(names[1:], ", ") + ")"
	}
	return fn.Name() + "(" + strings.Join(names, ", ") + ")"
}

func (w *writer) writeReceiver(root *node) {
	n, once := root.kids[0].chosen(), len(root.kids[1].kids) == 0
	_, needsPointer := root.kids[2].shape.callee.fn.Signature().Recv().Type().(*types.Pointer)
	// A variable has the methods of a pointer to it.
	if n.shape.kind == address && (once && !needsPointer || n.kids[0].shape.kind == call) {
		n, once = n.kids[0], once && !needsPointer
	}
	if w.receiver = w.value(n, true); !once {
		w.receiver = w.bind("", w.receiver)
	} else if strings.HasPrefix(w.receiver, "&") || strings.HasPrefix(w.receiver, "*") ||
		n.shape.kind == enumeration && len(n.shape.options[n.n]) > 1 {
		w.receiver = "(" + w.receiver + ")"
	}
}

func (n *node) chosen() *node {
	for n.shape.kind == choice {
		n = n.kids[0]
	}
	return n
}

// bind gives the first result of an expression a name.
func (w *writer) bind(others, expression string) string {
	if others == "" && token.IsIdentifier(expression) {
		return expression
	}
	name := "v"
	for w.names++; w.names > 1 || w.pkg.Scope().Lookup(name) != nil; w.names++ {
		if name = fmt.Sprint("v", w.names); w.pkg.Scope().Lookup(name) == nil {
			break
		}
	}
	w.Statements = append(w.Statements, name+others+" := "+expression)
	return name
}

// imported returns the name under which a package is imported.
func (w *writer) imported(name, importPath string) string {
	for w.pkg.Scope().Lookup(name) != nil || w.imports[name] != "" && w.imports[name] != importPath {
		name += "_"
	}
	w.imports[name], w.Imports[name] = importPath, importPath
	return name
}

func (w *writer) qualifier(pkg *types.Package) string {
	if pkg == w.pkg {
		return ""
	}
	return w.imported(pkg.Name(), pkg.Path())
}

func (w *writer) typ(t types.Type) string { return types.TypeString(w.spelled(t), w.qualifier) }

func (w *writer) object(object types.Object) string {
	return strings.TrimPrefix(w.qualifier(object.Pkg())+"."+object.Name(), ".")
}

func (w *writer) conversionFrom(kind types.BasicKind, t types.Type, operand string) string {
	if t == types.Typ[kind] {
		return operand
	}
	return w.conversion(t, operand)
}

func (w *writer) conversion(t types.Type, operand string) string {
	name := w.typ(t)
	if strings.HasPrefix(name, "*") || strings.HasPrefix(name, "func") || strings.HasPrefix(name, "<-") {
		name = "(" + name + ")"
	}
	return name + "(" + operand + ")"
}

// value returns an expression for n. With typed set, the context gives no type, so the expression must carry it.
func (w *writer) value(n *node, typed bool) string {
	s := n.shape
	constant := func(literal string, usual types.BasicKind) string {
		if typed && s.typ != types.Typ[usual] {
			return w.conversion(s.typ, literal)
		}
		return literal
	}
	switch s.kind {
	case zero:
		return w.zero(s.typ, typed)
	case boolean:
		return constant(strconv.FormatBool(n.n != 0), types.Bool)
	case unknown:
		w.HasUnknowns = true
		return "_"
	case channel:
		return fmt.Sprintf("func(all %s) %s { c := make(chan %s, len(all)); "+
			"for _, v := range all { c <- v }; close(c); return c }(%s)",
			w.typ(n.kids[0].shape.typ), w.typ(s.typ), w.typ(n.kids[0].shape.parts[0].typ), w.value(n.kids[0], true))
	case parameter, datum, float:
		if n.isNaN() {
			return w.conversionFrom(types.Float64, s.typ, w.imported("math", "math")+".NaN()")
		}
		return constant(numberText(n), types.Int)
	case enumeration:
		var names []string
		for _, c := range s.options[n.n] {
			names = append(names, w.object(c))
		}
		return strings.Join(names, "|")
	case text:
		return w.text(n, typed)
	case reader:
		return w.fromStrings("NewReader") + "(" + w.quote(n.text) + ")"
	case address:
		return w.address(n.kids[0].chosen())
	case boxed:
		return w.value(n.kids[0], true)
	case stub:
		return w.stub(s.typ)
	case variable:
		return w.object(s.variable)
	case choice:
		return w.value(n.kids[0], typed)
	case call:
		if others := s.callee.signature.Results().Len() - 1; others > 0 {
			return w.bind(strings.Repeat(", _", others), w.call(n))
		}
		return w.call(n)
	}
	elements := w.elements(n)
	isSet := func(text string) bool { return text != "0" && text != `""` && text != "nil" && text != "false" }
	if typeset.IsSlice(s.typ) && len(elements) >= manyZeros && !slices.ContainsFunc(elements, isSet) &&
		!types.IsInterface(s.parts[0].typ) && w.pkg.Scope().Lookup("make") == nil {
		return fmt.Sprintf("make(%s, %d)", w.typ(s.typ), len(elements))
	}
	return w.typ(s.typ) + "{" + strings.Join(elements, ", ") + "}"
}

// manyZeros is the length from which on a slice of zero values is written as a call of make.
const manyZeros = 5

func (w *writer) zero(t types.Type, typed bool) string {
	switch {
	case !typeset.IsNilable(t):
		return "*" + w.allocate(t)
	case typed:
		return w.conversion(t, "nil")
	}
	return "nil"
}

// allocate returns a pointer to a zero value, also in a package that has a new of its own.
func (w *writer) allocate(t types.Type) string {
	if w.pkg.Scope().Lookup("new") != nil {
		return "&(&[1]" + w.typ(t) + "{})[0]"
	}
	return "new(" + w.typ(t) + ")"
}

func numberText(n *node) string {
	basic := n.shape.typ.Underlying().(*types.Basic)
	value := n.shape.run.Wrap(n.n)
	switch {
	case (basic.Name() == "byte" || basic.Name() == "rune") && ' ' <= value && value <= '~':
		return strconv.QuoteRune(rune(value))
	case basic.Info()&types.IsUnsigned != 0:
		return strconv.FormatUint(value, 10)
	}
	return strconv.FormatInt(int64(value), 10)
}

// address returns a pointer to n. It avoids new(value), which the package's version of Go may not have.
func (w *writer) address(n *node) string {
	switch n.shape.kind {
	case zero:
		return w.allocate(n.shape.typ)
	case structure, list, array, mapping:
		return "&" + w.value(n, true)
	}
	value := w.value(n, true)
	if token.IsIdentifier(value) && n.shape.kind != call {
		value = "(" + value + ")"
	}
	return "&" + w.bind("", value)
}

func (w *writer) stub(t types.Type) string {
	signature := t.Underlying().(*types.Signature)
	unnamed := func(tuple *types.Tuple, name string) *types.Tuple {
		var vars []*types.Var
		for _, t := range typesOf(tuple) {
			vars = append(vars, types.NewParam(0, nil, name, t))
		}
		return types.NewTuple(vars...)
	}
	header := w.typ(types.NewSignatureType(nil, nil, nil, unnamed(signature.Params(), ""),
		unnamed(signature.Results(), "_"), signature.Variadic()))
	if signature.Results().Len() == 0 {
		return header + " {}"
	}
	return header + " { return }"
}

func (w *writer) elements(n *node) (texts []string) {
	element := func(kid *node) string {
		text := w.value(kid, false)
		if kind := kid.chosen().shape.kind; kind == structure || kind == list || kind == array {
			return strings.TrimPrefix(text, w.typ(kid.shape.typ))
		}
		return text
	}
	switch n.shape.kind {
	case structure:
		for i, kid := range n.kids {
			if kid != nil && kid.shape.kind != unknown {
				texts = append(texts, ssautil.FieldOf(n.shape.typ, n.shape.fields[i]).Name()+": "+w.value(kid, false))
			}
		}
	case mapping:
		// A map literal may not repeat a key, so only the last is kept.
		last := make(map[string]int)
		for pair := range slices.Chunk(n.kids, 2) {
			key := w.value(pair[0], false)
			if _, ok := last[key]; !ok {
				last[key], texts = len(texts), append(texts, "")
			}
			texts[last[key]] = key + ": " + element(pair[1])
		}
	default:
		for _, kid := range n.kids {
			texts = append(texts, element(kid))
		}
	}
	return texts
}

func (w *writer) call(n *node) string {
	if n.shape.kind == entry {
		return w.entered(n.shape.body)
	}
	c, kids := n.shape.callee, n.kids
	name := w.receiver + "." + c.fn.Name()
	if c.chained {
		name, kids = strings.TrimPrefix(w.value(kids[0], true), "&"), kids[1:]
		if strings.HasSuffix(name, "}") {
			name = "(&" + name + ")"
		}
		name += "." + c.fn.Name()
	} else if c.fn.Signature().Recv() == nil {
		name = w.object(c.fn)
	}
	var args []string
	for _, t := range c.typeArgs {
		args = append(args, w.typ(t))
	}
	if args != nil {
		name, args = name+"["+strings.Join(args, ", ")+"]", nil
	}
	for i, kid := range kids {
		if kid = kid.chosen(); !c.signature.Variadic() || i < len(kids)-1 {
			args = append(args, w.value(kid, false))
		} else if kid.shape.kind != list {
			args = append(args, w.value(kid, false)+"...")
		} else {
			for _, element := range kid.kids {
				args = append(args, w.value(element, false))
			}
		}
	}
	return name + "(" + strings.Join(args, ", ") + ")"
}
