package memory

import (
	"go/token"
	"hash/fnv"
	"slices"
	"strconv"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
)

// A cell is a local variable that go/ssa keeps in memory.
type cell struct {
	alloc *ssa.Alloc
	name  uint32

	escapes bool // its address is used for more than loads, stores and captures
	shared  bool // a closure writes it
	// holdsUnsafeDerived says that an unsafe-derived pointer is stored in it.
	holdsUnsafeDerived bool
	// final says that it is never written after a closure captures it.
	final bool
	// only is the value of its one store, if it has just one.
	only ssa.Value
	// isExposed says that code which we cannot see may run a closure that has captured it.
	isExposed bool
	// leaksFunc says that a function which is loaded from it is used for more than calls.
	leaksFunc bool

	closures         []*ssa.MakeClosure // all that capture it, also from within others
	stores, captures []ssa.Instruction
}

func hash(parts ...string) uint32 {
	h := fnv.New32a()
	for _, part := range parts {
		h.Write([]byte(part))
		h.Write([]byte{0})
	}
	return h.Sum32()
}

func (m *Model) findCells() {
	m.cells = make(map[ssa.Value]*cell)
	var captured []*cell
	for _, fn := range m.pkg.Functions {
		count := 0
		for instr := range ssautil.Instructions(fn.Blocks) {
			alloc, ok := instr.(*ssa.Alloc)
			if !ok {
				continue
			}
			count++
			c := &cell{alloc: alloc, name: hash(fn.Name(), strconv.Itoa(count))}
			m.cells[alloc] = c
			m.followAddress(c, alloc)
			if c.settle(); len(c.closures) > 0 {
				captured = append(captured, c)
			}
		}
	}
	for changed := true; changed; {
		changed = false
		for _, c := range captured {
			if !c.isExposed && slices.ContainsFunc(c.closures, m.isExposed) {
				c.isExposed, changed = true, true
			}
		}
	}
}

// isExposed reports whether a closure may be run by more than the calls and defers that [Model.Callee] resolves.
func (m *Model) isExposed(closure *ssa.MakeClosure) bool {
	return slices.ContainsFunc(*closure.Referrers(), func(use ssa.Instruction) bool {
		if store, ok := use.(*ssa.Store); ok {
			holder := m.cells[store.Addr]
			return holder == nil || holder.only == nil || holder.leaksFunc || holder.isExposed
		}
		return !runsOnSameGoroutine(use, closure)
	})
}

// runsOnSameGoroutine reports whether all that an instruction does with a function is to call or defer it.
func runsOnSameGoroutine(use ssa.Instruction, fn ssa.Value) bool {
	call, ok := use.(ssa.CallInstruction)
	_, isGo := use.(*ssa.Go)
	return ok && !isGo && (!slices.Contains(call.Common().Args, fn) || ssautil.Builtin(call.Common()) == "println")
}

// isOutOfReach reports whether an instruction, which is not a store to c, can run no closure that has captured c.
func (m *Model) isOutOfReach(c *cell, instr ssa.Instruction) bool {
	if c == nil || c.isExposed {
		return false
	}
	switch x := instr.(type) {
	case nil, *ssa.RunDefers:
		return false
	case *ssa.Call:
		callee := m.Callee(&x.Call)
		return callee == nil || callee.Parent() == nil
	}
	return true
}

func (c *cell) isUncaptured() bool { return c != nil && len(c.closures) == 0 }

// followAddress notes each use of an address within c.
func (m *Model) followAddress(c *cell, address ssa.Value) {
	for _, use := range *address.Referrers() {
		switch use := use.(type) {
		case *ssa.UnOp:
			c.escapes = c.escapes || use.Op != token.MUL
			c.leaksFunc = c.leaksFunc || slices.ContainsFunc(*use.Referrers(), func(next ssa.Instruction) bool {
				return !runsOnSameGoroutine(next, use)
			})
		case *ssa.Store:
			c.escapes = c.escapes || use.Val == address
			c.shared = c.shared || use.Parent() != c.alloc.Parent()
			c.stores = append(c.stores, use)
		case *ssa.FieldAddr:
			m.followAddress(c, use)
		case *ssa.IndexAddr:
			m.followAddress(c, use)
		case *ssa.MakeClosure:
			m.followCapture(c, address, use)
		default:
			c.escapes = true
		}
	}
}

func (m *Model) followCapture(c *cell, address ssa.Value, closure *ssa.MakeClosure) {
	fn := closure.Fn.(*ssa.Function)
	if fn.Parent() == nil || m.cells[address] != c {
		c.escapes = true // It is bound as a method's receiver.
		return
	}
	if c.closures = append(c.closures, closure); closure.Parent() == c.alloc.Parent() {
		c.captures = append(c.captures, closure)
	}
	for i, binding := range closure.Bindings {
		if free := fn.FreeVars[i]; binding == address && m.cells[free] == nil {
			m.cells[free] = c
			m.followAddress(c, free)
		}
	}
}

func (c *cell) settle() {
	if len(c.stores) == 1 && !c.escapes {
		if store := c.stores[0].(*ssa.Store); store.Addr == ssa.Value(c.alloc) {
			c.only = store.Val
		}
	}
	c.final = !c.escapes && !c.shared && !c.storedAfterCapture()
	c.stores, c.captures = nil, nil
}

// storedAfterCapture reports whether a store can follow a capture with no fresh
// allocation in between.
func (c *cell) storedAfterCapture() bool {
	if len(c.captures) == 0 || len(c.stores) == 0 {
		return false
	}
	isStore := make(map[ssa.Instruction]bool, len(c.stores))
	for _, store := range c.stores {
		isStore[store] = true
	}
	seen := make(map[*ssa.BasicBlock]bool)
	var reaches func(b *ssa.BasicBlock, after ssa.Instruction) bool
	reaches = func(b *ssa.BasicBlock, after ssa.Instruction) bool {
		for _, instr := range b.Instrs {
			switch {
			case after != nil:
				if instr == after {
					after = nil
				}
			case isStore[instr]:
				return true
			case instr == ssa.Instruction(c.alloc):
				return false
			}
		}
		for _, next := range b.Succs {
			if !seen[next] {
				if seen[next] = true; reaches(next, nil) {
					return true
				}
			}
		}
		return false
	}
	for _, capture := range c.captures {
		if reaches(capture.Block(), capture) {
			return true
		}
	}
	return false
}
