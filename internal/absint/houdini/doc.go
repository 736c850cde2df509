// Package houdini infers invariants of struct types, and ranges of tables, by proposing candidates and checking them
// (Flanagan and Leino, Houdini, an Annotation Assistant for ESC/Java, 2001).
//
// An obligation that the first analysis failed to prove suggests a candidate. For example
//
//	r.buf[r.off:] // unproved
//
// suggests r.off - len(r.buf) <= 0. All candidates are assumed, each that some function then fails to keep is
// weakened or dropped, and that is repeated until none fails. A [Run] keeps the candidates, and package interproc
// analyzes the functions. Package encap says which fields no other code can set.
package houdini
