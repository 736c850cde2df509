package memory

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/frontend/ssautil/typeset"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// The body of fmt.Sprintf takes a lock and calls methods through interfaces, so its own effects are "anything". But it
// can reach the client only through its arguments. If their types lead to no code, it writes at most what they lead to:
//
//	fmt.Sprintf("%d %s", n, name) // writes nothing
//	fmt.Sprint(stringer)          // may write anything

// sealedPackages are the packages of the standard library in which a client can register no code, as it can in log or
// image, and which keep no argument for a later call. Their internal locks are assumed not to order the client's
// goroutines.
var sealedPackages = []string{
	"bytes", "cmp", "crypto/md5", "crypto/sha1", "crypto/sha256", "crypto/sha512", "crypto/subtle", "encoding/base32",
	"encoding/base64", "encoding/binary", "encoding/hex", "encoding/json", "errors", "fmt", "go/constant", "hash/adler32",
	"hash/crc32", "hash/crc64", "hash/maphash", "html", "maps", "math", "math/big", "math/bits", "math/cmplx", "math/rand",
	"math/rand/v2", "net/netip", "net/url", "os", "path", "path/filepath", "regexp", "regexp/syntax", "slices", "sort",
	"strconv", "strings", "time", "unicode", "unicode/utf16", "unicode/utf8",
}

func (m *Model) isSealed(pkg *types.Package) bool {
	return pkg != nil && pkg != m.pkg.Pkg && slices.Contains(sealedPackages, pkg.Path())
}

// effectsOfSealed returns the effects of a call by the types of its arguments, if those bound them.
func (m *Model) effectsOfSealed(call *ssa.CallCommon) (ir.Effects, bool) {
	callee := m.Declared(call)
	if call.IsInvoke() || callee == nil || !m.isSealed(callee.Pkg()) {
		return ir.Effects{}, false
	}
	r := reach{Model: m}
	for _, arg := range call.Args {
		r.addValue(arg)
	}
	return r.effects, !r.effects.All
}

// A reach is what code can write if it starts from some values.
type reach struct {
	*Model
	effects ir.Effects
	seen    []*types.Named
}

// addValue looks into an interface or a variadic list that is made on the spot.
func (r *reach) addValue(v ssa.Value) {
	if boxed, ok := v.(*ssa.MakeInterface); ok {
		v = boxed.X
	}
	if _, isConstant := v.(*ssa.Const); r.unsafeDerived[v] {
		r.effects.All = true
	} else if list, ok := ssautil.Variadic(v); ok {
		for _, element := range list {
			r.addValue(element)
		}
	} else if !isConstant || !isNothing(v.Type()) {
		r.addType(v.Type())
	}
}

// isNothing reports whether the constant of a type, which is nil, has neither methods nor memory.
func isNothing(t types.Type) bool {
	_, isUnnamedSlice := t.(*types.Slice)
	return isUnnamedSlice || types.IsInterface(t) && !typeset.IsParam(t)
}

func (r *reach) addType(t types.Type) {
	if r.effects.All {
		return
	}
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		r.effects.All = t.Kind() == types.UnsafePointer
	case *types.Named:
		if !slices.Contains(r.seen, t) {
			r.seen = append(r.seen, t)
			r.effects.All = t.NumMethods() > 0 && !r.isSealed(t.Obj().Pkg()) || len(r.seen) > maxReachedTypes
			r.addType(t.Underlying())
		}
	case *types.Struct:
		for field := range t.Fields() {
			r.addType(field.Type())
		}
	case *types.Array:
		r.addType(t.Elem())
	case *types.Pointer:
		r.effects.Add(r.storeEffects(t.Elem(), label{}, 0))
		r.addType(t.Elem())
	case *types.Slice:
		r.effects.Add(r.storeEffects(t.Elem(), label{way: byIndex}, 0))
		r.addType(t.Elem())
	case *types.Map:
		r.effects.Add(ir.Effects{Maps: true})
		r.addType(t.Key())
		r.addType(t.Elem())
	default: // A function, an interface or a type parameter may be any code, and a channel synchronizes.
		r.effects.All = true
	}
}
