package memory

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// A Certainty says whether the compiled program runs an instruction where go/ssa has it.
type Certainty uint8

// The certainties.
const (
	// Certain is the usual case: the instruction runs where go/ssa has it.
	Certain Certainty = iota
	// An Unspecified instruction may run elsewhere in its statement, or not at all. It may panic and write, but its
	// success proves nothing, and the state of memory that it sees is unknown.
	Unspecified
	// A Skipped instruction never runs, like the load in "for i := range *arrayPointer".
	Skipped
)

// An uncertainExpr is an expression whose instructions are not certain.
type uncertainExpr struct {
	ast.Expr
	certainty Certainty
}

// Certainty returns how far go/ssa can be trusted about instr.
func (m *Model) Certainty(instr ssa.Instruction) (c Certainty) {
	if exprs := m.uncertain[instr.Parent()]; exprs != nil {
		pos := ssautil.Pos(instr)
		for _, d := range exprs {
			if d.Pos() <= pos && pos < d.End() {
				c = max(c, d.certainty)
			}
		}
	}
	return c
}

func (m *Model) findUncertain() {
	m.uncertain = make(map[*ssa.Function][]uncertainExpr)
	for _, fn := range m.pkg.Functions {
		for _, root := range m.syntaxOf(fn) {
			ast.Inspect(root, func(n ast.Node) bool {
				if d := m.uncertaintyAt(n); d.certainty != Certain {
					m.uncertain[fn] = append(m.uncertain[fn], d)
				}
				_, isClosure := n.(*ast.FuncLit)
				return !isClosure || n == root
			})
		}
	}
}

// syntaxOf returns the syntax that fn's instructions come from.
func (m *Model) syntaxOf(fn *ssa.Function) (roots []ast.Node) {
	if !ssautil.IsInitializer(fn) {
		return []ast.Node{fn.Syntax()}
	}
	for _, initializer := range m.pkg.Info.InitOrder {
		roots = append(roots, initializer.Rhs)
	}
	return roots
}

func (m *Model) uncertaintyAt(n ast.Node) uncertainExpr {
	info := m.pkg.Info
	switch n := n.(type) {
	case *ast.CommClause:
		// go/ssa assigns the first target before it evaluates the second.
		if assign, ok := n.Comm.(*ast.AssignStmt); ok && len(assign.Lhs) == 2 {
			return uncertainExpr{assign.Lhs[1], Unspecified}
		}
	case *ast.RangeStmt:
		// Only the length of an array is needed, unless its elements are.
		if value, _ := n.Value.(*ast.Ident); (n.Value == nil || value != nil && value.Name == "_") &&
			typeset.MayBeArray(info.TypeOf(n.X)) {
			if n.Value == nil && !typeset.IsParam(info.TypeOf(n.X)) && !m.calls(n.X) {
				return uncertainExpr{n.X, Skipped}
			}
			return uncertainExpr{n.X, Unspecified}
		}
	case *ast.CallExpr:
		// go/ssa evaluates these operands when the result is not constant: in generic code, or for len and cap of a
		// call.
		if builtin, ok := typeutil.Callee(info, n).(*types.Builtin); ok {
			switch builtin.Name() {
			case "Sizeof", "Alignof", "Offsetof":
				return uncertainExpr{n.Args[0], Skipped}
			case "len", "cap":
				if info.Types[n].Value == nil && typeset.MayBeArray(info.TypeOf(n.Args[0])) {
					return uncertainExpr{n.Args[0], Unspecified}
				}
			}
		}
	case *ast.IndexExpr:
		// go/ssa evaluates the index of a string or an array before the operand.
		if x := info.Types[n.X]; x.IsValue() && !typeset.IsNilable(x.Type) && !m.onlyReads(n.X) && !m.onlyReads(n.Index) {
			return uncertainExpr{n, Unspecified}
		}
	}
	return uncertainExpr{}
}

// calls reports whether evaluating e calls or receives.
func (m *Model) calls(e ast.Expr) bool {
	return m.evaluates(e, func(part ast.Expr) bool {
		call, isCall := part.(*ast.CallExpr)
		unary, isUnary := part.(*ast.UnaryExpr)
		return isCall && !m.pkg.Info.Types[call.Fun].IsType() || isUnary && unary.Op == token.ARROW
	})
}

// onlyReads reports whether e is made of variables, indexes and arithmetic, none of
// which the compiler keeps in order with calls.
func (m *Model) onlyReads(e ast.Expr) bool {
	return !m.calls(e) && !m.evaluates(e, func(part ast.Expr) bool {
		switch part.(type) {
		case *ast.Ident, *ast.SelectorExpr, *ast.StarExpr, *ast.ParenExpr, *ast.IndexExpr:
			return false
		case *ast.BinaryExpr, *ast.UnaryExpr, *ast.CallExpr:
			return !typeset.IsInteger(m.pkg.Info.TypeOf(part))
		}
		return true
	})
}

// evaluates reports whether some part of e that is computed at run time passes the test.
func (m *Model) evaluates(e ast.Expr, test func(ast.Expr) bool) (found bool) {
	ast.Inspect(e, func(n ast.Node) bool {
		part, ok := n.(ast.Expr)
		if !ok || m.pkg.Info.Types[part].Value != nil || m.pkg.Info.Types[part].IsType() {
			return false
		}
		found = found || test(part)
		return !found
	})
	return found
}
