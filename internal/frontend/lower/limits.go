package lower

// These limits keep integer programs small. Reaching one costs precision, never soundness.
const (
	maxFactor         = 1 << 16 // the largest k for which k*x stays a linear relation
	maxPath           = 4       // the most steps in an access path; p.a.b has two
	readStepsPerInstr = 64      // the budget for walks back through memory SSA, which keeps their cost linear
	maxEarlier        = 4       // the earlier reads and writes of a location that an Origin is compared with
	maxHeld           = 64      // the most structs with invariants that are told apart within one value
	maxWaiting        = 32      // the most dirty structs at one time; any more are checked early
)

// Only small functions get a postcondition, because each output of a summary costs every caller a variable.
const (
	summarizedBlocks     = 40 // the most blocks, if a result is an integer or a sequence
	summarizedIfNoNumber = 16 // the most blocks otherwise, and for stores to be reported
	summarizedIfVoid     = 8  // the most blocks of a setter, or of a function with no outputs
	maxResultOutputs     = 6  // the most results that a summary describes
	maxFieldOutputs      = 4  // the most fields of a result that it describes
	maxMemoryOutputs     = 3  // the most stored locations that it describes
	maxSetterOutputs     = 8  // the same for a setter, which may initialize a whole struct
)

// These limits keep the ghosts of elements few.
const (
	maxElementRounds   = 3  // how often the ghosts of one container may call for those of another
	maxMeasures        = 4  // of one element
	maxMeasuredFields  = 16 // the most fields of an element that has measures
	maxMeasuredIndexes = 2  // the first elements of an element that are measures, as for a match of a pattern
	maxListed          = 24 // the elements of a literal that are looked at
	maxWeight          = 32 // the sum of an atom's coefficients up to which the extreme of nothing outweighs the other terms
	maxSkipped         = 2  // the elements before the first that a loop visits
)

// A directive's formula is refused past these limits.
const (
	maxAtoms        = 1 << 15 // its comparisons, once its sums of min and max are multiplied out
	maxFoldedBits   = 1 << 12 // the size of the operands of a constant expression
	maxOperandBits  = 64      // that of a constant in a product, a quotient or a remainder
	maxConstantBits = 100     // that of any other constant in a formula with one of those
)
