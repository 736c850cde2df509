package closedform

// These limits bound the search. Reaching one costs a formula, and never makes a wrong one.
const (
	maxPieces     = 6   // the different linear terms in one formula
	maxLeaves     = 7   // the operands of all its minima and maxima
	maxOperands   = 3   // the variables in one piece
	maxVisits     = 200 // the variables that are followed back from one value
	maxConditions = 24  // those that are tried for one output
	maxEarlyExits = 4   // the tests that one condition joins
	maxGuesses    = 3   // for one output; each costs a proof
	samples       = 128
)
