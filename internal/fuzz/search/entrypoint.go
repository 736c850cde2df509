package search

import (
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// An entryPoint is a function at which runs start.
type entryPoint struct {
	name      string // with its package and its receiver
	signature *types.Signature
	body      *ssa.Function // nil for a method of an interface
	shape     *shape
	// underConstrained says that a client may be unable to make this call, so that a panic is not a finding.
	underConstrained bool
	// isPrivate says that it is a parser which only the package calls.
	isPrivate bool
	// isLate says that the program's own code runs before it, and may have set its variables.
	isLate bool

	reach    []*funcInfo
	unproved []token.Pos // the operations that it may reach
}

func (e *entryPoint) shortName() string { return e.name[strings.LastIndexByte(e.name, '.')+1:] }

func (s *searcher) newEntryPoint(fn *types.Func, body *ssa.Function) *entryPoint {
	return &entryPoint{name: fn.FullName(), signature: fn.Signature(), body: body, isLate: s.pkg.Name() == "main"}
}

// findEntryPoints returns the functions that may reach an unproved operation, and that a client can call or through
// which outside data comes in.
func (s *searcher) findEntryPoints() (entryPoints []*entryPoint) {
	mk := &maker{searcher: s, known: make(map[shapeKey]*shape)}
	for _, fn := range s.Code.Functions {
		object, ok := fn.Object().(*types.Func)
		if ok && !s.inTest(fn.Pos()) && !s.HasRequires(object) && (object.Exported() || readsOnly(fn) || object == s.Direct) {
			entryPoints = mk.appendEntryPoint(entryPoints, s.newEntryPoint(object, fn), func() *shape {
				return mk.entryPointShape(object)
			}, fn)
		}
	}
	for _, fn := range s.index.parsers {
		if object, _ := fn.Object().(*types.Func); s.Aim == UnprovedPanics && s.canEnter(fn) {
			e := s.newEntryPoint(object, fn)
			e.isPrivate, e.isLate = true, true
			entryPoints = mk.appendEntryPoint(entryPoints, e, func() *shape { return mk.entryPointShape(object) }, fn)
		}
	}
	for _, t := range s.returnedInterfaces() {
		for method := range t.Underlying().(*types.Interface).Methods() {
			if method.Exported() {
				entryPoints = mk.appendEntryPoint(entryPoints, s.newEntryPoint(method, nil), func() *shape {
					return mk.session(mk.oneOf(t, mk.returning(t)), method, method.Signature())
				}, s.index.byName[method.Name()]...)
			}
		}
	}
	if s.Aim == UnprovedPanics {
		entryPoints = append(entryPoints, s.findSources(mk)...)
	}
	return entryPoints
}

// findUnderConstrained returns the functions with an underguarded operation, as their own package could call them.
func (s *searcher) findUnderConstrained() (inner []*entryPoint) {
	mk := &maker{searcher: s, private: true, known: make(map[shapeKey]*shape)}
	for _, fn := range s.Code.Functions {
		object, isDeclared := fn.Object().(*types.Func)
		if !slices.ContainsFunc(s.index.functions[fn].unproved, s.wantsCounterexample) ||
			isDeclared && s.HasRequires(object) || !isDeclared && !s.canEnter(fn) {
			continue
		}
		e := &entryPoint{name: fn.String(), signature: fn.Signature, body: fn, underConstrained: true}
		inner = mk.appendEntryPoint(inner, e, func() *shape {
			if isDeclared {
				return mk.entryPointShape(object)
			}
			return mk.entered(fn)
		}, fn)
	}
	return inner
}

func (mk *maker) appendEntryPoint(entryPoints []*entryPoint, e *entryPoint, makeShape func() *shape,
	bodies ...*ssa.Function) []*entryPoint {
	e.reach = mk.index.reach(maxReach, bodies...)
	for _, o := range e.reach {
		if e.unproved = append(e.unproved, o.unproved...); e.underConstrained {
			break
		}
	}
	if len(e.unproved) == 0 {
		return entryPoints
	} else if e.shape = makeShape(); e.shape == nil {
		return entryPoints
	} else if mk.Aim == UnprovedPanics {
		e.shape = mk.withSurroundings(e.shape, e)
	}
	// Without data, every panic is the caller's fault, except perhaps a division in the function itself, or an operation
	// that a method guards.
	isGuarded := e.shape.kind == session && slices.ContainsFunc(e.reach[:min(len(e.reach), nearby)],
		func(o *funcInfo) bool { return o.guards })
	if mk.Aim != Observation && !e.underConstrained && !e.reach[0].divides && !isGuarded &&
		!hasData(e.shape, make(map[*shape]bool)) {
		return entryPoints
	}
	return append(entryPoints, e)
}

// readsOnly reports whether fn takes nothing but a reader, and so gets whatever a file or a connection holds.
func readsOnly(fn *ssa.Function) bool {
	if len(fn.Params) != 1 || fn.Signature.Recv() != nil {
		return false
	}
	base := baseOf(fn.Params[0].Type())
	return base != nil && base.Obj().Pkg() != nil && base.Obj().Pkg().Path() == "io" && base.Obj().Name() == "Reader"
}

func hasData(s *shape, seen map[*shape]bool) bool {
	if seen[s] {
		return false
	}
	seen[s] = true
	return s.isData() || slices.ContainsFunc(s.parts, func(part *shape) bool { return hasData(part, seen) })
}

func (s *shape) isData() bool {
	return s.kind == text || s.kind == reader || s.kind == list && !s.calls || s.kind == mapping || s.kind == datum
}

// returnedInterfaces lists the interfaces that the package's exported functions return.
func (s *searcher) returnedInterfaces() (all []types.Type) {
	for _, object := range s.membersOf(s.pkg) {
		if fn, ok := object.(*types.Func); ok {
			t := product(fn)
			if t != nil && typeset.IsInterface(t) && !isError(t) &&
				!slices.ContainsFunc(all, func(u types.Type) bool { return types.Identical(t, u) }) {
				all = append(all, t)
			}
		}
	}
	return all
}

func (mk *maker) returning(t types.Type) (ways []*shape) {
	for _, object := range mk.membersOf(mk.pkg) {
		if fn, ok := object.(*types.Func); ok && len(ways) < maxCandidates && product(fn) != nil &&
			types.Identical(product(fn), t) {
			ways = append(ways, mk.call(fn, fn.Signature(), nil, 0))
		}
	}
	return best(ways)
}

// fillsItself matches the methods that decoders call on a zero value, whatever constructors its type has.
var fillsItself = regexp.MustCompile(`^(Unmarshal|GobDecode$|Scan$|DecodeFrom)`)

// entryPointShape returns the shape of a call of fn, or nil.
func (mk *maker) entryPointShape(fn *types.Func) *shape {
	if fn.Signature().Recv() == nil {
		instance, typeArgs := instantiate(fn.Signature(), fn.Signature().TypeParams())
		if instance == nil {
			return nil
		}
		return mk.call(fn, instance.(*types.Signature), typeArgs, 0)
	}
	base := baseOf(fn.Signature().Recv().Type())
	instance, _ := instantiate(base.Origin(), base.Origin().TypeParams())
	if instance == nil || fn.Signature().TypeParams().Len() > 0 {
		return nil
	}
	pointer := mk.pointerTo(instance)
	receiver := mk.shapeOf(pointer, 0, false)
	if base.Obj().Exported() && fillsItself.MatchString(fn.Name()) && receiver.kind != address && !mk.private {
		receiver = mk.literal(pointer, 0, false)
	}
	if receiver.kind == zero {
		return nil
	}
	method, _, _ := types.LookupFieldOrMethod(pointer, true, fn.Pkg(), fn.Name())
	return mk.session(receiver, fn, method.Type().(*types.Signature))
}

// pointerTo returns the same *types.Pointer each time, so that shapes are shared.
func (s *searcher) pointerTo(t types.Type) types.Type {
	if s.pointers[t] == nil {
		s.pointers[t] = types.NewPointer(t)
	}
	return s.pointers[t]
}

// instantiate instantiates a generic function or type with simple types such as int and string, or returns nil.
func instantiate(generic types.Type, params *types.TypeParamList) (types.Type, []types.Type) {
	if params.Len() == 0 {
		return generic, nil
	}
	integer, text := types.Typ[types.Int], types.Typ[types.String]
	candidates := []types.Type{integer, text, types.NewSlice(integer), types.NewSlice(types.Universe.Lookup("byte").Type())}
	args := make([]types.Type, params.Len())
	for code := range 1 << (2 * min(params.Len(), 3)) {
		for i := range args {
			args[i] = candidates[code>>(2*i)&3]
		}
		if instance, err := types.Instantiate(nil, generic, args, true); err == nil {
			return instance, args
		}
	}
	return nil, nil
}
