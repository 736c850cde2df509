package memory

import (
	"cmp"
	"go/ast"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// Go orders the calls, receives and logical operators of a statement, but not the reads and indexes among them. In
// p.buf[0] + p.shrink(), go/ssa reads p.buf first and the compiler reads it last, so neither order can be assumed.
//
// We call a call or a receive an event. Each read has a window: the innermost function call, logical operand or
// statement that contains it. An event of that window is unordered with the read if go/ssa puts it later and it does
// not need the value that is read.

// An order knows which events of a function may run before which of its reads.
type order struct {
	windows map[token.Pos]window // only those that may hold an unordered event
	events  []ssa.Instruction    // by position
	rank    map[*ssa.BasicBlock]int
	indexes indexes
}

type window struct {
	events []ssa.Instruction
	users  []token.Pos // the positions of the events that need the value
}

func isEvent(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.Call:
		return slices.Contains([]string{"", "append", "copy"}, ssautil.Builtin(&instr.Call))
	case *ssa.UnOp:
		return instr.Op == token.ARROW
	}
	return false
}

func (f *Function) newOrder() *order {
	o := &order{windows: make(map[token.Pos]window), rank: make(map[*ssa.BasicBlock]int),
		indexes: make(indexes)}
	for i, b := range ssautil.ReversePostorder(f.fn) {
		o.rank[b] = i
		for _, instr := range b.Instrs {
			if isEvent(instr) {
				o.events = append(o.events, instr)
			}
		}
	}
	slices.SortStableFunc(o.events, func(a, b ssa.Instruction) int { return cmp.Compare(a.Pos(), b.Pos()) })
	for _, root := range f.syntaxOf(f.fn) {
		if len(o.within(root)) > 0 {
			f.findWindows(o, root)
		}
	}
	return o
}

// within returns the events that stand in n.
func (o *order) within(n ast.Node) []ssa.Instruction {
	byPos := func(event ssa.Instruction, pos token.Pos) int { return cmp.Compare(event.Pos(), pos) }
	first, _ := slices.BinarySearchFunc(o.events, n.Pos(), byPos)
	count, _ := slices.BinarySearchFunc(o.events[first:], n.End(), byPos)
	return o.events[first:][:count]
}

func (f *Function) findWindows(o *order, root ast.Node) {
	var users []token.Pos
	ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
		var pos token.Pos
		switch n := n.(type) {
		case *ast.FuncLit:
			return n == root
		case ast.Stmt:
			return len(o.within(n)) > 0
		case *ast.Ident, *ast.StarExpr, *ast.SelectorExpr: // the last for an embedded pointer
			pos = n.Pos()
		case *ast.IndexExpr:
			pos = n.Lbrack
		case *ast.BinaryExpr:
			pos = n.OpPos
		case *ast.CallExpr: // for a conversion, or the load of a receiver
			if events := o.within(n); len(events) == 1 && events[0].Pos() == n.Lparen && f.callsFunction(n) {
				return false // The call is the window of all its operands, and needs them all.
			}
			pos = n.Lparen
		default:
			return true
		}
		// The first window at a position is the widest.
		if _, known := o.windows[pos]; !known {
			var whole ast.Node
			whole, users = f.windowOf(append(stack, n), users[:0])
			if events := o.within(whole); slices.ContainsFunc(events, func(e ssa.Instruction) bool {
				return !slices.Contains(users, e.Pos())
			}) {
				o.windows[pos] = window{events, slices.Clone(users)}
			}
		}
		return true
	})
}

// windowOf returns the node within which the last of path may be evaluated at
// any time, and adds to users the events that hold it.
func (f *Function) windowOf(path []ast.Node, users []token.Pos) (ast.Node, []token.Pos) {
	n := path[len(path)-1]
	for _, outer := range slices.Backward(path) {
		switch outer := outer.(type) {
		case *ast.CallExpr:
			users = append(users, outer.Lparen)
			if f.callsFunction(outer) {
				return outer, users
			}
		case *ast.UnaryExpr:
			users = append(users, outer.OpPos)
		case *ast.BinaryExpr:
			if outer != n && (outer.Op == token.LAND || outer.Op == token.LOR) {
				return n, users
			}
		case *ast.AssignStmt, *ast.ReturnStmt, *ast.SendStmt, *ast.IncDecStmt, *ast.ValueSpec:
			return outer, users
		case *ast.RangeStmt:
			if n != outer.X && outer.Value != nil {
				return &ast.KeyValueExpr{Key: outer.Key, Value: outer.Value}, users // for its span
			}
			return n, users
		case ast.Stmt:
			return n, users
		}
		n = outer
	}
	return n, users
}

func (f *Function) callsFunction(call *ast.CallExpr) bool {
	callee := f.pkg.Info.Types[call.Fun]
	return !callee.IsType() && !callee.IsBuiltin()
}

// unordered returns the events that go/ssa puts after instr but that may run before it, or false if they are unknown.
func (f *Function) unordered(instr ssa.Instruction) ([]ssa.Instruction, bool) {
	if f.order == nil {
		f.order = f.newOrder()
	}
	w := f.order.windows[ssautil.Pos(instr)]
	if len(w.events) > maxWindowEvents || f.Certainty(instr) != Certain {
		return nil, false
	}
	return slices.DeleteFunc(slices.Clone(w.events), func(event ssa.Instruction) bool {
		return slices.Contains(w.users, event.Pos()) || f.order.compare(event, instr) < 0
	}), true
}

func (o *order) compare(a, b ssa.Instruction) int {
	if a.Block() != b.Block() {
		return cmp.Compare(o.rank[a.Block()], o.rank[b.Block()])
	}
	return cmp.Compare(o.indexes.of(a), o.indexes.of(b))
}

// indexes caches the index of each instruction within its block.
type indexes map[ssa.Instruction]int

func (all indexes) of(instr ssa.Instruction) int {
	list := instr.Block().Instrs
	if len(list) <= maxScannedInstrs {
		return slices.Index(list, instr)
	} else if _, ok := all[instr]; !ok {
		for i, other := range list {
			all[other] = i
		}
	}
	return all[instr]
}

// DoneAt returns the instruction after which instr has surely run, or nil.
func (f *Function) DoneAt(instr ssa.Instruction) ssa.Instruction {
	unordered, ok := f.unordered(instr)
	if !ok {
		return nil
	}
	return slices.MaxFunc(append(unordered, instr), f.order.compare)
}

// MayChangeFirst reports whether at may be written between the point where go/ssa puts a load and the point where the
// compiled program performs it.
func (f *Function) MayChangeFirst(load ssa.Instruction, at Location) bool {
	unordered, ok := f.unordered(load)
	return !ok || slices.ContainsFunc(unordered, func(event ssa.Instruction) bool {
		w := f.WriteOf(event)
		return !w.IsNone() && (typeset.IsAggregate(at.Type) || f.MayWrite(&w, at))
	})
}

// OvertakenBy returns the instructions that go/ssa puts before a store but that may run after it. In a, b = x, y the
// compiler makes the calls first, but may assign a before it evaluates the rest of y.
func (f *Function) OvertakenBy(store ssa.Instruction) (overtaken []ssa.Instruction) {
	if f.tuples == nil {
		f.findTuples()
	}
	i := slices.IndexFunc(f.tuples, func(tuple *ast.AssignStmt) bool { return pairAt(tuple, store) >= 0 })
	if i < 0 {
		return nil
	}
	// Walking dominators is enough: code on only some paths is an operand of && or ||, which is evaluated first.
	tuple, b := f.tuples[i], store.Block()
	for list := b.Instrs[:slices.Index(b.Instrs, store)]; ; list = b.Instrs {
		for _, instr := range slices.Backward(list) {
			if _, isPhi := instr.(*ssa.Phi); !isPhi && instr.Pos().IsValid() &&
				(instr.Pos() < tuple.Pos() || instr.Pos() >= tuple.End()) {
				return overtaken
			}
			if !isEvent(instr) && pairAt(tuple, instr) > pairAt(tuple, store) {
				overtaken = append(overtaken, instr)
			}
		}
		if b = b.Idom(); b == nil {
			return overtaken
		}
	}
}

func (f *Function) findTuples() {
	f.tuples = []*ast.AssignStmt{}
	for _, root := range f.syntaxOf(f.fn) {
		for n := range ast.Preorder(root) {
			if tuple, ok := n.(*ast.AssignStmt); ok && len(tuple.Lhs) > 1 {
				f.tuples = append(f.tuples, tuple)
			} else if loop, ok := n.(*ast.RangeStmt); ok && loop.Tok == token.ASSIGN && loop.Value != nil {
				none := &ast.BadExpr{From: loop.Value.End(), To: loop.Value.End()}
				f.tuples = append(f.tuples, &ast.AssignStmt{Lhs: []ast.Expr{loop.Key, loop.Value}, Rhs: []ast.Expr{none}})
			}
		}
	}
}

// pairAt returns the index of the target or value that an instruction comes from, or -1.
func pairAt(tuple *ast.AssignStmt, instr ssa.Instruction) int {
	pos := ssautil.Pos(instr)
	holds := func(e ast.Expr) bool { return e.Pos() <= pos && pos < e.End() }
	return max(slices.IndexFunc(tuple.Lhs, holds), slices.IndexFunc(tuple.Rhs, holds))
}
