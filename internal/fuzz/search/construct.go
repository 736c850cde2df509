package search

import (
	"cmp"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
	"github.com/zonecheck/zonecheck/internal/fuzz/interp"
)

// A callee is a function or a method that an input calls.
type callee struct {
	fn        *types.Func
	signature *types.Signature // with the type arguments
	typeArgs  []types.Type
	results   *interp.Type
	value     interp.Value // unless it is a method
	// chained marks a method whose receiver is the first part of the call.
	chained bool
}

// membersOf returns what a client can name of a package, in a fixed order.
//
// Only the package's own imports count: drivers differ in how much they show of others.
func (s *searcher) membersOf(pkg *types.Package) []types.Object {
	members, ok := s.members[pkg]
	if !ok && (pkg == s.pkg || slices.Contains(s.pkg.Imports(), pkg)) {
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() && s.canRefer(object) {
				members = append(members, object)
			}
		}
		s.members[pkg] = members
	}
	return members
}

// call returns the shape of a call, whose value is its first result.
func (mk *maker) call(fn *types.Func, signature *types.Signature, typeArgs []types.Type, depth int) *shape {
	c := &callee{fn: fn, signature: signature, typeArgs: typeArgs, results: mk.typeOf(signature.Results())}
	if fn.Signature().Recv() == nil {
		var env []*interp.Type
		for _, arg := range typeArgs {
			env = append(env, mk.typeOf(arg))
		}
		c.value = mk.machine.Function(fn.Pkg().Path(), bytecode.Name(fn), env)
	}
	s := mk.new(call, signature.Results())
	if s.callee = c; signature.Results().Len() > 0 {
		s.typ = signature.Results().At(0).Type()
		s.run = mk.typeOf(s.typ)
	}
	for i := range signature.Params().Len() {
		t := signature.Params().At(i).Type()
		part := mk.shapeOf(t, depth+1, false)
		if ways := mk.asserted(fn, i, t, depth+1); len(ways) > 0 {
			part = mk.oneOf(t, ways)
		} else if part.kind == zero && depth == 0 && mk.Aim == UnprovedPanics { // Such as a database, or a logger.
			part = mk.new(choice, t, mk.new(unknown, t), part)
		}
		s.parts = append(s.parts, part)
	}
	return s
}

// asserted returns, for a parameter of type any, the shapes of the types that the function asserts it to have.
func (mk *maker) asserted(fn *types.Func, param int, t types.Type, depth int) (ways []*shape) {
	iface, ok := t.Underlying().(*types.Interface)
	if !ok || !iface.Empty() || fn.Pkg() != mk.pkg {
		return nil
	}
	body := mk.Code.Prog.FuncValue(fn.Origin())
	if body == nil || len(body.Blocks) == 0 {
		return nil
	}
	for _, use := range *body.Params[param+len(body.Params)-fn.Signature().Params().Len()].Referrers() {
		if assertion, ok := use.(*ssa.TypeAssert); ok && len(ways) < 2*maxAlternatives {
			if s := mk.shapeOf(assertion.AssertedType, depth, false); s.kind != zero {
				ways = append(ways, mk.box(t, s))
			}
		}
	}
	return ways
}

// product returns the type that fn constructs, which is its first result. Any others must end in an error or an ok.
func product(fn *types.Func) types.Type {
	signature := fn.Signature()
	results := typesOf(signature.Results())
	if signature.TypeParams().Len() > 0 || len(results) == 0 ||
		len(results) > 1 && !isStatus(results[len(results)-1]) {
		return nil
	}
	// A function that needs a value of the type cannot construct the first one.
	if slices.ContainsFunc(typesOf(signature.Params()), func(t types.Type) bool {
		return baseOf(t) != nil && baseOf(t) == baseOf(results[0])
	}) {
		return nil
	}
	return results[0]
}

func isError(t types.Type) bool  { return t == types.Universe.Lookup("error").Type() }
func isStatus(t types.Type) bool { return isError(t) || t == types.Typ[types.Bool] }

// baseOf returns the named type that t is or points to, or nil.
func baseOf(t types.Type) *types.Named {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, _ := types.Unalias(t).(*types.Named)
	return named
}

// constructors returns the calls that make a t, and whether a client is meant to use one.
func (mk *maker) constructors(t types.Type, depth int) (ways []*shape, mandatory bool) {
	base := baseOf(t)
	if base == nil || mk.private && base.Obj().Pkg() == mk.pkg {
		return nil, false
	}
	fields, isStruct := base.Underlying().(*types.Struct)
	private := isStruct && slices.ContainsFunc(slices.Collect(fields.Fields()), func(f *types.Var) bool {
		return !f.Exported()
	})
	for _, fn := range mk.constructorsOf(base) {
		mandatory = mandatory || private || isStruct && strings.HasPrefix(fn.Name(), "New")
		if made := product(fn); types.Identical(made, t) {
			ways = append(ways, mk.call(fn, fn.Signature(), nil, depth))
		} else if types.Identical(made, base) {
			ways = append(ways, mk.new(address, t, mk.call(fn, fn.Signature(), nil, depth)))
		}
	}
	if len(ways) == 0 && private && base.Obj().Pkg() == mk.pkg {
		ways = mk.derivations(t, depth)
	}
	return best(ways), mandatory || !base.Obj().Exported() && !mk.private && !mk.index.handsOutZero[base]
}

// constructorsOf returns the first few functions of a type's package whose product is the type, or a pointer to it.
func (s *searcher) constructorsOf(t *types.Named) []*types.Func {
	pkg := t.Obj().Pkg()
	if s.products[pkg] == nil {
		s.products[pkg] = make(map[*types.Named][]*types.Func)
		for _, object := range s.membersOf(pkg) {
			if fn, ok := object.(*types.Func); ok {
				s.products[pkg][baseOf(product(fn))] = append(s.products[pkg][baseOf(product(fn))], fn)
			}
		}
	}
	all := s.products[pkg][t]
	return all[:min(len(all), maxCandidates)]
}

// derivations returns the calls of other types' methods that make a t.
func (mk *maker) derivations(t types.Type, depth int) (ways []*shape) {
	methods := mk.index.methods[baseOf(t)]
	for _, method := range methods[:min(len(methods), maxCandidates)] {
		made, owner := product(method), baseOf(method.Signature().Recv().Type())
		if made == nil || !types.Identical(made, t) || owner == baseOf(t) || owner.TypeParams().Len() > 0 ||
			!owner.Obj().Exported() {
			continue
		}
		if receiver := mk.shapeOf(mk.pointerTo(owner), depth+2, false); receiver.kind != zero {
			s := mk.call(method, method.Signature(), nil, depth)
			s.parts, s.callee.chained = slices.Insert(s.parts, 0, receiver), true
			ways = append(ways, s)
		}
	}
	return ways
}

// best keeps the constructors with the fewest parameters, above all the fewest that can only be zero.
func best(ways []*shape) []*shape {
	trouble := func(s *shape) int {
		n := len(s.parts)
		for _, part := range s.parts {
			if part.kind == zero {
				n += 10
			}
		}
		return n
	}
	slices.SortStableFunc(ways, func(a, b *shape) int { return cmp.Compare(trouble(a), trouble(b)) })
	return ways[:min(len(ways), maxAlternatives)]
}

// implementations returns the values that a client might pass for an interface.
func (mk *maker) implementations(t types.Type, depth int) (ways []*shape) {
	iface := t.Underlying().(*types.Interface)
	if iface.Empty() {
		ways = []*shape{mk.box(t, mk.new(text, types.Typ[types.String])),
			mk.box(t, mk.new(text, types.NewSlice(types.Universe.Lookup("byte").Type())))}
		return append(ways, mk.new(zero, t))
	}
	if usual := mk.usual(t, iface); usual != nil {
		return []*shape{usual}
	}
	homes := []*types.Package{mk.pkg}
	if base := baseOf(t); base != nil && base.Obj().Pkg() != mk.pkg {
		homes = append(homes, base.Obj().Pkg())
	}
	var values, calls, literals []*shape
	for _, home := range homes {
		for _, object := range mk.membersOf(home) {
			switch object := object.(type) {
			case *types.Var:
				if types.Implements(object.Type(), iface) && len(values) < maxAlternatives {
					values = append(values, mk.box(t, mk.variable(object)))
				}
			case *types.Func:
				if made := product(object); made != nil && depth < maxDepth-1 && len(calls) < maxCandidates &&
					types.Implements(made, iface) {
					calls = append(calls, mk.call(object, object.Signature(), nil, depth+1))
				}
			case *types.TypeName:
				pointer := mk.pointerTo(object.Type())
				if base := baseOf(pointer); base != nil && base.TypeParams().Len() == 0 &&
					len(literals) < maxAlternatives && types.Implements(pointer, iface) {
					literals = append(literals, mk.shapeOf(pointer, depth+2, false))
				}
			}
		}
	}
	for _, s := range slices.Concat(best(calls), literals) {
		if s.kind != zero {
			values = append(values, mk.box(t, s))
		}
	}
	return append(values[:min(len(values), 2*maxAlternatives)], mk.new(zero, t))
}

func (mk *maker) box(t types.Type, s *shape) *shape {
	if typeset.IsInterface(s.typ) {
		return s
	}
	return mk.new(boxed, t, s)
}

func (mk *maker) variable(v *types.Var) *shape {
	s := mk.new(variable, v.Type())
	s.variable = v
	return s
}

// readerMethods are those of a *strings.Reader, by their number of parameters.
var readerMethods = map[string]int{"Read": 1, "ReadAt": 2, "ReadByte": 0, "UnreadByte": 0, "ReadRune": 0,
	"UnreadRune": 0, "Seek": 2}

// usual returns what nearly every client passes for some of the library's interfaces, or nil.
func (mk *maker) usual(t types.Type, iface *types.Interface) *shape {
	if !slices.ContainsFunc(slices.Collect(iface.Methods()), func(m *types.Func) bool {
		params, ok := readerMethods[m.Name()]
		return !ok || m.Pkg().Path() != "io" || params != m.Signature().Params().Len()
	}) {
		return mk.new(reader, t)
	}
	base := baseOf(t)
	if base == nil || base.Obj().Pkg() == nil {
		return nil
	}
	home := base.Obj().Pkg()
	name := map[string]string{"io.Writer": "Discard", "io.ReadCloser": "NopCloser",
		"context.Context": "Background"}[home.Path()+"."+base.Obj().Name()]
	for _, object := range mk.membersOf(home) {
		if fn, ok := object.(*types.Func); ok && fn.Name() == name {
			return mk.call(fn, fn.Signature(), nil, 0)
		} else if v, ok := object.(*types.Var); ok && v.Name() == name {
			return mk.variable(v)
		}
	}
	return nil
}
