package memory

import (
	"go/types"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// Two places can be the same only if they hold the same kind of value: without
// package unsafe, a pointer converts only between identical underlying types.
const (
	kindInt8 ir.Kinds = 1 << iota
	kindInt16
	kindInt32
	kindWord
	kindBool
	kindString
	kindSlice
	kindPointer
	kindInterface
	kindOther

	integerKinds = kindInt8 | kindInt16 | kindInt32 | kindWord
	allKinds     = 2*kindOther - 1
)

// kindsOf returns the kind of a value that is not a struct or an array.
func kindsOf(t types.Type) ir.Kinds {
	var kinds ir.Kinds
	if !typeset.Every(t, func(u types.Type) bool { kinds |= kindOf(u); return true }) {
		return allKinds
	}
	return kinds
}

func kindOf(t types.Type) ir.Kinds {
	switch t := t.(type) {
	case *types.Basic:
		switch kind := t.Kind(); {
		case kind == types.Int8 || kind == types.Uint8:
			return kindInt8
		case kind == types.Int16 || kind == types.Uint16:
			return kindInt16
		case kind == types.Int32 || kind == types.Uint32:
			return kindInt32
		case t.Info()&types.IsInteger != 0:
			return kindWord
		case kind == types.Bool:
			return kindBool
		case kind == types.String:
			return kindString
		}
	case *types.Slice:
		return kindSlice
	case *types.Pointer:
		return kindPointer
	case *types.Interface:
		return kindInterface
	case *types.Struct, *types.Array:
		return allKinds
	}
	return kindOther
}
