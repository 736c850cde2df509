package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
)

// WithQueryPoints returns a second SSA form of the declarations that hold query points.
//
// go/ssa drops a variable that nothing reads, and a directive is only a comment. So a copy of the syntax is
// instrumented with a call, println(variables...), at each point. The first form stays as it was, and with it every
// summary and finding.
func (p *Package) WithQueryPoints(points []*QueryPoint) *Package {
	byPos, byBlock, holders := make(map[token.Pos]*QueryPoint,
		len(points)), make(map[ast.Node][]*QueryPoint), make([]token.Pos, len(points))
	for i, m := range points {
		byPos[m.Pos], byBlock[m.Block], holders[i] = m, append(byBlock[m.Block], m), m.Block.Pos()
	}
	slices.Sort(holders)
	files, info := ssautil.Rewrite{
		At: holders,
		Change: func(info *types.Info, original, copied ast.Node) ast.Node {
			return insertPoints(info, copied, byBlock[original])
		},
		KeepsBody: func(fn *ast.FuncDecl) bool {
			next, _ := slices.BinarySearch(holders, fn.Pos())
			return next < len(holders) && holders[next] < fn.End()
		},
	}.Apply(p.source.Files, p.source.Info)
	instrumented := build(p.source, files, info, p.globals)
	instrumented.points, instrumented.setters, instrumented.NamesVariables = byPos, p.setters, p.NamesVariables
	return instrumented
}

// insertPoints puts the calls for some query points among the statements of a block.
func insertPoints(info *types.Info, block ast.Node, points []*QueryPoint) ast.Node {
	if len(points) == 0 {
		return block
	}
	slices.SortFunc(points, func(a, b *QueryPoint) int { return a.Index - b.Index })
	var merged []ast.Stmt
	list, done := syntax.Statements(block), 0
	for _, m := range points {
		merged = append(append(merged, list[done:m.Index]...), m.call(info))
		done = m.Index
	}
	merged = append(merged, list[done:]...)
	switch block := block.(type) {
	case *ast.BlockStmt:
		block.List = merged
	case *ast.CaseClause:
		block.Body = merged
	case *ast.CommClause:
		block.Body = merged
	case *ast.LabeledStmt:
		block.Stmt = &ast.BlockStmt{List: merged}
	}
	return block
}

func (m *QueryPoint) call(info *types.Info) ast.Stmt {
	use := func(object types.Object, t types.Type) *ast.Ident {
		id := &ast.Ident{NamePos: m.Pos, Name: object.Name()}
		info.Uses[id], info.Types[id] = object, types.TypeAndValue{Type: t}
		return id
	}
	call := &ast.CallExpr{Lparen: m.Pos, Rparen: m.Pos}
	var params []*types.Var
	for _, v := range m.vars {
		call.Args = append(call.Args, use(v, v.Type()))
		params = append(params, types.NewParam(m.Pos, nil, "", v.Type()))
	}
	call.Fun = use(types.Universe.Lookup("println"),
		types.NewSignatureType(nil, nil, nil, types.NewTuple(params...), nil, false))
	info.Types[call] = types.TypeAndValue{Type: types.NewTuple()}
	return &ast.ExprStmt{X: call}
}

// pointAt returns the query point that an instruction is the call of, or nil.
func (p *Package) pointAt(instr ssa.Instruction) *QueryPoint {
	if call, ok := instr.(*ssa.Call); ok && ssautil.Builtin(&call.Call) == "println" {
		return p.points[call.Pos()]
	}
	return nil
}

// findQueryOnly returns the instructions that exist only for query points: their calls, the loads of their arguments,
// and the phis that nothing else needs. The real program does not run those, so no invariant has been checked at one,
// and none may be assumed from it.
func (p *Package) findQueryOnly(fn *ssa.Function) map[ssa.Instruction]bool {
	queryOnly := make(map[ssa.Instruction]bool)
	for instr := range ssautil.Instructions(fn.Blocks) {
		if _, isPhi := instr.(*ssa.Phi); isPhi {
			queryOnly[instr] = true
		} else if p.pointAt(instr) != nil {
			queryOnly[instr] = true
			for _, arg := range instr.(*ssa.Call).Call.Args {
				if load, ok := arg.(*ssa.UnOp); ok && load.Op == token.MUL &&
					!load.Pos().IsValid() && len(*load.Referrers()) == 1 {
					queryOnly[load] = true
				}
			}
		}
	}
	var keep func(user ssa.Instruction)
	keep = func(user ssa.Instruction) {
		for _, operand := range user.Operands(nil) {
			if phi, ok := (*operand).(*ssa.Phi); ok && queryOnly[phi] {
				delete(queryOnly, phi)
				keep(phi)
			}
		}
	}
	for instr := range ssautil.Instructions(fn.Blocks) {
		if !queryOnly[instr] {
			keep(instr)
		}
	}
	return queryOnly
}

// capturesForQueries reports whether a closure in fn's declaration captures a variable only for a query point. The
// variable then lives in memory, unlike in the real program, and what was checked there no longer covers it.
func (p *Package) capturesForQueries(fn *ssa.Function) bool {
	for fn.Parent() != nil {
		fn = fn.Parent()
	}
	var visit func(fn *ssa.Function) bool
	visit = func(fn *ssa.Function) bool {
		queryOnly := p.findQueryOnly(fn)
		return slices.ContainsFunc(fn.AnonFuncs, visit) || slices.ContainsFunc(fn.FreeVars, func(v *ssa.FreeVar) bool {
			return !slices.ContainsFunc(*v.Referrers(), func(user ssa.Instruction) bool { return !queryOnly[user] })
		})
	}
	return slices.ContainsFunc(fn.AnonFuncs, visit)
}

// isQueryOnlyPointer reports whether v is a query-only phi, which may point to a struct that is still dirty.
func (l *lowerer) isQueryOnlyPointer(v ssa.Value) bool {
	phi, ok := v.(*ssa.Phi)
	return ok && l.queryOnly[phi] && l.hasDirty
}
