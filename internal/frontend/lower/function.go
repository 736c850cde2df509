package lower

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/frontend/memory"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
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
	// Local uses only the function's own body and the library's contracts, to see whether a result would survive an
	// edit elsewhere.
	Local
	// Ported is Local on a machine with the other size of int.
	Ported
)

// A Function is the integer program of a Go function.
type Function struct {
	*ir.Func
	// Callees and Points give the function or the query point that each probe is for.
	Callees map[*ir.Probe]*ssa.Function
	Points  map[*ir.Probe]*QueryPoint
	// Fields maps each variable that was read from a struct's field to that read.
	Fields map[ir.Var]FieldRead
	// Origins is nil unless the cause of a failed proof may be wanted.
	Origins map[ir.Var]Origin
}

// A lowerer gives the Go values of one function their terms, and its operations their obligations.
type lowerer struct {
	*Package
	target
	*builder
	*memorySSA
	*dirtyTracker
	elementTracker
	known   Knowledge
	mode    Mode
	memory  *memory.Function
	source  *ssa.Function
	lowered *Function

	values   map[ssa.Value]*value
	parts    map[partKey]*value
	contents map[content]*value
	cursors  map[*ssa.Next]ir.Term
	arrays   map[*types.TypeParam]*value

	operations map[ssa.Instruction]*ir.CheckSite // the site of each, if some struct is dirty
	assumed    map[assumedConjunct]bool          // the conjuncts of invariants that have been added

	callsQueued []*ssa.Call // calls whose outcomes something reads
	callsDone   map[*ssa.Call]bool
	readAtPorts []*value             // what directives and summaries have read from memory
	isWatched   map[*QueryPoint]bool // the expressions that have their probes

	readSteps     int // the budget left for walks back through memory
	readsCapacity bool
}

// Lower returns the integer program of fn, which has the given contract or nil.
func (p *Package) Lower(fn *ssa.Function, declared *Contract, known Knowledge, mode Mode) *Function {
	return p.lower(fn, declared, known, mode, nil)
}

func (p *Package) lower(fn *ssa.Function, declared *Contract, known Knowledge, mode Mode,
	without func(Influence) bool) *Function {
	size := 0
	for _, b := range fn.Blocks {
		size += len(b.Instrs)
	}
	l := &lowerer{
		Package: p, target: p.target, known: known, mode: mode, source: fn,
		values: make(map[ssa.Value]*value, size/2), parts: make(map[partKey]*value), contents: make(map[content]*value),
		cursors: make(map[*ssa.Next]ir.Term), arrays: make(map[*types.TypeParam]*value),
		operations: make(map[ssa.Instruction]*ir.CheckSite), assumed: make(map[assumedConjunct]bool),
		callsDone: make(map[*ssa.Call]bool), readSteps: readStepsPerInstr * (size + 100),
	}
	l.extremes, l.hasGhosts, l.completed = make(map[ghostVersion]ir.Term), make(map[*value]bool), make(map[completion]bool)
	if mode == Ported {
		l.mode, l.target = Local, target{intBits: 64 + 32 - p.intBits}
	}
	l.memory = p.Memory.Function(fn, l.summaryOf)
	if l.mode == Local {
		l.memory.Isolate()
	} else if receiver := fn.Signature.Recv(); receiver != nil &&
		p.source.NoReentry[encap.Key(typeset.Pointee(receiver.Type()))] {
		l.memory.ForbidReentry()
	}
	l.builder = newBuilder(fn, size, l.memory)
	if l.without = without; len(p.watched) > 0 {
		l.isWatched = make(map[*QueryPoint]bool)
	}
	l.memorySSA = newMemorySSA(l.builder)
	l.dirtyTracker = trackDirtyStructs(l.builder, l.after, p, known, l.mode)
	l.lowered = &Function{
		Func: l.fn, Callees: make(map[*ir.Probe]*ssa.Function), Points: make(map[*ir.Probe]*QueryPoint),
		Fields: make(map[ir.Var]FieldRead),
	}
	for instr := range ssautil.Instructions(fn.Blocks) {
		if call, ok := instr.(*ssa.Call); ok && ssautil.Builtin(&call.Call) == "cap" {
			l.readsCapacity = true
		}
	}
	l.lowerContract(declared)
	for _, b := range l.sourceBlocks() {
		l.lowerBlock(b)
	}
	l.lowerInvariantObligations()
	l.lowerOutputs()
	l.lowerQueued()
	l.lowerElements()
	if p.NamesVariables {
		l.nameVariables()
	}
	l.finish()
	if without != nil || slices.ContainsFunc(l.fn.Sites, func(site *ir.CheckSite) bool {
		return p.FindsOrigins && site.Kind != ir.Compare || site.IsDeclared()
	}) {
		l.findOrigins()
	}
	return l.lowered
}

func (l *lowerer) lowerBlock(b *block) {
	l.here = b.Index
	for _, instr := range b.source.Instrs {
		l.lowerWatched(instr)
		switch instr := instr.(type) {
		case *ssa.If:
			if _, isConstant := instr.Cond.(*ssa.Const); isConstant && l.mode == Local {
				continue // another build may take the other way
			} else if l.leavesOutGuard(instr) {
				continue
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

// lowerQueued lowers the queued phi arguments and call postconditions, which may queue more.
func (l *lowerer) lowerQueued() {
	for len(l.later) > 0 || len(l.callsQueued) > 0 {
		if len(l.later) > 0 {
			next := l.later[0]
			l.later = l.later[1:]
			next()
			continue
		}
		call := l.callsQueued[0]
		if l.callsQueued = l.callsQueued[1:]; !l.callsDone[call] {
			l.callsDone[call] = true
			l.lowerOutcome(call)
		}
	}
}
