package lower

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/syntax"
)

// Queries say what a second SSA form is for.
type Queries struct {
	Points []*QueryPoint
	// Traced lists the declarations whose proofs are to be explained. It must hold those with a point for an expression.
	Traced []ast.Decl
}

// WithQueries returns a second SSA form of the declarations that the queries are about.
//
// go/ssa drops a variable that nothing reads, and a directive is only a comment. So a copy of the syntax is
// instrumented with a call, println(variables...), at each point. The first form stays as it was, and with it every
// summary and finding.
func (p *Package) WithQueries(q Queries) *Package {
	watched, copies := make(map[span]*QueryPoint), make(map[token.Pos]bool)
	var points []*QueryPoint
	var rewrite ssautil.Rewrite
	for _, m := range q.Points {
		if m.Expr != nil {
			watched[spanOf(m.Expr)] = m
		} else {
			points, rewrite.At = append(points, m), append(rewrite.At, m.Block.Pos())
		}
	}
	for _, decl := range q.Traced {
		for n := range ast.Preorder(decl) {
			switch n.(type) {
			case *ast.FuncDecl, *ast.AssignStmt, *ast.RangeStmt:
				rewrite.At = append(rewrite.At, n.Pos())
			case *ast.ValueSpec:
				rewrite.At = append(rewrite.At, n.Pos(), n.End()-1)
			}
		}
	}
	changed := slices.Sorted(slices.Values(rewrite.At))
	rewrite.KeepsBody = func(fn *ast.FuncDecl) bool {
		next, _ := slices.BinarySearch(changed, fn.Pos())
		return next < len(changed) && changed[next] < fn.End()
	}
	toSSA := ssautil.Build
	if len(q.Traced) > 0 {
		toSSA, rewrite.Change = ssautil.Trace, func(info *types.Info, _, copied ast.Node) ast.Node {
			markCopies(info, copied, copies)
			return copied
		}
	}
	files, info, byPos := p.source.instrument(rewrite, points)
	second := build(p.source, toSSA(p.source.Fset, p.source.Pkg, files, info), p.wide)
	second.points, second.watched, second.copies = byPos, watched, copies
	second.setters, second.NamesVariables, second.FindsOrigins = p.setters, p.NamesVariables, p.FindsOrigins
	return second
}

// instrument applies a rewrite, and also puts a call at each of some points and at each assumption.
func (s *Source) instrument(
	r ssautil.Rewrite, points []*QueryPoint,
) (files []*ast.File, info *types.Info, byPos map[token.Pos]*QueryPoint) {
	points = slices.Concat(points, s.Assumptions)
	if len(points) == 0 && r.KeepsBody == nil {
		return s.Files, s.Info, nil
	}
	slices.SortStableFunc(points, func(a, b *QueryPoint) int { return cmp.Compare(a.Pos, b.Pos) })
	byPos, byBlock, change := make(map[token.Pos]*QueryPoint), make(map[ast.Node][]*QueryPoint), r.Change
	for _, m := range points {
		byPos[m.Pos], byBlock[m.Block], r.At = m, append(byBlock[m.Block], m), append(r.At, m.Block.Pos())
	}
	r.Change = func(info *types.Info, original, copied ast.Node) ast.Node {
		if change != nil {
			copied = change(info, original, copied)
		}
		calls := make(map[int][]ast.Stmt)
		for _, m := range byBlock[original] {
			calls[m.Index] = append(calls[m.Index], m.call(info))
		}
		insertAt(copied, calls)
		return copied
	}
	files, info = r.Apply(s.Files, s.Info)
	return files, info, byPos
}

// insertAt puts further statements before those of a block that have the given indexes, or at its end.
func insertAt(block ast.Node, more map[int][]ast.Stmt) {
	if len(more) == 0 {
		return
	}
	var merged []ast.Stmt
	list, done := syntax.Statements(block), 0
	for _, index := range slices.Sorted(maps.Keys(more)) {
		merged, done = append(append(merged, list[done:index]...), more[index]...), index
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
}

func (m *QueryPoint) call(info *types.Info) ast.Stmt {
	args := make([]ast.Expr, len(m.vars))
	for i, v := range m.vars {
		args[i] = use(info, m.Pos, v, v.Type())
	}
	return printCall(info, m.Pos, args)
}

func use(info *types.Info, pos token.Pos, object types.Object, t types.Type) *ast.Ident {
	id := &ast.Ident{NamePos: pos, Name: object.Name()}
	info.Uses[id], info.Types[id] = object, types.TypeAndValue{Type: t}
	return id
}

func printCall(info *types.Info, pos token.Pos, args []ast.Expr) ast.Stmt {
	call := &ast.CallExpr{Lparen: pos, Args: args, Rparen: pos}
	params := make([]*types.Var, len(args))
	for i, arg := range args {
		params[i] = types.NewParam(pos, nil, "", info.TypeOf(arg))
	}
	call.Fun = use(info, pos, types.Universe.Lookup("println"),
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
// and the phis and copies that nothing else needs. The real program does not run those, so no invariant has been checked at one,
// and none may be assumed from it.
func (p *Package) findQueryOnly(fn *ssa.Function) map[ssa.Instruction]bool {
	queryOnly := make(map[ssa.Instruction]bool)
	for instr := range ssautil.Instructions(fn.Blocks) {
		if p.isPhiOrCopy(instr) {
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
			if used, ok := (*operand).(ssa.Instruction); ok && queryOnly[used] && p.isPhiOrCopy(used) {
				delete(queryOnly, used)
				keep(used)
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

func (p *Package) isPhiOrCopy(instr ssa.Instruction) bool {
	_, isPhi := instr.(*ssa.Phi)
	_, isSum := instr.(*ssa.BinOp)
	return isPhi || isSum && p.copies[instr.Pos()]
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
