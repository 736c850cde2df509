package memory

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/zonecheck/zonecheck/internal/ssax"
	"github.com/zonecheck/zonecheck/internal/typeset"
)

// A Certainty says how far go/ssa can be trusted about an instruction.
type Certainty uint8

// The certainties.
const (
	// Certain is the rule: the instruction runs where go/ssa has it.
	Certain Certainty = iota
	// Doubtful may run, elsewhere in its statement or not at all. It may panic and
	// write, but shows nothing by succeeding, and finds memory in no known state.
	Doubtful
	// Skipped never runs.
	Skipped
)

// A doubt is an expression whose instructions are not certain.
type doubt struct {
	ast.Expr
	certainty Certainty
}

// Certainty returns how far go/ssa can be trusted about instr.
func (m *Model) Certainty(instr ssa.Instruction) (c Certainty) {
	if doubts := m.doubts[instr.Parent()]; doubts != nil {
		pos := ssax.Pos(instr)
		for _, d := range doubts {
			if d.Pos() <= pos && pos < d.End() {
				c = max(c, d.certainty)
			}
		}
	}
	return c
}

func (m *Model) findDoubts() {
	m.doubts = make(map[*ssa.Function][]doubt)
	for _, fn := range m.pkg.Functions {
		for _, root := range m.syntaxOf(fn) {
			ast.Inspect(root, func(n ast.Node) bool {
				if d := m.doubtAt(n); d.certainty != Certain {
					m.doubts[fn] = append(m.doubts[fn], d)
				}
				_, isClosure := n.(*ast.FuncLit)
				return !isClosure || n == root
			})
		}
	}
}

// syntaxOf returns the syntax that fn's instructions come from.
func (m *Model) syntaxOf(fn *ssa.Function) (roots []ast.Node) {
	if !ssax.IsInitializer(fn) {
		return []ast.Node{fn.Syntax()}
	}
	for _, initializer := range m.pkg.Info.InitOrder {
		roots = append(roots, initializer.Rhs)
	}
	return roots
}

func (m *Model) doubtAt(n ast.Node) doubt {
	info := m.pkg.Info
	switch n := n.(type) {
	case *ast.RangeStmt:
		// Only the length of an array is needed, unless its elements are.
		if value, _ := n.Value.(*ast.Ident); (n.Value == nil || value != nil && value.Name == "_") && mayBeArray(info.TypeOf(n.X)) {
			if n.Value == nil && !typeset.IsParam(info.TypeOf(n.X)) && !m.takesSteps(n.X, false) {
				return doubt{n.X, Skipped}
			}
			return doubt{n.X, Doubtful}
		}
	case *ast.CallExpr:
		// These are not constant in generic code, nor the last two if they hold a call.
		if builtin, ok := typeutil.Callee(info, n).(*types.Builtin); ok {
			switch builtin.Name() {
			case "Sizeof", "Alignof", "Offsetof":
				return doubt{n.Args[0], Skipped}
			case "len", "cap":
				if info.Types[n].Value == nil && mayBeArray(info.TypeOf(n.Args[0])) {
					return doubt{n.Args[0], Doubtful}
				}
			}
		}
	case *ast.IndexExpr:
		// go/ssa evaluates the index of a string or an array before the operand.
		if x := info.Types[n.X]; x.IsValue() && !typeset.IsNilable(x.Type) && m.takesSteps(n.X, true) && m.takesSteps(n.Index, true) {
			return doubt{n, Doubtful}
		}
	}
	return doubt{}
}

// mayBeArray reports whether a t may be an array or a pointer to one.
func mayBeArray(t types.Type) bool {
	return !typeset.Every(t, func(u types.Type) bool { return !typeset.Are[*types.Array](u) && !typeset.Are[*types.Pointer](u) })
}

// takesSteps reports whether e calls or receives. If orMakes is set, it also
// counts what else the compiler keeps in order with calls: making a string or a slice.
func (m *Model) takesSteps(e ast.Expr, orMakes bool) (found bool) {
	info := m.pkg.Info
	ast.Inspect(e, func(n ast.Node) bool {
		part, ok := n.(ast.Expr)
		if _, isClosure := n.(*ast.FuncLit); isClosure || ok && info.Types[part].Value != nil {
			return false
		}
		switch n := n.(type) {
		case *ast.UnaryExpr:
			found = found || n.Op == token.ARROW
		case *ast.CallExpr:
			found = found || !info.Types[n.Fun].IsType() || orMakes && !typeset.IsInteger(info.TypeOf(n))
		case *ast.SliceExpr, *ast.BinaryExpr:
			found = found || orMakes && typeset.IsSequence(info.TypeOf(part))
		}
		return !found
	})
	return found
}
