package infer

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// convinces reports whether a witness is worth a finding.
//
// A check that falls short and a failure that goes unchecked always are: the
// code has said what it expects. Other paths are often ruled out by something
// that the package knows and the function does not show, so they count only
// where the values come straight from a caller elsewhere.
func (j *judge) convinces(s *search, path []step, cause int, goal *ir.Goal, w *Witness) bool {
	certain := w.Short.Lo.Sign() > 0
	switch {
	case certain && w.OfLength: // the code knows that it goes past the length
		return false
	case w.Always:
		return true
	case !certain && (s.isFromResult(path, cause) || s.readsPosition()):
		return false // a call that has succeeded gives more than its contract can say
	case w.Callee != "" && (pinsArgument(path[cause]) || isHandedConstants(path, cause)):
		return false
	case w.Callee != "" && !isOnlyEmpty(path[cause]) && !j.isHandedKnown(s, path, cause):
		return true
	case w.Shields && !certain && !s.readsElementOfTable() && !s.asksIfAny(path[cause].cond) && !s.takesRecords(w):
		return true
	case goal.Right.Part == ir.Capacity && !w.OfLength:
		return false // the code keeps count of its room in ways of its own
	case w.Use && s.fn.Vars[goal.Right.Term.Var].Kind == ir.Computed:
		return false // the code has made the slice to fit
	}
	w.Slight = true
	return j.exposed && !s.restsOnMore(path) && !s.skipsElsewhere(path, cause)
}

// pinsArgument reports whether a call's outcome is the one for a special
// argument, such as an empty string. Nothing says that the caller passes that.
func pinsArgument(outcome step) bool {
	return slices.ContainsFunc(outcome.cond.Conjuncts(), func(c ir.Cond) bool {
		pins := c.Rel == ir.Equals0 || c.Rel == ir.AtMost0 && c.Lin.Monos[0].Coef > 0
		return pins && len(c.Lin.Monos) == 1 && !slices.ContainsFunc(outcome.op.Fact.Results, c.Mentions)
	})
}

// readsPosition reports whether the goal is computed from a signed result of a
// call, such as where a search has found something.
func (s *search) readsPosition() bool {
	return s.cone.some(func(v ir.Var) bool { return s.fn.Vars[v].Kind == ir.Returned && !s.fn.Vars[v].Range.NonNegative() })
}

// isHandedConstants reports whether the cause has only constants for arguments,
// so that the author knows its outcome.
func isHandedConstants(path []step, cause int) bool {
	return slices.ContainsFunc(path, func(t step) bool {
		return t.op.Fact != nil && t.op.Fact.Pos == path[cause].op.Fact.Pos && t.op.Fact.Fixed
	})
}

// isOnlyEmpty reports whether a call's outcome is no failure, but just a result
// with nothing in it.
func isOnlyEmpty(outcome step) bool {
	l := outcome.cond.Lin
	return outcome.cond.Rel == ir.Equals0 && len(l.Monos) == 1 && l.Const.Sign() == 0
}

// isHandedKnown reports whether the cause was handed something that the package
// may have checked: its private state, or an argument from its own callers.
func (j *judge) isHandedKnown(s *search, path []step, cause int) bool {
	return s.givenTo(path, cause).some(func(v ir.Var) bool { return s.isPrivate(v) || j.helper && s.fn.Vars[v].Kind == ir.Input })
}

// givenTo returns what the arguments of the cause are computed from.
func (s *search) givenTo(path []step, cause int) varSet {
	given := make(varSet, len(s.fn.Vars))
	for _, v := range handedTo(path, path[cause].op.Fact) {
		given.addCone(s.fn, v)
	}
	return given
}

// readsElementOfTable reports whether the goal is about an entry of a package's
// own table, whose contents its author knows.
func (s *search) readsElementOfTable() bool {
	return s.cone.some(func(v ir.Var) bool { return s.fn.Vars[v].Tabled && s.fn.Vars[v].Kind == ir.Loaded })
}

func (s *search) isPrivate(v ir.Var) bool { return s.fn.Vars[v].Private }

// asksIfAny reports whether a guard only tests a sign, or whether there is
// anything at all. That is seldom meant to say how much.
func (s *search) asksIfAny(guard ir.Cond) bool {
	guard = s.sharpen(guard)
	l := guard.Lin
	return guard.Rel != ir.Equals0 && len(l.Monos) == 1 && ir.Between(-1, 1).Contains(ir.Interval{Lo: l.Const, Hi: l.Const})
}

// takesRecords reports whether the goal lies in a loop that steps over more than
// the shortfall each time, and so takes its data to come in whole records.
func (s *search) takesRecords(w *Witness) bool {
	for head := s.fn.Blocks[s.site.Block].Loop; head >= 0; head = s.fn.Blocks[head].Outer {
		b := s.fn.Blocks[head]
		for i, v := range b.Phis {
			if s.cone[v] && !slices.ContainsFunc(b.Preds, func(e *ir.Edge) bool { return e.IsBack() && !s.stepsOver(e.Args[i], v, w.Short.Hi) }) {
				return true
			}
		}
	}
	return false
}

// stepsOver reports whether next is a constant from v, and more than short.
func (s *search) stepsOver(next ir.Term, v ir.Var, short ir.Num) bool {
	if next.Var == v {
		return short.Less(next.Offset) || short.Less(next.Offset.Neg())
	}
	def := s.fn.Vars[next.Var].Def
	if def == nil || def.Op != ir.Linear {
		return false
	}
	x, y, ok := def.Lin.Difference()
	return ok && y == ir.Zero && s.stepsOver(ir.Term{Var: x, Offset: next.Offset.Add(def.Lin.Const)}, v, short)
}

// restsOnMore reports whether the path depends on a package's private state, or
// on an input that selects a kind, either of which may imply a length.
func (s *search) restsOnMore(path []step) bool {
	return s.related.some(s.isPrivate) || slices.ContainsFunc(path, func(t step) bool {
		return t.edge != nil && !t.cond.Every(func(v ir.Var) bool {
			selects := t.cond.Rel == ir.Equals0 && s.fn.Vars[v].Kind == ir.Input && !s.related[v]
			return !selects && !s.isPrivate(v)
		})
	})
}

// skipsElsewhere reports whether the path takes any outcome of a loop that holds
// neither the cause nor the goal. Such a loop may have counted what is needed.
func (s *search) skipsElsewhere(path []step, cause int) bool {
	return slices.ContainsFunc(path, func(t step) bool {
		holds := func(block int) bool { return t.edge.To.Index <= block && block < t.edge.To.LoopEnd }
		return t.skips && !holds(s.site.Block) && (cause < 0 || path[cause].edge == nil || !holds(path[cause].edge.From.Index))
	})
}

// isExposed reports whether fn is, or lies in, a function that other modules can call.
func isExposed(fn *ssa.Function) bool {
	for fn.Parent() != nil {
		fn = fn.Parent()
	}
	if fn.Object() == nil || !fn.Object().Exported() || strings.Contains("/"+fn.Pkg.Pkg.Path()+"/", "/internal/") {
		return false
	}
	receiver := fn.Signature.Recv()
	if receiver == nil {
		return true
	}
	t := receiver.Type()
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Exported()
}
