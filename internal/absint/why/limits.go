package why

// Past these limits an answer comes without its reasons or its cause.
const (
	maxSteps   = 60_000_000 // for all the questions about one function
	stepsPerOp = 400        // what lowering one operation counts for

	maxSources       = 64 // the variables that are followed back from an obligation
	maxCalls         = 8  // the calls of a function that are tried one by one
	maxPreconditions = 6  // the candidates that are tried for one obligation
)
