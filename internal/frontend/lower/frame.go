package lower

import (
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A frame gives values to a function's access paths at one point: a call, a return, the entry or a query point.
type frame struct {
	params        []ssa.Value
	made          []*value // in place of params, for a call that another function makes
	captured      []ssa.Value
	result        func(i int) *value
	before, after *memoryVersion
	// deferred says that the function runs at some later time, so only memory
	// that never changes again can be read.
	deferred bool
	// asks is the instruction at which a formula is checked in this frame, if one is.
	asks ssa.Instruction
}

// valueAt returns the Go value that an access path leads to in a frame, or nil.
func (l *lowerer) valueAt(f frame, path ir.AccessPath) *value {
	f, when := l.frameFor(f, path)
	v := l.rootOf(f, path)
	for _, step := range path.Steps {
		if v != nil {
			v = l.follow(v, step, when, f.deferred)
		}
	}
	return v
}

// frameFor returns the frame and the version of memory in which an access path is read.
func (l *lowerer) frameFor(f frame, path ir.AccessPath) (frame, *memoryVersion) {
	if path.AtEntry {
		// go/ssa makes a function of the body of a range over a function, but old does not mean its entry.
		if f = l.frameAtEntry(); l.source.Synthetic != "" {
			f = frame{before: &memoryVersion{block: l.blocks[0], unknown: true}}
		}
	}
	if path.After {
		return f, f.after
	}
	return f, f.before
}

// port returns the value of an access path in a frame, which is unknown if the frame cannot reach it. The function
// term gives the variables in an index. It may be nil for a path of a summary's inputs or outputs, which has none.
func (l *lowerer) port(f frame, path ir.AccessPath, term func(ir.Var) ir.Term) ir.Port {
	v := l.valueAt(f, path)
	if path.Elements != nil {
		_, when := l.frameFor(f, path)
		return l.elementsPort(f, path, v, when, term)
	}
	if v != nil {
		if r, ok := l.rangeOf(v.typ, path.Attribute); ok {
			if len(path.Steps) > 0 {
				l.readAtPorts = append(l.readAtPorts, v)
			}
			return ir.Port{Path: path, Term: l.term(v, path.Attribute), Range: r}
		}
	}
	r := ir.Machine(65, true)
	if path.Attribute != ir.Value {
		r.Lo = ir.Num{}
	}
	return ir.Port{Path: path, Term: l.newVar(ir.VarInfo{Range: r, Home: l.here, Kind: ir.Unknown}), Range: r}
}

func (l *lowerer) rootOf(f frame, path ir.AccessPath) *value {
	switch {
	case path.Root == ir.Param && path.Index < len(f.params):
		return l.resolve(f.params[path.Index])
	case path.Root == ir.Param && path.Index < len(f.made):
		return f.made[path.Index]
	case path.Root == ir.Captured && path.Index < len(f.captured):
		return l.resolve(f.captured[path.Index])
	case path.Root == ir.Result && f.result != nil:
		return f.result(path.Index)
	case path.Root == ir.Global:
		dot := strings.LastIndexByte(path.Global, '.')
		pkg := l.code.Package
		if pkgPath := path.Global[:dot]; pkgPath != pkg.Pkg.Path() {
			pkg = pkg.Prog.ImportedPackage(pkgPath)
		}
		// The effects of a call of a sealed package leave out its unexported variables.
		if pkg != nil && (pkg == l.code.Package || token.IsExported(path.Global[dot+1:]) ||
			!ssautil.IsStandard(pkg.Pkg.Path())) &&
			pkg.Var(path.Global[dot+1:]) != nil {
			return l.resolve(pkg.Var(path.Global[dot+1:]))
		}
	}
	return nil
}

// follow takes one step of an access path, or returns nil.
func (l *lowerer) follow(v *value, step int, when *memoryVersion, deferred bool) *value {
	if _, ok := typeset.As[*types.Pointer](v.typ); !ok {
		if step == ir.Deref || !typeset.IsStruct(v.typ) {
			return nil
		}
		return l.fieldOf(v, step)
	}
	at := l.locationAt(v)
	if deferred && !l.memory.IsFinal(at.Location) {
		return nil
	}
	if step != ir.Deref {
		if !typeset.IsStruct(at.Type) {
			return nil
		}
		at = l.fieldLocation(at, step)
	}
	return l.read(at, when)
}

// bind returns the function that gives each variable of a summary's conditions
// its term in a frame. It lowers only the access paths that it is asked for.
func (l *lowerer) bind(f frame, paths []ir.AccessPath) (term func(ir.Var) ir.Term, ports func() []ir.Port) {
	bound := make([]*ir.Port, len(paths))
	term = func(v ir.Var) ir.Term {
		if path := paths[v-1]; bound[v-1] == nil && path.Root == ir.Derived {
			t := l.evaluate(*path.Expr, term)
			bound[v-1] = &ir.Port{Path: path, Term: t, Range: l.fn.Range(t)}
		} else if bound[v-1] == nil {
			p := l.port(f, paths[v-1], term)
			bound[v-1] = &p
		}
		return bound[v-1].Term
	}
	return term, func() (used []ir.Port) {
		for _, p := range bound {
			if p != nil {
				used = append(used, *p)
			}
		}
		return used
	}
}

// claimSite adds a site for the claims of a directive.
func (l *lowerer) claimSite(instr ssa.Instruction, site *ir.CheckSite, claims []ir.Claim, term func(ir.Var) ir.Term) {
	for _, claim := range claims {
		bound := claim.Substitute(term)
		site.Obligations = append(site.Obligations, ir.Obligation{Cond: bound.Cond, Claim: bound})
	}
	if len(site.Obligations) > 0 {
		l.emit(instr, ir.Op{Site: site})
	}
}
