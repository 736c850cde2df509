package explain

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/domain"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// elementsName names what e picks from a container with the given text and type. It has no text if the notation would
// need the names of other variables.
func elementsName(container string, t types.Type, e *ir.Elements) name {
	element := container + "[_]"
	if e.Pick == ir.One && len(e.Low.Monos) == 0 {
		element = container + "[" + e.Low.Const.String() + "]"
	} else if e.Low != nil || e.High != nil || lower.ElementOf(t) == nil {
		return name{}
	}
	var parts []string
	for _, c := range e.Measure.Components() {
		text, t := element, lower.ElementOf(t)
		for n, isIndex := range c.Steps {
			if fields, ok := typeset.As[*types.Struct](t); ok && !isIndex {
				text, t = text+"."+fields.Field(n).Name(), fields.Field(n).Type()
			} else if text, t = text+"["+strconv.Itoa(n)+"]", lower.ElementOf(t); t == nil {
				return name{}
			}
		}
		parts = append(parts, c.Attribute.Of(text))
	}
	if text := strings.Join(parts, " - "); e.Pick != ir.One {
		return name{text: spread(e.Pick.Operator(), text)}
	}
	return name{text: parts[0]}
}

// spread writes the greatest or the least of a term about each element.
func spread(op ir.Operator, each string) string {
	if strings.Count(each, "[_]") == 1 && !strings.ContainsAny(each, "(") {
		each = strings.TrimSuffix(each, "[_]")
	}
	return op.String() + "(" + each + "...)"
}

// spreadOf returns xs if n is max(xs...), for op the maximum.
func (n name) spreadOf(op ir.Operator) (string, bool) {
	rest, isExtreme := strings.CutPrefix(n.text, op.String()+"(")
	inner, isSpread := strings.CutSuffix(rest, "...)")
	return inner, isExtreme && isSpread
}

// forEach returns names with which a bound on an extreme reads as one on each element, as xs[_] < n does.
func (n names) forEach(atMostZero ir.Lin) names {
	each := slices.Clone(n)
	for _, m := range atMostZero.Monos {
		inner, ok := n[m.Var-1].spreadOf(map[bool]ir.Operator{true: ir.Maximum, false: ir.Minimum}[m.Coef > 0])
		if ok && !strings.Contains(inner, "[_]") {
			inner += "[_]"
		}
		// Two terms about the same element would say less than their extremes do.
		if ok && !hasOuterSum(inner) && !slices.ContainsFunc(each, func(other name) bool {
			return strings.Contains(other.text, "[_]") && !strings.Contains(other.text, "...")
		}) {
			each[m.Var-1].text = inner
		}
	}
	return each
}

// A running extreme is a term about each element that a loop assigns to a variable, such as len(cells[_]) for
//
//	for _, c := range cells { if len(c) > w { w = len(c) } }
type runningExtreme struct {
	each formula.Expr
	loop ast.Node
}

// runningExtremes returns those of a function.
func (s *Batch) runningExtremes(fn inspector.Cursor) (found []runningExtreme) {
	if found, ok := s.extremes[fn.Node()]; ok {
		return found
	}
	stands := make(map[types.Object]formula.Expr) // for what a variable of a loop does
	for c := range fn.Preorder((*ast.RangeStmt)(nil), (*ast.AssignStmt)(nil)) {
		switch n := c.Node().(type) {
		case *ast.RangeStmt:
			if value, ok := n.Value.(*ast.Ident); ok && n.Tok == token.DEFINE {
				stands[s.Info.Defs[value]] = s.eachOf(&ast.IndexExpr{X: n.X}, stands)
			}
		case *ast.AssignStmt:
			for i, value := range n.Rhs {
				if target, ok := n.Lhs[i].(*ast.Ident); ok && n.Tok == token.DEFINE {
					stands[s.Info.Defs[target]] = s.eachOf(value, stands)
				} else if n.Tok == token.ASSIGN && typeset.IsInteger(s.Info.TypeOf(value)) {
					found = s.appendRunning(found, c, value, stands)
				}
			}
		}
	}
	s.extremes[fn.Node()] = found
	return found
}

func (s *Batch) appendRunning(found []runningExtreme, at inspector.Cursor, value ast.Expr,
	stands map[types.Object]formula.Expr) []runningExtreme {
	operands := []ast.Expr{value}
	if call, ok := value.(*ast.CallExpr); ok && (s.BuiltinOf(call) == "min" || s.BuiltinOf(call) == "max") {
		operands = call.Args
	}
	for loop := range at.Enclosing((*ast.ForStmt)(nil), (*ast.RangeStmt)(nil)) {
		for _, operand := range operands {
			if each := s.eachOf(operand, stands); each != nil && len(found) < maxRunningExtremes {
				found = append(found, runningExtreme{each, loop.Node()})
			}
		}
		break
	}
	return found
}

// eachOf returns an expression about one element as a term about each, or nil.
func (s *Batch) eachOf(e ast.Expr, stands map[types.Object]formula.Expr) formula.Expr {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if object := s.Info.Uses[e]; object != nil {
			return stands[object]
		}
	case *ast.IndexExpr:
		container := e.X
		if part, ok := container.(*ast.SliceExpr); ok {
			container = part.X
		}
		if path, ok := s.PathOf(container); ok && typeset.IsSlice(path.Type) {
			return &formula.Index{X: &formula.Path{Names: path.Names}}
		}
	case *ast.SelectorExpr:
		if x := s.eachOf(e.X, stands); x != nil {
			return &formula.Select{X: x, Name: e.Sel.Name}
		}
	case *ast.CallExpr:
		if len(e.Args) != 1 {
			break
		} else if x := s.eachOf(e.Args[0], stands); x != nil && s.BuiltinOf(e) == "len" {
			return &formula.Call{Func: "len", Args: []formula.Expr{x}}
		} else if s.Info.Types[e.Fun].IsType() {
			return x
		}
	}
	return nil
}

// watchExtremes adds to a point the extremes that the loops before it may have found.
func (s *Batch) watchExtremes(pt *point) {
	for _, running := range s.runningExtremes(pt.function) {
		for _, op := range [...]ir.Operator{ir.Maximum, ir.Minimum} {
			e, err := formula.Parse(spread(op, running.each.String()))
			if err != nil || pt.query.Pos < running.loop.End() {
				continue
			}
			t, err := pt.watch(e)
			if err == nil && t.v != ir.Zero && !slices.ContainsFunc(pt.extremes, func(u term) bool { return u.v == t.v }) {
				pt.extremes = append(pt.extremes, t)
			}
		}
	}
}

// overElements returns the equality of a term with an extreme of some elements and the function's inputs, if it has one.
func (pt *point) overElements(subject term) []string {
	if len(pt.extremes) == 0 {
		return nil
	}
	inputs := slices.DeleteFunc(slices.Clone(pt.terms), func(t term) bool { return pt.state.Age(t.v) > 0 })
	terms := slices.Concat(pt.extremes, inputs, []term{subject})
	among := make([]ir.Var, len(terms))
	for i := range among {
		among[i] = ir.Var(i)
	}
	value, ok := pt.stateOf(terms).ExtremeOver(ir.Var(len(terms)), among, func(v ir.Var, side domain.Side) bool {
		op := [...]ir.Operator{domain.Max: ir.Maximum, domain.Min: ir.Minimum}[side]
		_, ok := name{text: terms[v-1].text}.spreadOf(op)
		return ok
	})
	if !ok {
		return nil
	}
	return []string{subject.text + " == " + namesOf(terms).expr(value)}
}
