package interp

import (
	"slices"
	"strings"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// A method is one of a type's method set.
type method struct {
	bytecode.Member
	owner *Type // a named type or an interface
	path  []int // the embedded fields that lead to it
	fn    *function
}

// methodOf returns the method of t with that name, or nil.
func (m *Machine) methodOf(t *Type, name string) *method {
	found, known := t.methods[name]
	if !known {
		if t.methods == nil {
			t.methods = make(map[string]*method)
		}
		found = findMethod(t, name)
		t.methods[name] = found
	}
	return found
}

// findMethod looks through the embedded fields, a depth at a time.
func findMethod(t *Type, name string) *method {
	type candidate struct {
		typ       *Type
		path      []int
		addressed bool
	}
	isIt := func(member bytecode.Member) bool { return member.Name == name }
	seen := make(map[*Type]int) // following a type twice is enough to show that its methods are ambiguous
	for level := []candidate{{typ: t}}; len(level) > 0; {
		var next []candidate
		var found []*method // nil for a field, or a method that needs an address
		for _, c := range level {
			if c.typ.kind == bytecode.Pointer && c.typ.name == "" {
				c.typ, c.addressed = c.typ.elem(), true
				if c.typ.isInterface() {
					continue
				}
			}
			members := c.typ.declared
			if c.typ.isInterface() {
				members = c.typ.members
			}
			if i := slices.IndexFunc(members, isIt); i >= 0 && (c.addressed || !members[i].Marked) {
				found = append(found, &method{Member: members[i], owner: c.typ, path: c.path})
			} else if i >= 0 || slices.ContainsFunc(c.typ.members, isIt) {
				found = append(found, nil)
			}
			for i, field := range c.typ.members {
				if c.typ.kind == bytecode.Struct && field.Marked && seen[c.typ] < 2 {
					next = append(next, candidate{c.typ.elems[i], append(slices.Clip(c.path), i), c.addressed})
				}
			}
			seen[c.typ]++
		}
		if len(found) == 1 {
			return found[0]
		} else if len(found) > 1 {
			return nil
		}
		level = next
	}
	return nil
}

// implements reports whether t has the methods of an interface.
func (m *Machine) implements(t, iface *Type) bool {
	sure := true
	for _, wanted := range iface.members {
		found := m.methodOf(t, wanted.Name)
		if found == nil || found.Shape != wanted.Shape && found.Shape != 0 && wanted.Shape != 0 {
			return false
		}
		sure = sure && (found.Shape != 0 && wanted.Shape != 0 || t.isStandIn)
	}
	if !sure {
		m.Stop("the signature of a generic method")
	}
	return true
}

// Box returns an interface that holds a t.
func (m *Machine) Box(t *Type, cells []Value) Value {
	if !t.isBoxed() && cells[0].IsUnknown() {
		return cells[0]
	} else if !t.isBoxed() {
		v := cells[0]
		v.cap = t.id
		return v
	}
	o := m.newCells(len(cells))
	copy(o.cells, cells)
	return Value{ref: o, cap: t.id}
}

// unbox returns the type of an interface that is not nil, and its cells for reading.
func (m *Machine) unbox(v Value) (*Type, []Value) {
	t := m.byID[v.cap]
	if t.isBoxed() {
		return t, v.ref.cells
	}
	v.cap = 0
	return t, m.temporary(v)
}

// temporary returns cells that last as long as the run.
func (m *Machine) temporary(values ...Value) []Value {
	cells := m.Cells(len(values))
	copy(cells, values)
	return cells
}

// Cells returns zero cells that last as long as the run.
func (m *Machine) Cells(n int) []Value {
	if m.reserve(n * cellBytes); m.run == 0 {
		return make([]Value, n)
	}
	return m.cells.take(n)
}

// dispatch returns the function for a method of an interface value, and its receiver.
func (m *Machine) dispatch(v Value, name string) (*function, []Value) {
	m.need(v)
	if m.spend(4); v.cap == 0 {
		m.nilDereference()
	}
	t, cells := m.unbox(v)
	found := m.methodOf(t, name)
	if found == nil {
		m.Stop("no method " + name)
	}
	// The receiver so far is in cells, or else where address points.
	var address Value
	follow := func() {
		if t.kind != bytecode.Pointer || t.name != "" {
			return
		}
		if cells == nil {
			cells = m.loaded(t, address)
		}
		m.need(cells[0])
		t, address, cells = t.elem(), cells[0], nil
	}
	follow()
	m.spend(len(found.path))
	for _, field := range found.path {
		if cells != nil {
			cells = cells[t.offsets[field]:][:t.elems[field].cells]
		} else if address.n += uint64(t.offsets[field]); address.ref == nil {
			m.nilDereference()
		}
		t = t.elems[field]
		follow()
	}
	if found.Marked {
		cells = m.temporary(address)
	} else if cells == nil {
		cells = m.loaded(t, address)
	}
	if t.isInterface() {
		m.descend()
		fn, receiver := m.dispatch(cells[0], name)
		m.depth--
		return fn, receiver
	}
	if found.fn == nil {
		found.fn = m.function(t.path, t.name+"."+name[strings.LastIndexByte(name, '.')+1:], t.args)
	}
	return found.fn, cells
}

func (m *Machine) loaded(t *Type, address Value) []Value {
	cells := m.Cells(t.cells)
	m.load(cells, address)
	return cells
}

// assert reports whether an interface value holds a t, or implements it.
func (m *Machine) assert(v Value, t *Type) bool {
	if v.cap == 0 {
		return false
	}
	held := m.byID[v.cap]
	if t.isInterface() {
		m.spend(4 * len(t.members))
		if held.isStandIn && held.path == "net" && t.name != "error" {
			m.Stop("the methods of an error of package net")
		}
		return m.implements(held, t)
	}
	if held.isStandIn && (t.path == held.path || t.kind == bytecode.Pointer && t.elem().path == held.path) {
		m.Stop("the type of a value from " + held.path)
	}
	return held == t
}
