// Package analyzer provides zonecheck as a go/analysis pass.
//
// # Analyzer zonecheck
//
// zonecheck: say the formulas that ifs and loops compute, and find out-of-range indexes
//
// The pass reads plain if statements and loops, and says the formula that they
// compute. Where offset + limit cannot overflow, -invariants reports:
//
//	end := offset + limit
//	if end > len(items) {
//		end = len(items)
//	}
//	return items[offset:end] // invariant: end == min(offset + limit, len(items))
//
// The technique is abstract interpretation over tropical polyhedra. What the pass cannot prove safe it fuzzes, in
// an interpreter that has no effect outside itself. It reports an index, slice, make size or conversion to an array
// with the input that puts it out of range:
//
//	if len(b) < 2 {
//		return 0
//	}
//	return b[2] // bounds: b[2] is out of range in Third([]byte("aa"))
//
// and an integer comparison that cannot go both ways:
//
//	if n < 2 && n > 100 { // condition: n > 100 is always false
//
// It reports a zero divisor in the same way, and checks the directives
// //zonecheck:assert, requires, ensures and invariant. The flags -strict and -prove
// add each index, division or integer conversion that is not proved safe, and
// -invariants the formulas, each function's summary, and the invariant at each loop
// body and return. Each diagnostic's URL leads to its section of the manual.
//
// Summaries of exported functions, and the code for the interpreter, cross
// packages as facts, which are the same whatever the options.
package analyzer
