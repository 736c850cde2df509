package lower

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Mode says what a lowering is for.
type Mode uint8

// The modes.
const (
	// Full uses all that is known, for proofs.
	Full Mode = iota
	// Converting is Full, with a site for each integer conversion that can change a value.
	Converting
	// Local uses only the function's own text and the library's contracts, to
	// see whether a result would outlast an edit elsewhere.
	Local
	// Ported is Local on a machine with the other size of int.
	Ported
)

// A Function is the integer program of a Go function.
type Function struct {
	*ir.Func
	// Callees gives the function that a probe is for, and Markers the marker.
	Callees map[*ir.Probe]*ssa.Function
	Points  map[*ir.Probe]*QueryPoint
	// Kept gives, for a site that keeps an invariant, the struct's key or the table's holder.
	Kept map[*ir.CheckSite]Keeper
	// Fields says which variables are what a struct's field has held.
	Fields map[ir.Var]FieldRead
}

// A lowerer holds the work on one function.
type lowerer struct {
	*Package
	target
	known  Knowledge
	mode   Mode
	memory *memory.Function

	source  *ssa.Function
	fn      *ir.Func
	lowered *Function
	blocks  []*block
	here    int // the block being lowered

	positions map[ssa.Instruction]position
	after     map[ssa.Instruction]*memoryVersion
	values    map[ssa.Value]*value
	parts     map[partKey]*value
	locations map[locationKey]*location
	contents  map[content]*value
	defs      map[defKey]ir.Term
	cursors   map[*ssa.Next]ir.Term
	arrays    map[*types.TypeParam]*value

	invariants map[*types.Var]*ir.Summary // by key, once asked for
	held       map[types.Type][]held
	boundaries []boundary
	operations map[ssa.Instruction]*ir.CheckSite
	ghosts     map[ssa.Instruction]bool
	postponed  map[ssa.Instruction]ssa.Instruction // an operation that stores may overtake, and what comes after those
	assumed    map[assumption]bool

	later      []func()    // arguments of phis
	callsAsked []*ssa.Call // calls whose outcomes something reads
	callsDone  map[*ssa.Call]bool

	readSteps     int // what is left for walks back through memory
	readsCapacity bool
	hasDirty      bool // struct that has an invariant
}

// A position is where an instruction stands, with the memory that it finds.
type position struct {
	block  *block
	index  int
	memory *memoryVersion
}

// A placedOp is an operation and the instruction that it belongs to.
type placedOp struct {
	ir.Op
	order int
}

// readStepsPerInstr keeps the cost of following memory linear.
const readStepsPerInstr = 64

// Lower returns the integer program of fn, which has the given contract or nil.
func (p *Package) Lower(fn *ssa.Function, declared *Contract, known Knowledge, mode Mode) *Function {
	size := 0
	for _, b := range fn.Blocks {
		size += len(b.Instrs)
	}
	l := &lowerer{
		Package: p, target: p.target, known: known, mode: mode, source: fn, fn: &ir.Func{Vars: make([]ir.VarInfo, 1, 1+size/2)},
		positions: make(map[ssa.Instruction]position, size), after: make(map[ssa.Instruction]*memoryVersion),
		values: make(map[ssa.Value]*value, size/2), parts: make(map[partKey]*value),
		locations: make(map[locationKey]*location), contents: make(map[content]*value),
		defs: make(map[defKey]ir.Term), cursors: make(map[*ssa.Next]ir.Term), arrays: make(map[*types.TypeParam]*value),
		invariants: make(map[*types.Var]*ir.Summary), held: make(map[types.Type][]held),
		operations: make(map[ssa.Instruction]*ir.CheckSite), assumed: make(map[assumption]bool),
		postponed: make(map[ssa.Instruction]ssa.Instruction),
		callsDone: make(map[*ssa.Call]bool), readSteps: readStepsPerInstr * (size + 100),
	}
	if mode == Ported {
		l.mode, l.target = Local, target{intBits: 64 + 32 - p.intBits}
	}
	l.memory = p.Memory.Function(fn, l.summaryOf)
	if l.mode == Local {
		l.memory.Isolate()
	}
	l.lowered = &Function{
		Func: l.fn, Callees: make(map[*ir.Probe]*ssa.Function), Points: make(map[*ir.Probe]*QueryPoint),
		Kept: make(map[*ir.CheckSite]Keeper), Fields: make(map[ir.Var]FieldRead),
	}
	l.blocks = layOut(fn)
	for instr := range ssautil.Instructions(fn.Blocks) {
		if call, ok := instr.(*ssa.Call); ok && ssautil.Builtin(&call.Call) == "cap" {
			l.readsCapacity = true
		}
	}
	l.chainVersions()
	if len(p.points) > 0 {
		l.findGhosts()
	}
	l.trackDirtyStructs()
	l.lowerContract(declared)
	for _, b := range l.sourceBlocks() {
		l.lowerBlock(b)
	}
	l.lowerInvariantObligations()
	l.lowerOutputs()
	l.lowerWhatWasAsked()
	l.finish()
	return l.lowered
}

// sourceBlocks returns all blocks but the exit, which has no instructions.
func (l *lowerer) sourceBlocks() []*block { return l.blocks[:len(l.blocks)-1] }

func (l *lowerer) lowerBlock(b *block) {
	l.here = b.Index
	for _, instr := range b.source.Instrs {
		switch instr := instr.(type) {
		case *ssa.If:
			if _, isConstant := instr.Cond.(*ssa.Const); isConstant && l.mode == Local {
				continue // another build may take the other way
			}
			t := l.test(l.resolve(instr.Cond))
			for i, guard := range [...]ir.Cond{t.yes, t.no} {
				b.Succs[i].Guard, b.Succs[i].Pos = guard, instr.Cond.Pos()
			}
			if test, ok := instr.Cond.(*ssa.BinOp); ok && test.Pos() == token.NoPos && rangeCounter(test.X) != nil {
				b.Succs[0].Coarse, b.Succs[1].Coarse = new(ir.Less(ir.Term{}, l.integer(test.Y))), new(ir.Cond)
			}
		case ssa.CallInstruction:
			l.lowerCall(instr)
		case *ssa.MakeClosure:
			l.lowerClosure(instr)
		default:
			l.lowerSite(instr)
			l.lowerTableStore(instr)
		}
	}
}

// lowerWhatWasAsked lowers the arguments of phis and the outcomes of calls, and
// what those ask for in turn.
func (l *lowerer) lowerWhatWasAsked() {
	for len(l.later) > 0 || len(l.callsAsked) > 0 {
		if len(l.later) > 0 {
			next := l.later[0]
			l.later = l.later[1:]
			next()
			continue
		}
		call := l.callsAsked[0]
		if l.callsAsked = l.callsAsked[1:]; !l.callsDone[call] {
			l.callsDone[call] = true
			l.lowerOutcome(call)
		}
	}
}

func (l *lowerer) finish() {
	for _, b := range l.blocks {
		slices.SortStableFunc(b.ops, func(x, y placedOp) int { return cmp.Compare(x.order, y.order) })
		b.Ops = make([]ir.Op, len(b.ops))
		for i, op := range b.ops {
			b.Ops[i] = op.Op
		}
		l.fn.Blocks = append(l.fn.Blocks, b.Block)
	}
	l.fn.DropIdleGuards()
	l.fn.Finish()
}

// emit adds op at an instruction. There, what is to be proved comes before
// what the instruction's success tells, and that before what it computes.
func (l *lowerer) emit(instr ssa.Instruction, op ir.Op) {
	switch certainty := l.memory.Certainty(instr); {
	case certainty == memory.Certain:
	case op.Assume != nil || op.Site != nil && certainty == memory.Skipped:
		return
	case op.Site != nil:
		op.Site.Unordered = true
	}
	at := l.positions[instr]
	order := 4 * at.index
	switch {
	case op.Site != nil:
		order++
	case op.Assume != nil:
		order += 2
	case op.Eval != ir.Zero:
		order += 3
	}
	at.block.ops = append(at.block.ops, placedOp{op, order})
}

// assume adds a condition without which the instruction would have panicked.
// With no instruction there is no place for it.
func (l *lowerer) assume(instr ssa.Instruction, c ir.Cond) {
	if instr != nil && !l.holdsEverywhere(c) {
		l.emit(instr, ir.Op{Assume: &ir.Assumption{Cond: c}})
	}
}
