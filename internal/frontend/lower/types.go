package lower

import (
	"go/types"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
	"github.com/zonecheck/zonecheck/tflp"
)

// arrayParam returns t, or what t points to, if that is a type parameter that
// can only be an array.
func arrayParam(t types.Type) *types.TypeParam {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	param, ok := types.Unalias(t).(*types.TypeParam)
	if !ok || !typeset.Every(t, func(u types.Type) bool { _, ok := u.(*types.Array); return ok }) {
		return nil
	}
	return param
}

// A target knows the sizes of the machine that the code is built for.
type target struct{ intBits int }

// hullOver returns the hull of a range over t's type set, and whether all have one.
func hullOver(t types.Type, of func(types.Type) (ir.Interval, bool)) (ir.Interval, bool) {
	hull := ir.Interval{Lo: tflp.PosInf(), Hi: tflp.NegInf()}
	ok := typeset.Every(t, func(u types.Type) bool {
		r, ok := of(u)
		hull = hull.Hull(r)
		return ok
	})
	return hull, ok
}

// rangeOf returns the values that an attribute of a t can have, if t has that attribute.
func (m target) rangeOf(t types.Type, attribute ir.Attribute) (ir.Interval, bool) {
	switch attribute {
	case ir.Value:
		if typeset.IsBoolean(t) {
			return ir.Between(0, 1), true
		}
		return hullOver(t, m.integerRange)
	case ir.NonNil:
		return ir.Between(0, 1), typeset.IsNilable(t)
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
	return hull, ok && typeset.Every(t, func(u types.Type) bool { r, _ := m.integerRange(u); return r == hull })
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
		if array, ok := typeset.As[*types.Array](t.Elem()); ok {
			return m.lengthRange(array)
		}
	}
	return ir.Interval{}, false
}

func takesSpace(t types.Type, depth int) bool {
	return depth < typeset.MaxDepth && typeset.Every(t, func(u types.Type) bool {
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

// mainAttribute returns the attribute that says most about a t.
func mainAttribute(t types.Type) (ir.Attribute, bool) {
	switch {
	case typeset.IsInteger(t) || typeset.IsBoolean(t):
		return ir.Value, true
	case typeset.IsSequence(t):
		return ir.Len, true
	}
	return ir.NonNil, typeset.IsInterface(t)
}

// IsLimitOf reports whether r only restates an end of the range of t.
func (m target) IsLimitOf(t types.Type, r ir.Interval) bool {
	whole, ok := m.rangeOf(t, ir.Value)
	return ok && r.Contains(whole)
}

// Room returns the values that each integer type of t's type set holds.
func (m target) Room(t types.Type) ir.Interval {
	room := ir.Everything()
	typeset.Every(t, func(u types.Type) bool {
		if r, ok := m.integerRange(u); ok {
			room = room.Meet(r)
		}
		return true
	})
	return room
}

// integersOf returns the values that some integer type of t's type set holds.
func (m target) integersOf(t types.Type) ir.Interval {
	all, _ := hullOver(t, func(u types.Type) (ir.Interval, bool) { r, _ := m.integerRange(u); return r, true })
	return all
}
