package check

import (
	"bytes"
	"context"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/zonecheck/zonecheck/internal/absint/interproc"
	"github.com/zonecheck/zonecheck/internal/check/options"
	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Basis is what an analysis of a whole package leaves for the drafts that follow it.
type Basis struct {
	opts      options.Options
	pkg       *types.Package
	outline   outline
	lowered   *lower.Package
	beliefs   interproc.Invariants
	summaries map[types.Object]*ir.Summary
	results   []*interproc.Result
	callers   map[int][]int // of each declaration, by their numbers in the outline
}

// Basis returns what [Draft] needs of a package that [Recall] has analyzed, or nil if no draft can rest on it.
func (p *Package) Basis() *Basis { return p.basis }

func (p *Package) keepBasis(results []*interproc.Result) {
	o, ok := outlineOf(p.pass)
	if !ok || p.words.HasConversions || slices.ContainsFunc(results, func(r *interproc.Result) bool { return r.Failure != "" || r.Limited }) {
		return
	}
	p.basis = &Basis{p.opts, p.pass.Pkg, o, p.lowered, p.inferred, maps.Clone(p.summaries.known), results, make(map[int][]int)}
	for _, r := range results {
		for _, callee := range p.lowered.Memory.Callees(r.Func) {
			if from, to := o.find(r.Func.Pos()), o.find(callee.Pos()); from >= 0 && from != to {
				p.basis.callers[to] = append(p.basis.callers[to], from)
			}
		}
	}
}

// maxDrafts bounds how far up the callers a change is followed, before analyzing the whole is as quick.
const maxDrafts = 4

// Reanalyze is [Recall] for a later version of a package in which only the bodies of functions have changed. It
// analyzes those, and the callers of each whose summary is no longer the same. All else stays as it was: the
// other findings, the invariants of types, and what callers guarantee. It returns nil if more has changed.
// The facts that it exports are not whole.
func Reanalyze(ctx context.Context, pass *analysis.Pass, basis *Basis, earlier Evidence) *Package {
	now, ok := outlineOf(pass)
	if !ok || now.sum != basis.outline.sum || !slices.Equal(pass.Pkg.Imports(), basis.pkg.Imports()) {
		return nil
	}
	d := draft{Basis: basis, now: now, affected: make(map[int]bool), objects: counterparts(basis.pkg, pass.Pkg)}
	for i, decl := range now.decls {
		if decl.sum != basis.outline.decls[i].sum {
			d.affected[i] = true
		}
	}
	if earlier == nil {
		earlier = Evidence{}
	}
	for range maxDrafts {
		p, count := newPackage(pass, basis.opts, earlier), len(d.affected)
		holds := false
		p.guard(span{}, "", func() { holds = d.analyze(ctx, p) })
		if p.summaries.pass = nil; !holds || ctx.Err() != nil {
			return nil
		} else if len(d.affected) == count {
			p.flush()
			return p
		}
	}
	return nil
}

type draft struct {
	*Basis
	now      outline
	affected map[int]bool
	objects  map[types.Object]types.Object // the later of each earlier one
}

func (d draft) object(earlier types.Object) types.Object {
	if earlier.Pkg() != d.pkg {
		return earlier
	}
	return d.objects[earlier]
}

func (d draft) pos(earlier token.Pos) token.Pos {
	if i := d.outline.find(earlier); i >= 0 && d.now.decls[i].sum == d.outline.decls[i].sum {
		return earlier - d.outline.decls[i].pos + d.now.decls[i].pos
	}
	return token.NoPos
}

// analyze reports on the affected functions and adds those that they affect, unless one undoes what the rest relies on.
func (d draft) analyze(ctx context.Context, p *Package) (holds bool) {
	carrier, calls := interproc.Carrier{Pos: d.pos, Object: d.object}, make(map[types.Object]interproc.Contexts)
	var carried []*interproc.Result
	for _, r := range d.results {
		if object := r.Func.Object(); object != nil {
			calls[d.object(object)] = r.Contexts
		}
		if !d.affected[d.outline.find(r.Func.Pos())] {
			carried = append(carried, carrier.Result(r))
		}
	}
	for object, summary := range d.summaries {
		p.summaries.known[d.object(object)] = summary
	}
	p.inferred = carrier.Invariants(d.beliefs)
	part := d.lowered.Part(p.source(), func(decl *ast.FuncDecl) bool { return d.affected[d.now.find(decl.Pos())] }, d.object)
	defer part.Release()
	p.bind(part)
	config := p.config(interproc.Findings)
	config.Earlier = func(fn *types.Func) interproc.Contexts { return calls[fn] }
	results := interproc.Analyze(ctx, part, config)
	for _, r := range results {
		if r.BreaksInferred {
			return false
		}
		if fn := r.Func.Object(); fn != nil && !isSame(p.summaries.known[fn], r.Summary) {
			p.summaries.known[fn] = r.Summary
			for _, caller := range d.callers[d.now.find(fn.Pos())] {
				d.affected[caller] = true
			}
		}
	}
	p.reportAll(ctx, nil, append(carried, results...), nil)
	return true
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
