package infer

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/state"
)

// understands reports whether every condition on the path that bears on the
// goal's values is one that the analysis follows. In at, the goal has failed.
func (j *judge) understands(s *search, path []step, cause int, at *state.State) bool {
	for _, t := range path {
		if t.edge != nil && s.tiesToUnknown(t.cond) {
			return false
		}
		if f := t.op.Fact; f != nil && f.Tested && f.Source != ir.Contract && slices.ContainsFunc(f.Handed, s.cone.has) {
			return false
		}
	}
	if s.isFromResult(path, cause) && j.wasLookedInto(path, path[cause].op.Fact) {
		return false
	}
	return !j.contradictsContents(path, at)
}

// isFromResult reports whether the goal is computed from what the cause returns.
func (s *search) isFromResult(path []step, cause int) bool {
	return cause >= 0 && path[cause].op.Fact != nil && slices.ContainsFunc(path[cause].op.Fact.Results, s.cone.has)
}

// tiesToUnknown reports whether a guard compares one of the goal's values with
// some other, which may well stand for the bound that seems to be missing.
func (s *search) tiesToUnknown(guard ir.Cond) bool {
	if len(guard.Lin.Monos) < 2 {
		return false
	}
	ours, others := false, false
	for v, in := range coneOf(s.fn, guard) {
		if info := &s.fn.Vars[v]; in && s.cone[v] {
			ours = ours || guard.Mentions(ir.Var(v))
		} else if in && (info.Kind > ir.Merged || info.Def != nil && info.Def.Op > ir.Such) {
			others = true
		}
	}
	return ours && others
}

// wasLookedInto reports whether the path has tested the contents of what a call
// such as a search was given. The test may have shown how the search must end.
func (j *judge) wasLookedInto(path []step, call *ir.Fact) bool {
	var given []ir.Var
	for _, t := range path {
		if f := t.op.Fact; f != nil && f.Pos == call.Pos {
			given = append(given, f.Handed...)
		}
	}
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
	if goesRound(path) {
		return false // one variable then stands for several elements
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

func goesRound(path []step) bool {
	return slices.ContainsFunc(path, func(t step) bool { return t.edge != nil && t.edge.IsBack() })
}

// convinces reports whether a witness is worth a finding.
//
// A check that falls short and a failure that goes unchecked always are: the
// code has said what it expects. Other paths are often ruled out by something
// that the package knows and the function does not show, so they count only
// where the values come straight from a caller elsewhere.
func (j *judge) convinces(s *search, path []step, cause int, w *Witness) bool {
	certain := w.Short.Lo.Sign() > 0
	switch {
	case certain && w.OfLength: // the code knows that it goes past the length
		return false
	case w.Always:
		return true
	case s.isFromResult(path, cause) && !certain:
		return false // a call that has succeeded gives more than its contract can say
	case w.Callee != "" && !s.isFromSearchOfPrivate(path, cause):
		return true
	case w.Shields && !certain && !s.onlyRulesOutEmpty(path[cause].cond) && !s.takesRecords(w):
		return true
	}
	return j.exposed && !s.hasPrivateInput()
}

func (s *search) isFromSearchOfPrivate(path []step, cause int) bool {
	pos := path[cause].op.Fact.Pos
	return slices.ContainsFunc(path, func(t step) bool {
		return t.op.Fact != nil && t.op.Fact.Pos == pos && slices.ContainsFunc(t.op.Fact.Handed, func(v ir.Var) bool { return s.fn.Vars[v].Private })
	})
}

// onlyRulesOutEmpty reports whether a guard asks whether there is anything at
// all, which is seldom meant to say how much.
func (s *search) onlyRulesOutEmpty(guard ir.Cond) bool {
	guard = s.sharpen(guard)
	return guard.Rel == ir.AtMost0 && len(guard.Lin.Monos) == 1 && s.fn.LinRange(guard.Lin).Hi == ir.Const(1).Offset
}

// takesRecords reports whether the goal lies in a loop that steps over more than
// the shortfall each time, and so takes its data to come in whole records.
func (s *search) takesRecords(w *Witness) bool {
	for head := s.fn.Blocks[s.site.Block].Loop; head >= 0; head = s.fn.Blocks[head].Outer {
		b := s.fn.Blocks[head]
		for i, v := range b.Phis {
			if s.cone[v] && !slices.ContainsFunc(b.Preds, func(e *ir.Edge) bool { return e.IsBack() && !s.stepsOver(e.Args[i], v, w.Short.Hi, 0) }) {
				return true
			}
		}
	}
	return false
}

// stepsOver reports whether next is a constant from v, and more than short.
func (s *search) stepsOver(next ir.Term, v ir.Var, short ir.Num, depth int) bool {
	if next.Var == v {
		return short.Less(next.Offset) || short.Less(next.Offset.Neg())
	}
	def := s.fn.Vars[next.Var].Def
	if def == nil || def.Op != ir.Linear || depth > 4 {
		return false
	}
	x, y, ok := def.Lin.Difference()
	return ok && y == ir.Zero && s.stepsOver(ir.Term{Var: x, Offset: next.Offset.Add(def.Lin.Const)}, v, short, depth+1)
}

func (s *search) hasPrivateInput() bool {
	for v, in := range s.related {
		if info := &s.fn.Vars[v]; in && info.Private {
			return true
		}
	}
	return false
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
