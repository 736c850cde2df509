package incremental

import (
	"go/types"
	"slices"

	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/absint/why"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// Carried returns the basis without the results of the affected functions, in terms of the later version. The Func of a
// result is still the old one.
func (d *Plan) Carried() Basis {
	b := d.basis
	moved := Basis{Inferred: b.Inferred.Carry(d.Object), Summaries: make(map[types.Object]*ir.Summary)}
	for object, summary := range b.Summaries {
		moved.Summaries[d.Object(object)] = summary
	}
	for _, violation := range b.Violations {
		if violation.Pos = d.pos(violation.Pos); violation.Pos.IsValid() {
			moved.Violations = append(moved.Violations, violation)
		}
	}
	for _, r := range b.Results {
		if !d.affected[b.outline.find(r.Func.Pos())] {
			moved.Results = append(moved.Results, d.result(r))
		}
	}
	return moved
}

// Contexts returns the calling contexts that the basis has for each function.
func (d *Plan) Contexts() map[types.Object]interproc.Contexts {
	contexts := make(map[types.Object]interproc.Contexts)
	for _, r := range d.basis.Results {
		if object := r.Func.Object(); object != nil {
			contexts[d.Object(object)] = r.Contexts.Move(d.pos)
		}
	}
	return contexts
}

func (d *Plan) site(site *ir.CheckSite) *ir.CheckSite {
	moved := *site
	moved.Pos = d.pos(site.Pos)
	return &moved
}

func (d *Plan) result(r *interproc.Result) *interproc.Result {
	moved := &interproc.Result{Func: r.Func, Unproved: slices.Clone(r.Unproved), Constants: slices.Clone(r.Constants)}
	for i, u := range r.Unproved {
		g := &moved.Unproved[i]
		if i > 0 && u.Site == r.Unproved[i-1].Site {
			g.Site = moved.Unproved[i-1].Site
		} else {
			g.Site = d.site(u.Site)
		}
		if g.After = d.pos(u.After); u.Guard != nil {
			g.Guard = new(*u.Guard)
			g.Guard.Pos = d.pos(u.Guard.Pos)
		}
	}
	moved.Causes = make(map[why.Site]why.Cause, len(r.Causes))
	for site, cause := range r.Causes {
		site.Pos = d.pos(site.Pos)
		moved.Causes[site] = cause.Move(d.pos)
	}
	for i, constant := range r.Constants {
		moved.Constants[i].Site = d.site(constant.Site)
	}
	return moved
}
