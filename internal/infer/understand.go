package infer

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/internal/state"
)

func (j *judge) understands(s *search, path []step, cause int, w *Witness) bool {
	back := slices.ContainsFunc(path, func(t step) bool { return t.edge != nil && t.edge.IsBack() })
	if back && !j.fallsShortEveryRound(s) {
		return false
	}
	for _, t := range path {
		if f := t.op.Fact; f != nil && f.Source == ir.Verdict && slices.ContainsFunc(f.Handed, func(v ir.Var) bool { return s.cone[v] }) {
			return false
		}
	}
	return true
}

func (j *judge) fallsShortEveryRound(s *search) bool {
	if j.ideal == nil {
		j.ideal = analyze(j.fn, ir.Cond{}, state.Ideal, j.effort)
	}
	j.ideal.ask()
	at := j.ideal.sites[s.site.Index].open
	return at != nil && fallsShort(at.Clone(), s.goal)
}
