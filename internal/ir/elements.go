package ir

import (
	"fmt"
	"slices"
	"strings"
)

// Elements picks an integer out of the elements of a slice or the values of a map. The greatest and the least are the
// ghost variables of array smashing (Blanchet et al., A Static Analyzer for Large Safety-Critical Software, 2003).
type Elements struct {
	Pick    Pick
	Measure Measure
	// Low and High, if set, bound the part of a slice that counts. For One, Low is the index. They are over the
	// variables of earlier access paths.
	Low, High *Lin
}

// A Pick says which element is meant.
type Pick uint8

// The picks.
const (
	Greatest Pick = iota
	Least
	One
)

// OfNothing returns the greatest or the least of no elements. It stands for −∞ or +∞, and lies far beyond any measure.
func (p Pick) OfNothing() Num {
	if p == Greatest {
		return Pow2(nothingBits).Neg()
	}
	return Pow2(nothingBits)
}

const nothingBits = 72

// IsOfNothing reports whether a constant is so large that it can only come from [Pick.OfNothing].
func IsOfNothing(c Num) bool { return Pow2(nothingBits - 2).Less(c.Max(c.Neg())) }

// Operator returns Maximum or Minimum.
func (p Pick) Operator() Operator {
	if p == Greatest {
		return Maximum
	}
	return Minimum
}

// Within returns the condition that x does not lie beyond an extreme: x <= extreme for the greatest.
func (p Pick) Within(x, extreme Term) Cond {
	if p == Greatest {
		return LessEq(x, extreme)
	}
	return LessEq(extreme, x)
}

// A Measure makes an integer of an element: one of its components, or the difference of two, as in e.end - e.start.
type Measure struct {
	Component
	Less         Component
	IsDifference bool
}

// A Component is an attribute of what some steps select from an element, as in len(e.name) or e[1].
type Component struct {
	steps     [maxComponentSteps]int32 // a field's number plus 1, or minus that for an index; then zeros
	Attribute Attribute
}

const maxComponentSteps = 3

// Field and Index return c with one more step, or false if it would be too long.
func (c Component) Field(n int) (Component, bool) { return c.with(n + 1) }

// Index is Field for a constant index of a slice.
func (c Component) Index(n int) (Component, bool) { return c.with(-n - 1) }

func (c Component) with(step int) (Component, bool) {
	for i := range c.steps {
		if c.steps[i] == 0 {
			c.steps[i] = int32(step)
			return c, int(c.steps[i]) == step
		}
	}
	return c, false
}

// Steps yields the number of each field or index, and whether it is an index.
func (c Component) Steps(yield func(n int, isIndex bool) bool) {
	for _, step := range c.steps {
		if step == 0 || !yield(int(max(step, -step))-1, step < 0) {
			return
		}
	}
}

// Components returns the one or two components of m.
func (m Measure) Components() []Component {
	if m.IsDifference {
		return []Component{m.Component, m.Less}
	}
	return []Component{m.Component}
}

// Equal reports whether e and d, either of which may be nil, pick the same integer.
func (e *Elements) Equal(d *Elements) bool {
	if e == nil || d == nil {
		return e == d
	}
	same := func(a, b *Lin) bool { return a == b || a != nil && b != nil && a.Equal(*b) }
	return e.Pick == d.Pick && e.Measure == d.Measure && same(e.Low, d.Low) && same(e.High, d.High)
}

// format writes e for the container with the given name, as in max(len(param0[_].1)...).
func (e *Elements) format(container string) string {
	bound := func(l *Lin) string {
		if l == nil {
			return ""
		}
		return l.Format(Numbered)
	}
	element := container + "[_]"
	if e.Pick == One {
		element = container + "[" + bound(e.Low) + "]"
	} else if e.Low != nil || e.High != nil {
		element = container + "[" + bound(e.Low) + ":" + bound(e.High) + "][_]"
	}
	var parts []string
	for _, c := range e.Measure.Components() {
		text := element
		for n, isIndex := range c.Steps {
			text += fmt.Sprintf(map[bool]string{false: ".%d", true: "[%d]"}[isIndex], n)
		}
		parts = append(parts, c.Attribute.Of(text))
	}
	if e.Pick == One {
		return strings.Join(parts, " - ")
	}
	return fmt.Sprintf("%v(%s...)", e.Pick.Operator(), strings.Join(parts, " - "))
}

// Precedes orders components, so that a difference of two has one spelling.
func (c Component) Precedes(d Component) bool {
	key := func(c Component) (key []int) {
		for n := range c.Steps {
			key = append(key, n)
		}
		return append(key, -1, int(c.Attribute))
	}
	return slices.Compare(key(c), key(d)) < 0
}
