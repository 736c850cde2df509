// Package domain is a numerical abstract domain of tropical polyhedra (Allamigeon, Gaubert and Goubault, "Inferring
// Min and Max Invariants Using Max-Plus Polyhedra", 2008) over integer variables. Unlike that paper, it keeps them
// as constraints and never as generators.
//
// A [Polyhedron] is a zone, that is bounds x - y <= c, together with clauses of
// two kinds:
//
//	x <= max(y+a, z+b, ...)    the Max side
//	x >= min(y+a, z+b, ...)    the Min side
//
// The zone is a difference-bound matrix (Miné, 2001), in which a variable's row and column are its slot. Each side
// with the zone is a max-plus polyhedron, so a question about it is a tropical fractional linear program, which
// package tflp solves. The sides form a reduced product: they pass the bounds that they derive to the zone that
// they share.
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
