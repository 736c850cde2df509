package why

// Past these limits an answer comes without its reasons.
const (
	maxSteps   = 60_000_000 // for all the reasons in one function
	stepsPerOp = 400        // what lowering one operation counts for
)

// Past these a cause is vaguer, or missing.
const (
	maxDependencies  = 32 // the variables that are followed back from an obligation
	maxGuards        = 24 // the dominating blocks whose tests are looked at
	maxHypotheses    = 8  // the obstacles that are supposed away together
	maxPreconditions = 4  // the candidates that are tried for one obligation
)
