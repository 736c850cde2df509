// Package domain is an abstract domain of tropical polyhedra over integer
// variables, kept as constraints and never as generators.
//
// A [Polyhedron] is a zone, that is bounds x - y <= c, together with clauses of
// two kinds:
//
//	x <= max(y+a, z+b, ...)    the Max side
//	x >= min(y+a, z+b, ...)    the Min side
//
// Each side with the zone is a max-plus polyhedron, so a question about it is a
// tropical fractional linear program, which package tflp solves. The sides
// share the zone and pass it the bounds that they derive.
//
// # Laws
//
// Write γ(p) for the integer points of p. Every operation is sound, whatever
// is left of the [Budget]:
//
//	γ(p.Join(q))  ⊇ γ(p) ∪ γ(q)
//	γ(p.Widen(q)) ⊇ γ(p) ∪ γ(q), and a chain of widenings ends
//	γ(p) ∩ γ(q)   = γ(p) after p.Meet(q), or a superset if clauses had to go
//	p.Includes(q) ⇒ γ(p) ⊇ γ(q)
//	p.IsEmpty()   ⇒ γ(p) = ∅
//
// While the budget lasts and all clauses are on the side asked about,
// [Polyhedron.Bound], [Polyhedron.Implies] and [Polyhedron.Includes] are exact.
//
// Polyhedra that share a budget must be used by one goroutine at a time.
package domain
