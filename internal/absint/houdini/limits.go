package houdini

const (
	maxCandidates = 28 // for one struct type
	maxTries      = 2  // A candidate is weakened so often before it is dropped.
	maxExpansion  = 3  // A suggestion follows definitions this far from its obligation.
	// MaxIterations is how often the writers are checked before every candidate that still fails is dropped.
	MaxIterations = 8
)
