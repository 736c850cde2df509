package why

import (
	"cmp"
	"slices"

	"github.com/zonecheck/zonecheck/internal/frontend/lower"
)

// Reasons returns the premises that the proof of a goal rests on, none of which can be left out. It returns false if
// the goal is not proved or the budget runs out.
//
// The function group maps the influences that stand or fall together, such as those of one statement, to one. It
// returns false for one that is part of the goal itself.
func (f *Function) Reasons(goal Goal, group func(lower.Influence) (lower.Influence, bool)) ([]lower.Influence, bool) {
	effort, ok := f.effortFor(goal)
	if !ok {
		return nil, false
	}
	groups := make(map[lower.Influence]*lower.Influence)
	groupOf := func(i lower.Influence) *lower.Influence {
		g, known := groups[i]
		if !known && i.Kind.IsPremise() {
			if whole, ok := group(i); ok {
				g = &whole
			}
			groups[i] = g
		}
		return g
	}
	var premises []lower.Influence
	for _, i := range f.asWritten(effort).met {
		if g := groupOf(i); g != nil {
			premises = append(premises, *g)
		}
	}
	slices.SortFunc(premises, byPlace)
	premises, ok = shrink(f, slices.Compact(premises), func(kept []lower.Influence) bool {
		return len(f.vary(effort, func(i lower.Influence) bool {
			return groupOf(i) != nil && !slices.Contains(kept, *groupOf(i))
		}).open(goal)) == 0
	})
	if at := slices.Index(premises, lower.Influence{Kind: lower.Callers}); at >= 0 {
		positions, _ := f.variator.Calls(f.asWritten(effort).lowered)
		premises = slices.Delete(premises, at, at+1)
		for _, pos := range slices.Compact(positions) {
			premises = append(premises, lower.Influence{Kind: lower.Callers, Pos: pos, End: pos + 1})
		}
	}
	return premises, ok
}

func byPlace(a, b lower.Influence) int {
	return cmp.Or(cmp.Compare(a.Pos, b.Pos), cmp.Compare(a.End, b.End), cmp.Compare(a.Kind, b.Kind),
		cmp.Compare(a.Name, b.Name))
}
