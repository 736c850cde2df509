package search

import (
	"cmp"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
)

// session returns the shape of a call of a method, after any number of others.
func (mk *maker) session(receiver *shape, last *types.Func, signature *types.Signature) *shape {
	final := mk.call(last, signature, nil, 0)
	ways := []*shape{final}
	for _, method := range mk.preparations(receiver.typ, last) {
		ways = append(ways, mk.call(method.Obj().(*types.Func), method.Type().(*types.Signature), nil, 1))
	}
	none := (*types.Tuple)(nil)
	before := mk.new(list, none, mk.new(choice, none, ways...))
	before.calls = true
	return mk.new(session, none, receiver, before, final)
}

// preparations returns the methods that store data in fields that the last method reads. It prefers those whose fields
// are read in a function with an unproved operation. If that is guarded, methods with no arguments count too.
func (mk *maker) preparations(receiver types.Type, last *types.Func) (methods []*types.Selection) {
	if mk.private {
		return nil
	}
	weights := make(map[*types.Var]int)
	isGuarded := false
	for _, o := range mk.nearbyOf(last) {
		isGuarded = isGuarded || o.guards
		for _, field := range o.reads {
			weights[field] = max(weights[field], 1+min(len(o.unproved), 1))
		}
	}
	scores := make(map[*types.Selection]int)
	for field, weight := range weights {
		for _, w := range mk.writersOf(receiver)[field] {
			if w.method.Obj().(*types.Func).Origin() != last &&
				(isGuarded || w.method.Type().(*types.Signature).Params().Len() > 0) {
				scores[w.method] = max(scores[w.method], weight*(nearby-w.distance))
			}
		}
	}
	methods = slices.SortedFunc(maps.Keys(scores), func(a, b *types.Selection) int {
		return cmp.Or(scores[b]-scores[a], strings.Compare(a.Obj().Name(), b.Obj().Name()))
	})
	return methods[:min(len(methods), maxPreparations)]
}

// A writingMethod is a method that a client can call with data or with no arguments, and that sets some field.
type writingMethod struct {
	method   *types.Selection
	distance int // of the function that sets it, among those nearby
}

// writersOf returns, for each field, the first few methods of a receiver that set it.
func (s *searcher) writersOf(receiver types.Type) map[*types.Var][]writingMethod {
	if writers, ok := s.writers[receiver]; ok {
		return writers
	}
	writers := make(map[*types.Var][]writingMethod)
	for method := range types.NewMethodSet(receiver).Methods() {
		fn := method.Obj().(*types.Func).Origin()
		if params := typesOf(fn.Signature().Params()); !fn.Exported() || fn.Pkg() != s.pkg || s.HasRequires(fn) ||
			s.inTest(fn.Pos()) || len(params) > 0 && !slices.ContainsFunc(params, carriesData) {
			continue
		}
		for i, o := range s.nearbyOf(fn) {
			for _, field := range o.writes {
				if all := writers[field]; len(all) < maxCandidates && (len(all) == 0 || all[len(all)-1].method != method) {
					writers[field] = append(all, writingMethod{method, i})
				}
			}
		}
	}
	s.writers[receiver] = writers
	return writers
}

// nearbyOf returns the first functions that a method leads to.
func (s *searcher) nearbyOf(method *types.Func) []*funcInfo {
	if typeset.IsInterface(method.Signature().Recv().Type()) {
		return s.index.reach(nearby, s.index.byName[method.Name()]...)
	}
	return s.index.reach(nearby, s.Code.Prog.FuncValue(method))
}

// carriesData reports whether a parameter of type t can give a receiver data to keep.
func carriesData(t types.Type) bool {
	if list, ok := t.Underlying().(*types.Slice); ok && isText(list.Elem()) {
		return true
	}
	base := baseOf(t)
	return isText(t) || base != nil && base.Obj().Name() == "Reader"
}
