package interp

import (
	"slices"

	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// A call that cannot be run does not end a run. Its results are unknown, and so is what it may write:
//
//	slog.Debug("seen", "plate", plate) // changes nothing
//	sum := sha256.Sum256(b)            // sum is unknown, and so is all that is computed from it
//
// An unknown value is a cell that refers to a lost object, so it is copied like any other. Where the program's own code
// branches on one, the run's variant picks the way. Other code that does so is abandoned, like a call with no code.

// nowhere is the object of unknown values.
var nowhere = &object{isLost: true}

// outside is an unknown value that may be, or lead to, a connection. Reading from it gives the run's stream.
var outside = Value{ref: nowhere, n: 1}

// IsUnknown reports whether nothing is known of a cell.
func (v Value) IsUnknown() bool { return v.ref != nil && v.ref.isLost }

// need ends the run, or the abandonable call, if one of some cells is unknown.
func (m *Machine) need(cells ...Value) {
	if m.hasUnknowns && slices.ContainsFunc(cells, Value.IsUnknown) {
		m.Stop("an unknown value")
	}
}

func (m *Machine) fill(cells []Value, unknown Value) {
	m.spend(len(cells) / cellsPerStep)
	for i := range cells {
		cells[i], m.hasUnknowns = unknown, true
	}
}

// Unknown makes some cells unknown.
func (m *Machine) Unknown(cells []Value) { m.fill(cells, Value{ref: nowhere}) }

// A forgetter makes unknown all that some values lead to.
type forgetter struct {
	*Machine
	readOnly bool // it only looks
	seen     map[Value]bool
	sawText  bool // it has come across a text that is not a constant
}

func (f *forgetter) isNew(v Value) bool {
	if f.seen == nil {
		f.seen = make(map[Value]bool)
	}
	isNew := !f.seen[v]
	f.seen[v] = true
	return isNew
}

// from forgets what the cells of a t lead to, but not those cells.
func (f *forgetter) from(t *Type, cells []Value) {
	if f.spend(1); !t.pointers || t.cells == 0 {
		return
	}
	switch v := cells[0]; {
	case t.kind == bytecode.Array:
		for at := 0; at < t.cells; at += t.elem().cells {
			f.from(t.elem(), cells[at:])
		}
	case t.isAggregate():
		for i, field := range t.elems {
			f.from(field, cells[t.offsets[i]:])
		}
	case t.kind == bytecode.Signature && v.n != 0 && !v.IsUnknown() && !f.readOnly:
		f.mayCall(f.functions[v.n], v.ref)
	case v.ref == nil || v.IsUnknown():
	case t.isInterface():
		// By convention a text in an interface is there to be printed or encoded.
		if held, cells := f.unbox(v); held.isText() {
			f.sawText = f.sawText || cells[0].isMadeInRun()
		} else {
			f.from(held, cells)
		}
	case t.isString() || t.isText() && f.readOnly:
		f.sawText = f.sawText || v.isMadeInRun()
	case t.kind == bytecode.Slice && f.isNew(v):
		f.sawText = f.sawText || t.isText() && v.isMadeInRun()
		f.within(t.elem(), v, int(v.len))
	case t.kind == bytecode.Pointer && t.elem().path == "os" && t.elem().name == "File": // It is a stream of the input.
		f.sawText = true
		f.lose(v.ref)
	case t.kind == bytecode.Pointer && f.isNew(Value{ref: v.ref, n: v.n, cap: t.id}):
		f.within(t.elem(), v, 1)
	case t.kind == bytecode.Map || t.kind == bytecode.Chan || t.isStandIn && v.ref.model == nil:
		f.sawText = f.sawText || t.isStandIn
		f.lose(v.ref)
	}
}

func (v Value) isMadeInRun() bool { return v.ref != nil && v.ref.run != 0 }

func (f *forgetter) lose(o *object) {
	if !f.readOnly {
		f.writable(o).isLost, f.hasUnknowns = true, true
	}
}

// within forgets n elements from an address on.
func (f *forgetter) within(elem *Type, at Value, n int) {
	size := n * elem.cells
	if !at.ref.isBytes && int(at.n)+size > len(at.ref.cells) || elem.path == "regexp" {
		return // It is the state of a model, which nothing changes.
	}
	f.descend()
	for i := 0; i < size && elem.pointers; i += elem.cells {
		f.from(elem, at.ref.cells[int(at.n)+i:])
	}
	if f.depth--; !f.readOnly && size > 0 {
		f.Unknown(f.asCells(at.ref)[at.n:][:size])
	}
}

// mayCall forgets what a function may set if it is called: the variables that it has captured, and its package's.
func (f *forgetter) mayCall(fn *function, bindings *object) {
	if fn.unit != nil && !fn.unit.library {
		f.unsettle(fn)
	}
	if bindings != nil && fn.unit != nil && f.isNew(Value{ref: bindings}) {
		if fn.captured == nil {
			for _, captured := range fn.unit.Funcs[fn.index].Body().Captured {
				fn.captured = append(fn.captured, f.typeIn(fn.unit, captured, fn.env))
			}
		}
		cells := bindings.cells
		for _, t := range fn.captured {
			f.from(t, cells)
			cells = cells[t.cells:]
		}
	}
}

// asCells returns the cells of an object for writing. One that held only bytes can then hold unknowns too.
func (m *Machine) asCells(o *object) []Value {
	if m.writable(o).isBytes {
		cells := m.Cells(len(o.bytes))
		for i := range cells {
			cells[i] = o.byteAt(uint64(i))
		}
		o.cells, o.bytes, o.isBytes = cells, nil, false
	}
	return o.cells
}
