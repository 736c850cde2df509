package infer

import (
	"go/token"
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/state"
)

// understands reports whether every condition on the path that bears on the
// goal's values is one that the analysis follows. In at, the goal has failed.
func (j *judge) understands(s *search, path []step, cause int, at *state.State) bool {
	for _, t := range path {
		if t.edge != nil && (s.tiesToUnknown(t.cond) || s.mayBeEqualStrings(t.edge, at)) {
			return false
		}
		if f := t.op.Fact; f != nil && f.Tested && slices.ContainsFunc(f.Handed, s.cone.has) && !s.isExplained(path, f) {
			return false
		}
	}
	if s.isFromResult(path, cause) && j.wasLookedInto(path, path[cause].op.Fact) {
		return false
	}
	return !j.contradictsContents(path, at)
}

// isExplained reports whether a contract says what a call's verdict means for
// the goal's values that it was handed.
func (s *search) isExplained(path []step, call *ir.Fact) bool {
	return call.Source == ir.Contract && slices.ContainsFunc(path, func(t step) bool {
		return t.op.Fact != nil && t.op.Fact.Pos == call.Pos && s.related.touches(t.op.Fact.Cond) &&
			slices.ContainsFunc(call.Handed, t.op.Fact.Cond.Mentions)
	})
}

// isFromResult reports whether the goal is computed from what the cause returns.
func (s *search) isFromResult(path []step, cause int) bool {
	return cause >= 0 && path[cause].op.Fact != nil && slices.ContainsFunc(path[cause].op.Fact.Results, s.cone.has)
}

// tiesToUnknown reports whether a guard compares one of the goal's values with
// some other, or tests its remainder or the like. That may well stand for the
// bound that seems to be missing.
func (s *search) tiesToUnknown(guard ir.Cond) bool {
	ours, others := false, false
	for v, in := range coneOf(s.fn, guard) {
		if info := &s.fn.Vars[v]; in && s.cone[v] {
			ours = true
		} else if in && (info.Kind > ir.Merged || info.Def != nil && info.Def.Op > ir.Such) {
			others = true
		}
	}
	return ours && others
}

// mayBeEqualStrings reports whether an edge says that two strings differ which
// have the same length when the goal fails. A prefix test may make them equal.
func (s *search) mayBeEqualStrings(e *ir.Edge, at *state.State) bool {
	return e.Vague && e.Guard.IsTrue() && slices.ContainsFunc(e.From.Succs, func(other *ir.Edge) bool {
		return s.cone.touches(other.Guard) && at.Clone().Entails(other.Guard)
	})
}

// handedTo returns the variables that a call on the path was given.
func handedTo(path []step, call *ir.Fact) (given []ir.Var) {
	for _, t := range path {
		if f := t.op.Fact; f != nil && f.Pos == call.Pos {
			given = append(given, f.Handed...)
		}
	}
	return given
}

// wasLookedInto reports whether the path has tested the contents of what a call
// such as a search was given. The test may have shown how the search must end.
func (j *judge) wasLookedInto(path []step, call *ir.Fact) bool {
	given := handedTo(path, call)
	isGiven := func(v ir.Var) bool { return slices.Contains(given, v) }
	for _, t := range path {
		f := t.op.Fact
		if f != nil && f.Pos != call.Pos && f.Tested && slices.ContainsFunc(f.Handed, isGiven) && !comparesWithOther(path, f.Pos, isGiven) {
			return true
		}
	}
	return slices.ContainsFunc(j.passed(path), func(p ir.Peek) bool { return isGiven(p.Len.Var) })
}

// comparesWithOther reports whether the call at pos sets a given value against
// one that is not, such as a prefix that the search knows nothing of.
func comparesWithOther(path []step, pos token.Pos, isGiven func(ir.Var) bool) bool {
	var compares func(f *ir.Fact, c ir.Cond) bool
	compares = func(f *ir.Fact, c ir.Cond) bool {
		x, y, ok := c.Lin.Difference()
		isOther := func(v ir.Var) bool { return v != ir.Zero && !isGiven(v) && !slices.Contains(f.Results, v) }
		return ok && (isGiven(x) && isOther(y) || isGiven(y) && isOther(x)) ||
			slices.ContainsFunc(c.Parts, func(part ir.Cond) bool { return compares(f, part) })
	}
	return slices.ContainsFunc(path, func(t step) bool {
		return t.op.Fact != nil && t.op.Fact.Pos == pos && compares(t.op.Fact, t.op.Fact.Cond)
	})
}

// passed returns the tests of contents that have passed on a path.
func (j *judge) passed(path []step) []ir.Peek {
	return slices.DeleteFunc(slices.Clone(j.fn.Peeks), func(p ir.Peek) bool {
		return !slices.ContainsFunc(path, func(t step) bool { return t.edge != nil && t.cond.Equal(p.When) })
	})
}

// contradictsContents reports whether one element would need two values, as when
// a string of one byte is to start with [ and end with ].
func (j *judge) contradictsContents(path []step, at *state.State) bool {
	for i, t := range slices.Backward(path) {
		if t.edge != nil && t.edge.IsBack() {
			path = path[i:] // earlier rounds tested other elements under the same names
			break
		}
	}
	peeks := j.passed(path)
	for i, p := range peeks {
		for _, q := range peeks[:i] {
			if p.Known && q.Known && p.Len == q.Len && p.Value != q.Value {
				at = at.Clone()
				at.Assume(ir.Equal(p.Index, q.Index).Not())
			}
		}
	}
	return at.Refute(ir.Cond{})
}
