package interp

import (
	"slices"
	"strconv"

	"github.com/zonecheck/zonecheck/internal/frontend/ssautil"
	"github.com/zonecheck/zonecheck/internal/fuzz/bytecode"
)

// A unit is a package's code, with what the machine has made of it.
type unit struct {
	*bytecode.Unit
	library bool    // it is of the standard library, and not the program's own
	types   []*Type // those that have no type parameters, by index
	started bool    // its initializer has been begun
	damaged bool    // its initializer has failed, so none of its variables is known
	// unsettledIn is the last run in which code that was not run may have set its variables.
	unsettledIn uint32
}

// A function is a body with its type arguments, or a model. It is linked when
// first called.
type function struct {
	id     uint64
	name   string
	unit   *unit // nil if it has no body
	index  int32
	env    []*Type
	native native

	code     []instr
	initial  []Value // a new frame, with the constants
	size     int     // the bytes that linking has taken
	locals   int
	inputs   int // the registers of its parameters and captured variables
	recovery int // where to go on after a recovered panic
	defers   bool
	adapter  bool
	// helper says that its coverage is kept apart for each call of it.
	helper        bool
	captured      []*Type // the types of its bindings, once they have been needed
	isInitializer bool
	free          *frame
	// failure is why it could not be linked, which is not tried again.
	failure *halt
}

type functionKey struct {
	path, name string
	index      int32
	env        string
}

func (m *Machine) unit(path string) *unit {
	u, known := m.units[path]
	if !known {
		if code := m.program.Import(path); code != nil {
			u = &unit{Unit: code, library: ssautil.IsStandard(path)}
		}
		m.units[path] = u
	}
	return u
}

func (m *Machine) remembered(key functionKey, env []*Type, complete func(*function)) *function {
	for _, t := range env {
		key.env += " " + strconv.Itoa(int(t.id))
	}
	fn := m.named[key]
	if fn == nil {
		fn = &function{id: uint64(len(m.functions)), name: key.path + "." + key.name, env: env}
		m.functions, m.named[key] = append(m.functions, fn), fn
		complete(fn)
	}
	return fn
}

// function returns a function by name. If it has neither code nor a model, calling it gives unknown values.
func (m *Machine) function(path, name string, env []*Type) *function {
	return m.remembered(functionKey{path: path, name: name}, env, func(fn *function) {
		if name == "init" && path != m.own.Path {
			fn.native = func(m *Machine, _ call) { m.initializeImport(path) }
			return
		}
		var isListed bool
		if fn.native, isListed = library()[fn.name]; isListed && path != m.own.Path {
			return
		}
		if u := m.unit(path); u != nil {
			if index, ok := u.Find(name); ok {
				fn.unit, fn.index, fn.native = u, index, nil
			}
		}
	})
}

// closure returns a function of u by its index.
func (m *Machine) closure(u *unit, index int32, env []*Type) *function {
	return m.remembered(functionKey{path: u.Path, index: index}, env, func(fn *function) { fn.unit, fn.index = u, index })
}

// A frame is one activation of a function. Frames are used again, with their
// constants and the variables that do not escape.
type frame struct {
	fn     *function
	regs   []Value
	locals []*object
	pc     int // of the instruction that may call or panic
	depth  int // of the machine before it was entered

	caller              *frame // or the next free frame
	context, mask, base uint32 // for its slots
	watched             bool   // a watched call has led here, through the library
	defers              []deferred
	// cause is the panic for which the caller has run this deferred call.
	cause *Panic
}

// enter pushes a frame for fn, which is called at a point.
func (m *Machine) enter(fn *function, point uint32) *frame {
	if fn.code == nil {
		m.link(fn)
	}
	m.descend()
	f := fn.free
	if f != nil {
		fn.free = f.caller
	} else {
		m.reserveCode(len(fn.initial) * cellBytes)
		f = &frame{fn: fn, regs: slices.Clone(fn.initial), locals: make([]*object, fn.locals)}
	}
	caller := m.top
	f.caller, f.context, f.watched, f.cause, m.top = caller, 0, false, nil, f
	f.pc, f.depth = 0, m.depth-1
	if f.mask, f.base = ImportedSlots-1, 0; fn.unit.library {
		f.mask, f.base = Slots-LibrarySlots-1, LibrarySlots
	} else if fn.unit != m.own {
		f.mask, f.base = LibrarySlots-ImportedSlots-1, ImportedSlots
	}
	switch {
	case caller == nil: // A setter has no branch, but calling it must count as coverage.
		m.cover(Slots - 1 - uint32(fn.id)%(Slots-LibrarySlots))
	case fn.unit.library && caller.fn.unit.library:
		f.context, f.watched = caller.context, caller.watched
	case fn.unit.library || fn.helper:
		f.context, f.watched = contextAt(point), fn.unit.library && caller.fn.code[caller.pc].watched
	}
	return f
}

func (m *Machine) leave() {
	f := m.top
	m.top, f.caller, f.fn.free, f.defers = f.caller, f.fn.free, f, f.defers[:0]
	m.depth = f.depth
}

// unwind pops the frames above f.
func (m *Machine) unwind(f *frame) {
	for m.top != f {
		m.leave()
	}
	if m.depth = 0; f != nil {
		m.depth = f.depth + 1
	}
}

// owed returns the steps that the frames have taken since their last branches. Steps are charged only at branches.
func (m *Machine) owed() (steps int) {
	for f := m.top; f != nil; f = f.caller {
		if in := &f.fn.code[f.pc]; in.op < opJump {
			steps += int(in.cost)
		}
	}
	return steps
}

// scrubFrames clears the free frames, so that the objects of earlier runs can be collected.
func (m *Machine) scrubFrames() {
	for _, fn := range m.functions[1:] {
		for f := fn.free; f != nil; f = f.caller {
			copy(f.regs, fn.initial)
			for _, o := range f.locals {
				if o != nil {
					clear(o.cells)
				}
			}
			f.defers, f.cause = nil, nil
		}
	}
	m.stale = 0
}

// A call is what a model gets of one.
type call struct {
	args, results []Value
	env           []*Type
	point         uint32
}

// A native is a model: a Go function of the interpreter's own that stands in for a library function.
type native func(m *Machine, c call)

// callWith calls fn with the cells of its parameters and then those of its bindings.
func (m *Machine) callWith(fn *function, point uint32, results []Value, cause *Panic, parts ...[]Value) {
	if fn.native != nil {
		var args []Value
		for _, part := range parts {
			if len(args) == 0 {
				args = part
			} else if len(part) > 0 {
				args = append(append(m.Cells(len(args) + len(part))[:0], args...), part...)
			}
		}
		m.need(args...)
		m.callNative(fn, point, args, results)
		return
	}
	f, at := m.enter(fn, point), 0
	for _, part := range parts {
		at += copy(f.regs[at:], part)
	}
	m.spend(at / cellsPerStep)
	f.cause = cause
	m.finish(f, results)
}

func (m *Machine) callNative(fn *function, point uint32, args, results []Value) {
	m.spend(4)
	m.descend() // models call each other too
	clear(results)
	fn.native(m, call{args, results, fn.env, point})
	m.depth--
}

// finish runs the frame that has just been entered, and pops it.
func (m *Machine) finish(f *frame, results []Value) {
	if f.fn.defers {
		m.executeAndDefer(f, results)
	} else {
		m.execute(f, 0, results)
	}
	m.leave()
}

// callValue calls a value of a function type for a model, which cannot use unknown results.
func (m *Machine) callValue(v Value, point uint32, args, results []Value) {
	fn, bindings := m.callee(v)
	m.callWith(fn, point, results, nil, args, bindings)
	m.need(results...)
}

func (m *Machine) callee(v Value) (fn *function, bindings []Value) {
	if m.need(v); v.n == 0 {
		m.nilDereference()
	}
	if v.ref != nil {
		bindings = v.ref.cells
	}
	return m.functions[v.n], bindings
}

// invoke is callValue for a method of an interface value.
func (m *Machine) invoke(v Value, name string, point uint32, args, results []Value) {
	fn, receiver := m.dispatch(v, name)
	m.callWith(fn, point, results, nil, receiver, args)
	m.need(results...)
}
