package explain

import (
	"cmp"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/zonecheck/zonecheck/internal/spec/formula"
)

// A namedConstant is a constant expression of a function that has a name in it, such as 30*time.Second.
type namedConstant struct {
	value string // in decimal
	text  string
	names []*ast.Ident // those that must be in scope
}

var number = regexp.MustCompile(`\b\d+\b`)

// withConstants writes the numbers of a formula as its function does, with the names that a scope has at pos. A small
// number in a bound is more likely a coincidence, and stays.
func (s *Batch) withConstants(text string, fn inspector.Cursor, scope *types.Scope, pos token.Pos) string {
	hasExtreme := extremeCall.MatchString(text)
	isVisible := func(name string, object types.Object) bool {
		_, found := scope.LookupParent(name, pos)
		return found == object
	}
	for _, at := range slices.Backward(number.FindAllStringIndex(text, -1)) {
		before, digits, after := text[:at[0]], text[at[0]:at[1]], text[at[1]:]
		if digits == "0" || digits == "1" || len(digits) < minNamedDigits && !hasExtreme {
			continue
		}
		all := s.constantsOf(fn)
		named := asDuration(digits, scope, pos, all)
		if i := slices.IndexFunc(all, func(c namedConstant) bool {
			return c.value == digits && !slices.ContainsFunc(c.names,
				func(id *ast.Ident) bool { return !isVisible(id.Name, s.Info.Uses[id]) })
		}); i >= 0 {
			named = all[i].text
		}
		binds := strings.HasSuffix(before, "/") || strings.HasSuffix(before, "%")
		if strings.Contains(named, "*") && binds || hasOuterSum(named) && (binds || touchesOperator(before, after)) {
			named = "(" + named + ")"
		}
		text = before + cmp.Or(named, digits) + after
	}
	return text
}

// touchesOperator reports whether a sum would need parentheses between two texts.
func touchesOperator(before, after string) bool {
	before = strings.TrimRight(before, " ")
	return strings.HasSuffix(before, "-") || strings.HasSuffix(before, "*") || strings.IndexAny(after, "*/%") == 0
}

// asDuration writes a number in the greatest unit of time that its function uses and that divides it, or returns "".
func asDuration(digits string, scope *types.Scope, pos token.Pos, all []namedConstant) string {
	value, _ := strconv.ParseInt(digits, 10, 64)
	if _, object := scope.LookupParent("time", pos); value == 0 || object == nil {
		return ""
	} else if imported, ok := object.(*types.PkgName); !ok || imported.Imported().Path() != "time" {
		return ""
	}
	for _, unit := range []struct {
		name string
		size time.Duration
	}{{"time.Hour", time.Hour}, {"time.Minute", time.Minute}, {"time.Second", time.Second}, {"time.Millisecond",
		time.Millisecond}} {
		isUsed := slices.ContainsFunc(all, func(c namedConstant) bool { return strings.Contains(c.text, unit.name) })
		if isUsed && value%int64(unit.size) == 0 {
			return multiple(value/int64(unit.size), unit.name)
		}
	}
	return ""
}

// constantsOf returns a function's constant expressions that have names, but for the values that it also writes as
// numbers.
func (s *Batch) constantsOf(fn inspector.Cursor) []namedConstant {
	if all, ok := s.constants[fn.Node()]; ok {
		return all
	}
	var all []namedConstant
	var literal []string
	ast.Inspect(fn.Node(), func(n ast.Node) bool {
		e, ok := n.(ast.Expr)
		if _, declares := n.(*ast.ValueSpec); declares && s.isConstantSpec(n.(*ast.ValueSpec)) {
			return false
		} else if !ok || !s.IsConstant(e) || constant.ToInt(s.Info.Types[e].Value).Kind() != constant.Int {
			return true
		}
		c := namedConstant{value: constant.ToInt(s.Info.Types[e].Value).ExactString()}
		if parsed, err := formula.Parse(types.ExprString(e)); err == nil && s.collectNames(e, &c.names) && len(c.names) > 0 {
			c.text = parsed.String()
			all = append(all, c)
		} else {
			literal = append(literal, c.value)
		}
		return false
	})
	all = slices.DeleteFunc(all, func(c namedConstant) bool { return slices.Contains(literal, c.value) })
	s.constants[fn.Node()] = all
	return all
}

func (p *Package) isConstantSpec(spec *ast.ValueSpec) bool {
	_, ok := p.Info.Defs[spec.Names[0]].(*types.Const)
	return ok
}

// collectNames adds the names in a constant expression, and reports whether it is only sums and products of whole
// numbers, which mean the same in a formula whatever their types.
func (p *Package) collectNames(e ast.Expr, names *[]*ast.Ident) bool {
	if constant.ToInt(p.Info.Types[e].Value).Kind() != constant.Int {
		return false
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.BasicLit:
		return true
	case *ast.Ident:
		*names = append(*names, e)
		return true
	case *ast.SelectorExpr:
		*names = append(*names, e.X.(*ast.Ident))
		return true
	case *ast.BinaryExpr:
		return (e.Op == token.ADD || e.Op == token.SUB || e.Op == token.MUL) && p.collectNames(e.X, names) &&
			p.collectNames(e.Y, names)
	}
	return false
}
