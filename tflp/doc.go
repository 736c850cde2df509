// Package tflp solves tropical fractional linear programs:
//
//	maximize or minimize  num(p) − den(p)
//	such that             a(p) ≤ b(p) for each row
//
// where each of num, den, a and b is a [Form], a maximum of terms p[i] + c and
// constants, and the variables range over the integers and −∞.
//
// Put the rows in a [System] and ask a [Solver]. A program has one of four
// outcomes: an integer with a point that attains it, +∞, −∞, or [ErrInfeasible].
// All arithmetic is exact. The default [Method] takes time that does not follow
// the size of the constants; the other two are the paper's. [Solver.Explain]
// names the rows that cause an outcome.
//
// The paper's building blocks are here too: the algebra of [Matrix], the Dual
// Method ([Solver.Greatest]), the Primal Method ([System.Dominances] and
// [Solver.Smallest]), [System.LowerBound] and [System.CharnesCooper].
//
// Sections, equations and algorithms are cited by their numbers in V. M.
// Gonçalves, C. A. Maia and L. Hardouin, "On Tropical Fractional Linear
// Programming" (2014).
package tflp
