package lower

import (
	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A location is an abstract location. Those that must be the same memory share one *location.
type location struct {
	locationKey
	memory.Location
	home int // the block from which the address is defined
	root *value
}

// A locationKey is what base points to, an element of the slice base, or a field
// or an element of parent.
type locationKey struct {
	base   *value
	parent *location
	field  int // or ir.Deref, or element
	index  ir.Term
}

const element = ir.Deref - 1

// A memoryVersion is a memory SSA version: the state of memory after an instruction or at a block's start.
type memoryVersion struct {
	memory.Write
	instr ssa.Instruction // nil at the start
	prev  *memoryVersion
	block *block
	// unknown marks a version about which nothing is known, so a walk back stops there.
	unknown bool
	// dirty lists the structs whose invariants need not hold.
	dirty []dirtyStruct
}

// A memorySSA gives memory a new version at each instruction that may write, and each location one identity.
type memorySSA struct {
	out       *builder
	after     map[ssa.Instruction]*memoryVersion
	locations map[locationKey]*location
}

// newMemorySSA threads memory through the blocks, and gives each instruction its placement.
func newMemorySSA(l *builder) *memorySSA {
	m := &memorySSA{out: l, after: make(map[ssa.Instruction]*memoryVersion), locations: make(map[locationKey]*location)}
	for _, b := range l.sourceBlocks() {
		b.start = &memoryVersion{block: b}
		b.end = b.start
		if b.LoopEnd > 0 {
			b.loopWrites = new(memory.Writes)
		}
		for i, instr := range b.source.Instrs {
			l.placements[instr] = placement{b, i, b.end}
			if w := l.memory.WriteOf(instr); !w.IsNone() {
				b.end = &memoryVersion{Write: w, instr: instr, prev: b.end, block: b}
				m.after[instr] = b.end
				for head := b.Loop; head >= 0; head = l.blocks[head].Outer {
					l.memory.Include(l.blocks[head].loopWrites, &b.end.Write)
				}
			}
		}
	}
	return m
}

func (m *memorySSA) fieldLocation(whole *location, field int) *location {
	return m.intern(locationKey{parent: whole, field: field}, m.out.memory.Field(whole.Location, field))
}

func (m *memorySSA) intern(key locationKey, at memory.Location) *location {
	if p := m.locations[key]; p != nil {
		return p
	}
	p := &location{locationKey: key, Location: at}
	if key.parent != nil {
		p.home, p.root = key.parent.home, key.parent.root
	} else {
		p.home, p.root = key.base.home, key.base
	}
	p.home = max(p.home, m.out.fn.Vars[key.index.Var].Home)
	m.locations[key] = p
	return p
}
