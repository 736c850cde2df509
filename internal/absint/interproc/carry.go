package interproc

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Carrier takes what was found in one version of a package to a later one with the same declarations.
type Carrier struct {
	Pos    func(token.Pos) token.Pos       // gives none for a place that has changed
	Object func(types.Object) types.Object // gives nil for one that is local to a function
}

func (c Carrier) site(site *ir.CheckSite) *ir.CheckSite {
	moved := *site
	moved.Pos = c.Pos(site.Pos)
	return &moved
}

// Result returns the findings of a function whose text is unchanged. Their Func is still the old one.
func (c Carrier) Result(r *Result) *Result {
	moved := &Result{Func: r.Func, Unproved: slices.Clone(r.Unproved), Constants: slices.Clone(r.Constants)}
	for i, gap := range r.Unproved {
		g := &moved.Unproved[i]
		if i > 0 && gap.Site == r.Unproved[i-1].Site {
			g.Site = moved.Unproved[i-1].Site
		} else {
			g.Site = c.site(gap.Site)
		}
		if gap.Guard != nil {
			g.Guard = new(*gap.Guard)
			g.Guard.Pos = c.Pos(gap.Guard.Pos)
		}
	}
	for i, constant := range r.Constants {
		moved.Constants[i].Site = c.site(constant.Site)
	}
	return moved
}

// Invariants returns the same beliefs about the later version.
func (c Carrier) Invariants(b Invariants) Invariants {
	moved := Invariants{structs: make(map[*types.Var]*ir.Summary), values: make(map[types.Object]ir.Interval)}
	for key, invariant := range b.structs {
		if key, ok := c.Object(key).(*types.Var); ok {
			moved.structs[key] = invariant
		}
	}
	for object, r := range b.values {
		if object = c.Object(object); object != nil {
			moved.values[object] = r
		}
	}
	for _, violation := range b.Violations {
		if violation.Pos = c.Pos(violation.Pos); violation.Pos.IsValid() {
			moved.Violations = append(moved.Violations, violation)
		}
	}
	return moved
}
