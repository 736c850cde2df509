package interproc

const (
	maxContextInputs    = 12 // A function learns from its callers about so many of its inputs.
	maxContexts         = 16 // With more different calls, it learns nothing.
	maxHelpingCallers   = 8  // So many callers are analyzed again, at most, for the sake of one writer.
	componentsPerWorker = 64 // This keeps small packages on one goroutine.
)

// The costs of a function's first analysis, in steps, by which a Houdini run sorts the functions.
const (
	smallCost = 5_000
	largeCost = 150_000
	maxCost   = 1_200_000 // Past it, nothing is inferred of what the function writes.
)
