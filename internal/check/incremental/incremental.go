// Package incremental works out what has to be analyzed again when only the bodies of some functions have changed,
// as they do while someone types. Those functions are affected, and so are the callers of each whose summary turns
// out to differ. All other results are carried over, moved to their new positions:
//
//	plan := basis.PlanFor(pass)
//	results := analyze(plan.Affects)
//	plan.AddCallers(results) // and repeat, if that adds any
package incremental

import (
	"bytes"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/absint/houdini"
	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/check/options"
	"github.com/zonecheck/zonecheck/internal/frontend/encap"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Basis is what an analysis of a whole package leaves for the reanalyses that follow it.
type Basis struct {
	Options    options.Options
	Lowered    *lower.Package
	Inferred   houdini.Invariants
	Violations []encap.Violation
	Summaries  map[types.Object]*ir.Summary
	Results    []*interproc.Result

	pkg     *types.Package
	outline outline
	callers map[int][]int // of each declaration, by their numbers in the outline
}

// Keep completes a basis while its SSA form is still there. It returns nil if no reanalysis can rest on it.
func Keep(pass *analysis.Pass, b Basis) *Basis {
	o, ok := outlineOf(pass)
	if !ok || slices.ContainsFunc(b.Results, func(r *interproc.Result) bool { return r.Failure != "" || r.Limited }) {
		return nil
	}
	b.pkg, b.outline, b.callers = pass.Pkg, o, make(map[int][]int)
	for _, r := range b.Results {
		for _, callee := range b.Lowered.Memory.Callees(r.Func) {
			if from, to := o.find(r.Func.Pos()), o.find(callee.Pos()); from >= 0 && from != to {
				b.callers[to] = append(b.callers[to], from)
			}
		}
	}
	return &b
}

// A Plan says which declarations of a later version of the package are to be analyzed again.
type Plan struct {
	basis    *Basis
	now      outline
	affected map[int]bool
	objects  map[types.Object]types.Object // the later of each earlier one
}

// PlanFor returns the plan that starts from the changed bodies, or nil if more than those has changed.
func (b *Basis) PlanFor(pass *analysis.Pass) *Plan {
	now, ok := outlineOf(pass)
	if !ok || now.sum != b.outline.sum || !slices.Equal(pass.Pkg.Imports(), b.pkg.Imports()) {
		return nil
	}
	d := &Plan{basis: b, now: now, affected: make(map[int]bool), objects: counterparts(b.pkg, pass.Pkg)}
	for i, decl := range now.decls {
		if decl.sum != b.outline.decls[i].sum {
			d.affected[i] = true
		}
	}
	return d
}

// Affects reports whether a function is to be analyzed again.
func (d *Plan) Affects(decl *ast.FuncDecl) bool { return d.affected[d.now.find(decl.Pos())] }

// Object returns the counterpart of an object of the basis, or nil if it is local to a function.
func (d *Plan) Object(earlier types.Object) types.Object {
	if earlier.Pkg() != d.basis.pkg {
		return earlier
	}
	return d.objects[earlier]
}

// pos returns where a position of the basis is now, or none if its declaration has changed.
func (d *Plan) pos(earlier token.Pos) token.Pos {
	old := d.basis.outline
	if i := old.find(earlier); i >= 0 && d.now.decls[i].sum == old.decls[i].sum {
		return earlier - old.decls[i].pos + d.now.decls[i].pos
	}
	return token.NoPos
}

// AddCallers records the new summaries in known. It adds the callers of each function whose summary has changed,
// and reports whether any of those was not yet affected.
func (d *Plan) AddCallers(results []*interproc.Result, known map[types.Object]*ir.Summary) bool {
	before := len(d.affected)
	for _, r := range results {
		if fn := r.Func.Object(); fn != nil && !isSame(known[fn], r.Summary) {
			known[fn] = r.Summary
			for _, caller := range d.basis.callers[d.now.find(fn.Pos())] {
				d.affected[caller] = true
			}
		}
	}
	return len(d.affected) > before
}

func isSame(a, b *ir.Summary) bool {
	if a == nil {
		return false
	}
	x, _ := a.MarshalBinary()
	y, _ := b.MarshalBinary()
	return bytes.Equal(x, y)
}

// counterparts pairs the package-level objects, fields and methods of two versions with the same declarations.
func counterparts(earlier, later *types.Package) map[types.Object]types.Object {
	pairs := make(map[types.Object]types.Object)
	for _, name := range earlier.Scope().Names() {
		a, b := earlier.Scope().Lookup(name), later.Scope().Lookup(name)
		pairs[a] = b
		if x, ok := a.Type().(*types.Named); ok && x.Obj() == a {
			for i := range x.NumMethods() {
				pairs[x.Method(i)] = b.Type().(*types.Named).Method(i)
			}
		}
		if x, ok := a.Type().Underlying().(*types.Struct); ok {
			for i := range x.NumFields() {
				pairs[x.Field(i)] = b.Type().Underlying().(*types.Struct).Field(i)
			}
		}
	}
	return pairs
}
