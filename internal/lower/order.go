package lower

import (
	"cmp"
	"go/ast"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// Go orders the calls, receives and logical operators of a statement, but not
// its reads and indexes among them. In p.buf[0] + p.shrink(), go/ssa reads p.buf
// first and the compiler reads it last, so neither order can be assumed.

// An order knows which calls of a function may run before which of its reads.
type order struct {
	// windows gives, for a read or an operation that has a call after it, the
	// innermost ordered expression or statement that holds it.
	windows map[token.Pos]ast.Node
	// calls holds the calls and receives, in the order of their positions.
	calls     []ssa.Instruction
	positions []token.Pos
}

func (l *lowerer) newOrder() *order {
	o := &order{windows: make(map[token.Pos]ast.Node)}
	for instr := range instructions(l.source) {
		call, isCall := instr.(*ssa.Call)
		if _, reachable := l.spots[instr]; reachable && (isCall && builtinName(&call.Call) == "" || l.after[instr] != nil && !isStore(instr)) {
			o.calls = append(o.calls, instr)
		}
	}
	slices.SortStableFunc(o.calls, func(a, b ssa.Instruction) int { return cmp.Compare(a.Pos(), b.Pos()) })
	for _, call := range o.calls {
		o.positions = append(o.positions, call.Pos())
	}
	roots := []ast.Node{l.source.Syntax()}
	if isInitializer(l.source) {
		roots = roots[:0]
		for _, initializer := range l.Package.source.Info.InitOrder {
			roots = append(roots, initializer.Rhs)
		}
	}
	for _, root := range roots {
		if len(o.calls) > 0 {
			l.findWindows(o, root)
		}
	}
	return o
}

func isStore(instr ssa.Instruction) bool {
	switch instr.(type) {
	case *ssa.Store, *ssa.Alloc:
		return true
	}
	return false
}

func (l *lowerer) findWindows(o *order, root ast.Node) {
	ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
		var pos token.Pos
		switch n := n.(type) {
		case *ast.FuncLit:
			return n == root
		case ast.Stmt:
			return len(o.between(n.Pos(), n)) > 0
		case *ast.Ident:
			pos = n.Pos()
		case *ast.StarExpr:
			pos = n.Star
		case *ast.IndexExpr:
			pos = n.Lbrack
		case *ast.BinaryExpr:
			pos = n.OpPos
		case *ast.CallExpr:
			if pos = n.Lparen; !l.Package.source.Info.Types[n.Fun].IsType() {
				o.add(pos, n) // for the receiver, which it may load
				return true
			}
		case *ast.SelectorExpr:
			pos = n.Pos() // for an embedded pointer
		default:
			return true
		}
		o.add(pos, l.windowOf(n, stack))
		return true
	})
}

// add keeps the first window at a position, which is the widest.
func (o *order) add(pos token.Pos, window ast.Node) {
	if len(o.between(pos, window)) > 0 && o.windows[pos] == nil {
		o.windows[pos] = window
	}
}

// windowOf returns the node within which n may be evaluated at any time.
func (l *lowerer) windowOf(n ast.Node, stack []ast.Node) ast.Node {
	for _, parent := range slices.Backward(stack) {
		switch parent := parent.(type) {
		case *ast.CallExpr:
			if !l.Package.source.Info.Types[parent.Fun].IsType() {
				return parent
			}
		case *ast.BinaryExpr:
			if parent.Op == token.LAND || parent.Op == token.LOR {
				return n
			}
		case *ast.AssignStmt, *ast.ReturnStmt, *ast.SendStmt, *ast.IncDecStmt, *ast.ValueSpec:
			return parent
		case ast.Stmt:
			return n
		}
		n = parent
	}
	return n
}

// between returns the calls from pos to the end of a window, less the window's own.
func (o *order) between(pos token.Pos, window ast.Node) []ssa.Instruction {
	first, _ := slices.BinarySearch(o.positions, pos)
	count, _ := slices.BinarySearch(o.positions[first:], window.End())
	calls := o.calls[first:][:count]
	if own, ok := window.(*ast.CallExpr); ok && pos <= own.Lparen {
		if count == 1 && o.positions[first] == own.Lparen {
			return nil
		}
		calls = slices.DeleteFunc(slices.Clone(calls), func(call ssa.Instruction) bool { return call.Pos() == own.Lparen })
	}
	return calls
}

// positionOf returns where instr stands, though go/ssa gives it no position: the
// load of an embedded pointer or of a receiver, or a conversion to an array.
func positionOf(instr ssa.Instruction) token.Pos {
	if call, ok := instr.(ssa.CallInstruction); ok {
		return call.Common().Pos()
	}
	v, ok := instr.(ssa.Value)
	if instr.Pos() != token.NoPos || !ok {
		return instr.Pos()
	}
	switch instr := instr.(type) {
	case *ssa.UnOp:
		if field, ok := instr.X.(*ssa.FieldAddr); ok && field.Pos() != token.NoPos {
			return field.Pos()
		}
	case *ssa.Phi:
		return token.NoPos
	}
	for _, user := range *v.Referrers() {
		return positionOf(user)
	}
	return token.NoPos
}

// maxUnordered is the most calls in one window that are told apart.
const maxUnordered = 64

// callsThatMayPrecede returns the calls that go/ssa puts after instr and that
// may run before it, or false if there are too many.
func (l *lowerer) callsThatMayPrecede(instr ssa.Instruction) ([]ssa.Instruction, bool) {
	if l.order == nil {
		l.order = l.newOrder()
	}
	pos := positionOf(instr)
	window := l.order.windows[pos]
	if window == nil {
		return nil, true
	}
	calls := l.order.between(pos, window)
	if len(calls) > maxUnordered {
		return nil, false
	}
	return slices.DeleteFunc(slices.Clone(calls), func(call ssa.Instruction) bool { return l.compareSpots(call, instr) < 0 }), true
}

func (l *lowerer) compareSpots(a, b ssa.Instruction) int {
	x, y := l.spots[a], l.spots[b]
	return cmp.Or(cmp.Compare(x.block.Index, y.block.Index), cmp.Compare(x.index, y.index))
}

// doneAt returns the instruction after which instr has surely run, or nil.
func (l *lowerer) doneAt(instr ssa.Instruction) ssa.Instruction {
	calls, ok := l.callsThatMayPrecede(instr)
	if !ok {
		return nil
	}
	return slices.MaxFunc(append(calls, instr), l.compareSpots)
}

// mayChangeFirst reports whether a call may write the place before load reads it.
func (l *lowerer) mayChangeFirst(load *ssa.UnOp, at *place) bool {
	calls, ok := l.callsThatMayPrecede(load)
	return !ok || slices.ContainsFunc(calls, func(call ssa.Instruction) bool {
		w := l.after[call]
		return w != nil && (isAggregate(at.typ) || l.mayWrite(w, at))
	})
}
