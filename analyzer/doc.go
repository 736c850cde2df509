// Package analyzer provides zonecheck as a go/analysis pass.
//
// # Analyzer zonecheck
//
// zonecheck: find out-of-range indexes and constant comparisons
//
// The pass infers invariants of each function's integers and lengths. They
// include minima and maxima, which it finds in plain loops and if statements:
//
//	n := 0
//	for n < len(dst) && n < len(src) {
//		n++
//	}
//	return n // invariant: n == min(len(dst), len(src))
//
// By default it reports an index, slice, make size or conversion to an array
// that the code's own checks leave out of range:
//
//	if len(b) < 2 {
//		return 0
//	}
//	return b[2] // bounds: b[2] can be out of range
//
// and an integer comparison that cannot go both ways:
//
//	if n < 2 && n > 100 { // condition: n > 100 is always false
//
// It also checks the directives //zonecheck:assert, requires and ensures. The
// flag -strict adds each operation that is not proved safe, and -invariants the
// invariant at each loop body and return. Each diagnostic's URL leads to its
// section of the manual.
//
// Summaries of exported functions cross packages as facts, which are the same
// whatever the options.
package analyzer
