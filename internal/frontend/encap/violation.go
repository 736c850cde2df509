package encap

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Violation is a use that breaks encapsulation, so that a declared invariant cannot be checked after it.
type Violation struct {
	Key   *types.Var // of the struct
	Pos   token.Pos
	Claim string // the first conjunct that is at risk
	Kind  ViolationKind
}

// A ViolationKind says how a use puts an invariant at risk.
type ViolationKind uint8

// The kinds of violation.
const (
	MakesZero     ViolationKind = iota // The code can obtain a zero value.
	TakesAddress                       // A field's address is used for more than a load or a store.
	ExposesMemory                      // A conversion or unsafe code can set any field.
	Redefines                          // After "type U T", export data may give U fields that are distinct from T's.
	LetsSet                            // Reflection or generic code can set an exported field.
	LetsZero                           // Reflection or generic code can make a zero value.
)

// Violations returns every violation of the invariants that declared gives, in the order of the source.
func (c *Analysis) Violations(declared func(key *types.Var) *ir.Summary) []Violation {
	v := violations{invariants: make(map[*Struct]*ir.Summary)}
	for key, s := range c.Structs {
		if invariant := declared(key); invariant != nil {
			v.invariants[s] = invariant
		}
	}
	if len(v.invariants) == 0 {
		return nil
	}
	for s := range v.invariants {
		v.addZero(s, MakesZero, s.zeros)
		for i, field := range s.Fields {
			v.addSet(s, TakesAddress, field.addressTaken, func(j int) bool { return i == j })
		}
		v.addSet(s, Redefines, s.redefined, anyField)
	}
	positions := make(map[route][]token.Pos)
	for _, e := range c.escapes {
		positions[e.route] = append(positions[e.route], e.pos)
	}
	for start, at := range positions {
		v.addEscape(c, start, at)
	}
	slices.SortFunc(v.found, func(a, b Violation) int {
		return cmp.Or(cmp.Compare(a.Pos, b.Pos), cmp.Compare(a.Key.Pkg().Path(), b.Key.Pkg().Path()),
			cmp.Compare(a.Key.Pos(), b.Key.Pos()), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Claim, b.Claim))
	})
	return slices.CompactFunc(v.found, func(a, b Violation) bool { return a.Pos == b.Pos && a.Key == b.Key })
}

type violations struct {
	invariants map[*Struct]*ir.Summary
	found      []Violation
}

func anyField(int) bool { return true }

// addEscape adds the violations at the positions where a type escapes.
func (v *violations) addEscape(c *Analysis, start route, positions []token.Pos) {
	if start.access == throughMethods {
		start.access = throughFields // A method only receives values that already exist.
	}
	c.walk(start, make(map[route]bool), func(r route) {
		s := c.structOf(r.typ)
		if r.access >= throughMemory {
			v.addSet(s, ExposesMemory, positions, anyField)
			return
		}
		v.addSet(s, LetsSet, positions, func(i int) bool { return s.Fields[i].Exported() })
		for _, inner := range c.contentOf(r.typ).all() {
			v.addZero(inner, LetsZero, positions)
		}
	})
}

// addZero adds a violation at each position that makes a zero value, if the zero value breaks the invariant.
func (v *violations) addZero(s *Struct, kind ViolationKind, positions []token.Pos) {
	v.add(s, kind, positions, func(c ir.Cond) bool {
		return !c.Substitute(func(w ir.Var) ir.Term { return ir.Term{Offset: v.invariants[s].AtZero(w)} }).IsTrue()
	})
}

// addSet adds a violation at each position where some fields can be set, if the invariant mentions one of them.
func (v *violations) addSet(s *Struct, kind ViolationKind, positions []token.Pos, isSet func(field int) bool) {
	v.add(s, kind, positions, func(c ir.Cond) bool {
		return v.invariants[s].Mentions(c, func(path ir.AccessPath) bool { return isSet(path.Steps[0]) })
	})
}

func (v *violations) add(s *Struct, kind ViolationKind, positions []token.Pos, isAtRisk func(ir.Cond) bool) {
	invariant := v.invariants[s]
	if invariant == nil {
		return
	}
	if i := slices.IndexFunc(invariant.Requires, func(claim ir.Claim) bool { return isAtRisk(claim.Cond) }); i >= 0 {
		for _, pos := range positions {
			v.found = append(v.found, Violation{s.Fields[0].Var, pos, invariant.Requires[i].Text, kind})
		}
	}
}
