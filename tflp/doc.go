// Package tflp solves tropical fractional linear programs:
//
//	maximize or minimize  num(p) − den(p)
//	such that             a(p) ≤ b(p) for each row
//
// where each of num, den, a and b is a [Form], a maximum of terms p[i] + c and
// constants, and the variables range over the integers and −∞.
//
// Sections, equations and algorithms are cited by their numbers in V. M.
// Gonçalves, C. A. Maia and L. Hardouin, "On Tropical Fractional Linear
// Programming" (2014).
package tflp
