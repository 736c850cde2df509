package explain

// These limits keep text short enough to read. They never affect what is proved.
const (
	maxTold      = 6   // past this many conjuncts, an invariant takes only minima, maxima and bounds of loop counters
	maxLength    = 120 // the same, in characters
	maxLabel     = 41  // the characters of a hint's label; with its prefix, that is all VS Code shows on a line
	maxFormula   = 200 // the characters of a user's formula that a message repeats
	maxRelations = 6   // the relations to other variables that a hover shows
	maxCauses    = 2   // the places that a message blames
	maxNeeds     = 4   // the unproved obligations that are listed for one operation or call

	maxFormsLength = 150 // the characters of the closed forms at one point, or of a summary
	maxDeepLength  = 60  // those of a closed form over the oldest names, if there is a much shorter one over newer names
	minNamedDigits = 4   // a number in a bound is written with the source's constants only if it is this long

	// Most one-sided bounds, such as x <= max(a, b), only record which branch was taken, so few are shown.
	maxOneSided      = 2
	maxOneSidedTerms = 3
)

// These limits bound the work at one query point.
const (
	maxTerms           = 64 // the terms that are queried by default; the most recently declared are kept
	maxBoundBits       = 89 // the size of a bound that is exact
	maxRunningExtremes = 3  // the terms about elements, in one function, whose extremes are looked for
	maxNearby          = 4  // the index and slice operations whose operands are given priority
	maxRechecked       = 16 // the conjuncts that are each checked for redundancy against all the others
)
