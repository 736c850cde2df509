package search

import "go/types"

// spelled returns a type that is identical to t, with names that a test in the package can use where there are any.
func (s *searcher) spelled(t types.Type) types.Type {
	switch t := t.(type) {
	case *types.Alias:
		if !s.canRefer(t.Obj()) || t.TypeArgs().Len() > 0 {
			return s.spelled(t.Rhs())
		}
	case *types.Named:
		return s.spelledName(t)
	case *types.Pointer:
		return types.NewPointer(s.spelled(t.Elem()))
	case *types.Slice:
		return types.NewSlice(s.spelled(t.Elem()))
	case *types.Array:
		return types.NewArray(s.spelled(t.Elem()), t.Len())
	case *types.Map:
		return types.NewMap(s.spelled(t.Key()), s.spelled(t.Elem()))
	case *types.Chan:
		return types.NewChan(t.Dir(), s.spelled(t.Elem()))
	case *types.Signature:
		return types.NewSignatureType(nil, nil, nil, s.spelledTuple(t.Params()), s.spelledTuple(t.Results()), t.Variadic())
	case *types.Struct:
		return s.aliasOf(t)
	}
	return t
}

func (s *searcher) spelledName(t *types.Named) types.Type {
	if !s.canRefer(t.Obj()) {
		return s.aliasOf(t)
	}
	var args []types.Type
	for arg := range t.TypeArgs().Types() {
		args = append(args, s.spelled(arg))
	}
	if args == nil {
		return t
	}
	instance, _ := types.Instantiate(nil, t.Origin(), args, false) // it fails only when it validates
	return instance
}

func (s *searcher) spelledTuple(tuple *types.Tuple) *types.Tuple {
	var vars []*types.Var
	for v := range tuple.Variables() {
		vars = append(vars, types.NewParam(0, nil, v.Name(), s.spelled(v.Type())))
	}
	return types.NewTuple(vars...)
}

// aliasOf returns an alias of t that the package or one of its imports declares, or else t.
func (s *searcher) aliasOf(t types.Type) types.Type {
	if s.canName(t, 0) {
		return t
	}
	for _, pkg := range append([]*types.Package{s.pkg}, s.pkg.Imports()...) {
		for _, name := range pkg.Scope().Names() {
			alias, ok := pkg.Scope().Lookup(name).(*types.TypeName)
			if ok && alias.IsAlias() && s.canRefer(alias) && types.Identical(alias.Type(), t) {
				return alias.Type()
			}
		}
	}
	return t
}
