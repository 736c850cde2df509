package memory

// maxWindowEvents is the most calls and receives in one expression that are ordered one by one, which takes quadratic
// time. With more, every read in the expression is assumed to see any write.
const maxWindowEvents = 64

// maxListedWrites is the most writes of a loop that are asked about one by one.
const maxListedWrites = 48

// maxReachedTypes is the most named types that the arguments of a library call may lead to, if they are to bound its
// effects.
const maxReachedTypes = 16

// maxImplementations is the most methods of one name whose summaries are joined for a call through an interface.
const maxImplementations = 8

// maxScannedInstrs is the size of a block up to which searching it is quicker than making an index of it.
const maxScannedInstrs = 32
