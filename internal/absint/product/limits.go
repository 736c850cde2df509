package product

// Every limit here costs precision when it is reached, and never soundness.

// The size of one state. A full list drops its oldest entry.
const (
	maxLinear       = 10 // linear constraints
	maxCongruences  = 8  // congruences
	maxDeferredDefs = 8  // definitions that a later guard may make more precise
	maxDisjunctions = 6  // deferred disjunctions
	maxInequations  = 6  // deferred conditions of the form x != y

	maxMonos = 5       // A linear constraint with more variables only tightens the zone, and is not kept.
	maxCoef  = 1 << 16 // The same goes for one with a larger coefficient.
	maxStep  = 1 << 16 // This is the largest modulus of a congruence.
	maxCases = 16      // A disjunction with more cases is ignored, unless it is a tropical constraint.
)

// The work of one operation.
const (
	quickDepth    = 2       // A bound is derived from at most this many linear constraints,
	thoroughDepth = 3       // or this many in a proof.
	maxMultiple   = 1 << 40 // Larger coefficients are not multiplied, so that they cannot overflow.
	maxPaired     = 4       // zoneSup pairs up this many variables of each sign, counting Zero.
	maxReach      = 4       // Use evaluates definitions this deep. Past that, a variable is any value of its range.
	maxSplits     = 4       // Refute splits this many deferred disjunctions on one path.
	maxRelated    = 16      // Refute follows the definitions of this many variables to choose what to split.
	maxWraps      = 4       // AssumeMultiple tells this many multiples apart.
	maxRows       = 4       // Products a*w and b*w are related with a coefficient of w up to this size.
	maxDrifts     = 4       // A join relates this many drifts,
	maxDrift      = 1 << 10 // each of at most this size.
)
