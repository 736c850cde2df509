package memory

// maxWindowEvents is the most calls and receives in one expression that are ordered one by one, which takes quadratic
// time. With more, every read in the expression is assumed to see any write.
const maxWindowEvents = 64
