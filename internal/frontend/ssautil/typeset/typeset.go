// Package typeset answers questions about types that may be type parameters, by looking at their type sets as the Go
// specification defines them. An answer of yes holds for every type argument: given [T ~string | ~[]byte],
// IsSequence(T) is true, but IsString(T) and IsSlice(T) are false.
package typeset

import (
	"go/types"
	"slices"
)

// MaxDepth ends a walk over a type that is deeply nested, or that refers to itself through a constraint.
const MaxDepth = 8

// Every reports whether each underlying type that t can have passes the test.
// For a type parameter one element of its constraint is enough to go by, since
// the others only narrow the set.
func Every(t types.Type, test func(types.Type) bool) bool {
	if !IsParam(t) {
		return test(t.Underlying())
	}
	terms := Of(t)
	return len(terms) > 0 && !slices.ContainsFunc(terms, func(u types.Type) bool { return !test(u) })
}

// Of returns the underlying types that t can have, or none if it can have any.
func Of(t types.Type) []types.Type {
	param, ok := types.Unalias(t).(*types.TypeParam)
	if !ok {
		return []types.Type{t.Underlying()}
	}
	if isInfinite(param, nil) {
		return nil
	}
	return allowedBy(param.Constraint())
}

// isInfinite reports whether a value of type t would hold itself, so that a walk over its fields would
// not end. The compiler accepts such a constraint, though no type meets it:
//
//	func Depth[T ~struct{ Next T }](x T)
func isInfinite(t types.Type, outer []*types.TypeParam) bool {
	var parts []types.Type
	if param, ok := types.Unalias(t).(*types.TypeParam); ok {
		if slices.Contains(outer, param) {
			return true
		}
		parts, outer = allowedBy(param.Constraint()), append(outer, param)
	} else if named, ok := types.Unalias(t).(*types.Named); ok && named.TypeArgs().Len() == 0 {
		return false
	} else if array, ok := t.Underlying().(*types.Array); ok {
		parts = append(parts, array.Elem())
	} else if fields, ok := t.Underlying().(*types.Struct); ok {
		for field := range fields.Fields() {
			parts = append(parts, field.Type())
		}
	}
	return slices.ContainsFunc(parts, func(part types.Type) bool { return isInfinite(part, outer) })
}

// allowedBy lists the underlying types that a constraint allows, or none if it
// allows all.
func allowedBy(t types.Type) []types.Type {
	switch u := t.Underlying().(type) {
	case *types.Interface:
		var least []types.Type
		for embedded := range u.EmbeddedTypes() {
			if set := allowedBy(embedded); len(set) > 0 && (least == nil || len(set) < len(least)) {
				least = set
			}
		}
		return least
	case *types.Union:
		var all []types.Type
		for term := range u.Terms() {
			set := allowedBy(term.Type())
			if len(set) == 0 {
				return nil
			}
			all = append(all, set...)
		}
		return all
	default:
		return []types.Type{u}
	}
}

// Are reports whether every underlying type that t can have is a T.
func Are[T types.Type](t types.Type) bool {
	return Every(t, func(u types.Type) bool { _, ok := u.(T); return ok })
}

// As returns the one underlying type that t has, if that is a T.
func As[T types.Type](t types.Type) (T, bool) {
	var first types.Type
	same := Every(t, func(u types.Type) bool {
		if first == nil {
			first = u
		}
		return first == u || types.Identical(first, u)
	})
	u, ok := first.(T)
	return u, ok && same
}

// Pointee returns what a pointer type points to, or the invalid type.
func Pointee(t types.Type) types.Type {
	if pointer, ok := As[*types.Pointer](t); ok {
		return pointer.Elem()
	}
	return types.Typ[types.Invalid]
}

// IsParam reports whether t is a type parameter.
func IsParam(t types.Type) bool {
	_, ok := types.Unalias(t).(*types.TypeParam)
	return ok
}

func hasInfo(t types.Type, info types.BasicInfo) bool {
	return Every(t, func(u types.Type) bool {
		basic, ok := u.(*types.Basic)
		return ok && basic.Info()&info != 0
	})
}

// IsInteger reports whether t is an integer.
func IsInteger(t types.Type) bool { return hasInfo(t, types.IsInteger) }

// IsBoolean reports whether t is a boolean.
func IsBoolean(t types.Type) bool { return hasInfo(t, types.IsBoolean) }

// IsString reports whether t is a string.
func IsString(t types.Type) bool { return hasInfo(t, types.IsString) }

// IsSlice reports whether t is a slice.
func IsSlice(t types.Type) bool { return Are[*types.Slice](t) }

// IsSequence reports whether t is a slice or a string.
func IsSequence(t types.Type) bool {
	return Every(t, func(u types.Type) bool { return IsSlice(u) || IsString(u) })
}

// IsSliceOf reports whether t is a slice of a basic type, such as types.Byte.
func IsSliceOf(t types.Type, kind types.BasicKind) bool {
	return Every(t, func(u types.Type) bool {
		slice, ok := u.(*types.Slice)
		return ok && Every(slice.Elem(), func(elem types.Type) bool { return types.Identical(elem, types.Typ[kind]) })
	})
}

// IsStruct reports whether t is one struct type.
func IsStruct(t types.Type) bool { _, ok := As[*types.Struct](t); return ok }

// IsAggregate reports whether t is one struct or array type.
func IsAggregate(t types.Type) bool {
	_, isArray := As[*types.Array](t)
	return isArray || IsStruct(t)
}

// IsInterface reports whether t is an interface and not a type parameter.
func IsInterface(t types.Type) bool { return types.IsInterface(t) && !IsParam(t) }

// IsNilable reports whether a t can be nil.
func IsNilable(t types.Type) bool {
	return Every(t, func(u types.Type) bool {
		switch u := u.(type) {
		case *types.Basic:
			return u.Kind() == types.UnsafePointer
		case *types.Struct, *types.Array:
			return false
		}
		return true
	})
}

// HasInteger reports whether t is an integer type, or a type parameter that lists one.
func HasInteger(t types.Type) bool { return slices.ContainsFunc(Of(t), IsInteger) }

// MayBeArray reports whether a t may be an array or a pointer to one.
func MayBeArray(t types.Type) bool {
	return !Every(t, func(u types.Type) bool { return !Are[*types.Array](u) && !Are[*types.Pointer](u) })
}
