package encap

// Exceeding one of these limits can lose an invariant, but never yields a wrong one.
const (
	maxLimits = 16 // constants that are remembered as candidate bounds of one field
	linkDepth = 4  // operators that are looked through to find the fields in an expression
	maxStores = 16 // instructions that may store computed values in one table
)
