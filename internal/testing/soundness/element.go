package soundness

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A quantifier is a loop over the container of an xs[_].
type quantifier struct {
	container string // as the formula has it
	head      string // the loop's code, without its body
	element   string
}

// conjuncts returns a boolean expression for a whole formula, of which each conjunct holds for all elements.
func (t *translator) conjuncts(f formula.Expr) string {
	if b, ok := f.(*formula.Binary); ok && b.Op == token.LAND {
		return "(" + t.conjuncts(b.X) + " && " + t.conjuncts(b.Y) + ")"
	}
	t.quantifiers = nil
	code := t.formula(f)
	if len(t.quantifiers) == 0 {
		return code
	}
	return fmt.Sprintf("func() %s { %s; return 0 == 0 }()", t.predeclared("bool"),
		t.forEach("if !"+code+" { return 0 != 0 }"))
}

// forEach puts a statement within the loops of the current quantifiers.
func (t *translator) forEach(body string) string {
	for _, q := range t.quantifiers {
		body = q.head + " { " + body + " }"
	}
	return body
}

// spread returns the greatest or the least of a term about each element.
func (t *translator) spread(extreme string, each formula.Expr) string {
	switch each.(type) {
	case *formula.Path, *formula.Slice:
		each = &formula.Index{X: each}
	}
	outer := t.quantifiers
	t.quantifiers = nil
	best, nothing := probeName+"best", probeCall("Infinity")
	if extreme == "Max" {
		nothing = probeCall("Neg", nothing)
	}
	step := best + " = " + probeCall(extreme, best, t.term(each))
	loops := t.forEach(step)
	t.quantifiers = outer
	return fmt.Sprintf("func() %s.Num { %s := %s; %s; return %[2]s }()", probeName, best, nothing, loops)
}

// selection returns code for an expression with an index in it. That code panics if an index is out of range.
func (t *translator) selection(e formula.Expr) string {
	t.mayPanic = true
	switch e := e.(type) {
	case *formula.Path:
		t.resolve(e)
		return t.path(e)
	case *formula.Select:
		return t.selection(e.X) + "." + e.Name
	case *formula.Slice:
		return probeCall("Clip", t.selection(e.X)) + "[" + t.index(e.Low) + ":" + t.index(e.High) + "]"
	case *formula.Index:
		if e.Index == nil {
			return t.each(e.X)
		}
		return t.selection(e.X) + "[" + t.index(e.Index) + "]"
	}
	t.err = cmp.Or(t.err, fmt.Errorf("%v has no elements", e))
	return ""
}

func (t *translator) index(e formula.Expr) string {
	if e == nil {
		return ""
	}
	return probeCall("Index", t.term(e))
}

// each returns code for the current element of a container.
func (t *translator) each(container formula.Expr) string {
	q, excused := quantifier{container: container.String()}, len(t.excuses)
	code := t.selection(container)
	isSame := func(other quantifier) bool { return other.container == q.container }
	if i := slices.IndexFunc(t.quantifiers, isSame); i >= 0 {
		return t.quantifiers[i].element
	}
	name := fmt.Sprint(probeName, "each", t.loops)
	t.loops++
	if path, ok := container.(*formula.Path); ok && t.isMap(path) {
		// Behind a nil pointer there is no map, and so nothing to check.
		reachable := "!(" + strings.Join(append([]string{"0 != 0"}, t.excuses[excused:]...), " || ") + ")"
		q.head, q.element = fmt.Sprintf("for _, %s := range %s", name, code), name
		t.quantifiers = append(t.quantifiers, q, quantifier{head: "if " + reachable})
		return name
	}
	size := fmt.Sprintf("func() %s { return %s(%s) }", t.predeclared("int"), t.predeclared("len"), code)
	q.head, q.element = fmt.Sprintf("for %s := range %s", name, probeCall("Count", size)), code+"["+name+"]"
	t.quantifiers = append(t.quantifiers, q)
	return q.element
}

func (t *translator) isMap(path *formula.Path) bool {
	tv, err := types.Eval(t.pkg.Fset, t.pkg.Types, t.pos, t.path(path))
	return err == nil && typeset.Are[*types.Map](tv.Type)
}

// guarded returns a condition as one that is false where it would panic.
func (t *translator) guarded(condition string) string {
	if !t.mayPanic {
		return condition
	}
	return probeCall("Try", fmt.Sprintf("func() %s { return %s }", t.predeclared("bool"), condition))
}
