package lower

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// Source returns how a formula writes one of the query point's variables, or "" for a nil test, a product or a quotient.
func (m *QueryPoint) Source(v ir.Var) string {
	text, path := m.binder.sources[v], m.summary.Paths[v-1]
	if path.Attribute == ir.NonNil {
		return ""
	} else if path.AtEntry {
		return "old(" + text + ")"
	}
	return text
}

// An Observer is a whole package in which a query point shows some of its variables to an interpreter. It does so by
// a call of println at the point's position.
type Observer struct {
	*Package
	point *QueryPoint
	vars  []ir.Var // the arguments of that call
}

// Observe returns an observer for the variables of a condition. It returns false if Go cannot name them all.
func (p *Package) Observe(m *QueryPoint, c ir.Cond) (*Observer, bool) {
	o, ok := &Observer{point: m}, true
	o.addVars(c)
	var body *ast.BlockStmt
	at := []token.Pos{m.Block.Pos()}
	for _, file := range p.source.Files {
		ast.Inspect(file, func(n ast.Node) bool {
			switch fn := n.(type) {
			case *ast.FuncDecl:
				body = innermost(body, fn.Body, m.Pos)
			case *ast.FuncLit:
				body = innermost(body, fn.Body, m.Pos)
			}
			return n != nil && n.Pos() <= m.Pos && m.Pos < n.End()
		})
	}
	var atEntry []ast.Stmt
	files, info := ssautil.Rewrite{At: at, Change: func(info *types.Info, original, copied ast.Node) ast.Node {
		if original == m.Block {
			info.Defs = maps.Clone(info.Defs)
			var args []ast.Expr
			for _, v := range o.vars {
				arg, saved, fits := p.argumentFor(info, m, v, body)
				args, atEntry, ok = append(args, arg), append(atEntry, saved...), ok && fits
			}
			if ok {
				insertAt(copied, map[int][]ast.Stmt{m.Index: {printCall(info, m.Pos, args)}})
			}
		}
		if original == ast.Node(body) && ok {
			block := copied.(*ast.BlockStmt)
			block.List = slices.Concat(atEntry, block.List)
		}
		return copied
	}}.Apply(p.source.Files, p.source.Info)
	if ok {
		o.Package = build(p.source, ssautil.Build(p.source.Fset, p.source.Pkg, files, info), p.wide)
	}
	return o, ok
}

func innermost(outer, body *ast.BlockStmt, pos token.Pos) *ast.BlockStmt {
	if body != nil && body.Pos() <= pos && pos < body.End() {
		return body
	}
	return outer
}

func (o *Observer) addVars(c ir.Cond) {
	for v := range c.Vars() {
		if path := o.point.summary.Paths[v-1]; path.Root == ir.Derived {
			for _, leaf := range path.Expr.Leaves() {
				o.addVars(ir.Cond{Rel: ir.AtMost0, Lin: leaf})
			}
		} else if !slices.Contains(o.vars, v) {
			o.vars = append(o.vars, v)
		}
	}
}

// argumentFor returns the expression for a variable. For a value at entry it also returns the statement that saves it.
func (p *Package) argumentFor(
	info *types.Info, m *QueryPoint, v ir.Var, body *ast.BlockStmt,
) (arg ast.Expr, saved []ast.Stmt, ok bool) {
	pos, atEntry := m.Pos, m.summary.Paths[v-1].AtEntry
	if atEntry {
		pos = body.Pos()
	}
	arg, err := parser.ParseExpr(m.binder.sources[v])
	if err != nil || types.CheckExpr(p.source.Fset, p.source.Pkg, pos, arg, info) != nil {
		return nil, nil, false
	}
	if call, ok := arg.(*ast.CallExpr); ok && !info.Types[call.Fun].IsBuiltin() { // The source has a len of its own.
		return nil, nil, false
	}
	t := types.Default(info.TypeOf(arg))
	if info.Types[arg] = withType(info.Types[arg], t); !atEntry {
		return arg, nil, true
	}
	old, name := types.NewVar(pos, p.source.Pkg, "old", t), &ast.Ident{NamePos: pos, Name: "old"}
	info.Defs[name] = old
	return use(info, pos, old, t), []ast.Stmt{&ast.AssignStmt{Lhs: []ast.Expr{name}, Tok: token.DEFINE,
		Rhs: []ast.Expr{arg}}}, true
}

func withType(tv types.TypeAndValue, t types.Type) types.TypeAndValue {
	tv.Type = t
	return tv
}

// Values returns the values of the query point's variables, given those of the call's arguments.
func (o *Observer) Values(args []ir.Num) (value func(ir.Var) ir.Num) {
	return func(v ir.Var) ir.Num {
		if path := o.point.summary.Paths[v-1]; path.Root == ir.Derived {
			return path.Expr.Eval(o.Values(args))
		}
		return args[slices.Index(o.vars, v)]
	}
}
