package memory

// maxWindowEvents is the most calls and receives in one expression that are ordered one by one, which takes quadratic
// time. With more, every read in the expression is assumed to see any write.
const maxWindowEvents = 64

// maxListedWrites is the most writes of a loop that are asked about one by one.
const maxListedWrites = 48
