package lower

import (
	"go/types"

	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// every reports whether each underlying type that t can have passes the test.
// For a type parameter one element of its constraint is enough to go by, since
// the others only narrow the set.
func every(t types.Type, test func(types.Type) bool) bool {
	param, ok := types.Unalias(t).(*types.TypeParam)
	if !ok {
		return test(t.Underlying())
	}
	terms := typeSet(param.Constraint())
	for _, term := range terms {
		if !test(term) {
			return false
		}
	}
	return len(terms) > 0
}

// typeSet lists the underlying types that a constraint allows, or none if it
// allows all.
func typeSet(t types.Type) []types.Type {
	switch u := t.Underlying().(type) {
	case *types.Interface:
		var least []types.Type
		for embedded := range u.EmbeddedTypes() {
			if set := typeSet(embedded); len(set) > 0 && (least == nil || len(set) < len(least)) {
				least = set
			}
		}
		return least
	case *types.Union:
		var all []types.Type
		for term := range u.Terms() {
			set := typeSet(term.Type())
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

func isTypeParam(t types.Type) bool {
	_, ok := types.Unalias(t).(*types.TypeParam)
	return ok
}

// as returns the one underlying type that t has, if that is a T.
func as[T types.Type](t types.Type) (T, bool) {
	var first types.Type
	same := every(t, func(u types.Type) bool {
		if first == nil {
			first = u
		}
		return first == u || types.Identical(first, u)
	})
	u, ok := first.(T)
	return u, ok && same
}

func hasInfo(t types.Type, info types.BasicInfo) bool {
	return every(t, func(u types.Type) bool {
		basic, ok := u.(*types.Basic)
		return ok && basic.Info()&info != 0
	})
}

// IsInteger reports whether every type that t can be is an integer.
func IsInteger(t types.Type) bool { return hasInfo(t, types.IsInteger) }

func isBoolean(t types.Type) bool { return hasInfo(t, types.IsBoolean) }
func isString(t types.Type) bool  { return hasInfo(t, types.IsString) }

func isSlice(t types.Type) bool {
	return every(t, func(u types.Type) bool { _, ok := u.(*types.Slice); return ok })
}

func isInterface(t types.Type) bool { return types.IsInterface(t) && !isTypeParam(t) }

// IsSequence reports whether every type that t can be is a slice or a string.
func IsSequence(t types.Type) bool {
	return every(t, func(u types.Type) bool { return isSlice(u) || isString(u) })
}

func isNilable(t types.Type) bool {
	return every(t, func(u types.Type) bool {
		switch u := u.(type) {
		case *types.Basic:
			return u.Kind() == types.UnsafePointer
		case *types.Struct, *types.Array:
			return false
		}
		return true
	})
}

// arrayParam returns t, or what t points to, if that is a type parameter that
// can only be an array.
func arrayParam(t types.Type) *types.TypeParam {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	param, ok := types.Unalias(t).(*types.TypeParam)
	if !ok || !every(t, func(u types.Type) bool { _, ok := u.(*types.Array); return ok }) {
		return nil
	}
	return param
}

// A target knows the sizes of the machine that the code is built for.
type target struct{ intBits int }

// hullOver returns the hull of a range over t's type set, and whether all have one.
func hullOver(t types.Type, of func(types.Type) (ir.Interval, bool)) (ir.Interval, bool) {
	hull := ir.Interval{Lo: tflp.PosInf(), Hi: tflp.NegInf()}
	ok := every(t, func(u types.Type) bool {
		r, ok := of(u)
		hull = hull.Hull(r)
		return ok
	})
	return hull, ok
}

// rangeOf returns the values that an aspect of a t can have, if t has that aspect.
func (m target) rangeOf(t types.Type, aspect ir.Aspect) (ir.Interval, bool) {
	switch aspect {
	case ir.Value:
		if isBoolean(t) {
			return ir.Between(0, 1), true
		}
		return hullOver(t, m.integerRange)
	case ir.NonNil:
		return ir.Between(0, 1), isNilable(t)
	}
	return hullOver(t, m.lengthRange)
}

func (m target) integerRange(t types.Type) (ir.Interval, bool) {
	basic, ok := t.(*types.Basic)
	if !ok || basic.Info()&types.IsInteger == 0 {
		return ir.Interval{}, false
	}
	bits := m.intBits
	switch basic.Kind() {
	case types.Int8, types.Uint8:
		bits = 8
	case types.Int16, types.Uint16:
		bits = 16
	case types.Int32, types.Uint32, types.UntypedRune:
		bits = 32
	case types.Int64, types.Uint64:
		bits = 64
	}
	return ir.Machine(bits, basic.Info()&types.IsUnsigned == 0), true
}

// machineRange returns the range that arithmetic on t wraps around in, if that
// is the same for all of t's type set.
func (m target) machineRange(t types.Type) (ir.Interval, bool) {
	hull, ok := hullOver(t, m.integerRange)
	return hull, ok && every(t, func(u types.Type) bool { r, _ := m.integerRange(u); return r == hull })
}

// addressBits bounds the size of one allocation on every 64-bit port of Go.
const addressBits = 48

// lengthRange covers the types whose length is fixed for each value. That of a
// map or a channel is not.
func (m target) lengthRange(t types.Type) (ir.Interval, bool) {
	anyLength := ir.Interval{Hi: ir.Machine(m.intBits, true).Hi}
	inMemory := ir.Interval{Hi: anyLength.Hi.Min(ir.Pow2(addressBits))}
	switch t := t.(type) {
	case *types.Basic:
		return inMemory, t.Info()&types.IsString != 0
	case *types.Slice:
		if takesSpace(t.Elem(), 0) {
			return inMemory, true
		}
		return anyLength, true
	case *types.Array:
		return ir.Between(t.Len(), t.Len()), true
	case *types.Pointer:
		if array, ok := as[*types.Array](t.Elem()); ok {
			return m.lengthRange(array)
		}
	}
	return ir.Interval{}, false
}

// maxTypeDepth ends a walk over a type that is nested deep, or refers to itself
// through a constraint.
const maxTypeDepth = 8

func takesSpace(t types.Type, depth int) bool {
	return depth < maxTypeDepth && every(t, func(u types.Type) bool {
		switch u := u.(type) {
		case *types.Array:
			return u.Len() > 0 && takesSpace(u.Elem(), depth+1)
		case *types.Struct:
			for field := range u.Fields() {
				if takesSpace(field.Type(), depth+1) {
					return true
				}
			}
			return false
		}
		return true
	})
}

// mainAspect returns the aspect that says most about a t.
func mainAspect(t types.Type) (ir.Aspect, bool) {
	switch {
	case IsInteger(t) || isBoolean(t):
		return ir.Value, true
	case IsSequence(t):
		return ir.Len, true
	}
	return ir.NonNil, isInterface(t)
}

// IsLimitOf reports whether r only restates an end of the range of t.
func (m target) IsLimitOf(t types.Type, r ir.Interval) bool {
	whole, ok := m.rangeOf(t, ir.Value)
	return ok && r.Contains(whole)
}
