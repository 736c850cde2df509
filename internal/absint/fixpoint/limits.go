package fixpoint

// Every limit here costs precision when it is reached, and never soundness. docs/soundness.md states those that
// users can meet.

// An Effort is how much work one analysis may take. Budgets count steps and not time, so that the output is the
// same on every machine.
type Effort struct {
	steps, stepsPerOp int64 // for the fixpoint: a base, and so many for each operation of the function
	questionSteps     int64 // for each proof afterwards
	joins             int   // how many joins a proof may split, going backwards
	walk              int   // how many definitions a proof may follow to show that two counters move in step
	vars              int   // the most variables that one state holds
	Clauses           int   // the most tropical clauses on one side of a variable; with none, states are zones
}

var (
	// Ordinary is the effort for findings and summaries, which every function gets.
	Ordinary = Effort{steps: 1_000_000, stepsPerOp: 20_000, questionSteps: 60_000, joins: 3, vars: 40, Clauses: 2}
	// Thorough is the effort for assertions and printed invariants, which a user has asked for.
	Thorough = Effort{
		steps: 20_000_000, stepsPerOp: 100_000, questionSteps: 5_000_000, joins: 24, walk: 32, vars: 72, Clauses: 4,
	}
)

const (
	exploringIterations = 3  // Until then, widening uses thresholds and takes in new linear constraints.
	maxLoopIterations   = 14 // Past it, a loop forgets what it changes.
	maxThresholds       = 6  // for one loop

	maxWays   = 6  // A block with more predecessors is not run once for each.
	maxWayOps = 6  // Nor is one with more operations.
	slackVars = 10 // A block may add so many variables before the dead ones are projected away.

	smallState      = 24 // Up to this size, a backward proof also takes in guards on unrelated variables.
	maxShares       = 30 // In a huge function, one proof still gets this part of its steps.
	searchQuestions = 4  // The search for one tightest bound gets the steps of so many proofs.

	maxStepCoef = 1 << 10 // A stepWalk stops at a larger coefficient, so that none can overflow.

	maxConjuncts     = 20 // in a summary, for one outcome
	maxPreconditions = 3  // in a summary

	maxChecks = 12 // dominating guards that are weighed for one obligation
	// MaxExcess is the most by which a guard can fall short. A bound further out was meant for something else.
	MaxExcess = 64
	// MaxWeighed is how many unproved obligations or constant comparisons of one function are looked into.
	// Each takes a walk over the function.
	MaxWeighed = 400
)
