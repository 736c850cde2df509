package product

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// Format returns what [State.Describe] does, and the congruences and deferred conditions too.
func (s *State) Format(name ir.Namer) string {
	if s.IsEmpty() {
		return "unreachable"
	}
	// Printing must not use up the budget of the analysis.
	defer func(steps int64) { s.env.Budget.Steps = steps }(s.env.Budget.Steps)
	texts := []string{ir.And(s.Clone().Describe()...).Format(name)}
	for _, c := range s.congruences {
		texts = append(texts, fmt.Sprintf("%s == %v mod %d", name(c.v), c.rest, c.step))
	}
	for _, d := range s.deferred {
		texts = append(texts, "deferred "+d.cond.Format(name))
	}
	return strings.Join(texts, "; ")
}

// Check returns an error if a part of the product is about a variable that the polyhedron does not have, or is
// past its limit.
func (s *State) Check() error {
	switch {
	case s.IsEmpty():
	case len(s.linear) > maxLinear || len(s.congruences) > maxCongruences || len(s.deferredDefs) > maxDeferredDefs:
		return errors.New("the state is past a limit")
	case slices.ContainsFunc(s.linear, func(c constraint) bool { return !s.hasAll(c.lin) }):
		return errors.New("a linear constraint has a variable that the polyhedron lacks")
	case slices.ContainsFunc(s.congruences, func(c congruence) bool { return !s.Has(c.v) || c.step < 2 }):
		return errors.New("a congruence says nothing, or has a variable that the polyhedron lacks")
	}
	return nil
}
