package interp

// The analyzed code may be hostile, so all that it can consume is bounded. A run that exceeds a limit ends with no
// verdict. Code and package-level variables outlast a run, and so have budgets of their own.
const (
	maxDepth           = 200      // nested calls
	maxGuesses         = 64       // branches on unknown values in one run
	maxRunBytes        = 8 << 20  // memory of one run
	maxCodeBytes       = 48 << 20 // linked code and frames
	maxPersistentBytes = 64 << 20 // memory of all package initializers
	maxPersistentSteps = 8 << 20  // steps of all package initializers
	maxStaleBytes      = 32 << 20 // memory of earlier runs that free frames may keep alive
	maxCells           = 1 << 26  // more than any run can allocate, so sizes saturate here
	maxValueCells      = 1 << 12  // cells of one value in registers
	maxKeyBytes        = 1 << 20  // a map key, whose strings may all share their bytes
	maxTypeWork        = 8 << 20  // work on resolving types: a few lines of generic code can name 2^n
	maxTypeDepth       = 10_000   // nesting of types: in a damaged unit a type may be its own element
)

// Library models run natively, so their arguments are bounded before the call.
const (
	maxPrecision    = 1000     // digits that a formatter may be asked for
	maxPatternBytes = 4 << 10  // source of a regular expression
	maxPatternSize  = 4 << 10  // instructions of its program
	maxGroups       = 128      // its groups, which the matcher copies for each thread
	maxPatternRoom  = 16 << 20 // bytes of cached patterns; any others count against their run
)

// These estimates convert other work into steps and bytes.
const (
	bytesPerStep = 48  // memory that is cleared or copied in the time of a step
	cellsPerStep = 4   // the same for registers, which are in the cache
	instrBytes   = 160 // a linked instruction, with its closure
	entryBytes   = 400 // a map entry in the index, besides its key
	newTypeWork  = 64  // making one type, as counted against maxTypeWork
)

// These limits affect only how well the search is guided.
const (
	helperInstrs    = 40   // the size up to which a function's coverage is kept apart for each caller
	maxFeedback     = 1500 // pieces of feedback in one trace
	feedbackPerSlot = 6    // pieces of feedback for one coverage slot
	maxChoices      = 40   // indexes or keys that are suggested for one table or map
	maxFeedbackText = 200  // bytes of a suggested text
)
