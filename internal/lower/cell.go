package lower

import (
	"go/token"
	"hash/fnv"
	"strconv"

	"golang.org/x/tools/go/ssa"
)

// A cell is a local variable that go/ssa keeps in memory.
type cell struct {
	alloc *ssa.Alloc
	name  uint32

	escapes bool // its address is used for more than loads, stores and captures
	shared  bool // a closure writes it
	// final says that nothing writes it once a closure has it.
	final bool
	// only is the value of its one store, if it has just one.
	only ssa.Value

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

func (p *Package) findCells() {
	p.cells = make(map[ssa.Value]*cell)
	for _, fn := range p.Functions {
		count := 0
		for instr := range instructions(fn) {
			alloc, ok := instr.(*ssa.Alloc)
			if !ok {
				continue
			}
			count++
			c := &cell{alloc: alloc, name: hash(fn.Name(), strconv.Itoa(count))}
			p.cells[alloc] = c
			p.followAddress(c, alloc)
			c.settle()
		}
	}
}

// followAddress notes each use of an address within c.
func (p *Package) followAddress(c *cell, address ssa.Value) {
	for _, use := range *address.Referrers() {
		switch use := use.(type) {
		case *ssa.UnOp:
			c.escapes = c.escapes || use.Op != token.MUL
		case *ssa.Store:
			c.escapes = c.escapes || use.Val == address
			c.shared = c.shared || use.Parent() != c.alloc.Parent()
			c.stores = append(c.stores, use)
		case *ssa.FieldAddr:
			p.followAddress(c, use)
		case *ssa.IndexAddr:
			p.followAddress(c, use)
		case *ssa.MakeClosure:
			p.followCapture(c, address, use)
		default:
			c.escapes = true
		}
	}
}

func (p *Package) followCapture(c *cell, address ssa.Value, closure *ssa.MakeClosure) {
	fn := closure.Fn.(*ssa.Function)
	if fn.Parent() == nil || p.cells[address] != c {
		c.escapes = true // bound as a method's receiver
		return
	}
	if closure.Parent() == c.alloc.Parent() {
		c.captures = append(c.captures, closure)
	}
	for i, binding := range closure.Bindings {
		if free := fn.FreeVars[i]; binding == address && p.cells[free] == nil {
			p.cells[free] = c
			p.followAddress(c, free)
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
