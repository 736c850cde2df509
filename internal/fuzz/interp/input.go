package interp

import "go/types"

// The body of a run makes its values with these methods, and with Map and Assign. Each takes the value's position in
// the input, which becomes its taint in a traced run.

// Int returns an integer or a boolean.
func (m *Machine) Int(t *Type, n uint64, position int) Value {
	v := Value{n: t.width.wrap(n)}
	if m.trace != nil && t.has(types.IsInteger) {
		v.len = int32(At(position))
	}
	return v
}

// Text returns a string, or a slice of bytes or of runes, as converting a constant does.
func (m *Machine) Text(t *Type, text []byte, position int) Value {
	v := m.inputText(text, position)
	if t.isText() {
		return v
	}
	runes := m.decodeRunes(v, t.elem())
	if runes.cap, runes.ref.roomy = runes.len, false; len(text) == 0 {
		runes.ref.taints = v.ref.taints
	}
	return runes
}

func (m *Machine) inputText(text []byte, position int) Value {
	o := m.newBytes(len(text))
	copy(o.bytes, text)
	m.enumerate(o, 1, position)
	return whole(o, len(text))
}

// enumerate gives the elements of a new object their positions.
func (m *Machine) enumerate(o *object, stride, position int) {
	if m.trace != nil && stride > 0 {
		o.input, o.stride = At(position), int32(stride)
		for i := range m.taintsOf(o) {
			o.taints[i] = At(position + i/stride)
		}
	}
}

// Slice returns a slice of n elements, which takes the cells over.
func (m *Machine) Slice(t *Type, n int, cells []Value, position int) Value {
	o := m.newObject()
	o.cells = cells
	m.enumerate(o, t.elem().cells, position)
	return whole(o, n)
}

// Pointer returns a pointer to a variable, which takes the cells over.
func (m *Machine) Pointer(cells []Value) Value {
	o := m.newObject()
	o.cells = cells
	return Value{ref: o}
}

// Stub returns a function that does nothing, and returns zero values.
func (m *Machine) Stub() Value { return Value{n: m.function("", "stub", nil).id} }

// Variable returns the cells of a package-level variable.
func (m *Machine) Variable(path, name string, t *Type) []Value {
	g := m.variable(path, name, t)
	m.await(g)
	return m.loaded(t, Value{ref: g.object})
}

// Function returns a function or a method by its name in a unit.
func (m *Machine) Function(path, name string, typeArgs []*Type) Value {
	return Value{n: m.function(path, name, typeArgs).id}
}

// Call calls a function. A method's receiver comes first.
func (m *Machine) Call(fn Value, args, results []Value) {
	m.callWith(m.functions[fn.n], 0, results, nil, args)
}

// Enter calls a function of the program's own unit. The variables that it captures are unknown. Any unknown that it
// starts with may be, or lead to, a connection.
func (m *Machine) Enter(index int32, args []Value) {
	f := m.enter(m.closure(m.own, index, nil), 0)
	m.fill(f.regs[:f.fn.inputs], outside)
	for i, arg := range args {
		if !arg.IsUnknown() {
			f.regs[i] = arg
		}
	}
	m.finish(f, nil)
}

// Connect makes a text what the run reads from any connection, and from standard input.
func (m *Machine) Connect(text []byte, position int) {
	m.stream = m.newStream(m.inputText(text, position))
}

// Channel returns a closed channel that holds the elements of a slice.
func (m *Machine) Channel(elements Value) Value { return m.Pointer(m.temporary(elements)) }

// Invoke calls a method of an interface value.
func (m *Machine) Invoke(v Value, method string, args, results []Value) {
	fn, receiver := m.dispatch(v, method)
	m.callWith(fn, 0, results, nil, receiver, args)
}

// IsZero reports whether a cell is false, 0 or nil.
func (v Value) IsZero() bool { return v.isNil() }

// Bits returns an integer's or a boolean's bits.
func (v Value) Bits() uint64 { return v.n }

// Wrap returns the bits of the integer of type t that n becomes.
func (t *Type) Wrap(n uint64) uint64 { return t.width.wrap(n) }
