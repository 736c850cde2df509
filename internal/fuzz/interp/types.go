package interp

import (
	"encoding/binary"
	"fmt"
	"go/types"
	"slices"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// A Type is a type with no type parameters in it. Identical types are one *Type.
type Type struct {
	id         int32
	path, name string // if it is named
	args       []*Type
	declared   []bytecode.Member // the methods of a named type
	under      *Type             // of a named type, until it is laid out

	shape
	laidOut bool
	methods map[string]*method
	// isStandIn says that the type is the interpreter's own, and replaces one of package path.
	isStandIn bool
}

// A shape is an underlying type.
type shape struct {
	kind    bytecode.Kind
	basic   types.BasicKind
	length  int
	elems   []*Type
	members []bytecode.Member // fields, or an interface's methods

	cells   int
	offsets []int // of the fields, in cells
	// What the compiler lays out decides how append grows a slice.
	size, align int
	pointers    bool
	// incomparable says that == panics on it, in an interface.
	incomparable bool

	width    width // of an integer
	unsigned bool
}

type typeTable struct {
	byID  []*Type
	byKey map[string]*Type
	work  int // spent on resolving types
}

// isOvergrown reports whether types have been left incomplete, so that no more code can be linked.
func (t *typeTable) isOvergrown() bool { return t.work > maxTypeWork }

func product(a, b int) int { return int(min(int64(min(a, maxCells))*int64(b), maxCells)) }

// Type returns a type of the program's own unit.
func (m *Machine) Type(index int32) *Type { return m.typeIn(m.own, index, nil) }

// typeIn returns a type of a unit, given the type arguments.
func (m *Machine) typeIn(u *unit, index int32, env []*Type) *Type {
	first := len(m.byID)
	t := m.resolve(u, index, env, 0)
	for _, added := range m.byID[first:] {
		m.layOut(added)
	}
	return t
}

func (m *Machine) resolve(u *unit, index int32, env []*Type, depth int) *Type {
	if grown := len(u.Types) - len(u.types); grown > 0 {
		u.types = append(u.types, make([]*Type, grown)...)
	}
	if env == nil && u.types[index] != nil {
		return u.types[index]
	}
	d := &u.Types[index]
	if d.Kind == bytecode.Param {
		if int(d.N) >= len(env) {
			return m.basic(types.Invalid)
		}
		return env[d.N]
	}
	if depth > maxTypeDepth {
		m.work = maxTypeWork
	}
	if m.work += 1 + len(d.Elems); m.isOvergrown() {
		return m.basic(types.Invalid)
	}
	isNamed, parts := d.Kind == bytecode.Named || d.Kind == bytecode.Local, d.Elems
	if isNamed {
		parts = parts[1:]
	}
	var elems []*Type
	for _, part := range parts {
		elems = append(elems, m.resolve(u, part, env, depth+1))
	}
	if d.Kind == bytecode.Local {
		elems = env
	}
	t, isNew := m.intern(d, elems)
	if isNew && isNamed {
		t.path, t.name, t.args, t.declared = d.Path, d.Name, elems, d.Methods
		t.under = m.resolve(u, d.Elems[0], elems, depth+1)
	} else if isNew {
		t.shape = shape{kind: d.Kind, basic: d.Basic, length: int(min(d.N, maxCells)), elems: elems, members: d.Fields}
		if d.Kind == bytecode.Interface {
			t.members = d.Methods
		}
	}
	if env == nil {
		u.types[index] = t
	}
	return t
}

func (m *Machine) intern(d *bytecode.Type, elems []*Type) (t *Type, isNew bool) {
	key := append(m.scratch[:0], byte(d.Kind), byte(d.Basic))
	key = append(append(append(binary.AppendVarint(key, d.N), d.Path...), ' '), d.Name...)
	for _, elem := range elems {
		key = binary.AppendVarint(append(key, 0), int64(elem.id))
	}
	if d.Name == "" {
		for _, member := range slices.Concat(d.Fields, d.Methods) {
			key = fmt.Appendf(key, " %s %t %d", member.Name, member.Marked, member.Shape)
		}
	}
	if m.scratch, t = key, m.byKey[string(key)]; t != nil {
		return t, false
	}
	m.work += newTypeWork
	t = &Type{id: int32(len(m.byID))}
	m.byID, m.byKey[string(key)] = append(m.byID, t), t
	return t, true
}

// derived returns the type of that description, whose elements are laid out.
func (m *Machine) derived(d bytecode.Type, elems ...*Type) *Type {
	t, isNew := m.intern(&d, elems)
	if isNew {
		t.shape, t.path, t.name = shape{kind: d.Kind, basic: d.Basic, elems: elems}, d.Path, d.Name
		m.layOut(t)
	}
	return t
}

func (m *Machine) basic(kind types.BasicKind) *Type { return m.derived(bytecode.Type{Basic: kind}) }

func (m *Machine) pointerTo(t *Type) *Type {
	return m.derived(bytecode.Type{Kind: bytecode.Pointer}, t)
}

// standIn returns a type for the values that a model of package path makes.
func (m *Machine) standIn(path, name string, methods ...string) *Type {
	t := m.derived(bytecode.Type{Basic: types.UnsafePointer, Path: path, Name: name})
	if !t.isStandIn {
		t.isStandIn = true
		for _, method := range methods {
			t.declared = append(t.declared, bytecode.Member{Name: method})
		}
	}
	return t
}

func (m *Machine) layOut(t *Type) {
	if t.laidOut {
		return
	}
	t.laidOut = true
	if t.under != nil {
		m.layOut(t.under)
		t.shape = t.under.shape
		return
	}
	word := m.program.WordBits / 8
	t.cells, t.size, t.align, t.pointers = 1, word, word, true
	t.incomparable = t.kind == bytecode.Slice || t.kind == bytecode.Map || t.kind == bytecode.Signature
	switch t.kind {
	case bytecode.Basic:
		t.layOutBasic(word)
	case bytecode.Slice:
		t.size = 3 * word
	case bytecode.Interface:
		t.size = 2 * word
	case bytecode.Array:
		elem := t.elem()
		m.layOut(elem)
		t.cells, t.size = product(t.length, elem.cells), product(t.length, elem.size)
		t.align, t.pointers = elem.align, elem.pointers
		t.incomparable = elem.incomparable
	case bytecode.Struct, bytecode.Tuple:
		t.cells, t.size, t.align, t.pointers = 0, 0, 1, false
		for _, field := range t.elems {
			m.layOut(field)
			t.offsets = append(t.offsets, t.cells)
			t.cells, t.size = min(t.cells+field.cells, maxCells), min(roundUp(t.size, field.align)+field.size, maxCells)
			t.align, t.pointers = max(t.align, field.align), t.pointers || field.pointers
			t.incomparable = t.incomparable || field.incomparable
		}
		if t.size > 0 && t.elem().size == 0 {
			t.size++ // so that the last field's address stays within it
		}
		t.size = roundUp(t.size, t.align)
	}
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

func (t *Type) layOutBasic(word int) {
	switch t.basic {
	case types.Bool, types.Int8, types.Uint8:
		t.size = 1
	case types.Int16, types.Uint16:
		t.size = 2
	case types.Int32, types.Uint32, types.Float32:
		t.size = 4
	case types.Int64, types.Uint64, types.Float64, types.Complex64:
		t.size = 8
	case types.Complex128:
		t.size = 16
	case types.String:
		t.size = 2 * word
	}
	t.align, t.pointers = min(t.size, word), t.basic == types.String || t.basic == types.UnsafePointer
	if t.basic == types.Complex64 {
		t.align = 4
	}
	t.unsigned = t.has(types.IsUnsigned)
	t.width = widthOf(t.size, t.unsigned)
}

func (t *Type) has(info types.BasicInfo) bool {
	return t.kind == bytecode.Basic && types.Typ[t.basic].Info()&info != 0
}

func (t *Type) is(kind types.BasicKind) bool { return t.kind == bytecode.Basic && t.basic == kind }

// elem returns the element of a pointer, a slice, an array or a map.
func (t *Type) elem() *Type { return t.elems[len(t.elems)-1] }

func (t *Type) isByte() bool      { return t.is(types.Uint8) }
func (t *Type) isByteArray() bool { return t.kind == bytecode.Array && t.elem().isByte() }
func (t *Type) isString() bool    { return t.is(types.String) }
func (t *Type) isInterface() bool { return t.kind == bytecode.Interface }

// isText reports whether t is a string or a slice of bytes.
func (t *Type) isText() bool { return t.isString() || t.kind == bytecode.Slice && t.elem().isByte() }

func (t *Type) isAggregate() bool {
	return t.kind == bytecode.Struct || t.kind == bytecode.Array || t.kind == bytecode.Tuple
}

// isBoxed reports whether an interface keeps a t in an object.
func (t *Type) isBoxed() bool { return t.isAggregate() || t.isString() || t.kind == bytecode.Slice }

// Cells returns the number of Values that a t takes.
func (t *Type) Cells() int { return t.cells }

// Offset returns the first cell of a field of a struct, or of a part of a tuple.
func (t *Type) Offset(field int) int { return t.offsets[field] }
