package domain

import "github.com/zonecheck/zonecheck/tflp"

// Fixed limits, beside the Budget. Reaching one costs precision or time, and never soundness.
const (
	maxCheapIterations = 4       // before reduce calls the solver, as it may gain only 1 in each
	maxShortened       = 4       // literals in a clause that Join tries to shorten, at a few sweeps for each
	pairsPerClause     = 4       // two-literal candidates that Join makes for each clause that it may keep
	maxCases           = 64      // dead ends in one search for a point
	maxLooseBound      = 1 << 30 // a bound that leaves more room nearly always restates the range of an integer type
	maxClauseBound     = 1 << 62 // a bound of this size, however tight, is about the end of a 64-bit type
	spareSlots         = 1       // room in a new matrix for variables yet to come
)

// A Budget bounds the work of the polyhedra that share it. It counts steps,
// not time, so results repeat. Once it is spent, operations stop making
// clauses and calling the solver: they stay sound and lose precision.
type Budget struct {
	// Steps is the work left; a step is about one visit to a bound.
	Steps int64
	// Clauses is the most clauses kept for one variable on one side.
	// With 0 the polyhedra are plain zones.
	Clauses int

	// Buffers that outlive a call, to spare the allocator.
	solver     tflp.Solver
	system     tflp.System
	vector     []tflp.Num
	rows, cols []int
	slots      [256]int32 // where each variable was last found, by its low byte
}

func (b *Budget) spend(steps int) { b.Steps -= int64(steps) }

func (b *Budget) allowsClauses() bool { return b.Clauses > 0 && b.Steps > 0 }
